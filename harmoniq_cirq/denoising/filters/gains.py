"""Soft weights on the components of an augmented covariance, for noise of unit variance."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.linalg

from harmoniq_cirq.denoising.frames import power

# These two bound the time. The first components and the first steps bring nearly all the gain.
_REFINED_COMPONENTS = 64
_REFINING_STEPS = 3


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


class SoftFilters:
    """Filters on the same components, one for each margin and refinement, all fitted at once.

    Each weighs a component by `1 - (1 + margin) / (1 + value)`, a Wiener filter with a margin.
    The window blurs away how the components vary together across the signals. With a refinement
    above 0, expectation-maximization moves that share of the leading components' covariance back
    to what the unshifted signals show.

    Attributes:
        sizes: The `size` of each filter.
    """

    def __init__(
        self,
        spectrum: tuple[np.ndarray, np.ndarray],
        rows: np.ndarray,
        freedom: int,
        margins: np.ndarray,
        refinements: np.ndarray,
    ) -> None:
        values, vectors = spectrum
        variances = ((1 + values) / (1 + margins[:, None]) - 1).clip(min=0)
        self._ranks = np.count_nonzero(variances, axis=1)
        self._basis = vectors[:, : self._ranks.max()]
        self._coordinates = rows @ self._basis.conj()
        self._lead = lead = min(self._ranks.max(), _REFINED_COMPONENTS)
        weights = (variances / (1 + variances))[:, : self._ranks.max()]
        # A gain is a dense block for the leading components, and diagonal for the rest.
        self._blocks = weights[:, :lead, None] * np.eye(lead, dtype=vectors.dtype)
        self._tails = weights[:, lead:]
        leading = self._coordinates[:, :lead]
        self._scatter = leading.T @ leading.conj()
        leads = self._ranks.clip(max=lead)
        for size in set(leads[refinements > 0]):
            some = (leads == size) & (refinements > 0)
            self._blocks[some, :size, :size] = _refined_gains(
                variances[some, :size], self._scatter[:size, :size] / freedom, refinements[some]
            )
        self.sizes = np.einsum("fii->f", self._blocks).real + self._tails.sum(axis=1)

    def __getitem__(self, index: int) -> Filter:
        lead, rank = self._lead, self._ranks[index]
        gain = np.diag(np.concatenate([np.zeros(lead, self._blocks.dtype), self._tails[index]]))
        gain[:lead, :lead] = self._blocks[index]
        return Filter(self._basis[:, :rank], gain[:rank, :rank])

    def removed_energies(self) -> np.ndarray:
        """What each takes from its own rows, apart from what lies outside all of the components."""
        losses = np.eye(self._lead) - self._blocks
        leading = np.einsum("fij,fij->f", losses @ self._scatter, losses.conj()).real
        return leading + (1 - self._tails) ** 2 @ power(self._coordinates[:, self._lead :]).sum(0)

    def overlaps(self, probe: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The real inner product of `probe` with what each filter makes of `rows`."""
        lead = self._lead
        left, right = probe.conj() @ self._basis, rows @ self._basis.conj()
        leading = np.einsum("fij,ij->f", self._blocks, left[:, :lead].T @ right[:, :lead])
        return (leading + self._tails @ (left[:, lead:] * right[:, lead:]).sum(axis=0)).real


def _refined_gains(variances: np.ndarray, seen: np.ndarray, refinements: np.ndarray) -> np.ndarray:
    """The gain for each row of `variances`, where the unshifted signals' covariance is `seen`."""
    identity, shares = np.eye(len(seen)), refinements[:, None, None]
    prior = variances[:, :, None] * identity
    gains = prior / (1 + prior)
    for _ in range(_REFINING_STEPS):
        covariances = (1 - shares) * prior + shares * (gains @ seen @ gains + gains)
        gains = np.linalg.solve(identity + covariances, covariances)
    return gains
