"""Soft weights on the components of an augmented covariance, for noise of unit variance."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.ndimage

# These two bound the time. The first components and the first steps bring nearly all the gain.
_REFINED_COMPONENTS = 64
_REFINING_STEPS = 3
_BAND_SMOOTHING, _BAND_MARGIN, _STANDARD_ERRORS = 17, 32, 5


class Filter(NamedTuple):
    """The map `basis @ gain @ basis^dagger`, with orthonormal columns in `basis`."""

    basis: np.ndarray
    gain: np.ndarray

    def apply(self, rows: np.ndarray) -> np.ndarray:
        return rows @ self.basis.conj() @ self.gain.T @ self.basis.T

    @property
    def size(self) -> float:
        """The sum of the weights, which for a projection is its number of components."""
        return float(np.trace(self.gain).real)


def noise_spread(side: int, count: float) -> float:
    """How far noise alone lifts the eigenvalues of a covariance that averages `count` vectors.

    It is half the distance from 1 to the edge of the Marchenko-Pastur law.
    """
    return math.sqrt(side / count) + side / count / 2


def strong_components(lower: np.ndarray, band: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """The positive eigenvalues of a Hermitian matrix, largest first, and their vectors.

    Args:
        lower: Its lower triangle.
        band: If given, only these cosines are looked at, which is many times faster.
    """
    cosines = None if band is None else _cosines(len(lower))[band].astype(lower.real.dtype)
    if cosines is not None:
        half = (cosines @ lower - cosines * lower.diagonal() / 2) @ cosines.T
        lower = half + half.conj().T
    values, vectors = scipy.linalg.eigh(lower, driver="evd", check_finite=False)
    kept = np.flatnonzero(values > 0)[::-1]
    vectors = vectors[:, kept] if cosines is None else cosines.T @ vectors[:, kept]
    return values[kept].astype(float), vectors.astype(np.result_type(vectors, float))


@functools.lru_cache(maxsize=1)
def _cosines(length: int) -> np.ndarray:
    return scipy.fft.dct(np.eye(length), axis=0, norm="ortho")


def occupied_band(rows: np.ndarray) -> np.ndarray | None:
    """The cosines in and round which the rows clearly hold signal, if the others hold none."""
    excess = (abs(scipy.fft.dct(rows, norm="ortho")) ** 2).mean(axis=0) - 1
    each = math.sqrt(2 / len(rows))
    # A lower bar would pick the peaks of the noise, which the filter would then take for signal.
    smoothed = scipy.ndimage.uniform_filter1d(excess, _BAND_SMOOTHING)
    is_clear = smoothed > _STANDARD_ERRORS * each / math.sqrt(_BAND_SMOOTHING)
    is_clear[0] = True
    in_band = scipy.ndimage.maximum_filter1d(is_clear, 2 * _BAND_MARGIN + 1)
    rest = excess[~in_band]
    return (
        np.flatnonzero(in_band)
        if rest.sum() < _STANDARD_ERRORS * each * math.sqrt(len(rest))
        else None
    )


def soft_filter(
    values: np.ndarray,
    vectors: np.ndarray,
    rows: np.ndarray,
    freedom: int,
    margin: float,
    refinement: float,
) -> Filter:
    """Weighs each component by `1 - (1 + margin) / (1 + value)`, a Wiener filter with a margin.

    The window blurs away how the components vary together across the signals. With `refinement`
    above 0, expectation-maximization moves that share of the leading components' covariance back
    to what the unshifted signals show.
    """
    variances = (1 + values) / (1 + margin) - 1
    basis, variances = vectors[:, variances > 0], variances[variances > 0]
    gain = np.diag(variances / (1 + variances)).astype(vectors.dtype)
    lead = min(len(variances), _REFINED_COMPONENTS)
    if refinement and lead:
        coordinates = rows @ basis[:, :lead].conj()
        seen = coordinates.T @ coordinates.conj() / freedom
        prior, block = np.diag(variances[:lead]), gain[:lead, :lead]
        for _ in range(_REFINING_STEPS):
            covariance = (1 - refinement) * prior + refinement * (block @ seen @ block + block)
            block = np.linalg.solve(np.eye(lead) + covariance, covariance)
        gain[:lead, :lead] = block
    return Filter(basis, gain)
