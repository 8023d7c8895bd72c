"""Judges how much of an estimated noise is safe to remove.

Fine detail can look just like noise, so a floor is only an upper bound, and removing all of it can
do harm. Two things speak for a floor being noise. Noise is everywhere, so the denoiser finds most
of it in places where the signal is absent; and in many long signals, detail seldom mimics that.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.special
from numpy.typing import ArrayLike

# `python -m benchmarks.noise_confidence` fits these.
WEIGHTS = (6.82, 9.17, -2.3, 2.84, -48.32)
# Below this confidence the user is warned. The same script counts the misses and false alarms.
DOUBTFUL = 0.6
# Such a step does no harm unless the floor is ten times the noise.
_SAFE_STEP = 0.2
# The fit saw no shorter signals, and those show even less of their noise.
_SHORTEST_FITTED = 8


def confidence(
    found: ArrayLike, length: ArrayLike, numbers: ArrayLike, weights: Sequence[float] = WEIGHTS
) -> np.ndarray:
    """Returns the share, from 0 to 1, of what the denoiser found that should be removed.

    Args:
        found: The power that the denoiser would remove, over the estimated noise's.
        length: The signals' length.
        numbers: How many real numbers they hold in all.
        weights: Those of the two logistic curves, for `found` and for the size.
    """
    a, b, c, d, e = weights
    by_width = scipy.special.expit(a + b * np.log(np.clip(found, 1e-9, 1)))
    by_size = scipy.special.expit(c + d * np.log(length) + e / np.sqrt(numbers))
    by_size *= np.minimum(np.divide(length, _SHORTEST_FITTED), 1) ** 2
    return (_SAFE_STEP + (1 - _SAFE_STEP) * by_width) * by_size
