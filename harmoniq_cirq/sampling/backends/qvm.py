"""Backend `qvm`: the device and the noise model of Google's quantum virtual machine."""

from __future__ import annotations

import dataclasses
import functools
import importlib.util
from collections.abc import Collection
from typing import Any

import cirq
import cirq_google
import scipy.sparse

from harmoniq_cirq._limits import (
    COMPLEX_BYTES,
    MAX_DENSITY_QUBITS,
    MAX_NOISY_QUBITS,
    check_choice,
    check_limit,
)
from harmoniq_cirq.sampling.backends.base import Backend, Batch, draw_counts
from harmoniq_cirq.sampling.backends.density import DensityProgram
from harmoniq_cirq.sampling.backends.qsim import qsim_sampler
from harmoniq_cirq.sampling.backends.samplers import run_points
from harmoniq_cirq.sampling.batching import Capacity
from harmoniq_cirq.sampling.shot_plan import ShotPlan
from transpile import Chip, CompilerOptions, Pipeline

_ENTRIES_A_BATCH = 2**22


class QvmBackend(Backend):
    """A simulator with a processor's noise. `backend="qvm"` is `QvmBackend()`."""

    name = "qvm"
    noisy = True

    def __init__(self, method: str = "auto") -> None:
        """Chooses how the noise is simulated.

        Args:
            method: `density` evolves a density matrix, `trajectories` draws the errors of each shot
                and needs qsim, and `auto` takes the faster one.
        """
        check_choice("method", method, ("auto", "density", "trajectories"))
        self._method = method

    def connect(self, options: CompilerOptions) -> Chip:
        chip = super().connect(options)
        if chip.noise is None:
            raise ValueError(
                f"Device {chip.name} has no noise model. Use willow_pink, weber or rainbow, or "
                "give a calibration."
            )
        return chip

    def comfortable_qubits(self) -> int:
        return 9

    def check_qubits(self, qubits: int) -> None:
        remedy = "Use shorter signals, the qft strategy, or a noiseless backend."
        if self._method == "density":
            memory = 3 * 8 << 2 * qubits
            check_limit("qubits in a density matrix", qubits, MAX_DENSITY_QUBITS, memory, remedy)
        memory = 4 * COMPLEX_BYTES << qubits
        check_limit("qubits to simulate with noise", qubits, MAX_NOISY_QUBITS, memory, remedy)
        if self._method == "trajectories" or qubits > MAX_DENSITY_QUBITS:
            qsim_sampler(0)

    def capacity(self, pipeline: Pipeline) -> Capacity:
        qubits = len(pipeline.qubits())
        pairs = max(min(_ENTRIES_A_BATCH >> 2 * qubits, 512), 1)
        points = _ENTRIES_A_BATCH // (4 * (1 + pipeline.report.two_qubit_gates) + (1 << qubits))
        return Capacity(max(points, 1), 10_000_000, pairs=pairs)

    def run(self, batch: Batch) -> scipy.sparse.coo_array:
        assert batch.chip is not None
        if self._uses_density(len(batch.pipeline.qubits()), batch.points):
            program = _density_program(batch.pipeline, batch.chip)
            return draw_counts(batch, program.probabilities(batch.values(), len(batch.points)))
        return run_points(
            qsim_sampler(batch.seed), noisy_circuit(batch.pipeline, batch.chip), batch
        )

    def _uses_density(self, qubits: int, points: ShotPlan) -> bool:
        if self._method != "auto" or qubits > MAX_DENSITY_QUBITS:
            return self._method == "density"
        # Rough nanoseconds for each two-qubit gate and its noise; see benchmarks/sampling.py.
        density = 3 * 4**qubits * len(set(zip(points.signal, points.x, strict=True)))
        trajectories = qubits * (200_000 + points.repetitions * (2000 + 5 * 2**qubits)).sum()
        return density < trajectories or importlib.util.find_spec("qsimcirq") is None


@functools.lru_cache(maxsize=2)
def noisy_circuit(pipeline: Pipeline, chip: Chip) -> cirq.Circuit:
    """The measured circuit with its noise, which is the same at every point of a sweep."""
    circuit = pipeline.measured_circuit()
    chip.device.validate_circuit(circuit)
    assert chip.noise is not None
    return with_noise(circuit, chip.noise)


def with_noise(circuit: cirq.Circuit, noise: cirq_google.GoogleNoiseProperties) -> cirq.Circuit:
    in_use = restrict_noise(noise, circuit.all_qubits())
    return circuit.with_noise(cirq_google.NoiseModelFromGoogleNoiseProperties(in_use))


@functools.lru_cache(maxsize=2)
def _density_program(pipeline: Pipeline, chip: Chip) -> DensityProgram:
    return DensityProgram(
        noisy_circuit(pipeline, chip), pipeline.measured_qubits, pipeline.checked_qubits
    )


def restrict_noise(
    noise: cirq_google.GoogleNoiseProperties, qubits: Collection[cirq.Qid]
) -> cirq_google.GoogleNoiseProperties:
    """The noise model scans all of its entries for each gate, so give it only those in use."""

    def in_use(errors: dict[cirq.OpIdentifier, Any]) -> dict[cirq.OpIdentifier, Any]:
        return {key: value for key, value in errors.items() if all(q in qubits for q in key.qubits)}

    return dataclasses.replace(
        noise,
        gate_pauli_errors=in_use(noise.gate_pauli_errors),
        fsim_errors=in_use(noise.fsim_errors),
        readout_errors={q: errors for q, errors in noise.readout_errors.items() if q in qubits},
    )
