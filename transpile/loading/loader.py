"""One circuit that loads any state, and the gates that a given state puts in its slots."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from transpile.loading.multiplexer import unload_qubit
from transpile.one_qubit import Slot
from transpile.program import Pair, Program, Single, cnot, move


class Level(NamedTuple):
    """One step of taking a state apart. Loading runs the steps backwards.

    Attributes:
        moves: First, these qubits move, each from a wire to a neighbour in |0>.
        target: Then a multiplexer turns this wire to |0>.
        chains: For each control, most used first, the wires from the target's neighbour to it. The
            multiplexer sees the parity of a whole chain, which is cheaper to fetch than one bit.
    """

    moves: Sequence[Sequence[int]]
    target: int
    chains: Sequence[Sequence[int]]


@dataclasses.dataclass(frozen=True)
class Loader:
    """Loads a state onto `register`, most significant bit first, from all wires in |0>."""

    register: Sequence[int]
    levels: Sequence[Level]

    @classmethod
    def all_to_all(cls, n: int) -> Loader:
        """Takes `2^n - n - 1` CZ."""
        levels = [Level((), t, [(c,) for c in reversed(range(t))]) for t in reversed(range(n))]
        return cls(tuple(range(n)), levels)

    def program(self) -> Program:
        program: Program = []
        for depth, level in reversed(list(enumerate(self.levels))):
            for index in reversed(range(1 << len(level.chains))):
                program.append(Single(level.target, Slot(_slot_name(depth, index))))
                if index:
                    chain = level.chains[(index & -index).bit_length() - 1]
                    program += _parity_cz(level.target, chain)
            for source, destination in reversed(level.moves):
                program += move(destination, source)
        return program

    def slots(self, states: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Returns the slots' matrices for states in rows, and the global phases they leave out."""
        wires = list(self.register)
        amplitudes = np.asarray(states, dtype=complex)
        slots = {}
        for depth, level in enumerate(self.levels):
            for source, destination in level.moves:
                wires[wires.index(source)] = destination
            tensor = amplitudes.reshape(len(states), *(2,) * len(wires))
            pairs = np.moveaxis(tensor, 1 + wires.index(level.target), -1)
            wires.remove(level.target)
            seen_as = _control_values(wires, level.chains)
            gates, left = unload_qubit(pairs.reshape(len(states), -1, 2)[:, np.argsort(seen_as)])
            amplitudes = left[:, seen_as]
            for index, gate in enumerate(gates):
                slots[_slot_name(depth, index)] = gate.conj().swapaxes(-1, -2)
        return slots, amplitudes[:, 0]

    def to_dict(self) -> dict[str, Any]:
        return {"register": self.register, "levels": [level._asdict() for level in self.levels]}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Loader:
        return cls(fields["register"], [Level(**level) for level in fields["levels"]])


def _slot_name(depth: int, index: int) -> str:
    return f"load{depth}.{index}"


def _parity_cz(target: int, chain: Sequence[int]) -> Program:
    links = [cnot(far, near) for near, far in itertools.pairwise(chain)]
    steps: list[Program] = [*reversed(links), [Pair(chain[0], target)], *links]
    return [gate for step in steps for gate in step]


def _control_values(wires: Sequence[int], chains: Sequence[Sequence[int]]) -> np.ndarray:
    """For each basis state of the wires, the number that the chains' parities spell."""
    basis = np.arange(1 << len(wires))
    values = np.zeros_like(basis)
    for position, chain in enumerate(chains):
        mask = sum(1 << len(wires) - 1 - wires.index(wire) for wire in chain if wire in wires)
        values |= (np.bitwise_count(basis & mask) & 1).astype(int) << position
    return values
