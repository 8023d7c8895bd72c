"""Walks from a known layout through a circuit, routing gates and moving patterns to their sites."""

from __future__ import annotations

import collections
import dataclasses
import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from transpile.ir.program import Program, count_pairs
from transpile.mapping.layout import Layout, distance, loss_of_a_move
from transpile.mapping.moves import move_wires
from transpile.mapping.router import route
from transpile.mapping.sites import Site, SiteBuilder
from transpile.placement.room import DoesNotFitError, Room
from transpile.recognition.patterns import Operation, Pattern, operation_wires, written_out


class Stage(NamedTuple):
    """Plain gates, and after them patterns on separate wires, which can run side by side."""

    steps: Program
    patterns: list[Pattern]


def split_into_stages(operations: Iterable[Operation]) -> list[Stage]:
    """Puts each operation in the earliest stage that it can have."""
    stages: dict[int, Stage] = collections.defaultdict(lambda: Stage([], []))
    ready: dict[int, int] = collections.defaultdict(int)
    for op in operations:
        wires = operation_wires(op)
        index = max(ready[wire] for wire in wires)
        if isinstance(op, Pattern):
            stages[index].patterns.append(op)
        else:
            stages[index].steps.append(op)
        ready |= dict.fromkeys(wires, index + isinstance(op, Pattern))
    return [stages[index] for index in sorted(stages)]


def walk(starts: Sequence[Layout], operations: Sequence[Operation], builder: SiteBuilder) -> Layout:
    """Walks through operations, given in the order of time, from the best of several starts."""
    layouts = list(starts)
    for steps, patterns in split_into_stages(operations[:: -1 if starts[0].backward else 1]):
        if count_pairs(steps):
            layouts = [_cheapest(route(layout, steps) for layout in layouts)]
        else:
            layouts = [route(layout, steps) for layout in layouts]
        if patterns:
            # A site pulls the wires from wherever they stand, so gathering them first is no gain.
            layouts = _through_patterns(layouts[0], patterns, builder)
    return _cheapest(layouts)


def with_and_without_gathering(layout: Layout, sites: Iterable[Site]) -> list[Layout]:
    """A comb leaves its wires far apart, and a long stretch of gates is cheaper on its spine."""
    gathered = layout
    for site in sites:
        if site.block.gather:
            targets = dict(zip(site.wires, site.block.path, strict=True))
            gathered = move_wires(gathered, layout.chip.only(gathered.region), targets)
    return [layout] if gathered is layout else [layout, gathered]


def add_wires(
    layout: Layout,
    wires: Iterable[int],
    stretches: Iterable[tuple[Iterable[Operation], Mapping[int, int]]],
    keep: Collection[int] = (),
) -> Layout:
    """Gives wires a qubit each, near those that they have gates with.

    Args:
        layout: Where the other wires stand.
        wires: The wires to add.
        stretches: Parts of the circuit, each with the qubits on which it finds the other wires.
        keep: Qubits of the region that must stay in |0>.
    """
    chip, place, region = layout.chip, dict(layout.place), set(layout.region)
    # For each new wire, the qubits of its gates' partners, and the partners that are new too.
    near: dict[int, collections.Counter[int]] = {wire: collections.Counter() for wire in wires}
    new: dict[int, list[int]] = {wire: [] for wire in near}
    for operations, standing in stretches if near else ():
        for step in written_out(operations):
            for wire, partner in itertools.permutations(operation_wires(step), 2):
                if wire in near and partner in near:
                    new[wire].append(partner)
                elif wire in near:
                    near[wire][standing[partner]] += 1
    move_loss = loss_of_a_move(chip)

    def loss(qubit: int, partners: collections.Counter[int]) -> float:
        steps = sum(count * distance(chip, qubit, other) for other, count in partners.items())
        links = [errors.total for other, errors in chip.pairs[qubit].items() if other in region]
        errors = min(links, default=0) * partners.total() + chip.errors[qubit].readout
        return move_loss * steps + errors

    while near:
        wire = max(near, key=lambda w: near[w].total())
        spaces = sorted(region.difference(place.values(), keep))
        spaces += chip.beside(region) if len(region) < layout.budget else []
        if not spaces:
            raise DoesNotFitError("No connected qubit is left for a wire.")
        place[wire] = min(spaces, key=lambda qubit: loss(qubit, near[wire]))
        region.add(place[wire])
        del near[wire]
        for partner in new[wire]:
            if partner in near:
                near[partner][place[wire]] += 1
    return dataclasses.replace(layout, place=place, region=frozenset(region))


def _through_patterns(
    layout: Layout, patterns: list[Pattern], builder: SiteBuilder
) -> list[Layout]:
    sites: list[Site] = []
    for pattern in patterns:
        busy = {qubit for site in sites for qubit in site.block.wires()}
        found = _on_a_site(layout, pattern, builder, busy)
        if found is None and busy:
            found = _on_a_site(layout, pattern, builder, set())
        if found is None:
            builder.check_may_route(pattern)
        steps = pattern.steps[:: -1 if layout.backward else 1]
        # Routed, a controlled phase takes two gates. If the site takes fewer, look no further.
        if found is None or found[0].cost - layout.cost > 2 * count_pairs(steps):
            routed = route(layout, steps)
            if found is None or routed.cost < found[0].cost:
                layout = routed
                continue
        layout = found[0]
        sites.append(found[1])
    return with_and_without_gathering(layout, sites)


def _on_a_site(
    layout: Layout, pattern: Pattern, builder: SiteBuilder, busy: set[int]
) -> tuple[Layout, Site] | None:
    """Finds a site near the pattern's wires, moves them there, and walks through it."""
    chip, qubits = layout.chip, [layout.place[wire] for wire in pattern.wires]
    reach = chip.grown(layout.region, min(layout.budget, len(layout.region) + 3 * len(qubits)))
    if busy.intersection(qubits):
        return None
    area = chip.only(nx.node_connected_component(chip.only(reach - busy).graph(), qubits[0]))
    if not set(qubits).issubset(area.free):
        return None
    others = set(layout.place.values()).intersection(area.free).difference(qubits)
    move_loss = loss_of_a_move(chip)

    def pull(bit: int | None, qubit: int) -> float:
        steps = 0 if bit is None else distance(chip, qubits[bit], qubit)
        return move_loss * (steps + (qubit in others))

    site = builder.build(pattern, Room(area, len(area.free) - len(others), pull, layout.backward))
    if site is None:
        return None
    block, backward = site.block, layout.backward
    moved = move_wires(layout, area, site.entry(backward), block.wires())
    return moved.through(block, site.exit(backward), site.method), site


def _cheapest(layouts: Iterable[Layout]) -> Layout:
    return min(layouts, key=lambda layout: layout.cost)
