"""Maps plain gates without swaps, by a search for moves that shrink their rotations' strings."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Sequence

from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.program import Program, count_pairs, relabel
from transpile.mapping.layout import Layout
from transpile.native.counting import NativeCost
from transpile.placement.room import DoesNotFitError
from transpile.rotations.gathering import gather_rotations, is_rotation
from transpile.rotations.parts import Part, split_into_parts, wires_in
from transpile.rotations.strings import MOST_QUBITS, Plan, Rotations
from transpile.rotations.writing import write_plan
from transpile.routing.area import Area, best_area
from transpile.routing.router import on_the_best_qubits, without_swaps

# A search has nothing to gain on fewer two-qubit gates.
_FEWEST_PAIRS = 4


def search_anywhere(
    chip: Chip, steps: Program, wires: Sequence[int], effort: int
) -> tuple[Block, NativeCost] | None:
    """Chooses the qubits too, if one search can take all two-qubit gates. Otherwise it is None."""
    stretches = _stretches(steps)
    busy = [index for index, (_, stretch) in enumerate(stretches) if count_pairs(stretch)]
    if len(busy) != 1 or not stretches[busy[0]][0] or len(wires) > MOST_QUBITS:
        return None
    circuit = gather_rotations(stretches[busy[0]][1], wires)
    if len(split_into_parts(circuit, MOST_QUBITS)[0].rotations) < len(circuit.rotations):
        return None
    block = _searched(circuit, chip, best_area(chip, len(wires), len(wires)), effort)
    before, after = (
        relabel([step for _, part in side for step in part], dict(zip(wires, qubits, strict=True)))
        for side, qubits in (
            (stretches[: busy[0]], block.inputs),
            (stretches[busy[0] + 1 :], block.outputs),
        )
    )
    packed = without_swaps(chip, block.program, block.inputs)
    whole = Block(before + packed.program + after, block.inputs, block.outputs)
    return on_the_best_qubits(chip, whole, packed), packed.cost


def search_from(layout: Layout, steps: Program, effort: int) -> Layout:
    """Walks on through plain gates, given in the order of the walk, and routes what it must."""
    for may_search, stretch in _stretches(steps):
        layout = (
            _searched_or_routed(layout, stretch, effort)
            if may_search
            else layout.routed(stretch, effort)
        )
    return layout


def _searched_or_routed(layout: Layout, steps: Program, effort: int) -> Layout:
    found = [layout.routed(steps, effort)]
    with contextlib.suppress(DoesNotFitError):
        found.append(_through_parts(layout, steps, effort))
    return min(found, key=lambda later: later.burden_since(layout))


def _stretches(steps: Program) -> list[tuple[bool, Program]]:
    """Cuts at barriers, waits and tags, and tells for each stretch whether to search it."""
    runs = ((is_plain, list(run)) for is_plain, run in itertools.groupby(steps, is_rotation))
    marked = ((is_plain and count_pairs(run) >= _FEWEST_PAIRS, run) for is_plain, run in runs)
    return [
        (may_search, [step for _, run in group for step in run])
        for may_search, group in itertools.groupby(marked, lambda one: one[0])
    ]


def _through_parts(layout: Layout, steps: Program, effort: int) -> Layout:
    way, wires = -1 if layout.backward else 1, list(layout.place)
    circuit = gather_rotations(steps[::way], wires)
    for part in split_into_parts(circuit, MOST_QUBITS)[::way]:
        layout = _through_part(layout, part, circuit, wires, effort)
    return layout


def _through_part(
    layout: Layout, part: Part, whole: Rotations, wires: Sequence[int], effort: int
) -> Layout:
    """The qubits between the part's wires take part too, whatever they hold."""
    chip, held = layout.chip, {layout.place[wire]: k for k, wire in enumerate(wires)}
    own = [layout.place[wires[k]] for k in wires_in(part.wires)]
    qubits = sorted(chip.only(layout.region).connecting(own))
    if len(qubits) > MOST_QUBITS:
        raise DoesNotFitError("The part is too wide for one search.")
    circuit = part.on([held.get(qubit) for qubit in qubits], whole)
    if len(qubits) == 1:
        return layout.then([write_plan(circuit, Plan([0], [])).on(qubits).program], {}, cost=0)
    waiting = len(layout.place) - len(held.keys() & qubits)
    block = _searched(circuit, chip, Area.of(chip, qubits), effort, layout.backward, waiting)
    packed = without_swaps(chip, block.program, qubits)
    reached = block.inputs if layout.backward else block.outputs
    place = {wires[held[q]]: new for q, new in zip(qubits, reached, strict=True) if q in held}
    return layout.then([packed.program], place, ["rotations"], packed.cost.gates)


def _searched(
    circuit: Rotations,
    chip: Chip,
    area: Area,
    effort: int,
    backward: bool | None = None,
    waiting: int = 0,
) -> Block:
    """Given a direction, the wires stand on the area's qubits in order, where that sets out."""
    from transpile.routing.frame_runs import Patch
    from transpile.routing.frame_search import best_plan

    patch, is_fixed = Patch.of(chip, area, waiting), backward is not None
    plan = best_plan(circuit, patch, effort, fixed=is_fixed, backward=bool(backward))
    block = write_plan(circuit, plan).on(area.qubits)
    assert not is_fixed or list(block.outputs if backward else block.inputs) == area.qubits
    return block
