"""Routes a program, either from a layout of its own choice or from a given one."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.program import Program
from transpile.native.counting import NativeCost
from transpile.placement.shapes import Shape, find_shape
from transpile.routing.area import Area, best_area
from transpile.routing.embedding import find_embedding
from transpile.routing.route import Route, Routed, write_route
from transpile.routing.task import Task
from transpile.routing.tuning import TUNING, Tuning


def route_anywhere(
    chip: Chip,
    budget: int,
    program: Program,
    wires: Sequence[int],
    tuning: Tuning = TUNING,
    *,
    may_swap: bool = True,
) -> tuple[Block, NativeCost]:
    """Maps gates on up to `budget` qubits, where the calibration favours them.

    Unless `may_swap`, wires change places only where routing needs it.
    """
    task = Task.of(program, wires, chip.gateset, may_swap=may_swap)
    found = []
    if task.renames:
        # The swaps that a circuit holds may be just those that make it fit.
        as_written = Task.of(program, wires, chip.gateset, may_swap=False)
        if routed := _embedded(chip, as_written):
            found.append((_as_block(routed, wires), routed.cost))
    if routed := _embedded(chip, task):
        found.append((_as_block(routed, wires), routed.cost))
    else:
        from transpile.routing.search import search_from_anywhere

        area = best_area(chip, len(wires), min(budget, tuning.with_spares(len(wires))))
        routed = write_route(task, search_from_anywhere(task, area, tuning))
        found.append((on_the_best_qubits(chip, _as_block(routed, wires), routed), routed.cost))
    return min(found, key=lambda one: one[1].burden)


def route_from(
    chip: Chip,
    budget: int,
    program: Program,
    place: Mapping[int, int],
    region: Collection[int],
    *,
    backward: bool = False,
    tuning: Tuning = TUNING,
) -> Routed:
    """Routes gates whose wires stand on given qubits at the start, or if `backward` at the end.

    It uses the connected qubits of `region`, and others beside them up to `budget` in all.
    """
    task = Task.of(program, list(place), chip.gateset, may_swap=False)
    if all(place[gate.b] in chip.pairs[place[gate.a]] for gate in task.gates):
        return write_route(task, Route.without_swaps(task, place))
    task = Task.of(program, list(place), chip.gateset)
    fixed = {task.ends[wire] if backward else wire: qubit for wire, qubit in place.items()}
    if not task.gates:
        return write_route(task, Route(fixed, []))
    from transpile.routing.search import search_from

    size = min(budget, tuning.with_spares(len(place)))
    area = Area.of(chip, sorted(chip.grown(region, size)))
    return write_route(task, search_from(task, area, fixed, backward, tuning))


def without_swaps(chip: Chip, program: Program, qubits: Sequence[int]) -> Routed:
    """Packs gates that stand on coupled qubits already, as tightly as commutation allows."""
    task = Task.of(program, qubits, chip.gateset, may_swap=False)
    return write_route(task, Route.without_swaps(task, {qubit: qubit for qubit in qubits}))


def _embedded(chip: Chip, task: Task) -> Routed | None:
    place = find_embedding(chip, task)
    return None if place is None else write_route(task, Route.without_swaps(task, place))


def _as_block(routed: Routed, wires: Sequence[int]) -> Block:
    inputs, outputs = (tuple(side[wire] for wire in wires) for side in (routed.start, routed.end))
    return Block(routed.program, inputs, outputs)


def on_the_best_qubits(chip: Chip, block: Block, routed: Routed) -> Block:
    """Moves a block, whose two-qubit gates are those of the route, as a whole."""
    used = {*block.inputs, *(qubit for pair in set(routed.pairs) for qubit in pair)}
    shape = Shape(Usage.roughly(used, routed.pairs, routed.depth, block.outputs, chip))
    found = find_shape(chip, shape, {qubit: qubit for qubit in used})
    return block if found is None else block.on(found)
