"""Backend `qvm`: the device and the noise model of Google's quantum virtual machine."""

from __future__ import annotations

import dataclasses
import functools
import importlib.util
from collections.abc import Collection
from typing import Any

import cirq
import cirq_google
import numpy as np

from harmoniq_cirq._limits import (
    COMPLEX_BYTES,
    MAX_DENSITY_QUBITS,
    MAX_NOISY_QUBITS,
    MAX_SIMULATE_QUBITS,
    check_choice,
    check_limit,
)
from harmoniq_cirq.execution.backends.base import Backend, draw_counts
from harmoniq_cirq.execution.backends.density import DensityProgram
from harmoniq_cirq.execution.backends.further_noise import Detunings, FurtherNoise
from harmoniq_cirq.execution.backends.qsim import qsim_sampler
from harmoniq_cirq.execution.backends.samplers import run_points
from harmoniq_cirq.execution.batch import Batch, Counts, Executable, points_of
from harmoniq_cirq.execution.capacity import Capacity
from transpile import Chip, CompilerOptions

_ENTRIES_A_BATCH = 2**22
# Slow dephasing is averaged over this many detunings for each state, and for a batch's states
# together.
_DETUNINGS_A_STATE, _DETUNINGS_A_BATCH = 4, 256


class QvmBackend(Backend):
    """A simulator with a processor's noise. `backend="qvm"` is `QvmBackend()`."""

    name = "qvm"
    noisy = True

    def __init__(
        self,
        method: str = "auto",
        *,
        t2_star_us: float | None = None,
        z_phase_error: float = 0.0,
        zz_khz: float = 0.0,
    ) -> None:
        """Chooses how the noise is simulated, and which errors to add to Google's model.

        Args:
            method: `density` evolves a density matrix, `trajectories` draws the errors of each shot
                and needs qsim, and `auto` takes the faster one.
            t2_star_us: Slow dephasing. Each qubit gets a random detuning that is fixed within a
                shot, so that a Ramsey fringe falls to 1/e in this many microseconds.
            z_phase_error: Both qubits get `Z ** z_phase_error` after each two-qubit gate.
            zz_khz: Crosstalk. A qubit's frequency moves by this much while a neighbour is 1.
        """
        check_choice("method", method, ("auto", "density", "trajectories"))
        self._method, self._further = method, FurtherNoise(t2_star_us, z_phase_error, zz_khz)

    def identity(self) -> str:
        return (
            self.name if self._further == FurtherNoise() else f"{self.name} {vars(self._further)}"
        )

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

    def check_qubits(self, qubits: int, remedy: str) -> None:
        if qubits <= MAX_SIMULATE_QUBITS:
            remedy += f" Without noise, backend sim goes to {MAX_SIMULATE_QUBITS} qubits."
        else:
            remedy += (
                f" Even without noise the simulators stop at {MAX_SIMULATE_QUBITS} qubits, so "
                "this size needs backend engine."
            )
        if self._method == "density":
            memory = 3 * 8 << 2 * qubits
            check_limit("qubits in a density matrix", qubits, MAX_DENSITY_QUBITS, memory, remedy)
        memory = 4 * COMPLEX_BYTES << qubits
        check_limit("qubits to simulate with noise", qubits, MAX_NOISY_QUBITS, memory, remedy)
        if self._method == "trajectories" or qubits > MAX_DENSITY_QUBITS:
            qsim_sampler(0)

    def capacity(self, executable: Executable) -> Capacity:
        qubits = len(executable.qubits)
        kinds = max(min(_ENTRIES_A_BATCH >> 2 * qubits, 512), 1)
        points = _ENTRIES_A_BATCH // (4 * (1 + executable.report.two_qubit_gates) + (1 << qubits))
        return Capacity(max(points, 1), 10_000_000, kinds=kinds)

    def run(self, batch: Batch) -> Counts:
        assert batch.chip is not None
        learnt, model, points = batch.executable.learnt, (batch.chip, self._further), len(batch)
        if model not in learnt:
            learnt[model] = _NoisyCircuit(batch.executable, *model)
        values, copies = self._with_detunings(batch, learnt[model].detunings)
        if self._uses_density(batch):
            program, step = learnt[model].density, max(_DETUNINGS_A_BATCH // points, 1)
            total = np.zeros((points, 1 << len(batch.executable.measured)))
            for start in range(0, copies, step):
                part = {name: v[start : start + step].ravel() for name, v in values.items()}
                found = program.probabilities(part, min(step, copies - start) * points)
                total += found.reshape(-1, *total.shape).sum(axis=0)
            return draw_counts(batch, total / copies)
        shares = (batch.repetitions + np.arange(copies)[:, None]) // copies
        taken = np.nonzero(shares)
        params = points_of({name: v[taken] for name, v in values.items()}, len(taken[0]))
        counts = run_points(
            qsim_sampler(batch.seed), learnt[model].circuit, batch.executable, params, shares[taken]
        )
        return Counts.summed(taken[1][counts.point], counts.outcome, counts.shots)

    def _with_detunings(
        self, batch: Batch, detunings: Detunings
    ) -> tuple[dict[str, np.ndarray], int]:
        """Each symbol's values as `[copy, point]`, where the copies differ in their detunings."""
        values, points, copies = dict(batch.values()), len(batch), 1
        if detunings:
            states = int(batch.kinds.max()) + 1
            copies = max(_DETUNINGS_A_STATE, 1 << (_DETUNINGS_A_BATCH // states).bit_length() >> 1)
            rng = np.random.default_rng([batch.seed, 1])
            drawn = self._further.draw_detunings(detunings, states * copies, rng)
            values |= {k: v.reshape(-1, copies)[batch.kinds].T for k, v in drawn.items()}
        return {k: np.broadcast_to(v, (copies, points)) for k, v in values.items()}, copies

    def _uses_density(self, batch: Batch) -> bool:
        qubits = len(batch.executable.qubits)
        if self._method != "auto" or qubits > MAX_DENSITY_QUBITS:
            return self._method == "density"
        # Rough nanoseconds for each two-qubit gate and its noise; see benchmarks/sampling.py.
        density = 3 * 4**qubits * (int(batch.kinds.max()) + 1)
        trajectories = qubits * (200_000 + batch.repetitions * (2000 + 5 * 2**qubits)).sum()
        return density < trajectories or importlib.util.find_spec("qsimcirq") is None


class _NoisyCircuit:
    """The measured circuit with its noise, which is the same at every point of a sweep."""

    def __init__(self, executable: Executable, chip: Chip, further: FurtherNoise) -> None:
        chip.device.validate_circuit(executable.circuit)
        assert chip.noise is not None
        noisy = with_noise(executable.circuit, chip.noise)
        self.circuit, self.detunings = further.added_to(noisy, chip)
        self._measured, self._checked = executable.measured, executable.checked

    @functools.cached_property
    def density(self) -> DensityProgram:
        return DensityProgram(self.circuit, self._measured, self._checked)


def with_noise(circuit: cirq.Circuit, noise: cirq_google.GoogleNoiseProperties) -> cirq.Circuit:
    in_use = restrict_noise(noise, circuit.all_qubits())
    return circuit.with_noise(cirq_google.NoiseModelFromGoogleNoiseProperties(in_use))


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
