"""Chooses the windows and weights of Harmoniq's filter, from noisy rows alone.

The rows are scaled so that their noise has unit variance. A filter is learned from the very noise
that it should remove, which Stein's estimate of the error must count: a second fit, to slightly
disturbed rows, measures that.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harmoniq_cirq.denoising.filters.covariance import Covariance, Widths
from harmoniq_cirq.denoising.filters.gains import (
    Filter,
    SoftFilters,
    noise_spread,
    strong_components,
)
from harmoniq_cirq.denoising.stein import DISTURBANCE, best_shares, draw_probe

# These are grids to search. The mix fills in between their points, so they can be coarse.
_MARGINS = (0.5, 1.0, 2.0)
_REFINEMENTS = (0.0, 0.3, 0.6, 0.85)
# Those for a piece of a long signal, which often holds next to nothing, and is one of many to tune.
_MARGINS_OF_A_PIECE = (0.5, 1.5, 4.5)
_REFINEMENTS_OF_A_PIECE = (0.0, 0.6)
_TIME_STEP = 2.5
_FREQUENCY_STEP = 2.0
# A Gaussian of width w averages over 2 sqrt(pi) w independent values.
_VALUES_PER_WIDTH = 3.5


class Recipe(NamedTuple):
    """How to make a filter from rows. `SoftFilters` explains `margin` and `refinement`."""

    widths: Widths
    margin: float
    refinement: float
    from_mean: bool


def _follow(
    recipes: Sequence[Recipe],
    covariance: Covariance,
    rows: np.ndarray,
    freedom: int,
    band: np.ndarray | None,
) -> SoftFilters:
    """The filters of recipes that have the same window."""
    widths = recipes[0].widths
    copies = math.prod(1 + _VALUES_PER_WIDTH * width for width in widths[:2])
    spread = noise_spread(rows.shape[1], copies * freedom)
    return SoftFilters(
        strong_components(covariance.augmented(widths), band),
        rows,
        freedom,
        np.array([recipe.margin * spread for recipe in recipes]),
        np.array([recipe.refinement for recipe in recipes]),
    )


def make_filters(
    recipes: Sequence[Recipe], rows: np.ndarray, freedom: int, band: np.ndarray | None
) -> dict[Recipe, Filter]:
    """Follows each recipe, for rows with `freedom` independent noises."""
    if not recipes:
        return {}
    covariance = Covariance(rows, freedom, may_round=True)
    filters: dict[Recipe, Filter] = {}
    for _, group in itertools.groupby(sorted(set(recipes)), key=lambda recipe: recipe.widths):
        alike = list(group)
        made = _follow(alike, covariance, rows, freedom, band)
        filters |= {recipe: made[k] for k, recipe in enumerate(alike)}
    return filters


class _Candidate(NamedTuple):
    """A filter, what it removes, and how many degrees of freedom it spends on fitting the rows."""

    recipe: Recipe
    filter: Filter
    residual: np.ndarray
    freedom: float
    risk: float


# Each filter with its share, and the recipe that it came from.
Mix = list[tuple[float, Recipe, Filter]]


class Search:
    """Tries windows on rows with `freedom` independent noises: one less than rows, if centred."""

    def __init__(
        self,
        rows: np.ndarray,
        freedom: int,
        band: np.ndarray | None,
        is_whole: bool,
        from_mean: bool = False,
    ) -> None:
        self._band = band
        margins = _MARGINS if is_whole else _MARGINS_OF_A_PIECE
        refinements = _REFINEMENTS if is_whole else _REFINEMENTS_OF_A_PIECE
        self._grid = list(itertools.product(margins, refinements if freedom > 1 else (0.0,)))
        probe = draw_probe(rows, freedom)
        if len(rows) > 2 * rows.shape[1]:
            # Only sums over rows matter, and a rotation of the rows keeps those with fewer.
            rows, probe = np.hsplit(np.linalg.qr(np.hstack([rows, probe]), mode="r"), 2)
        self._rows, self._probe, self._freedom, self._from_mean = rows, probe, freedom, from_mean
        self._versions = (rows, rows + DISTURBANCE * self._probe)
        self._covariances = [
            Covariance(version, freedom, may_round=True) for version in self._versions
        ]
        self._tried: dict[Widths, list[_Candidate]] = {}

    def risk(self, widths: Widths) -> float:
        if widths not in self._tried:
            self._tried[widths] = self._best_filters(widths)
        return self._tried[widths][0].risk

    def _candidate(self, recipe: Recipe, chosen: Filter, freedom: float) -> _Candidate:
        residual = (self._rows - chosen.apply(self._rows)).ravel()
        risk = float(np.linalg.norm(residual) ** 2 + 2 * freedom)
        return _Candidate(recipe, chosen, residual, freedom, risk)

    def _best_filters(self, widths: Widths) -> list[_Candidate]:
        recipes = [Recipe(widths, *weights, self._from_mean) for weights in self._grid]
        plain, disturbed = (
            _follow(recipes, covariance, rows, self._freedom, self._band)
            for covariance, rows in zip(self._covariances, self._versions, strict=True)
        )
        probed = (self._probe, self._versions[1])
        learned = (disturbed.overlaps(*probed) - plain.overlaps(*probed)) / DISTURBANCE
        freedoms = self._freedom * plain.sizes + learned.clip(min=0)
        best = np.argsort(plain.removed_energies() + 2 * freedoms, kind="stable")[:2]
        return [self._candidate(recipes[k], plain[k], float(freedoms[k])) for k in best]

    def descend(self, budget: int, neighbour: Search | None = None) -> None:
        """Walks downhill on a logarithmic grid of widths, trying at most `budget` windows.

        The best window of a `neighbour`, the search in the piece before, spares most starts.
        """
        length = self._rows.shape[1]
        times = _ladder(length, _TIME_STEP, 0.4)
        frequencies = _ladder(2 ** math.floor(math.log2(length / 3)), _FREQUENCY_STEP, 0.2)

        def at(point: tuple[int, int, bool]) -> Widths:
            return Widths(times[point[0]], frequencies[point[1]], point[2])

        def nearest(values: Sequence[float], wanted: float) -> int:
            return int(np.argmin(abs(np.log(np.maximum(values, 1e-9) / max(wanted, 1e-9)))))

        starts = [(length / 16, 1.0, True), (math.sqrt(length) / 4, math.sqrt(length) / 4, False)]
        starts += [(length / 2, 0.5, True)]
        if neighbour:
            time, frequency, ends = min(neighbour._tried, key=neighbour.risk)
            starts[1:] = [(time * length / neighbour._rows.shape[1], frequency, ends)]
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

    def best_mix(self, learned_elsewhere: Sequence[tuple[float, Recipe, Filter]] = ()) -> Mix:
        """Returns the mix of filters with the least estimated error, largest share first."""
        options = [option for found in self._tried.values() for option in found]
        options += [self._candidate(r, f, self._freedom * f.size) for _, r, f in learned_elsewhere]
        residuals = np.array([option.residual for option in options])
        freedoms = np.array([option.freedom for option in options])
        shares = best_shares((residuals.conj() @ residuals.T).real, freedoms)
        used = [k for k in np.argsort(-shares) if shares[k] > 0]
        return [(float(shares[k]), options[k].recipe, options[k].filter) for k in used]


def _ladder(top: float, step: float, least: float) -> list[float]:
    """Zero, and then widths that grow by `step` up to `top`."""
    return [0.0, *(top / step**k for k in range(math.floor(math.log(top / least, step)), -1, -1))]
