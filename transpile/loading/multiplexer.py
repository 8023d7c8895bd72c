"""Loads a state exactly, by uniformly controlled gates (Bergholm et al., quant-ph/0410066).

A multiplexer applies `gates[j]` to its target when its `k` controls read `j`. Up to a diagonal it
is `2^k` one-qubit gates, with a CZ before gate `i` from the control whose number is the count of
trailing zeros of `i`.
"""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from transpile.ir.one_qubit import Slot
from transpile.ir.program import Pair, Program, Single, cnot, move
from transpile.loading.base import Loader, LoadSite, Targets
from transpile.placement.multiplexers import Level, plan_levels


@dataclasses.dataclass(frozen=True)
class Multiplexer(Loader):
    """Loads a state onto `wires`, most significant bit first, from all wires in |0>."""

    wires: Sequence[int]
    levels: Sequence[Level]

    @classmethod
    def plans(cls, site: LoadSite, targets: Targets, *, exact: bool) -> Iterator[Self]:
        register = site.shift.inputs
        yield cls(register, plan_levels(site.chip, register, site.taken, site.spare))

    @classmethod
    def all_to_all(cls, n: int) -> Multiplexer:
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

    def slots(self, states: np.ndarray, rows: np.ndarray) -> dict[str, np.ndarray]:
        return self.slots_and_phases(states)[0]

    def slots_and_phases(self, states: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Returns the slots' matrices for states in rows, and the global phases they leave out."""
        wires = list(self.wires)
        amplitudes = np.asarray(states, dtype=complex)
        slots = {}
        for depth, level in enumerate(self.levels):
            for source, destination in level.moves:
                wires[wires.index(source)] = destination
            tensor = amplitudes.reshape(len(states), *(2,) * len(wires))
            pairs = np.moveaxis(tensor, 1 + wires.index(level.target), -1)
            wires.remove(level.target)
            seen_as = _control_values(wires, level.chains)
            gates, left = _unload_qubit(pairs.reshape(len(states), -1, 2)[:, np.argsort(seen_as)])
            amplitudes = left[:, seen_as]
            for index, gate in enumerate(gates):
                slots[_slot_name(depth, index)] = gate.conj().swapaxes(-1, -2)
        return slots, amplitudes[:, 0]

    def to_dict(self) -> dict[str, Any]:
        return {"register": self.wires, "levels": [level._asdict() for level in self.levels]}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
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


def _unload_qubit(pairs: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """Finds the multiplexer that turns its target to |0>.

    Args:
        pairs: Amplitudes indexed by `[state, controls, target]`.

    Returns:
        Its gates, each indexed by `[state, 2, 2]`, and the amplitudes `[state, controls]` left.
    """
    # Angles, not quotients, so that zeros and amplitudes near underflow need no special case.
    sizes, phases = abs(pairs), np.exp(1j * np.angle(pairs))
    tilt = np.arctan2(sizes[..., 1], sizes[..., 0])
    zero, one = np.cos(tilt) * phases[..., 0], np.sin(tilt) * phases[..., 1]
    gates, diagonal = _demultiplex(_matrices(zero.conj(), one.conj(), -one, zero))
    return gates, diagonal[..., 0] * np.hypot(sizes[..., 0], sizes[..., 1])


def _demultiplex(gates: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """Returns gates that apply `diag(diagonal[:, j]) @ gates[:, j]`, and that diagonal."""
    if gates.shape[1] == 1:
        return [gates[:, 0]], np.ones((len(gates), 1, 2), dtype=complex)
    if_zero, if_one = np.split(gates, 2, axis=1)
    # Choose a diagonal D that makes D @ ratio a reflection u Z u^-1. Then, with v = Z u^-1 if_one,
    # D @ if_zero = u v and if_one = u Z v.
    ratio = if_zero @ _adjoint(if_one)
    determinant = ratio[..., 0, 0] * ratio[..., 1, 1] - ratio[..., 0, 1] * ratio[..., 1, 0]
    top = np.exp(-1j * np.angle(ratio[..., 0, 0]))
    twist = np.stack([top, -np.exp(-1j * np.angle(top * determinant))], axis=-1)
    lead, off = 1 + abs(ratio[..., 0, 0]), top * ratio[..., 0, 1]
    u = _matrices(lead, -off, off.conj(), lead) / np.hypot(lead, abs(off))[..., None, None]
    v = _adjoint(u) @ if_one * np.array([[1], [-1]])
    first, leftover = _demultiplex(v)
    second, diagonal = _demultiplex(u * leftover.conj()[..., None, :])
    return first + second, np.concatenate([diagonal * twist, diagonal], axis=1)


def _matrices(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    return np.stack([a, b, c, d], axis=-1).reshape(*a.shape, 2, 2)


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)
