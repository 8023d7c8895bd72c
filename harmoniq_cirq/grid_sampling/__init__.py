"""Runs a user's own circuits: `GridSampler` compiles them, and `execution` takes the shots.

- A `Program` is a user's circuit with its compiled form.
- A `Request` is what one circuit is asked for, and a `Task` is that with its random draws.
- A `Call` is the tasks of one call of the sampler, and the ledger of their batches. A `RunFile`
  stores the calls, so that the same script resumes.
"""

from harmoniq_cirq._shadowing import check_compiler_is_visible

check_compiler_is_visible()
