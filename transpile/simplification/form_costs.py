"""Guesses what each form of a lone Toffoli gate adds to a route, from the gates round it.

A form opens on its outer wire and its middle, goes on with the inner wire and the middle, and ends
with a phase on the inner and outer wires. It is cheap if it opens on a pair that has just had a
gate, and closes on one that is about to: those wires are side by side, and the gates may merge.
"""

from __future__ import annotations

import collections
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from transpile.ir.operations import Operation, changed_wires, operation_wires
from transpile.ir.program import Single

COST_OF_A_GATE = 40

# What a gate before or after adds on a form's first, second and last pair. These are fitted to the
# routes of random circuits, and count a quarter if other gates lie in between.
_BEFORE, _AFTER, _CLOSE = (2, 7, 0), (9, 1, 0), 4
# The phases of two forms merge into one CZ, if they are on one pair and commute with all between.
_MERGED = 5 * COST_OF_A_GATE // 2

_Pair = frozenset[int]


class Form(NamedTuple):
    """A Toffoli's wires by their parts, and a cost in which a CZ counts `COST_OF_A_GATE`."""

    inner: int
    outer: int
    middle: int
    cost: int


class _Link(NamedTuple):
    """The position of a neighbouring gate on one pair, and what lies on the way to it."""

    position: int
    commutes: bool
    weight: int


def priced_forms(
    operations: Sequence[Operation], lone: Mapping[int, tuple[int, int, int]]
) -> dict[int, list[Form]]:
    """Lists the forms of each lone Toffoli, given its controls and its target by its position."""
    before, after = _links(operations) if lone else ({}, {})

    def costs_of(position: int, a: int, b: int) -> list[int]:
        """What it costs to make these wires the first, the second and the last pair."""
        links = [side.get((position, frozenset((a, b)))) for side in (before, after)]
        earlier, later = (link.weight if link else 0 for link in links)
        costs = [earlier * x + later * y for x, y in zip(_BEFORE, _AFTER, strict=True)]
        costs[-1] -= _MERGED * any(
            link.commutes and link.position in lone for link in links if link
        )
        return costs

    found = {}
    for position, (a, b, c) in lone.items():
        without = {
            c: costs_of(position, a, b),
            b: costs_of(position, a, c),
            a: costs_of(position, b, c),
        }
        # Between two Hadamards a Toffoli treats its wires alike, so any can take the middle.
        found[position] = [
            Form(inner, outer, middle, without[inner][0] + without[outer][1] + without[middle][2])
            for inner, outer, middle in (
                (a, b, c),
                (a, c, b),
                (b, c, a),
                (b, a, c),
                (c, a, b),
                (c, b, a),
            )
        ]
    return found


def _links(
    operations: Sequence[Operation],
) -> tuple[dict[tuple[int, _Pair], _Link], dict[tuple[int, _Pair], _Link]]:
    """By a gate's position and each pair of its wires, the gate before on that pair and after."""
    before, after = {}, {}
    last_on_pair: dict[_Pair, int] = {}
    last: dict[int, int] = collections.defaultdict(int)
    # For each wire: whether it is a target, and from which position on it has been so or not.
    roles: dict[int, tuple[bool, int]] = {}
    for position, op in enumerate(operations):
        if isinstance(op, Single) or len(wires := operation_wires(op)) > 3:
            continue
        changed = changed_wires(op)
        for wire in wires:
            if wire not in roles or roles[wire][0] != (wire in changed):
                roles[wire] = (wire in changed, position)
        for a, b in itertools.combinations(wires, 2):
            if (earlier := last_on_pair.get(pair := frozenset((a, b)))) is not None:
                commutes = max(roles[a][1], roles[b][1]) <= earlier
                weight = _CLOSE if commutes or last[a] == last[b] else 1
                before[position, pair] = _Link(earlier, commutes, weight)
                after[earlier, pair] = _Link(position, commutes, weight)
            last_on_pair[pair] = position
        last |= dict.fromkeys(wires, position)
    return before, after
