"""How much of the intended shift the counts show.

Each circuit's counts are fitted, by least squares, to a mix of the uniform distribution and of its
ideal ones with `k` times its shift, for `k` from -2 to 2. The share seen is the mean of `k` under
the fitted weights. Flat noise goes to the uniform part. A blur adds as much weight on one side of
the true `k` as on the other, so it leaves the mean as it is.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from harmoniq_cirq.execution.batch import Counts

MULTIPLES = (1, 0, -1, 2, -2)
# The fit's shapes, from those distributions less the uniform one. The weight of the first is the
# sum of theirs, and that of the second is their sum times `k`. The others add to neither.
_SHAPES = (
    np.array(
        [[0, 2, 0, 0, 0], [1, 0, -1, 0, 0], [1, -2, 1, 0, 0], [-2, 0, 2, 1, -1], [0, -2, 0, 1, 1]]
    )
    / 2
)
# In a short register, twice a shift may be hard to tell from the others. The last two shapes are
# left out if they raise the variance this many times.
_MOST_VARIANCE = 10
_PAIRS = np.triu_indices(5)
# A shot's terms are 1, its score by each shape, and the overlaps of its circuit's shapes.
_SCORES, _OVERLAPS = slice(1, 6), slice(6, 21)
_PRODUCTS = np.triu_indices(21)
# Below this mean squared score, a shape is only rounding.
_FLAT = 1e-12
# The sum of the weights must stand this many standard errors above 0, or their mean is arbitrary.
_CLEAR = 3
# The scatter of fewer shots gives no error bar to trust.
_FEWEST_SHOTS = 50


class Share(NamedTuple):
    value: float
    error: float


class ShiftEvidence(NamedTuple):
    """What a run's counts show.

    Attributes:
        share: The share of the shift over all shots, if the counts tell it.
        by_displacement: The same for each intended displacement whose own counts tell it.
        has_shifts: Whether any shot had a shift that its basis may see.
        is_visible: Whether a perfect machine's counts would tell the share.
    """

    share: Share | None
    by_displacement: dict[float, Share]
    has_shifts: bool
    is_visible: bool


def shift_sums(
    counts: Counts, intended: np.ndarray, ideal: Sequence[np.ndarray]
) -> list[list[float]]:
    """Returns a row for each displacement: itself, and the sums of its shots' terms' products.

    Args:
        counts: A batch's counts.
        intended: Each point's displacement. Those with 0 show nothing, and are left out.
        ideal: Each point's probabilities with each of the `MULTIPLES` of its shift.
    """
    outcomes, point = ideal[0].shape[1], counts.point
    scores = _SHAPES @ [outcomes * chances[point, counts.outcome] - 1 for chances in ideal]
    overlaps = np.empty((len(intended), *_SHAPES.shape))
    for a, b in np.transpose(_PAIRS).tolist():
        overlaps[:, a, b] = overlaps[:, b, a] = outcomes * np.vecdot(ideal[a], ideal[b]) - 1
    overlaps = (_SHAPES @ overlaps @ _SHAPES.T)[:, *_PAIRS]
    rows = []
    for displacement in np.setdiff1d(intended[point], 0).tolist():
        own = intended[point] == displacement
        terms = np.vstack([np.ones(own.sum()), scores[:, own], overlaps[point[own]].T])
        rows.append([displacement, *(terms * counts.shots[own] @ terms.T)[_PRODUCTS].tolist()])
    return rows


def shift_evidence(rows: Iterable[Sequence[float]]) -> ShiftEvidence:
    """Fits the rows that `shift_sums` gave for any number of batches."""
    sums: dict[float, np.ndarray] = {}
    for displacement, *products in rows:
        sums[displacement] = sums.get(displacement, 0) + _symmetric(products, _PRODUCTS)
    if not sums:
        return ShiftEvidence(None, {}, has_shifts=False, is_visible=False)
    total = np.sum(list(sums.values()), axis=0)
    shares = {key: share for key in sorted(sums) if (share := _fitted(sums[key]))}
    return ShiftEvidence(_fitted(total), shares, True, _solver(total) is not None)


def _solver(products: np.ndarray) -> np.ndarray | None:
    """Turns sums of scores into weights. It is None if the first two can't be told."""
    shots, overlaps = products[0, 0], _symmetric(products[0, _OVERLAPS], _PAIRS)
    few, every = (_inverse(overlaps, size, shots) for size in (3, 5))
    if few is None or every is None:
        return few
    return every if (every.diagonal() <= _MOST_VARIANCE * few.diagonal())[:2].all() else few


def _inverse(overlaps: np.ndarray, size: int, shots: float) -> np.ndarray | None:
    values, vectors = np.linalg.eigh(overlaps[:size, :size])
    is_clear = values > _FLAT * max(shots, values[-1])
    if abs(vectors[:2, ~is_clear]).max(initial=0) > 1e-3:
        return None
    inverse = vectors[:, is_clear] / values[is_clear] @ vectors[:, is_clear].T
    return np.pad(inverse, (0, len(overlaps) - size))


def _fitted(products: np.ndarray) -> Share | None:
    if products[0, 0] < _FEWEST_SHOTS or (solver := _solver(products)) is None:
        return None
    weights = solver @ products[0, _SCORES]
    # What a shot's scores differ by from the fit is linear in its terms.
    predicted = [_symmetric(unit, _PAIRS) @ weights for unit in np.eye(len(_PAIRS[0]))]
    influence = solver[:2] @ np.vstack([np.eye(len(weights)), -np.array(predicted)]).T
    covariance = influence @ products[1:, 1:] @ influence.T
    if weights[0] <= _CLEAR * max(covariance[0, 0], 0) ** 0.5:
        return None
    value = weights[1] / weights[0]
    slope = np.array([-value, 1]) / weights[0]
    # Shots that all agree have no scatter, and still say no more than their number allows.
    variance = max(slope @ covariance @ slope, products[0, 0] ** -2)
    return Share(float(value), float(variance**0.5))


def _symmetric(upper: Sequence[float] | np.ndarray, places: tuple[np.ndarray, ...]) -> np.ndarray:
    matrix = np.zeros((places[0][-1] + 1,) * 2)
    matrix[places] = matrix[places[::-1]] = upper
    return matrix
