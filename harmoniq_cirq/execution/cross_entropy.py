"""A fidelity that the counts themselves show, by linear cross-entropy.

Suppose that a share `F` of the shots follows a circuit's ideal distribution `p` over `D` outcomes,
and the rest is uniform. Then a shot's score, `D p(outcome) - 1`, has the mean `F (D sum(p^2) - 1)`.
Dividing the sum of all scores by what a perfect machine would get gives `F`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from harmoniq_cirq.execution.batch import Counts

# Below this mean ideal score, the ideal outcomes are as good as uniform and show nothing.
_FLAT = 1e-9


class ObservedFidelity(NamedTuple):
    """The estimate, its standard error, and its value on a perfect machine that never shifts."""

    value: float
    error: float
    unshifted: float


def score_sums(counts: Counts, ideal: np.ndarray, unshifted: np.ndarray) -> dict[str, float]:
    """Returns the sums over a batch's shots from which `observed_fidelity` follows.

    Args:
        counts: The counts.
        ideal: Each point's ideal probabilities.
        unshifted: Each point's probabilities if its shift were left out.
    """
    outcomes, point = ideal.shape[1], counts.point
    score = outcomes * ideal[point, counts.outcome] - 1
    perfect = (outcomes * np.vecdot(ideal, ideal) - 1)[point]
    terms = {
        "score": score,
        "perfect": perfect,
        "unshifted": (outcomes * np.vecdot(ideal, unshifted) - 1)[point],
        "score_squared": score**2,
        "product": score * perfect,
        "perfect_squared": perfect**2,
    }
    return {name: float(counts.shots @ term) for name, term in terms.items()}


def observed_fidelity(
    batches: Iterable[Mapping[str, float]], shots: int
) -> ObservedFidelity | None:
    """Returns None if no batch has scores, or if the ideal outcomes are all uniform."""
    total: dict[str, float] = {}
    for sums in batches:
        total = {name: total.get(name, 0) + value for name, value in sums.items()}
    if total.get("perfect", 0) <= _FLAT * shots:
        return None
    value = total["score"] / total["perfect"]
    scatter = total["score_squared"] - 2 * value * total["product"]
    scatter += value**2 * total["perfect_squared"]
    error = max(scatter, 0) ** 0.5 / total["perfect"]
    return ObservedFidelity(value, error, total["unshifted"] / total["perfect"])
