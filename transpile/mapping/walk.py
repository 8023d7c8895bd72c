"""Walks from a known layout through a circuit, routing gates and moving patterns to their sites."""

from __future__ import annotations

import collections
import dataclasses
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.ir.operations import Operation, operation_wires, written_out
from transpile.ir.patterns import Pattern, ShiftPattern
from transpile.ir.pauses import cut_at_pauses, in_order_of_pauses
from transpile.ir.program import Program, count_pairs
from transpile.mapping.layout import Layout, distance, loss_of_a_move
from transpile.mapping.moves import move_wires
from transpile.mapping.readings import readings
from transpile.mapping.rotations import search_from
from transpile.mapping.sites import Site, SiteBuilder
from transpile.placement.room import DoesNotFitError, Room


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
            stages[index].steps.extend(written_out([op]))
        ready |= dict.fromkeys(wires, index + isinstance(op, Pattern))
    return [stages[index] for index in sorted(stages)]


def best_walk(
    starts: Sequence[Layout], operations: Sequence[Operation], builder: SiteBuilder
) -> Layout:
    """Walks from one moment of waits to the next, with or without networks, as is shorter."""
    ordered = in_order_of_pauses(operations, operation_wires)
    assert ordered is not None
    for stretch in cut_at_pauses(ordered)[:: -1 if starts[0].backward else 1]:
        starts = [_with_or_without_networks(starts, stretch, builder)]
    return _cheapest(starts)


def _with_or_without_networks(
    starts: Sequence[Layout], operations: list[Operation], builder: SiteBuilder
) -> Layout:
    if builder.searches:
        return walk(starts, operations, builder)
    found: list[Layout] = []
    for reading in readings(
        operations, lambda: min((one.cost for one in found), default=math.inf) - starts[0].cost
    ):
        found.append(walk(starts, reading, builder))
    return _cheapest(found)


def walk(starts: Sequence[Layout], operations: Sequence[Operation], builder: SiteBuilder) -> Layout:
    """Walks through operations, given in the order of time, from the best of several starts."""
    layouts = list(starts)
    for steps, patterns in split_into_stages(operations[:: -1 if starts[0].backward else 1]):
        onward = search_from if builder.searches else Layout.routed
        layouts = [onward(layout, steps, builder.effort) for layout in layouts]
        if count_pairs(steps):
            layouts = [_cheapest(layouts)]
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
    """Runs patterns side by side if they fit, else in turn; or routes them if that is shorter."""
    sites = _sites_for(layout, patterns, builder)
    if sites is None and len(patterns) > 1:
        for pattern in patterns[:-1]:
            layout = _through_patterns(layout, [pattern], builder)[0]
        return _through_patterns(layout, patterns[-1:], builder)
    steps = written_out(patterns)[:: -1 if layout.backward else 1]
    if sites is None:
        builder.check_may_route(patterns[0])
        return [layout.routed(steps, builder.effort)]
    targets = {wire: q for site in sites for wire, q in site.entry(layout.backward).items()}
    taken = {qubit for site in sites for qubit in site.block.wires()}
    placed = move_wires(layout, _reach(layout, patterns), targets, taken)
    for site in sites:
        placed = placed.through(site.block, site.exit(layout.backward), site.method)
    # Routed, a controlled phase takes two gates. If the sites take fewer, look no further.
    if placed.cost - layout.cost > 2 * count_pairs(steps):
        routed = layout.routed(steps, builder.effort)
        if routed.burden_since(layout) < placed.burden_since(layout):
            return [routed]
    return with_and_without_gathering(placed, sites)


def _reach(layout: Layout, patterns: Sequence[Pattern]) -> Chip:
    """The chip with only the qubits free that lie near enough for these patterns' sites."""
    size = len(layout.region) + 3 * sum(len(pattern.wires) for pattern in patterns)
    return layout.chip.only(layout.chip.grown(layout.region, min(layout.budget, size)))


def _sites_for(layout: Layout, patterns: list[Pattern], builder: SiteBuilder) -> list[Site] | None:
    """Finds each pattern a site of its own near its wires, or returns None."""
    area, sites = _reach(layout, patterns), []
    spare = len(area.free) - len(layout.place)
    for index, pattern in enumerate(patterns):
        budget = len(pattern.wires) + share_of(spare, [[later] for later in patterns[index:]])
        room = Room(area, budget, _pull(layout, pattern.wires), layout.backward)
        if (site := builder.build(pattern, room)) is None:
            return None
        sites.append(site)
        taken = site.block.wires()
        area, spare = area.without(taken), spare - (len(taken) - len(pattern.wires))
    return sites


def share_of(spare: int, claims: Sequence[Iterable[Operation]]) -> int:
    """The first claim's part of the spare qubits. Shifts want ancillas by their number of bits."""
    bits = [
        len({wire for op in claim if isinstance(op, ShiftPattern) for wire in op.wires})
        for claim in claims
    ]
    return spare * bits[0] // sum(bits) if any(bits) else spare


def _pull(layout: Layout, wires: Sequence[int]) -> Callable[[int | None], np.ndarray]:
    tables, move_loss = tables_of(layout.chip), loss_of_a_move(layout.chip)
    everywhere = np.arange(tables.nowhere + 1)
    in_the_way = np.isin(everywhere, [q for wire, q in layout.place.items() if wire not in wires])

    def pull(bit: int | None) -> np.ndarray:
        steps = 0 if bit is None else tables.steps_between(layout.place[wires[bit]], everywhere)
        return move_loss * (steps + in_the_way)

    return pull


def _cheapest(layouts: Iterable[Layout]) -> Layout:
    return min(layouts, key=lambda layout: layout.cost)
