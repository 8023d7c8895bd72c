"""Looks for a layout in which the circuit needs no swap at all."""

from __future__ import annotations

import networkx as nx
import numpy as np

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.placement.paths import longest_path
from transpile.placement.shapes import Shape, find_shape
from transpile.routing.area import best_area
from transpile.routing.task import Task

# A search that has gone wrong early is better started again than finished.
_STARTS_A_WIRE, _TRIES_A_WIRE = 20, 20
# Loops close best if they hug what is placed, and branches need room.
_HUGGING = (-12, 12, 0)


def find_embedding(chip: Chip, task: Task) -> dict[int, int] | None:
    """Returns each wire's qubit, or None if no such layout was found."""
    pairs = [gate[:2] for gate in task.gates for _ in range(gate.alone)]
    # No piece of a grid has twice as many pairs as qubits.
    if len(set(map(frozenset, set(pairs)))) >= 2 * len(task.wires):
        return None
    depth = 2 * len(pairs) // len(task.wires) + 1
    shape = Shape(Usage.roughly(task.wires, pairs, depth, task.wires, chip))
    if not shape.could_fit_a_grid():
        return None
    if found := find_shape(chip, shape):
        return found
    if not nx.is_connected(shape.graph):
        return None
    fitted = _by_backtracking(chip, shape) or _as_a_chain(chip, shape.graph)
    return fitted and find_shape(chip, shape, fitted)


def _by_backtracking(chip: Chip, shape: Shape) -> dict[int, int] | None:
    from transpile.routing.kernels.backtracking import embed

    count = len(shape.wires)
    area = best_area(chip, count, 4 * count)
    earlier = np.array([0, *(near[-1] for near in shape.earlier[1:])])
    farthest = shape.farthest().astype(int)
    later = (farthest == 1).sum(axis=1, keepdims=True) - (farthest == 1).cumsum(axis=1)
    given = (earlier, later, farthest, area.neighbours, area.steps)
    place, work = np.zeros(count, dtype=int), np.zeros((2, count), dtype=int)
    for start in range(_STARTS_A_WIRE * count):
        place[0], is_used = start % len(area.qubits), np.zeros(len(area.qubits), dtype=int)
        if embed(
            *given,
            place,
            work,
            is_used,
            _HUGGING[start % len(_HUGGING)],
            _TRIES_A_WIRE * count,
            start,
        ):
            return {wire: area.qubits[k] for wire, k in zip(shape.wires, place, strict=True)}
    return None


def _as_a_chain(chip: Chip, graph: nx.Graph) -> dict[int, int] | None:
    """A chain that nearly fills the chip needs the search for long paths."""
    ends = [wire for wire, degree in graph.degree if degree == 1]
    if len(ends) != 2 or not nx.is_tree(graph) or len(longest_path(chip)) < len(graph):
        return None
    return dict(zip(nx.shortest_path(graph, *ends), longest_path(chip), strict=False))
