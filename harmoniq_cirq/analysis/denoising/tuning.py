"""Chooses windows and weights by Stein's unbiased estimate of the error, from noisy rows alone.

The rows are scaled so that their noise has unit variance. A filter is learned from the very noise
that it should remove, which the estimate must count: a second fit, to slightly disturbed rows,
measures that (Ramani, Blu and Unser's Monte-Carlo SURE).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harmoniq_cirq.analysis.denoising.covariance import Covariance, Widths
from harmoniq_cirq.analysis.denoising.filters import Filter, soft_filter, strong_components

_DISTURBANCE = 0.1
_MARGINS = (0.5, 1.0, 2.0)
_TRUSTS = (0.0, 0.3, 0.6, 0.85)
_TIME_STEP = 2.5
_FREQUENCY_STEP = 2.0
_CAUTION = 0.25


def draw_probe(rows: np.ndarray, freedom: int) -> np.ndarray:
    """Noise like that of the rows. It is fixed, so that results depend on the signals alone."""
    parts = np.random.default_rng(0x5EED_F00D).standard_normal((2, *rows.shape))
    probe = (parts[0] + 1j * parts[1]) / math.sqrt(2) if np.iscomplexobj(rows) else parts[0]
    return probe - probe.mean(axis=0) if freedom < len(rows) else probe


class _Candidate(NamedTuple):
    """A filter, what it removes, and how many degrees of freedom it spends on fitting the rows."""

    widths: Widths
    filter: Filter
    residual: np.ndarray
    freedom: float
    risk: float


# Each filter with its share, and the window that it came from.
Mix = Sequence[tuple[float, Widths, Filter]]


class Search:
    """Tries windows on rows with `freedom` independent noises: one less than rows, if centred."""

    def __init__(self, rows: np.ndarray, freedom: int) -> None:
        probe = draw_probe(rows, freedom)
        if len(rows) > 2 * rows.shape[1]:
            # Only sums over rows matter, and a rotation of the rows keeps those with fewer.
            rows, probe = np.hsplit(np.linalg.qr(np.hstack([rows, probe]), mode="r"), 2)
        self._rows, self._probe, self._freedom = rows, probe, freedom
        self._versions = (rows, rows + _DISTURBANCE * self._probe)
        self._covariances = [Covariance(version, freedom) for version in self._versions]
        self._tried: dict[Widths, list[_Candidate]] = {}

    def risk(self, widths: Widths) -> float:
        if widths not in self._tried:
            self._tried[widths] = self._best_filters(widths)
        return self._tried[widths][0].risk

    def _candidate(self, widths: Widths, chosen: Filter, freedom: float) -> _Candidate:
        residual = (self._rows - chosen.apply(self._rows)).ravel()
        risk = float(np.linalg.norm(residual) ** 2 + 2 * freedom)
        return _Candidate(widths, chosen, residual, freedom, risk)

    def _best_filters(self, widths: Widths) -> list[_Candidate]:
        spectra = [strong_components(c.augmented(widths)) for c in self._covariances]
        # Noise alone spreads the eigenvalues by about one over the root of the values averaged.
        copies = (1 + 3.5 * widths.time) * (1 + 3.5 * widths.frequency)
        length = self._rows.shape[1]
        spread = math.sqrt(length / (copies * self._freedom))
        found = []
        for margin, trust in itertools.product(_MARGINS, _TRUSTS if self._freedom > 1 else (0,)):
            plain, disturbed = (
                soft_filter(
                    *spectrum, rows, self._freedom, margin * (spread + spread**2 / 2), trust
                )
                for spectrum, rows in zip(spectra, self._versions, strict=True)
            )
            change = disturbed.apply(self._versions[1]) - plain.apply(self._versions[1])
            learned = np.vdot(self._probe, change).real / _DISTURBANCE
            freedom = self._freedom * plain.size + max(learned, 0)
            found.append(self._candidate(widths, plain, freedom))
        return sorted(found, key=lambda option: option.risk)[:2]

    def descend(self, budget: int) -> None:
        """Walks downhill on a logarithmic grid of widths, trying at most `budget` windows."""
        length = self._rows.shape[1]
        times = _ladder(length, _TIME_STEP, 0.4)
        frequencies = _ladder(2 ** math.floor(math.log2(length / 3)), _FREQUENCY_STEP, 0.2)

        def at(point: tuple[int, int, bool]) -> Widths:
            return Widths(times[point[0]], frequencies[point[1]], point[2])

        def nearest(values: Sequence[float], wanted: float) -> int:
            return int(np.argmin(abs(np.log(np.maximum(values, 1e-9) / wanted))))

        starts = [(length / 16, 1.0, True), (math.sqrt(length) / 4, math.sqrt(length) / 4, False)]
        starts += [(length / 2, 0.5, True)]
        seen = {(nearest(times, t), nearest(frequencies, f), ends) for t, f, ends in starts}
        while True:
            i, j, ends = min(sorted(seen), key=lambda point: self.risk(at(point)))
            around = [
                (i, j, not ends),
                (i + 1, j, ends),
                (i - 1, j, ends),
                (i, j + 1, ends),
                (i, j - 1, ends),
            ]
            around += [(i + 1, j - 1, ends), (i - 1, j + 1, ends)]
            fresh = [
                p
                for p in around
                if p not in seen and 0 <= p[0] < len(times) and 0 <= p[1] < len(frequencies)
            ]
            if not fresh or len(seen) >= budget:
                return
            seen.add(fresh[0])

    def best_mix(self, learned_elsewhere: Mix = ()) -> Mix:
        """Returns the mix of filters with the least estimated error, largest share first.

        Different windows make different errors, so a mix beats the best of them. Charging each
        its own risk too (Q-aggregation) keeps the mix from fitting the estimate's noise.
        """
        options = [option for found in self._tried.values() for option in found]
        options += [self._candidate(w, f, self._freedom * f.size) for _, w, f in learned_elsewhere]
        residuals = np.array([option.residual for option in options])
        overlaps = (1 - _CAUTION) * (residuals.conj() @ residuals.T).real
        charges = np.array([_CAUTION * o.risk + (1 - _CAUTION) * 2 * o.freedom for o in options])
        shares = _minimize_on_simplex(overlaps, charges)
        used = [k for k in np.argsort(-shares) if shares[k] > 0]
        return [(float(shares[k]), options[k].widths, options[k].filter) for k in used]


def _ladder(top: float, step: float, least: float) -> list[float]:
    """Zero, and then widths that grow by `step` up to `top`."""
    return [0.0, *(top / step**k for k in range(math.floor(math.log(top / least, step)), -1, -1))]


def _minimize_on_simplex(quadratic: np.ndarray, linear: np.ndarray) -> np.ndarray:
    """Minimizes `s Q s + l s` by moving share from the worst slope to the best."""
    shares = np.eye(len(linear))[np.argmin(np.diag(quadratic) + linear)]
    for _ in range(300):
        slopes = 2 * quadratic @ shares + linear
        best, worst = int(np.argmin(slopes)), int(np.argmax(np.where(shares > 0, slopes, -np.inf)))
        curvature = quadratic[best, best] - 2 * quadratic[best, worst] + quadratic[worst, worst]
        step = min(shares[worst], (slopes[worst] - slopes[best]) / max(2 * curvature, 1e-12))
        shares[best] += step
        shares[worst] -= step
    return shares
