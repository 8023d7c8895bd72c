"""A density matrix from shots in random bases, by a likelihood fit where that beats their average.

The average of the classical shadows is unbiased, but its noise fills all `4^n` entries. An
augmented state has only a few large eigenvalues, and a chip's errors mostly add a flat background.
So the fit looks for the most likely state of the form `A A^dagger + c I`, with few columns in `A`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.optimize

from harmoniq_cirq.analysis.tomography import (
    PAULI_PROJECTORS,
    PAULIS,
    nearest_state,
    shadow_estimate,
)

METHODS = ("auto", "likelihood", "shadows")
_COLUMNS, _STEPS = 24, 30


class Shots(NamedTuple):
    """Counts `[setting, outcome]`, and the readout errors to allow for, if any."""

    counts: np.ndarray
    readout_errors: np.ndarray | None


def estimate_state(runs: Sequence[Shots], method: str = "auto") -> np.ndarray:
    """Returns a density matrix from the shots of one experiment, by one of `METHODS`."""
    shots = sum(run.counts.sum() for run in runs)
    average = np.sum([run.counts.sum() / shots * shadow_estimate(*run) for run in runs], axis=0)
    if method == "shadows":
        return nearest_state(average)
    fit = _most_likely(runs, average)
    # A fit that stands further from the average than the average's noise explains is biased: the
    # shots are so many that they show more of the state than its few columns hold.
    noise = sum(map(_squared_noise, runs)) / float(shots) ** 2
    is_biased = np.linalg.norm(fit - average) ** 2 > 2 * noise
    return nearest_state(average) if method == "auto" and is_biased else fit


def _squared_noise(run: Shots) -> float:
    """About the squared Frobenius error of the sum of a run's shadows.

    A shot adds `5^n`, or more if its readout is corrected, and up to `3^n` for each other shot of
    its circuit. Settings are drawn once a circuit, so their totals' scatter counts those others.
    """
    totals, bits = run.counts.sum(axis=1), run.counts.shape[1].bit_length() - 1
    contrasts = np.ones(bits) if run.readout_errors is None else 1 - run.readout_errors.sum(axis=1)
    others = max(totals.var() / totals.mean() - 1, 0)
    return totals.sum() * (np.prod(0.5 + 4.5 / contrasts**2) + others * 3.0**bits)


def _most_likely(runs: Sequence[Shots], start: np.ndarray) -> np.ndarray:
    """Raises the likelihood by some steps of L-BFGS, from a matrix's leading eigenvectors."""
    d, columns = len(start), min(_COLUMNS, len(start))
    likelihoods, shots = list(map(_Likelihood, runs)), sum(run.counts.sum() for run in runs)

    # A point holds the square root of `c d`, and then the real and imaginary parts of `A`.
    def factor_of(point: np.ndarray) -> np.ndarray:
        return point[1:].view(complex).reshape(d, columns)

    def state_of(point: np.ndarray) -> np.ndarray:
        low_rank = factor_of(point) @ factor_of(point).conj().T
        return (low_rank + point[0] ** 2 * np.eye(d) / d) / (point @ point)

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        values, slopes = zip(*(of(state_of(point)) for of in likelihoods), strict=True)
        slope = 2 * (np.eye(d) - sum(slopes) / shots) / (point @ point)
        by_factor = (slope @ factor_of(point)).ravel().view(float)
        return -sum(values) / shots, np.r_[point[0] * np.trace(slope).real / d, by_factor]

    # Nothing starts at 0, where its slope would be 0 too.
    values, vectors = np.linalg.eigh(start)
    factor = (vectors[:, -columns:] * np.sqrt(values[-columns:].clip(min=1e-3 / columns))).ravel()
    first = np.r_[np.sqrt(max(1 - np.vdot(factor, factor).real, 0.05)), factor.view(float)]
    options = {"maxiter": _STEPS, "ftol": 0, "gtol": 1e-9}
    return state_of(
        scipy.optimize.minimize(loss, first, jac=True, method="L-BFGS-B", options=options).x
    )


class _Likelihood:
    """The logarithm of the chance of one run's counts, and its derivative by the state."""

    def __init__(self, run: Shots) -> None:
        self._bits = bits = run.counts.shape[1].bit_length() - 1
        # With one axis for each qubit's basis and outcome, the measurement is a Kronecker product.
        self._by_qubit = [axis for qubit in range(bits) for axis in (qubit, bits + qubit)]
        counts = run.counts.reshape((3,) * bits + (2,) * bits).transpose(self._by_qubit).ravel()
        self._seen = np.flatnonzero(counts)
        self._counts = counts[self._seen]
        ideal = np.einsum("sbij,pji->sbp", PAULI_PROJECTORS, PAULIS).real / 2
        errors = np.zeros((bits, 2)) if run.readout_errors is None else run.readout_errors
        self._measurements = [
            np.einsum("rb,sbp->srp", [[1 - zero, one], [zero, 1 - one]], ideal).reshape(6, 4)
            for zero, one in errors
        ]

    def __call__(self, state: np.ndarray) -> tuple[float, np.ndarray]:
        bits, paulis = self._bits, PAULIS.reshape(4, 4)
        entries = state.reshape((2,) * 2 * bits).transpose(self._by_qubit)
        coefficients = _each_axis([paulis.conj()] * bits, entries).real
        chances = _each_axis(self._measurements, coefficients)[self._seen].clip(min=1e-300)
        ratios = np.zeros(6**bits)
        ratios[self._seen] = self._counts / chances
        slopes = _each_axis([matrix.T for matrix in self._measurements], ratios)
        slope = _each_axis([paulis.T] * bits, slopes).reshape((2,) * 2 * bits)
        return self._counts @ np.log(chances), slope.transpose(np.argsort(self._by_qubit)).reshape(
            state.shape
        )


def _each_axis(matrices: Sequence[np.ndarray], tensor: np.ndarray) -> np.ndarray:
    """Applies one matrix to each axis of a tensor, and returns the result flat."""
    for matrix in matrices:
        tensor = tensor.reshape(matrix.shape[1], -1).T @ matrix.T
    return tensor.ravel()
