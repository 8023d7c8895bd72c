"""The augmented state as a sum over shifted copies of the signals, without a d x d matrix."""

from __future__ import annotations

import itertools

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.analysis.lanczos import Operator
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.signals import grid
from harmoniq_cirq.signals.encoding import Ensemble, grid_of
from harmoniq_cirq.signals.grid import Sides, coordinates, shifted_indices

# Enough rows for an efficient matrix product, and few enough to stay near the cache.
_ENTRIES_AT_ONCE = 2**21


class ShiftedCopies:
    """Vectors `sqrt(p_i lambda) Z^z X^x psi_i`, whose outer products add up to the state.

    For real signals and a window symmetric in `z`, each pair `z, -z` becomes a cosine and a sine,
    which keeps all arithmetic real.
    """

    def __init__(self, ensemble: Ensemble, window: Window) -> None:
        self._signals = ensemble.states * np.sqrt(ensemble.weights)[:, None]
        self._sides = grid_of(ensemble).sides
        self._x, self._z = window.displacements.T
        ours, mirrored = (
            sorted(
                zip(
                    self._x.tolist(),
                    shifted_indices(0, self._z, self._sides, sign).tolist(),
                    window.weights.round(15).tolist(),
                    strict=True,
                )
            )
            for sign in (1, -1)
        )
        self._real = not np.iscomplexobj(self._signals) and ours == mirrored
        self._scales = np.sqrt(window.weights)
        if not self._real:
            self._signals = self._signals.astype(complex, copy=False)
        self.dtype = self._signals.dtype
        self.shape = (len(self._signals) * len(window), self._signals.shape[1])

    def _waves(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct modulations, and each displacement's row among them."""
        d = self.shape[1]
        frequencies, row = np.unique(self._z, return_inverse=True)
        remedy = "Use a window with fewer frequency shifts."
        check_samples(len(frequencies) * d, remedy, bytes_each=24)
        waves = grid.frequency_phases(frequencies, self._sides)
        # cos + sin at z and at -z have the outer products of sqrt(2) cos and sqrt(2) sin.
        return (waves.real + waves.imag if self._real else waves), row

    def rows(self) -> np.ndarray:
        """All the copies, one a row."""
        waves, row = self._waves()
        places = np.arange(self.shape[1])
        return np.concatenate(
            [
                scale * waves[index] * self._signals[:, shifted_indices(places, x, self._sides, -1)]
                for x, index, scale in zip(self._x, row, self._scales, strict=True)
            ]
        )

    def operator(self) -> Operator:
        """Multiplies by the state: shifts the vector each way, and meets all signals at once."""
        signals, d = self._signals, self.shape[1]
        waves, row = self._waves()
        step = max(_ENTRIES_AT_ONCE // d, 1)
        buffer = np.empty((min(step, len(row)), d), dtype=signals.dtype)
        sides = self._sides
        pieces = [_pieces(x, sides) for x in self._x]

        def multiply(vector: np.ndarray) -> np.ndarray:
            # Conjugated, so that the signals need no conjugate copy.
            modulated = (waves * vector.conj()).reshape(-1, *sides)
            gathered = np.zeros_like(modulated)
            for start in range(0, len(row), step):
                chunk = range(start, min(start + step, len(row)))
                block = buffer[: len(chunk)]
                lines = block.reshape(-1, *sides)
                for line, k in zip(lines, chunk, strict=True):
                    for before, after in pieces[k]:
                        line[before] = modulated[row[k]][after]
                overlaps = (block @ signals.T).conj() * self._scales[chunk, None] ** 2
                np.matmul(overlaps, signals, out=block)
                for line, k in zip(lines, chunk, strict=True):
                    for before, after in pieces[k]:
                        gathered[row[k]][after] += line[before]
            return np.einsum("zt,zt->t", waves, gathered.reshape(waves.shape))

        return multiply


def _pieces(x: int, sides: Sides) -> list[tuple[tuple[slice, ...], ...]]:
    """The slices that a shift moves as wholes, each with the slice that it moves to."""
    by_side = [
        [(slice(0, side - own), slice(own, side)), (slice(side - own, side), slice(0, own))]
        for own, side in zip(coordinates(x, sides), sides, strict=True)
    ]
    return [tuple(zip(*piece, strict=True)) for piece in itertools.product(*by_side)]
