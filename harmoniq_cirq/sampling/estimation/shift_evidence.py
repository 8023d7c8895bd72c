"""How much of the intended shift the counts show.

Each circuit's counts are fitted, by least squares, to a mix of four distributions: its ideal one,
the one without its shift, the one with the opposite shift, and the uniform one. With the first
three weights `w+`, `w0` and `w-`, the share seen is `(w+ - w-) / (w+ + w0 + w-)`. Flat noise goes
to the fourth weight. A blur goes to `w+` and `w-` alike, and so cancels.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from harmoniq_cirq.execution.batch import Counts

# The fit's shapes, from the three distributions less the uniform one. Their weights are the share's
# denominator, its numerator, and `w+ + w-`.
_SHAPES = np.array([[0, 1, 0], [0.5, 0, -0.5], [0.5, -1, 0.5]])
_PAIRS = np.triu_indices(3)
# A shot's terms are 1, its three scores, and the six overlaps of its circuit's shapes.
_TERMS = 10
_PRODUCTS = np.triu_indices(_TERMS)
# Below this mean squared score, a shape is only rounding.
_FLAT = 1e-12
# The denominator must stand this many standard errors above 0, or the ratio means nothing.
_CLEAR = 3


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
        ideal: Each point's probabilities with its shift, without it, and with the opposite one.
    """
    outcomes, point = ideal[0].shape[1], counts.point
    scores = _SHAPES @ [outcomes * chances[point, counts.outcome] - 1 for chances in ideal]
    overlaps = np.empty((len(intended), 3, 3))
    for a, b in np.transpose(_PAIRS).tolist():
        overlaps[:, a, b] = overlaps[:, b, a] = outcomes * np.vecdot(ideal[a], ideal[b]) - 1
    overlaps = (_SHAPES @ overlaps @ _SHAPES.T)[:, *_PAIRS]
    terms = np.vstack([np.ones(len(point)), scores, overlaps[point].T])
    rows = []
    for displacement in np.setdiff1d(intended[point], 0).tolist():
        own = intended[point] == displacement
        products = terms[:, own] * counts.shots[own] @ terms[:, own].T
        rows.append([displacement, *products[_PRODUCTS].tolist()])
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
    """Turns sums of scores into weights. It is None if the shapes can't be told apart."""
    shots, overlaps = products[0, 0], _symmetric(products[0, 4:], _PAIRS)
    values, vectors = np.linalg.eigh(overlaps)
    is_clear = values > _FLAT * max(shots, values[-1])
    if abs(vectors[:2, ~is_clear]).max(initial=0) > 1e-3:
        return None
    return vectors[:, is_clear] / values[is_clear] @ vectors[:, is_clear].T


def _fitted(products: np.ndarray) -> Share | None:
    if (solver := _solver(products)) is None:
        return None
    weights = solver @ products[0, 1:4]
    # What a shot's scores differ by from the fit is linear in its terms.
    predicted = np.column_stack([_symmetric(unit, _PAIRS) @ weights for unit in np.eye(6)])
    influence = solver @ np.hstack([np.eye(3), -predicted])
    covariance = influence @ products[1:, 1:] @ influence.T
    if weights[0] <= _CLEAR * max(covariance[0, 0], 0) ** 0.5:
        return None
    value = weights[1] / weights[0]
    slope = np.array([-value, 1, 0]) / weights[0]
    # Shots that all agree have no scatter, and still say no more than their number allows.
    variance = max(slope @ covariance @ slope, products[0, 0] ** -2)
    return Share(float(value), float(variance**0.5))


def _symmetric(upper: Sequence[float] | np.ndarray, places: tuple[np.ndarray, ...]) -> np.ndarray:
    matrix = np.zeros((places[0][-1] + 1,) * 2)
    matrix[places] = matrix[places[::-1]] = upper
    return matrix
