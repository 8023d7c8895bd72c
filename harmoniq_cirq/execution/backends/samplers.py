"""The backend for any `cirq.Sampler` of the user's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq.execution.backends.base import Backend, tally
from harmoniq_cirq.execution.backends.matching import in_order_sent
from harmoniq_cirq.execution.backends.sampler_identity import describe
from harmoniq_cirq.execution.batch import Batch, Counts, Executable
from harmoniq_cirq.execution.waiting import Permits
from transpile import Chip, CompilerOptions


class SamplerBackend(Backend):
    """The user's sampler keeps its own seed and state, so it runs in this process."""

    noisy = True
    parallel = False

    def __init__(self, sampler: cirq.Sampler) -> None:
        self.name = type(sampler).__name__
        self._sampler = sampler
        # Nothing says that it is safe for threads.
        self._running = Permits()
        self._simulates = isinstance(sampler, cirq.SimulatesSamples)
        self.perfect = self._simulates and getattr(sampler, "noise", None) == cirq.NO_NOISE

    def description(self) -> Any:
        return describe(self._sampler)

    def connect(self, options: CompilerOptions) -> Chip:
        # Nothing says that the bundled calibration describes this sampler.
        self.noisy = options.calibration is not None
        return super().connect(options)

    def comfortable_qubits(self) -> int | None:
        return 8 if self._simulates else None

    def check_qubits(self, qubits: int, remedy: str) -> None:
        """It knows its own limits. One of stabilizers or of tensors goes far past ours."""

    def run(self, batch: Batch) -> Counts:
        with self._running:
            return run_batch(self._sampler, batch)


def run_batch(sampler: cirq.Sampler, batch: Batch) -> Counts:
    circuit = batch.executable.circuit
    return run_points(sampler, circuit, batch.executable, batch.params(), batch.repetitions)


def run_points(
    sampler: cirq.Sampler,
    circuit: cirq.Circuit,
    executable: Executable,
    params: Sequence[Any],
    repetitions: np.ndarray,
) -> Counts:
    """Runs one sweep for each number of repetitions, since most samplers take only one."""
    results: dict[int, cirq.Result] = {}
    for count in np.unique(repetitions).tolist():
        points = np.flatnonzero(repetitions == count).tolist()
        sent = [params[point] for point in points]
        sweep = sampler.run_sweep(circuit, sent, count)
        in_order = in_order_sent(sweep, sent, [count] * len(sent), may_alter_values=True)
        results.update(zip(points, in_order, strict=True))
    return tally([results[point] for point in sorted(results)], executable)
