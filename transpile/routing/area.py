"""The connected qubits that one route may use, numbered anew and as arrays for the kernels."""

from __future__ import annotations

import functools
import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy.sparse.csgraph

from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.placement.room import DoesNotFitError

# On a larger chip, only this many qubits near its middle are tried as an area's centre.
_MOST_CENTRES = 128


class Area(NamedTuple):
    """Connected qubits.

    Attributes:
        qubits: Their numbers on the chip. The arrays go by the position in this list.
        neighbours: Each one's neighbours, filled up with -1.
        steps: The distance between each two.
        excess: For each coupled pair, by what share a gate there loses more than the median.
    """

    qubits: list[int]
    neighbours: np.ndarray
    steps: np.ndarray
    excess: np.ndarray

    @classmethod
    def of(cls, chip: Chip, qubits: Iterable[int]) -> Area:
        tables, chosen = tables_of(chip), list(qubits)
        position = np.full(tables.nowhere + 1, -1, dtype=np.int32)
        position[chosen] = range(len(chosen))
        neighbours = position[tables.neighbours[chosen]]
        rows, sides = np.nonzero(neighbours >= 0)
        pairs, size = (rows, neighbours[rows, sides]), (len(chosen), len(chosen))
        graph = scipy.sparse.csr_array((np.ones(len(rows)), pairs), size)
        steps = scipy.sparse.csgraph.dijkstra(graph)
        if not np.isfinite(steps).all():
            raise DoesNotFitError("The qubits that share gates are not connected.")
        excess = np.zeros(size)
        excess[pairs] = _gate_losses(chip)[chosen][rows, sides] - 1
        return cls(chosen, neighbours, steps.astype(np.int32, order="C"), excess)


@functools.lru_cache(maxsize=16)
def best_area(chip: Chip, wires: int, size: int) -> Area:
    """Up to `size` qubits round the place where `wires` of them are good and well connected.

    Those nearest to that place come first.
    """
    tables = tables_of(chip)
    qubits = np.array(sorted(q for piece in chip.pieces if len(piece) >= wires for q in piece))
    if not len(qubits):
        raise DoesNotFitError(f"No {wires} free qubits are connected.")
    cells = tables.cells[qubits]
    # Off a cell's middle, so that a few qubits form a square and no two are equally far.
    central = np.argsort(_squared(cells - np.round(cells.mean())), kind="stable")[:_MOST_CENTRES]
    centres = cells[central] + (0.375 + 0.4375j)
    nearest = qubits[np.argsort(_squared(cells - centres[:, None]), kind="stable")[:, :wires]]
    is_inside = np.zeros((len(centres), tables.nowhere + 1), dtype=bool)
    np.put_along_axis(is_inside, nearest, True, axis=1)
    is_coupled = is_inside[np.arange(len(centres))[:, None, None], tables.neighbours[nearest]]
    # A pair is worth having unless it is several times worse than most.
    worth = np.where(is_coupled, np.maximum(3 - _gate_losses(chip)[nearest], -3), 0).sum(
        axis=(1, 2)
    )
    best = int(worth.round(9).argmax())
    remoteness = _squared(tables.cells - centres[best]).tolist()
    chosen: dict[int, None] = {}
    frontier = [(0.0, int(nearest[best, 0]))]
    while frontier and len(chosen) < size:
        if (qubit := heapq.heappop(frontier)[1]) not in chosen:
            chosen[qubit] = None
            for other in chip.pairs[qubit]:
                heapq.heappush(frontier, (remoteness[other], other))
    return Area.of(chip, chosen)


def _squared(gaps: np.ndarray) -> np.ndarray:
    return gaps.real**2 + gaps.imag**2


@functools.lru_cache(maxsize=16)
def _gate_losses(chip: Chip) -> np.ndarray:
    """By qubit and neighbour, the loss in a gate, its pulses and its time, over the median."""
    tables = tables_of(chip)
    pulse, relaxation, dephasing, _ = tables.rates
    own = pulse + 2 * (relaxation + dephasing) * (chip.single_ns + chip.pair_ns)
    losses = tables.pair_losses + own[:, None] + own[tables.neighbours]
    finite = losses[np.isfinite(losses)]
    return (losses + 1e-9) / ((np.median(finite) if len(finite) else 0) + 1e-9)
