"""Finds the best qubits for a routed circuit, whose pairs must all stay coupled."""

from __future__ import annotations

import functools
from collections.abc import Mapping

import networkx as nx
import numpy as np

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.device.tables import ChipTables, tables_of
from transpile.placement.beam import Beam, Growth, grow

_BEAM_WIDTH = 200
# How many qubits to try for a wire that has no gate with those placed before it.
_FRESH_STARTS = 12


class Shape:
    """The wires of a circuit in an order to place them, and the pairs that must be coupled.

    Attributes:
        usage: How hard the circuit works them.
        wires: Their order, in which each has as many neighbours as possible before it.
        earlier: For each wire in that order, the positions of those neighbours.
    """

    def __init__(self, usage: Usage) -> None:
        self.usage = usage
        partners: dict[int, list[int]] = {wire: [] for wire in sorted(usage.live_ns)}
        for a, b in usage.pair_gates:
            partners[a].append(b)
            partners[b].append(a)
        self._most_partners = max(map(len, partners.values()))
        # The leading term counts a wire's placed neighbours, and the last is its degree.
        urgency = {wire: len(others) for wire, others in partners.items()}
        position: dict[int, int] = {}
        self.earlier: list[list[int]] = []
        while urgency:
            del urgency[wire := max(urgency, key=urgency.__getitem__)]
            self.earlier.append(sorted(position[w] for w in partners[wire] if w in position))
            position[wire] = len(position)
            for other in partners[wire]:
                if other in urgency:
                    urgency[other] += len(partners)
        self.wires = list(position)

    @functools.cached_property
    def graph(self) -> nx.Graph:
        graph = nx.empty_graph(sorted(self.wires))
        graph.add_edges_from(sorted(map(sorted, self.usage.pair_gates)))
        return graph

    def could_fit_a_grid(self) -> bool:
        """A grid is a chessboard, and only the first wire of a connected part has a free colour."""
        is_black: list[bool] = []
        for near in self.earlier:
            if len(colours := {is_black[k] for k in near}) > 1:
                return False
            is_black.append(False in colours)
        return self._most_partners <= 4

    def farthest(self) -> np.ndarray:
        """For each two wires in order, the most steps that can lie between their qubits."""
        steps = np.full((len(self.wires),) * 2, np.inf)
        np.fill_diagonal(steps, 0)
        for k, near in enumerate(self.earlier):
            for other in near:
                steps[k, other] = steps[other, k] = 1
        for via in steps:
            np.minimum(steps, via[:, None] + via, out=steps)
        return steps


def find_shape(
    chip: Chip, shape: Shape, fitted: Mapping[int, int] | None = None
) -> dict[int, int] | None:
    """Returns the best qubit found for each wire, or None if there is no place for them all.

    Args:
        chip: The chip.
        shape: The wires.
        fitted: Each wire's qubit in a layout that is known to fit. Moving that as a whole finds a
            place where growing the shape wire by wire gets stuck.
    """
    if not shape.could_fit_a_grid():
        return None
    tables = tables_of(chip)
    losses = np.array([shape.usage.wire_loss(wire, tables.rates) for wire in shape.wires])
    links = [
        [(k, shape.usage.pair_weight(shape.wires[k], wire)) for k in earlier]
        for wire, earlier in zip(shape.wires, shape.earlier, strict=True)
    ]
    # A shape of many squares can hardly bend, so moving it as a whole finds all that there is.
    is_stiff = fitted is not None and 4 * len(shape.usage.pair_gates) > 5 * len(shape.wires)
    found = np.empty((0, len(links)), int) if is_stiff else _grown(tables, shape, losses, links)
    if fitted is not None:
        cells = tables.cells[[fitted[wire] for wire in shape.wires]]
        found = np.vstack([found, rigid_motions(tables, cells)])
    total = losses[np.arange(len(losses)), found].sum(axis=1)
    if edges := [(k, step, weight) for step, near in enumerate(links) for k, weight in near]:
        first, second, weights = map(np.array, zip(*edges, strict=True))
        total += (tables.loss_between(found[:, first], found[:, second]) * weights).sum(axis=1)
    if not np.isfinite(total).any():
        return None
    return dict(zip(shape.wires, found[total.round(12).argmin()].tolist(), strict=True))


def _grown(
    tables: ChipTables, shape: Shape, losses: np.ndarray, links: list[list[tuple[int, float]]]
) -> np.ndarray:
    """The best layout that a beam search finds, in a row; or no row."""
    farthest = shape.farthest() if any(len(near) > 1 for near in links) else None
    last_needed = np.arange(len(links))
    for step, earlier in enumerate(shape.earlier):
        last_needed[earlier] = step

    def extend(beam: Beam, step: int) -> Growth:
        if not step:
            return Growth.from_anywhere(tables, losses[0])
        if not links[step]:
            best_first = tables.free[np.argsort(losses[step, tables.free], kind="stable")]
            is_free = ~beam.used[:, best_first]
            parent, choice = np.nonzero(is_free & (is_free.cumsum(axis=1) <= _FRESH_STARTS))
            return Growth(parent, best_first[choice, None], losses[step, best_first[choice]])
        (first, weight), *others = links[step]
        parent, qubits, pair_losses = beam.beside(tables, beam.qubits[:, first])
        loss = losses[step].take(qubits) + weight * pair_losses
        for k, weight in others:
            loss += weight * tables.loss_between(qubits, beam.qubits[:, k][parent])
        fits = np.isfinite(loss)
        if farthest is not None:
            # A loop that strays too far can't close.
            waiting = np.flatnonzero(last_needed[:step] > step)
            steps = tables.steps_between(qubits, beam.qubits.T[waiting].take(parent, axis=1))
            fits &= (steps <= farthest[step, waiting, None]).all(axis=0)
        return Growth(parent[fits], qubits[fits][:, None], loss[fits])

    beam, is_whole = grow(tables, extend, len(links), _BEAM_WIDTH)
    return beam.qubits[:1] if is_whole else np.empty((0, len(links)), dtype=int)


def rigid_motions(tables: ChipTables, given: np.ndarray) -> np.ndarray:
    """The cells' qubits, in a row for each rotation, reflection and translation onto the chip."""
    shape, cells = given - given[0], tables.cells[tables.free]
    turned = np.array([turn * side for side in (shape, shape.conj()) for turn in (1, 1j, -1, -1j)])
    # Cells are numbered row by row, with a margin so wide that no motion wraps round.
    corner = complex(cells.real.min(), cells.imag.min())
    stride = int(np.ptp(cells.imag) + abs(shape).max()) + 2
    origins, offsets = ((z.real * stride + z.imag).astype(int) for z in (cells - corner, turned))
    at = np.full(origins.max() + 3, tables.nowhere)
    at[origins + 1] = tables.free
    moved = at.take(origins[:, None, None] + offsets + 1, mode="clip").reshape(-1, len(given))
    return moved[(moved != tables.nowhere).all(axis=1)]
