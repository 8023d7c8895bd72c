"""Runs native circuits on simulators and processors. It knows nothing of signals.

- An `Executable` is a native circuit with its measurements.
- A `Batch` is points of one executable, which a `Backend` runs in one go.
- A `Ledger` says which batches have been sent and which have arrived, so that a run can resume.
"""

from harmoniq_cirq._shadowing import check_compiler_is_visible

check_compiler_is_visible()
