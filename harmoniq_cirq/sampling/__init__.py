"""Shots of the protocol, on simulators and processors.

From the user's call to the counts, these hold the work:

- An `Experiment` is what the user asks for. Its checked arguments are its `Settings`.
- A `ShotPlan` lists the distinct circuits that were drawn for one seed, each with its shots.
- `planning` compiles, and cuts that plan into batches, which `harmoniq_cirq.execution` runs. A
  `Job` is a batch as plain Cirq objects, for users who run it themselves.
- A `RunRecord` keeps the plan, the compiled circuits and the counts that have arrived. A run file
  stores it, and a `SampleResult` gives the statistics of one record or of several.
- `estimation` finds in those counts the state, and how much of the shift they show.
"""

from harmoniq_cirq._shadowing import check_compiler_is_visible

check_compiler_is_visible()
