"""The random inputs: a state for each qubit, so that one gate a qubit prepares them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cirq
import numpy as np

from harmoniq_cirq.verification.pairing import Side

# An even input, one near |1...1>, and one near |0...0>.
KINDS = 3


class Finding(NamedTuple):
    """What one comparison found, and on which input: a row of two amplitudes for each qubit."""

    agrees: bool
    states: np.ndarray
    overlap: float | None
    method: str


def random_input(count: int, kind: int, rng: np.random.Generator) -> np.ndarray:
    """An even input gives a gate under k controls only a weight of 2^-k, which the others mend."""
    chances = rng.uniform(0.25, 0.75, count)
    if kind:
        chances = chances / max(count / 2, 2)
        chances = 1 - chances if kind == 1 else chances
    phases = np.exp(2j * np.pi * rng.random(count))
    return np.column_stack([np.sqrt(1 - chances), np.sqrt(chances) * phases])


def start_of(wire: int, side: Side, states: np.ndarray) -> np.ndarray:
    return states[side.inputs[wire]] if wire in side.inputs else np.array([1, 0], dtype=complex)


def preparation(states: np.ndarray, qubits: Sequence[cirq.Qid]) -> cirq.Circuit:
    gates = (
        cirq.PhasedXPowGate(
            exponent=2 * float(np.arctan2(abs(one), abs(zero))) / np.pi,
            phase_exponent=float(np.angle(one) - np.angle(zero)) / np.pi + 0.5,
        )
        for zero, one in states
    )
    return cirq.Circuit(gate.on(qubit) for gate, qubit in zip(gates, qubits, strict=True))
