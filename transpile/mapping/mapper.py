"""Maps a whole circuit, either anywhere on the chip or onto one end of a placed block.

Each group of wires that gates connect is mapped alone. Its largest patterns go first, on the best
qubits. The gates before them are walked backwards from there, and those after them forwards.
"""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Collection
from typing import NamedTuple

import networkx as nx
import numpy as np

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.ir.block import Block
from transpile.ir.operations import Operation, written_out
from transpile.ir.patterns import Pattern, ShiftPattern
from transpile.ir.program import count_pairs
from transpile.ir.reading import Reading
from transpile.mapping.groups import Group, groups_of
from transpile.mapping.layout import Layout, loss_of_a_move
from transpile.mapping.readings import readings
from transpile.mapping.rotations import search_anywhere
from transpile.mapping.sites import Site, SiteBuilder
from transpile.mapping.walk import (
    add_wires,
    best_walk,
    share_of,
    split_into_stages,
    walk,
    with_and_without_gathering,
)
from transpile.native.counting import NativeCost, native_cost
from transpile.placement.paths import longest_path
from transpile.placement.room import DoesNotFitError, Room
from transpile.routing.router import route_anywhere
from transpile.routing.tuning import TUNING

# How long a lone wire is taken to wait, in layers.
_TYPICAL_DEPTH = 20


class Mapped(NamedTuple):
    """A placed circuit, the names of the methods that built it, and its size."""

    block: Block
    methods: frozenset[str]
    cost: NativeCost


def map_anywhere(chip: Chip, budget: int, reading: Reading, builder: SiteBuilder) -> Mapped:
    """Maps a circuit on up to `budget` qubits. The block's register is the circuit's qubits."""
    groups, found = groups_of(reading), []
    with contextlib.suppress(DoesNotFitError):
        found.append(_joined(reading, groups, _side_by_side(chip, budget, groups, builder)))
    is_crowded = 2 * sum(len(g.wires) for g in groups if g.is_connected) > len(chip.free)
    if len(groups) > 1 and (not found or (is_crowded and groups[1].is_connected)):
        # The first group may have cut the chip in two, or left only its rim.
        together = Group(list(range(reading.width)), reading.operations)
        with contextlib.suppress(DoesNotFitError):
            found.append(
                _joined(reading, [together], [_map_group(chip, budget, together, builder)])
            )
    if len(groups) > 1 and not found and len(longest_path(chip)) >= reading.width:
        # Stretches of one long path always fit.
        path = iter(longest_path(chip))
        areas = [chip.only([next(path) for _ in group.wires]) for group in groups]
        parts = [_map_group(a, len(a.free), g, builder) for a, g in zip(areas, groups, strict=True)]
        found.append(_joined(reading, groups, parts))
    if not found:
        raise DoesNotFitError("The circuit's groups of qubits find no room.")
    return min(found, key=lambda mapped: mapped.cost.burden)


def _joined(reading: Reading, groups: list[Group], parts: list[Mapped]) -> Mapped:
    wires = [wire for group in groups for wire in group.wires]
    starts = dict(zip(wires, (q for part in parts for q in part.block.inputs), strict=True))
    ends = dict(zip(wires, (q for part in parts for q in part.block.outputs), strict=True))
    block = Block(
        [step for part in parts for step in part.block.program],
        tuple(starts[wire] for wire in range(len(reading.ends))),
        tuple(ends[wire] for wire in reading.outputs),
        error_bound=sum(part.block.error_bound for part in parts),
        ancillas=frozenset().union(*(part.block.ancillas for part in parts)),
        scrambled=frozenset().union(*(part.block.scrambled for part in parts)),
    )
    cost = NativeCost(sum(p.cost.gates for p in parts), max(p.cost.depth for p in parts))
    return Mapped(block, frozenset().union(*(part.methods for part in parts)), cost)


def map_onto(
    anchor: Block,
    chip: Chip,
    budget: int,
    taken: Collection[int],
    reading: Reading,
    builder: SiteBuilder,
    *,
    backward: bool = False,
) -> Block:
    """Maps a circuit whose first qubits are a placed block's register. Its others start in |0>.

    Args:
        anchor: The placed block.
        chip: The chip.
        budget: The most qubits to use, counting those `taken`.
        taken: The connected qubits that are in use already, the block's among them.
        reading: The circuit.
        builder: How to build its shifts.
        backward: Whether the circuit runs before the block, not after it.
    """
    wires = tuple(reading.ends if backward else range(len(reading.ends)))
    site = Site(anchor, wires[: len(anchor.inputs)], "")
    at_anchor = Layout(chip, budget, site.exit(backward), frozenset(taken), backward)
    others = [wire for wire in range(reading.width) if wire not in site.wires]
    starts = [
        add_wires(layout, others, [(reading.operations, layout.place)])
        for layout in with_and_without_gathering(at_anchor, [site])
    ]
    best = best_walk(starts, reading.operations, builder)
    if backward:
        return Block(best.program(), (), anchor.inputs)
    return Block(best.program(), anchor.outputs, tuple(best.place[wire] for wire in reading.ends))


def _side_by_side(
    chip: Chip, budget: int, groups: list[Group], builder: SiteBuilder
) -> list[Mapped]:
    parts = []
    spare = budget - sum(len(group.wires) for group in groups)
    for index, group in enumerate(groups):
        share = share_of(spare, [later.operations for later in groups[index:]])
        parts.append(_map_group(chip, len(group.wires) + share, group, builder))
        used = parts[-1].block.wires()
        chip, spare = chip.without(used), spare - (len(used) - len(group.wires))
    return parts


def _map_group(chip: Chip, budget: int, group: Group, builder: SiteBuilder) -> Mapped:
    if not group.is_connected:
        return _on_quiet_qubits(chip, group)
    pieces = [piece for piece in chip.pieces if len(piece) >= len(group.wires)]
    if not pieces:
        raise DoesNotFitError(f"No {len(group.wires)} free qubits are connected.")
    chip = chip.only(set().union(*pieces))
    if builder.searches:
        return _around_largest_patterns(chip, budget, group, builder)
    found: list[Mapped] = []
    for operations in readings(
        group.operations, lambda: min((m.cost.gates for m in found), default=math.inf)
    ):
        found.append(
            _around_largest_patterns(chip, budget, group._replace(operations=operations), builder)
        )
        # This is a second mapping, and the first has tried the circuit without its networks.
        if builder.in_order:
            break
    return min(found, key=lambda mapped: mapped.cost.burden)


def _on_quiet_qubits(chip: Chip, group: Group) -> Mapped:
    """Wires that have no gate with another only need to keep their state, and to be read."""
    losses = Usage.roughly([0], [], _TYPICAL_DEPTH, [0], chip).wire_loss(0, tables_of(chip).rates)
    best_first = sorted(chip.free, key=losses.tolist().__getitem__)
    block = Block(written_out(group.operations), tuple(group.wires), tuple(group.wires))
    return Mapped(
        block.on(dict(zip(group.wires, best_first, strict=False))), frozenset(), NativeCost(0, 0)
    )


def _without_patterns(chip: Chip, budget: int, group: Group, builder: SiteBuilder) -> Mapped:
    steps, wires = written_out(group.operations), group.wires
    searches = builder.searches and len(wires) > 2
    if searches and (found := search_anywhere(chip, steps, wires, builder.effort)):
        return Mapped(found[0], frozenset(["rotations"]), found[1])
    tuning = TUNING.with_effort(builder.effort)
    block, cost = route_anywhere(
        chip, budget, steps, wires, tuning, may_swap=not group.stays_in_place
    )
    if not searches:
        return Mapped(block, frozenset(["routed"] * bool(count_pairs(steps))), cost)
    # The search goes on in parts, from the router's first layout.
    place = dict(zip(wires, block.inputs, strict=True))
    region = _region_of(block, chip, budget)
    last = best_walk([Layout(chip, budget, place, region)], group.operations, builder)
    block = Block(last.program(), block.inputs, tuple(last.place[wire] for wire in wires))
    return Mapped(block, last.methods, native_cost(block.program, chip.gateset))


def _region_of(block: Block, chip: Chip, budget: int) -> frozenset[int]:
    """Connected qubits that hold its inputs. Wires that share no gate may have been put apart."""
    for area in (chip.only(block.wires()), chip):
        is_joined = any(piece.issuperset(block.inputs) for piece in area.pieces)
        if is_joined and len(region := area.connecting(block.inputs)) <= budget:
            return region
    raise DoesNotFitError(f"No {budget} connected qubits hold the layout.")


def _around_largest_patterns(chip: Chip, budget: int, group: Group, builder: SiteBuilder) -> Mapped:
    if not any(isinstance(op, Pattern) for op in group.operations):
        return _without_patterns(chip, budget, group, builder)
    stages = split_into_stages(group.operations)
    middle = max(range(len(stages)), key=lambda i: sum(map(_weight, stages[i].patterns)))
    patterns = sorted(stages[middle].patterns, key=_weight, reverse=True)
    before: list[Operation] = [
        op for stage in stages[:middle] for op in (*stage.steps, *stage.patterns)
    ]
    before += stages[middle].steps
    after: list[Operation] = [
        op for stage in stages[middle + 1 :] for op in (*stage.steps, *stage.patterns)
    ]
    sites, region = _first_sites(chip, budget - len(group.wires), patterns, builder)
    if not sites:
        builder.check_may_route(patterns[0])
        operations = [*before, *patterns[0].steps, *patterns[1:], *after]
        return _around_largest_patterns(
            chip, budget, group._replace(operations=operations), builder
        )
    after = [*patterns[len(sites) :], *after]

    entry = {wire: qubit for site in sites for wire, qubit in site.entry(False).items()}
    ends = {wire: qubit for site in sites for wire, qubit in site.exit(False).items()}
    stretches = [(before, entry), (after, ends)]
    on_sites = {qubit for site in sites for qubit in site.block.wires()}
    others = [wire for wire in group.wires if wire not in entry]
    layout = add_wires(Layout(chip, budget, entry, region), others, stretches, on_sites)
    reverse = dataclasses.replace(layout, backward=True)
    first = walk(with_and_without_gathering(reverse, sites), before, builder)
    layout = dataclasses.replace(layout, region=first.region)
    for site in sites:
        layout = layout.through(site.block, site.exit(False), site.method)
    last = walk(with_and_without_gathering(layout, sites), after, builder)
    inputs, outputs = (tuple(end.place[wire] for wire in group.wires) for end in (first, last))
    bound = first.error_bound + last.error_bound
    # A qubit that holds data at some other time counts as data throughout.
    ancillas = (first.ancillas | last.ancillas).difference(inputs, outputs)
    program = first.program() + last.program()
    block = Block(
        program,
        inputs,
        outputs,
        error_bound=bound,
        ancillas=ancillas,
        scrambled=first.scrambled | last.scrambled,
    )
    return Mapped(block, first.methods | last.methods, native_cost(program, chip.gateset))


def _weight(pattern: Pattern) -> int:
    """Large patterns choose their qubits first. Phases alone can follow the others' order."""
    is_ordered = isinstance(pattern, ShiftPattern) or bool(pattern.gates)
    return count_pairs(pattern.steps) + is_ordered


def _first_sites(
    chip: Chip, spare: int, patterns: list[Pattern], builder: SiteBuilder
) -> tuple[list[Site], frozenset[int]]:
    """Places patterns next to each other until one does not fit. Returns also their region."""
    sites: list[Site] = []
    region: frozenset[int] = frozenset()
    for index, pattern in enumerate(patterns):
        share = share_of(spare, [[later] for later in patterns[index:]])
        room = _room_beside(chip, region, len(pattern.wires) + share)
        if (site := builder.build(pattern, room)) is None:
            break
        try:
            _, link = nx.multi_source_dijkstra(
                chip.graph(), region or site.block.wires(), site.block.inputs[0]
            )
        except nx.NetworkXNoPath:
            break
        first_inside = next(i for i, qubit in enumerate(link) if qubit in site.block.wires())
        added = site.block.wires().union(link[:first_inside]) - region
        if len(added) - len(pattern.wires) > spare:
            break
        sites.append(site)
        region, spare = region | added, spare - (len(added) - len(pattern.wires))
    return sites, region


def _room_beside(chip: Chip, region: frozenset[int], budget: int) -> Room:
    if not region:
        return Room(chip, budget)
    tables = tables_of(chip)
    steps = tables.steps_between(np.arange(tables.nowhere + 1), np.array(list(region))[:, None])
    losses = loss_of_a_move(chip) * steps.min(axis=0)
    return Room(chip.without(region), budget, lambda _: losses)
