"""Routes plain gates with Cirq's router, from where their wires stand."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cirq
import networkx as nx

from transpile.ir.program import Program, Single, Step, relabel
from transpile.mapping.layout import Layout

Bundle = tuple[tuple[int, int], Program]


class Router(cirq.RouteCQC):
    """Cirq's router, which by itself fails where no two swaps can run at once, as on a star."""

    @classmethod
    def _choose_pair_of_swaps(cls, *arguments: Any) -> Any:
        try:
            return super()._choose_pair_of_swaps(*arguments)
        except IndexError:
            # With no choice made, the router swaps along a shortest path.
            return None


def route(layout: Layout, steps: Sequence[Step]) -> Layout:
    """Walks through gates, given in the order of the walk, with swaps inside the region."""
    bundles, trailing = bundle(steps)
    held = {qubit: wire for wire, qubit in layout.place.items()}
    place = dict(layout.place)
    parts = []
    for item in _with_swaps(layout, [pair for pair, _ in bundles]):
        if isinstance(item, int):
            parts.append(_placed(bundles[item][1], place, layout.backward))
        else:
            parts.append(layout.exchange(held, *item))
            place |= {held[qubit]: qubit for qubit in item if qubit in held}
    parts.append(_placed(trailing, place, layout.backward))
    return layout.then(parts, place, ["routed"] * bool(bundles))


def bundle(steps: Iterable[Step]) -> tuple[list[Bundle], Program]:
    """Joins gates in a row on one pair, so that no swap parts them. Returns also what is left."""
    bundles: list[Bundle] = []
    last: dict[int, Bundle] = {}
    waiting: dict[int, Program] = collections.defaultdict(list)
    for step in steps:
        if isinstance(step, Single):
            waiting[step.wire].append(step)
            continue
        if step.a not in last or last[step.a] is not last.get(step.b):
            bundles.append(((step.a, step.b), []))
            last[step.a] = last[step.b] = bundles[-1]
        last[step.a][1].extend([*waiting.pop(step.a, []), *waiting.pop(step.b, []), step])
    return bundles, [single for singles in waiting.values() for single in singles]


def stand_in_circuit(pairs: Iterable[tuple[int, int]]) -> cirq.Circuit:
    """A CZ for each pair of wires, tagged with its index. The router needs to know no more."""
    return cirq.Circuit(
        cirq.CZ(cirq.LineQubit(a), cirq.LineQubit(b)).with_tags(index)
        for index, (a, b) in enumerate(pairs)
    )


def _with_swaps(layout: Layout, pairs: list[tuple[int, int]]) -> list[int | tuple[int, int]]:
    """Returns the pairs' indices in the order to run them, and between them qubits to swap."""
    chip, place = layout.chip, layout.place
    if all(place[b] in chip.pairs[place[a]] for a, b in pairs):
        return list(range(len(pairs)))
    # The router moves wires only over mapped qubits, so each clean one gets a wire of its own.
    wire_on = {qubit: -1 - qubit for qubit in sorted(layout.region)}
    wire_on |= {qubit: wire for wire, qubit in place.items()}
    graph = nx.relabel_nodes(chip.only(layout.region).graph(), cirq.LineQubit)
    mapper = cirq.HardCodedInitialMapper(
        {cirq.LineQubit(wire): cirq.LineQubit(qubit) for qubit, wire in wire_on.items()}
    )
    routed, _, _ = Router(graph).route_circuit(stand_in_circuit(pairs), initial_mapper=mapper)
    return [
        op.tags[0] if op.tags else tuple(qubit.x for qubit in op.qubits)  # type: ignore[misc,attr-defined]
        for op in routed.all_operations()
    ]


def _placed(steps: Program, place: Mapping[int, int], backward: bool) -> Program:
    return relabel(steps[::-1] if backward else steps, place)
