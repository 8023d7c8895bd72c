"""A chip as arrays, for searches that weigh thousands of layouts at a time."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from transpile.device.chip import Chip


class ChipTables(NamedTuple):
    """Arrays by qubit number, with one more entry, `nowhere`, that stands for no qubit.

    Attributes:
        free: The qubits that a layout may take.
        neighbours: Each qubit's usable neighbours, filled up with `nowhere`.
        pair_losses: The loss in a two-qubit gate with each of them, less the decay during it.
        rates: `QubitErrors.rates`, with a column for each qubit.
        cells: Each qubit's `row + i column`.
        keys: A random number for each, whose XOR tells sets of qubits apart (Zobrist).
    """

    free: np.ndarray
    neighbours: np.ndarray
    pair_losses: np.ndarray
    rates: np.ndarray
    cells: np.ndarray
    keys: np.ndarray

    @property
    def nowhere(self) -> int:
        return len(self.neighbours) - 1

    def loss_between(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The loss in a gate on each two qubits, which is infinite where they are not coupled."""
        losses = np.full(np.broadcast(a, b).shape, np.inf)
        # NumPy is slow along an axis as short as a qubit's neighbours.
        for neighbours, side_losses in zip(self.neighbours.T, self.pair_losses.T, strict=True):
            np.copyto(losses, side_losses.take(a), where=neighbours.take(a) == b)
        return losses

    def steps_between(self, a: np.ndarray | int, b: np.ndarray | int) -> np.ndarray:
        """The steps between each two qubits if nothing is in the way."""
        gap = self.cells[a] - self.cells[b]
        return abs(gap.real) + abs(gap.imag)


@functools.lru_cache(maxsize=32)
def tables_of(chip: Chip) -> ChipTables:
    nowhere, degree = len(chip.qubits), max(1, *map(len, chip.pairs))
    neighbours = np.full((nowhere + 1, degree), nowhere)
    losses = np.full(neighbours.shape, np.inf)
    rows = [a for a in chip.free for _ in chip.pairs[a]]
    columns = [k for a in chip.free for k in range(len(chip.pairs[a]))]
    neighbours[rows, columns] = [b for a in chip.free for b in chip.pairs[a]]
    losses[rows, columns] = [pair.loss for a in chip.free for pair in chip.pairs[a].values()]
    rates = np.array([*(qubit.rates for qubit in chip.errors), (0, 0, 0, 0)]).T
    return ChipTables(
        np.array(chip.free, dtype=int),
        neighbours,
        losses,
        rates,
        np.array([*(complex(qubit.row, qubit.col) for qubit in chip.qubits), 0]),
        np.append(np.random.default_rng(0).integers(2**62, size=nowhere), 0),
    )
