"""A state from shots in random bases, by a likelihood fit where that beats their average.

The average of the classical shadows is unbiased, but its noise fills all `4^n` entries. An
augmented state has only a few large eigenvalues, and a chip's errors mostly add a flat background.
So the fit looks for the most likely state of the form `A A^dagger + c I`, with few columns in `A`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.optimize
import tqdm

from harmoniq_cirq.analysis.pca import completed
from harmoniq_cirq.analysis.tomography import nearest_distribution
from harmoniq_cirq.sampling.estimation.pauli_shots import PauliShots

# Fewer columns would make the leading ones explain the shots' noise too.
_COLUMNS, _STEPS = 96, 30


class State(NamedTuple):
    """Orthonormal columns with their weights, largest first, on top of `background * I`."""

    vectors: np.ndarray
    weights: np.ndarray
    background: float = 0.0

    def matrix(self) -> np.ndarray:
        matrix = (self.vectors * self.weights) @ self.vectors.conj().T
        matrix[np.diag_indices_from(matrix)] += self.background
        return matrix

    def eigenpairs(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        weights, vectors = completed(self.weights[:count], self.vectors[:, :count], count)
        return weights + self.background, vectors


def estimate_state(
    runs: Sequence[PauliShots], method: str = "auto", *, progress: bool = False
) -> State:
    """Returns the state that the shots of one experiment show. See `density_matrix` for methods."""
    shots, d = float(sum(run.counts.sum() for run in runs)), 1 << runs[0].bits
    noise, columns = sum(map(_squared_noise, runs)) / shots**2, min(_COLUMNS, d)
    if noise > 1 and method != "shadows":
        # The average would be mostly noise, and so not worth its dense matrix.
        start = np.random.default_rng(0).standard_normal((d, 2 * columns)).view(complex)
        return _most_likely(runs, start / np.linalg.norm(start) / 3, progress)
    average = np.sum([run.sum_of_shadows() for run in runs], axis=0) / shots
    values, vectors = np.linalg.eigh(average)
    nearest = State(vectors[:, ::-1], nearest_distribution(values)[::-1])
    if method == "shadows":
        return nearest
    # Nothing starts at 0, where its slope would be 0 too.
    sizes = np.sqrt(nearest.weights[:columns].clip(min=1e-3 / columns))
    fit = _most_likely(runs, nearest.vectors[:, :columns] * sizes, progress)
    # A fit that stands further from the average than the average's noise explains is biased: the
    # shots are so many that they show more of the state than its few columns hold.
    is_biased = np.linalg.norm(fit.matrix() - average) ** 2 > 2 * noise
    return nearest if method == "auto" and is_biased else fit


def _squared_noise(run: PauliShots) -> float:
    """About the squared Frobenius error of the sum of a run's shadows.

    A shot adds `5^n`, or more if its readout is corrected, and up to `3^n` for each other shot of
    its circuit. Settings are drawn once a circuit, so their totals' scatter counts those others.
    """
    totals, contrasts = run.by_setting, 1 - run.readout_errors.sum(axis=1)
    others = max(totals.var() / totals.mean() - 1, 0)
    return totals.sum() * (np.prod(0.5 + 4.5 / contrasts**2) + others * 3.0**run.bits)


def _most_likely(runs: Sequence[PauliShots], start: np.ndarray, progress: bool) -> State:
    """Raises the likelihood by some steps of L-BFGS, from a first `A`."""
    d, shots = len(start), sum(run.counts.sum() for run in runs)

    # A point holds the square root of `c d`, and then the real and imaginary parts of `A`. Its
    # squared length is the state's trace.
    def factor_of(point: np.ndarray) -> np.ndarray:
        return point[1:].view(complex).reshape(start.shape)

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = np.log(point @ point), 2 * point / (point @ point)
        for run in runs:
            chances = run.chances(factor_of(point), point[0] ** 2 / d).clip(min=1e-100)
            product, trace = run.slopes(run.counts / shots / chances, factor_of(point))
            value -= run.counts @ np.log(chances) / shots
            slope -= 2 * np.r_[point[0] * trace / d, product.ravel().view(float)]
        return value, slope

    first = np.r_[np.sqrt(max(1 - np.vdot(start, start).real, 0.05)), start.ravel().view(float)]
    options = {"maxiter": _STEPS, "ftol": 0, "gtol": 1e-9}
    with tqdm.tqdm(
        desc="fitting the state", total=_STEPS, unit="step", disable=not progress
    ) as bar:
        best = scipy.optimize.minimize(
            loss,
            first,
            jac=True,
            method="L-BFGS-B",
            options=options,
            callback=lambda _: bar.update(),
        ).x
        bar.update(_STEPS - bar.n)
    best /= np.linalg.norm(best)
    vectors, sizes, _ = np.linalg.svd(factor_of(best), full_matrices=False)
    return State(vectors, sizes**2, best[0] ** 2 / d)
