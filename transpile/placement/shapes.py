"""Finds the best qubits for a routed circuit, whose pairs must all stay coupled."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence

import cirq
import networkx as nx

from transpile.cost.estimate import Usage
from transpile.device.calibration import PairErrors
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.placement.beam import Partial, grow

_BEAM_WIDTH = 200
# How many qubits to try for a wire that has no gate with those placed before it.
_FRESH_STARTS = 12


def place_shape(chip: Chip, block: Block, cells: dict[int, complex] | None = None) -> Block | None:
    """Returns the block on the qubits where it loses the least, or None if none were found."""
    found = find_shape(chip, block, cells)
    return None if found is None else block.on(found)


def cells_of(qubits: Sequence[cirq.GridQubit], block: Block) -> dict[int, complex]:
    return {wire: complex(qubits[wire].row, qubits[wire].col) for wire in block.wires()}


def find_shape(
    chip: Chip, block: Block, cells: dict[int, complex] | None = None
) -> dict[int, int] | None:
    """Returns the best qubit found for each wire of a block.

    Args:
        chip: The chip.
        block: The block, on any wires.
        cells: Each wire's `row + i column` on a grid where the block is known to fit. Moving that
            shape as a whole finds a place where growing it wire by wire gets stuck.
    """
    usage = Usage.of_block(block, chip)
    graph = nx.Graph(map(sorted, usage.pair_gates))
    graph.add_nodes_from(sorted(block.wires()))
    if max(degree for _, degree in graph.degree) > 4 or not nx.is_bipartite(graph):
        return None
    wires = _closing_loops_early(graph)
    placed_neighbours = [
        [k for k in range(step) if wires[k] in graph[wire]] for step, wire in enumerate(wires)
    ]

    @functools.cache
    def wire_loss(step: int, qubit: int) -> float:
        return usage.wire_loss(wires[step], chip.errors[qubit])

    @functools.cache
    def pair_loss(first: int, second: int, pair: PairErrors) -> float:
        return usage.pair_loss(wires[first], wires[second], pair)

    def step_loss(qubits: tuple[int, ...], step: int, qubit: int) -> float | None:
        loss = wire_loss(step, qubit)
        for k in placed_neighbours[step]:
            if (pair := chip.pairs[qubit].get(qubits[k])) is None:
                return None
            loss += pair_loss(k, step, pair)
        return loss

    @functools.cache
    def best_first(step: int) -> list[int]:
        return sorted(chip.free, key=lambda qubit: wire_loss(step, qubit))

    def extend(partial: Partial, step: int) -> Iterator[Partial]:
        near = placed_neighbours[step]
        options = chip.pairs[partial.qubits[near[0]]] if near else best_first(step)
        free = (qubit for qubit in options if not partial.used >> qubit & 1)
        for qubit in itertools.islice(free, _FRESH_STARTS if step else None):
            if (loss := step_loss(partial.qubits, step, qubit)) is not None:
                used = partial.used | 1 << qubit
                yield Partial(partial.loss + loss, used, qubit, (*partial.qubits, qubit))

    grown = grow(chip, [Partial(0, 0, 0, ())], extend, len(wires), _BEAM_WIDTH, lambda step: 0)
    found = [] if grown is None else [(grown.loss, grown.qubits)]
    for qubits in _rigid_motions(chip, [cells[wire] for wire in wires]) if cells else ():
        losses = [step_loss(qubits, step, qubit) for step, qubit in enumerate(qubits)]
        if None not in losses:
            found.append((sum(filter(None, losses)), qubits))
    return dict(zip(wires, min(found)[1], strict=True)) if found else None


def _closing_loops_early(graph: nx.Graph) -> list[int]:
    """Orders the wires so that each has as many neighbours as possible among those before it."""
    order: list[int] = []
    contacts = dict.fromkeys(sorted(graph), 0)
    while contacts:
        order.append(max(contacts, key=lambda wire: (contacts[wire], graph.degree[wire])))
        del contacts[order[-1]]
        for other in graph[order[-1]].keys() & contacts.keys():
            contacts[other] += 1
    return order


def _rigid_motions(chip: Chip, cells: list[complex]) -> Iterator[tuple[int, ...]]:
    """Yields the shape's qubits under each rotation, reflection and translation that fits."""
    at = {complex(chip.qubits[q].row, chip.qubits[q].col): q for q in chip.free}
    for shape in (cells, [cell.conjugate() for cell in cells]):
        for turn, origin in itertools.product((1, 1j, -1, -1j), at):
            moved = [origin + turn * (cell - shape[0]) for cell in shape]
            if all(cell in at for cell in moved):
                yield tuple(at[cell] for cell in moved)
