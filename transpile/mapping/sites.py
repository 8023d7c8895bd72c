"""Builds a pattern's circuit on a site of the chip: a strategy's for a shift, else a network."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.optimize

from transpile.constructions.blocks import block_on, networks_for_block, place_network
from transpile.constructions.networks import phase_network
from transpile.constructions.searched import Network
from transpile.constructions.strategies import strategy_called
from transpile.cost.estimate import Usage
from transpile.ir.block import Block
from transpile.ir.patterns import NetworkPattern, Pattern, ShiftPattern
from transpile.ir.program import bind, relabel
from transpile.placement.patches import losses_on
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
    """How to build the shifts, and the gates between the patterns.

    Attributes:
        strategies: The names of the strategies. The first that fits is taken.
        approximation: The option of that name.
        required: Whether a shift that none of them fits is an error. Otherwise it is routed.
        effort: How many times the usual work the router and the search for moves may do.
        searches: Whether plain gates go to the search for moves, and not only to the router.
        in_order: As in `Room`.
    """

    strategies: Sequence[str]
    approximation: int | None = None
    required: bool = False
    effort: int = 1
    searches: bool = False
    in_order: bool = False

    def build(self, pattern: Pattern, room: Room) -> Site | None:
        """Returns the pattern on the best site found, or None if it does not fit the room."""
        room = room._replace(in_order=self.in_order)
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
    wires, chip, n = pattern.wires, room.chip, len(pattern.wires)
    if n > room.budget:
        return None
    pulls = np.array([room.pull(bit) + np.zeros(len(chip.qubits) + 1) for bit in range(n)])
    # Phases alone commute, so any site will do, and each wire takes the nearest place on it.
    wanted = pulls if pattern.gates else np.broadcast_to(pulls.min(axis=0), pulls.shape)
    gates = {i: pattern.gates[wire] for i, wire in enumerate(wires) if wire in pattern.gates}
    if (found := _best_network(room, gates, wanted)) is None:
        return None
    qubits, network = found
    if not pattern.gates:
        entry = (
            network.register(room.backward) if network else range(n)[:: -1 if room.backward else 1]
        )
        costs = pulls[:, [qubits[place] for place in entry]].T ** 2
        wires = tuple(wires[bit] for bit in scipy.optimize.linear_sum_assignment(costs)[1])
    exponents = {
        (i, j): pattern.exponents.get(frozenset((wires[i], wires[j])), 0)
        for i, j in itertools.combinations(range(n), 2)
    }
    if network:
        core = block_on(network, gates, exponents).on(qubits)
    else:
        path = tuple(qubits)
        core = Block(phase_network(path, gates, exponents, chip.gateset), path, path[::-1])
    program = relabel(pattern.before, dict(zip(wires, core.inputs, strict=True))) + core.program
    program += relabel(pattern.after, dict(zip(wires, core.outputs, strict=True)))
    return Site(dataclasses.replace(core, program=program), wires, "network")


def _best_network(
    room: Room, gates: Mapping[int, np.ndarray], pulls: np.ndarray
) -> tuple[Sequence[int], Network | None] | None:
    """The qubits for a block of phases, and its searched network unless the path's loses less."""
    chip, n = room.chip, len(pulls)
    networks = [] if room.in_order else networks_for_block(n, gates, chip.gateset)
    searched = place_network(chip, networks, pulls.__getitem__, backward=room.backward)
    # The first pair of the path takes the most crossings, and the last only one.
    pairs = [(p, p + 1) for p in range(n - 1) for _ in range(2 * (n - 1 - p) + 1)]
    usage = Usage.roughly(range(n), pairs, 4 * n - 4, range(n), chip)
    pull = pulls[:: -1 if room.backward else 1].__getitem__
    path = best_path(chip, usage, n, pull)
    if searched and (not path or searched[0] < losses_on(chip, np.array([path]), usage, pull)[0]):
        return searched[1:]
    return (path, None) if path else None
