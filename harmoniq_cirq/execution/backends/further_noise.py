"""Errors that real chips have and Google's noise models lack, for backend `qvm` to add."""

from __future__ import annotations

import collections
import dataclasses
import math
import numbers
from collections.abc import Iterator, Mapping

import cirq
import numpy as np
import scipy.stats
import sympy
from cirq.devices.noise_utils import PHYSICAL_GATE_TAG

from transpile import Chip

# For each symbol of a noisy circuit: the qubit whose detuning it follows, and for how many ns.
Detunings = Mapping[str, tuple[cirq.Qid, float]]


@dataclasses.dataclass(frozen=True)
class FurtherNoise:
    """The arguments of `QvmBackend` with these names."""

    t2_star_us: float | None = None
    z_phase_error: float = 0.0
    zz_khz: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            is_time = name == "t2_star_us"
            if is_time and value is None:
                continue
            if not (isinstance(value, numbers.Real) and math.isfinite(value)) or (
                is_time and float(value) <= 0
            ):
                raise ValueError(
                    f"{name} must be a finite number{' above 0' * is_time}, not {value!r}."
                )
            object.__setattr__(self, name, float(value))

    def added_to(self, noisy: cirq.Circuit, chip: Chip) -> tuple[cirq.Circuit, Detunings]:
        """Takes a circuit with Google's noise, in which the gates that take time are tagged."""
        if self == FurtherNoise():
            return noisy, {}
        clock = _Clock(self, chip, noisy.all_qubits())
        moments = []
        for moment in noisy:
            real = [op for op in moment if PHYSICAL_GATE_TAG in op.tags]
            pairs = [op for op in real if len(op.qubits) == 2 and _is_gate(op)]
            # The slow errors are diagonal, so they can wait until a gate comes that is not.
            owed = clock.due_on([qubit for op in real if _mixes(op) for qubit in op.qubits])
            phases = [(cirq.Z**self.z_phase_error).on_each(op.qubits) for op in pairs]
            moments += [
                *cirq.Circuit(owed),
                moment,
                *cirq.Circuit(phases * bool(self.z_phase_error)),
            ]
            clock.now += max((_duration(op, chip) for op in real), default=0)
        return cirq.Circuit.from_moments(*moments), clock.detunings

    def draw_detunings(
        self, detunings: Detunings, count: int, rng: np.random.Generator
    ) -> dict[str, np.ndarray]:
        """The symbols' values for this many shots. Sobol's points make few draws stand for many."""
        qubits = sorted({qubit for qubit, _ in detunings.values()})
        points = scipy.stats.qmc.Sobol(len(qubits), seed=rng).random_base2(
            max(count - 1, 1).bit_length()
        )
        normal = scipy.stats.norm.ppf(points[:count].clip(1e-9, 1 - 1e-9))
        # With this spread, a Ramsey fringe decays as exp(-(t / T2*)^2).
        per_ns = normal * math.sqrt(2) / (1000 * (self.t2_star_us or math.inf)) / math.pi
        return {name: per_ns[:, qubits.index(q)] * ns for name, (q, ns) in detunings.items()}


class _Clock:
    """Knows since when each qubit and each pair has been collecting phases."""

    def __init__(self, noise: FurtherNoise, chip: Chip, qubits: frozenset[cirq.Qid]) -> None:
        self.now, self._noise = 0.0, noise
        self.detunings: dict[str, tuple[cirq.Qid, float]] = {}
        self._since: dict[tuple[cirq.Qid, ...], float] = {}
        self._near: dict[cirq.Qid, list[tuple[cirq.Qid, ...]]] = collections.defaultdict(list)
        for pair in sorted(tuple(sorted(pair)) for pair in chip.device.metadata.qubit_pairs):
            for qubit in pair if noise.zz_khz and qubits.issuperset(pair) else ():
                self._near[qubit].append(pair)

    def due_on(self, qubits: list[cirq.Qid]) -> Iterator[cirq.Operation]:
        for qubit in qubits:
            for pair in self._near[qubit]:
                # A qubit that is still |0> gives no phase, and takes none.
                if (ns := self._elapsed(pair)) and all((q,) in self._since for q in pair):
                    yield cirq.CZ(*pair) ** (-2e-6 * self._noise.zz_khz * ns)
        for qubit in qubits:
            if (ns := self._elapsed((qubit,))) and self._noise.t2_star_us:
                self.detunings[name := f"detuning{len(self.detunings)}"] = (qubit, ns)
                yield cirq.Z(qubit) ** sympy.Symbol(name)

    def _elapsed(self, qubits: tuple[cirq.Qid, ...]) -> float:
        since, self._since[qubits] = self._since.get(qubits, self.now), self.now
        return self.now - since


def _is_gate(op: cirq.Operation) -> bool:
    return not isinstance(op.gate, cirq.MeasurementGate | cirq.WaitGate)


def _mixes(op: cirq.Operation) -> bool:
    return _is_gate(op) and not isinstance(op.gate, cirq.ZPowGate | cirq.CZPowGate)


def _duration(op: cirq.Operation, chip: Chip) -> float:
    if isinstance(op.gate, cirq.WaitGate):
        return float(op.gate.duration.total_nanos())
    if len(op.qubits) == 2 and _is_gate(op):
        return chip.pair_ns
    return chip.single_ns * _mixes(op)
