"""The augmented state as a sum over shifted copies of the signals, without a d x d matrix."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.analysis.lanczos import Operator
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.signals.encoding import Ensemble

# Enough rows for an efficient matrix product, and few enough to stay near the cache.
_ENTRIES_AT_ONCE = 2**21


class ShiftedCopies:
    """Vectors `sqrt(p_i lambda) Z^z X^x psi_i`, whose outer products add up to the state.

    For real signals and a window symmetric in `z`, each pair `z, -z` becomes a cosine and a sine,
    which keeps all arithmetic real.
    """

    def __init__(self, ensemble: Ensemble, window: Window) -> None:
        self._signals = ensemble.states * np.sqrt(ensemble.weights)[:, None]
        weights = dict(window.items())
        self._real = not np.iscomplexobj(self._signals) and all(
            weights.get((x, -z)) == weight for (x, z), weight in weights.items()
        )
        self._x, self._z = window.displacements.T
        self._scales = np.sqrt(window.weights)
        if not self._real:
            self._signals = self._signals.astype(complex, copy=False)
        self.dtype = self._signals.dtype
        self.shape = (len(self._signals) * len(window), self._signals.shape[1])

    def _waves(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct modulations, and each displacement's row among them."""
        d = self.shape[1]
        frequencies, row = np.unique(self._z, return_inverse=True)
        check_samples(len(frequencies) * d, "Use a window with fewer frequency shifts.")
        waves = np.exp(2j * np.pi * (frequencies[:, None] % d * np.arange(d) % d) / d)
        # cos + sin at z and at -z have the outer products of sqrt(2) cos and sqrt(2) sin.
        return (waves.real + waves.imag if self._real else waves), row

    def rows(self) -> np.ndarray:
        """All the copies, one a row."""
        waves, row = self._waves()
        return np.concatenate(
            [
                scale * waves[index] * np.roll(self._signals, x, axis=1)
                for x, index, scale in zip(self._x, row, self._scales, strict=True)
            ]
        )

    def operator(self) -> Operator:
        """Multiplies by the state: shifts the vector each way, and meets all signals at once."""
        signals, d = self._signals, self.shape[1]
        waves, row = self._waves()
        step = max(_ENTRIES_AT_ONCE // d, 1)
        buffer = np.empty((min(step, len(row)), d), dtype=signals.dtype)
        shifts = (self._x % d).tolist()

        def multiply(vector: np.ndarray) -> np.ndarray:
            # Conjugated, so that the signals need no conjugate copy.
            modulated = waves * vector.conj()
            gathered = np.zeros_like(modulated)
            for start in range(0, len(row), step):
                chunk = range(start, min(start + step, len(row)))
                block = buffer[: len(chunk)]
                for line, k in zip(block, chunk, strict=True):
                    line[: d - shifts[k]] = modulated[row[k], shifts[k] :]
                    line[d - shifts[k] :] = modulated[row[k], : shifts[k]]
                overlaps = (block @ signals.T).conj() * self._scales[chunk, None] ** 2
                np.matmul(overlaps, signals, out=block)
                for line, k in zip(block, chunk, strict=True):
                    gathered[row[k], shifts[k] :] += line[: d - shifts[k]]
                    gathered[row[k], : shifts[k]] += line[d - shifts[k] :]
            return np.einsum("zt,zt->t", waves, gathered)

        return multiply
