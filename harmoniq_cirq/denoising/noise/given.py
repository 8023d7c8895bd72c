"""Checks what the user says about the noise."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import check_noise
from harmoniq_cirq.signals.encoding import check_signals

# A shorter stretch gives not even the noise's level to better than a fifth.
_SHORTEST_SAMPLE = 16


def parts_of(rows: np.ndarray) -> int:
    """Complex noise has its standard deviation in the real and in the imaginary part."""
    return 2 if np.iscomplexobj(rows) else 1


def check_levels(noise: ArrayLike, rows: np.ndarray) -> np.ndarray:
    """Returns the root of the mean `|noise|^2`, for each row or once for all."""
    levels = np.asarray(noise)
    if levels.dtype.kind not in "biuf":
        raise ValueError(
            "noise must be a standard deviation, one for each signal, 'each' or 'same', not "
            f"{noise!r:.60}."
        )
    if levels.size != 1 and levels.shape not in ((len(rows),), (len(rows), 1)):
        raise ValueError(
            f"noise has shape {levels.shape}, but there are {len(rows)} signals. Give one standard "
            "deviation, or one for each signal. A stretch of the noise itself goes in noise_sample."
        )
    for level in (levels.min(), levels.max()):
        check_noise(float(level))
    return levels.ravel().astype(float) * math.sqrt(parts_of(rows))


def check_noise_sample(noise_sample: ArrayLike, rows: np.ndarray) -> np.ndarray:
    """Returns the stretches of noise in rows, real or complex as the signals are."""
    try:
        stretches = check_signals(noise_sample)
    except ValueError as error:
        raise ValueError(f"The sample of noise can't be used. {error}") from None
    stretches = stretches[(stretches != stretches[:, :1]).any(axis=1)]
    if not len(stretches):
        raise ValueError(
            "The sample of noise is constant, so it holds no noise. Take a stretch in which the "
            "instrument was recording, and not digital silence."
        )
    if stretches.shape[1] < _SHORTEST_SAMPLE:
        raise ValueError(
            f"The sample of noise has a length of {stretches.shape[1]}, and needs at least "
            f"{_SHORTEST_SAMPLE}. Give a longer stretch, in one row."
        )
    if np.iscomplexobj(stretches) != np.iscomplexobj(rows):
        kinds = ("complex", "real") if np.iscomplexobj(stretches) else ("real", "complex")
        raise ValueError(
            f"The sample of noise is {kinds[0]}, but the signals are {kinds[1]}. Record both in "
            "the same way."
        )
    return stretches
