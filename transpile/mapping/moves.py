"""Brings wires to given qubits by swaps (token swapping; Miltzow et al., arXiv:1602.05150)."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Mapping

import networkx as nx
import scipy.optimize

from transpile.device.chip import Chip
from transpile.mapping.layout import Layout


def move_wires(
    layout: Layout, area: Chip, targets: Mapping[int, int], site: Collection[int] = ()
) -> Layout:
    """Moves wires to their targets, and all others off those qubits and off the site.

    Args:
        layout: Where the wires stand.
        area: The chip with only the connected qubits free that the moves may use.
        targets: The qubit for each of some wires.
        site: Further qubits that must end in |0>, unless they are a target.
    """
    distances = dict(nx.all_pairs_shortest_path_length(area.graph()))
    held = {qubit: wire for wire, qubit in layout.place.items() if qubit in distances}
    others = [qubit for qubit, wire in held.items() if wire not in targets]
    spaces = sorted(distances.keys() - {*site, *targets.values()})
    goals = dict(targets)
    if others:
        # Squares make a row of wires shift by one, rather than one wire pass all the others.
        costs = [[distances[qubit][space] ** 2 for space in spaces] for qubit in others]
        for row, column in zip(*scipy.optimize.linear_sum_assignment(costs), strict=True):
            goals[held[others[row]]] = spaces[column]

    def closer(qubit: int) -> list[int]:
        to_goal = distances[goals[held[qubit]]]
        return [other for other in area.pairs[qubit] if to_goal[other] < to_goal[qubit]]

    parts = []
    while wishes := {qubit: steps for qubit in sorted(held) if (steps := closer(qubit))}:
        parts += [layout.exchange(held, a, b) for a, b in _next_swaps(wishes, held.__contains__)]
    return layout.then(parts, {wire: qubit for qubit, wire in held.items()})


def _next_swaps(
    wishes: Mapping[int, list[int]], is_held: Callable[[int], bool]
) -> list[tuple[int, int]]:
    """Swaps that shorten the wires' ways in sum, or else push one off its goal to let one by."""
    for qubit, steps in wishes.items():
        for other in steps:
            if not is_held(other) or qubit in wishes.get(other, ()):
                return [(qubit, other)]
    chain = [next(iter(wishes))]
    while True:
        following = max(wishes[chain[-1]], key=wishes.__contains__)
        if following not in wishes:
            return [(chain[-1], following)]
        if following in chain:
            return list(itertools.pairwise(chain[chain.index(following) :]))[::-1]
        chain.append(following)
