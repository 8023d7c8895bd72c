"""Pauli twirling, and random flips before the readout.

Each two-qubit gate gets a slot before and after it on both wires. The scheduler merges these into
the one-qubit gates that are there anyway, so a draw is just other values for the circuit's symbols.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Sequence

import cirq
import numpy as np

from transpile.ir.one_qubit import IDENTITY, PAULI_X, PAULIS, Factor, Slot
from transpile.ir.program import Pair, Program, Single
from transpile.native.synthesis import NATIVE_MATRICES

_TWIRL, _FLIP = "twirl", "flip"


def with_twirl_slots(program: Program) -> Program:
    """Takes native gates. A pinned gate stays as it is."""
    steps: Program = []
    numbers = itertools.count()
    for step in program:
        if not isinstance(step, Pair):
            steps.append(step)
            continue
        gate = next(numbers)
        slots = [Single(w, Slot(f"{_TWIRL}{gate}.{k}")) for k, w in enumerate([*step, *step])]
        steps += [*slots[:2], step, *slots[2:]]
    return steps


def twirl_slots(
    rules: Iterable[Sequence[Factor]], gateset: str, draws: np.ndarray
) -> dict[str, np.ndarray]:
    """The matrices of the twirl's slots in these rules, for each draw. Draw 0 is no twirl."""
    names = [
        factor.name
        for factor in itertools.chain.from_iterable(rules)
        if isinstance(factor, Slot) and factor.name.startswith(_TWIRL)
    ]
    if not names:
        return {}
    table, (distinct, of_point) = _twirls(gateset), np.unique(draws, return_inverse=True)
    places = [tuple(map(int, name.removeprefix(_TWIRL).split("."))) for name in names]
    gates = max(gate for gate, _ in places) + 1
    choices = np.array(
        [np.random.default_rng(draw).integers(len(table), size=gates) for draw in distinct]
    )
    choices = (choices * (distinct > 0)[:, None])[of_point]
    return {name: table[choices[:, gate], k] for name, (gate, k) in zip(names, places, strict=True)}


@functools.cache
def _twirls(gateset: str) -> np.ndarray:
    """`[choice, 4, 2, 2]`: two Paulis before the gate, and the two gates that undo them after it.

    All 16 pairs pass through CZ. Only II, XX, YY and ZZ pass through the other gates, which is
    enough to cancel their Z phases.
    """
    gate, paulis = NATIVE_MATRICES[gateset], [IDENTITY, *PAULIS]
    pairs = (
        itertools.product(paulis, paulis) if gateset == "cz" else zip(paulis, paulis, strict=True)
    )
    return np.array(
        [
            (a, b, *cirq.kron_factor_4x4_to_2x2s(gate @ np.kron(a, b) @ gate.conj().T)[1:])
            for a, b in pairs
        ]
    )


def flip_gates(measured: Sequence[int]) -> Program:
    return [Single(wire, Slot(f"{_FLIP}{k}")) for k, wire in enumerate(measured)]


def flip_slots(masks: np.ndarray, bits: int) -> dict[str, np.ndarray]:
    """The matrices that flip the bits of each mask, the most significant first."""
    gates = np.array([IDENTITY, PAULI_X])
    return {f"{_FLIP}{k}": gates[masks >> bits - 1 - k & 1] for k in range(bits)}
