"""Builds a pattern's circuit on a site of the chip: a strategy's for a shift, else a network."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.optimize

from transpile.constructions.networks import phase_network
from transpile.constructions.strategies import strategy_called
from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.patterns import NetworkPattern, Pattern, ShiftPattern
from transpile.ir.program import bind, relabel
from transpile.placement.paths import best_path
from transpile.placement.room import DoesNotFitError, Room


class Site(NamedTuple):
    """A placed pattern: its gates, the wires that its register stands for, and how it is built."""

    block: Block
    wires: tuple[int, ...]
    method: str

    def entry(self, backward: bool) -> dict[int, int]:
        """Where a walk in this direction must bring the wires."""
        register = self.block.outputs if backward else self.block.inputs
        return dict(zip(self.wires, register, strict=True))

    def exit(self, backward: bool) -> dict[int, int]:
        return self.entry(not backward)


@dataclasses.dataclass(frozen=True)
class SiteBuilder:
    """How to build the shifts.

    Attributes:
        strategies: The names of the strategies. The first that fits is taken.
        approximation: The option of that name.
        required: Whether a shift that none of them fits is an error. Otherwise it is routed.
    """

    strategies: Sequence[str]
    approximation: int | None = None
    required: bool = False

    def build(self, pattern: Pattern, room: Room) -> Site | None:
        """Returns the pattern on the best site found, or None if it does not fit the room."""
        if isinstance(pattern, NetworkPattern):
            return _network_site(pattern, room)
        for name in self.strategies:
            if block := strategy_called(name).place(room, len(pattern.wires), self.approximation):
                program = bind(block.program, {"x": pattern.x, "z": 0})
                return Site(dataclasses.replace(block, program=program), pattern.wires, name)
        return None

    def check_may_route(self, pattern: Pattern) -> None:
        if self.required and isinstance(pattern, ShiftPattern):
            raise DoesNotFitError(f"No {self.strategies[0]} shift fits the qubits that are left.")


def _network_site(pattern: NetworkPattern, room: Room) -> Site | None:
    wires, chip, bits = pattern.wires, room.chip, range(len(pattern.wires))
    if len(wires) > room.budget:
        return None
    # The wire at each place of the path, on the side that the walk comes from.
    entering = bits[:: -1 if room.backward else 1]
    pulls = np.array([room.pull(bit) + np.zeros(len(chip.qubits) + 1) for bit in entering])
    # Phases alone commute, so any path will do, and each wire takes the nearest place on it.
    nearest = pulls.min(axis=0)
    path = best_path(
        chip, _usage(len(wires), chip), len(wires), lambda k: pulls[k] if pattern.gates else nearest
    )
    if path is None:
        return None
    if not pattern.gates:
        chosen = scipy.optimize.linear_sum_assignment(pulls[:, path].T ** 2)[1]
        wires = tuple(wires[entering[chosen[place]]] for place in entering)
    return Site(_network(pattern, wires, path, chip.gateset), wires, "network")


def _usage(n: int, chip: Chip) -> Usage:
    """The first pair of the path takes the most crossings, and the last only one."""
    pairs = [(p, p + 1) for p in range(n - 1) for _ in range(2 * (n - 1 - p) + 1)]
    return Usage.roughly(range(n), pairs, 4 * n, range(n), chip)


def _network(
    pattern: NetworkPattern, wires: Sequence[int], path: Sequence[int], gateset: str
) -> Block:
    gates = {i: pattern.gates[wire] for i, wire in enumerate(wires) if wire in pattern.gates}
    exponents = {
        (i, j): pattern.exponents.get(frozenset((wires[i], wires[j])), 0)
        for i, j in itertools.combinations(range(len(wires)), 2)
    }
    program = relabel(pattern.before, dict(zip(wires, path, strict=True)))
    program += phase_network(path, gates, exponents, gateset)
    program += relabel(pattern.after, dict(zip(wires, path[::-1], strict=True)))
    return Block(program, tuple(path), tuple(path[::-1]))
