"""Lays state preparation out on the chip, so that it ends where the shift begins.

Half of a multiplexer's CZs use one control and a quarter the next, so a target wants neighbours.
Which bit stands where is free, since the amplitudes can be reordered. The search therefore only
follows the set of occupied qubits, as it takes the state apart.
"""

from __future__ import annotations

import functools
import statistics
from collections.abc import Collection, Sequence
from typing import NamedTuple

import networkx as nx

from transpile.device.chip import Chip

_BEAM_WIDTH = 8
_MOVES_A_LEVEL = 4
# A gate's time costs about as much as its error, and is the same on every pair.
_ERROR_SHARE = 0.25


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


class _Plan(NamedTuple):
    cost: float
    occupied: frozenset[int]
    levels: tuple[Level, ...] = ()
    moves: tuple[tuple[int, int], ...] = ()


def plan_levels(
    chip: Chip, register: Sequence[int], taken: Collection[int], spare: int
) -> tuple[Level, ...]:
    """Plans the loading of `register`, on the qubits `taken` and up to `spare` of those beside."""
    search = _Search(chip, {*taken, *chip.beside(taken)[:spare]})
    beam = [_Plan(0, frozenset(register))]
    for _ in register:
        for _ in range(_MOVES_A_LEVEL):
            beam = search.best([*beam, *(moved for plan in beam for moved in search.moves(plan))])
        beam = search.best([search.unload(plan, q) for plan in beam for q in sorted(plan.occupied)])
    return beam[0].levels


class _Search:
    def __init__(self, chip: Chip, region: set[int]) -> None:
        errors = [pair.total for pairs in chip.pairs for pair in pairs.values()]
        typical = statistics.median(errors or [1]) or 1
        self._gate_cost = {
            a: {
                b: 1 + _ERROR_SHARE * (pair.total / typical - 1)
                for b, pair in chip.pairs[a].items()
                if b in region
            }
            for a in sorted(region)
        }
        graph = nx.from_dict_of_lists(self._gate_cost)
        self._distance, self._route = {}, {}
        for target in graph:
            # A chain's first link is one CZ. Each further link is done and undone.
            self._distance[target], self._route[target] = nx.single_source_dijkstra(
                graph,
                target,
                weight=lambda a, b, _, t=target: (2 - (a == t)) * self._gate_cost[a][b],
            )
        self._outlook = functools.cache(self._greedy_cost)

    def _multiplexer_cost(self, occupied: frozenset[int], target: int) -> float:
        distance = self._distance[target]
        cost = 0.0
        for step in sorted([distance[q] for q in occupied])[1:]:
            cost = 2 * cost + step
        return cost

    def _greedy_cost(self, occupied: frozenset[int]) -> float:
        if len(occupied) < 2:
            return 0.0
        cost, target = min((self._multiplexer_cost(occupied, q), q) for q in occupied)
        return cost + self._outlook(occupied - {target})

    def best(self, plans: list[_Plan]) -> list[_Plan]:
        cheapest = {p.occupied: p for p in sorted(plans, key=lambda plan: -plan.cost)}
        return sorted(cheapest.values(), key=lambda p: p.cost + self._outlook(p.occupied))[
            :_BEAM_WIDTH
        ]

    def moves(self, plan: _Plan) -> list[_Plan]:
        return [
            _Plan(plan.cost + 2 * cost, plan.occupied ^ {a, b}, plan.levels, (*plan.moves, (a, b)))
            for a in sorted(plan.occupied)
            for b, cost in self._gate_cost[a].items()
            if b not in plan.occupied
        ]

    def unload(self, plan: _Plan, target: int) -> _Plan:
        controls = sorted(plan.occupied - {target}, key=lambda q: (self._distance[target][q], q))
        level = Level(plan.moves, target, [self._route[target][q][1:] for q in controls])
        cost = plan.cost + self._multiplexer_cost(plan.occupied, target)
        return _Plan(cost, frozenset(controls), (*plan.levels, level))
