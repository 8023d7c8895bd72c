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
WEIGHTS = (6.21, 9.28, -0.5, 2.46, -46.94, 5.34)
# Below this confidence the user is warned. The same script counts the misses and false alarms.
DOUBTFUL = 0.6
# In a signal of some length, such a step does no harm unless the floor is seven times the noise.
_SAFE_STEP = 0.3
# A signal of fewer samples can be as white as noise itself, and no evidence then tells them apart.
_SHORTEST_TO_JUDGE = 16


def confidence(found: ArrayLike, length: ArrayLike, numbers: ArrayLike) -> np.ndarray:
    """Returns the share, from 0 to 1, of what the denoiser found that should be removed.

    Args:
        found: The power that the denoiser would remove, over the estimated noise's.
        length: The signals' length.
        numbers: How many real numbers they hold in all.
    """
    brevity = np.minimum(np.divide(length, _SHORTEST_TO_JUDGE), 1) ** 2
    return brevity * weigh_evidence(found, length, numbers, WEIGHTS)


def weigh_evidence(
    found: ArrayLike, length: ArrayLike, numbers: ArrayLike, weights: Sequence[float]
) -> np.ndarray:
    """The product of two logistic curves, one for the floor's width and one for the size."""
    a, b, c, d, e, f = weights
    width = np.log(np.clip(found, 1e-9, 1))
    by_width = scipy.special.expit(a + b * width)
    by_size = scipy.special.expit(c + d * np.log(length) + e / np.sqrt(numbers) + f * width)
    return (_SAFE_STEP + (1 - _SAFE_STEP) * by_width) * by_size
