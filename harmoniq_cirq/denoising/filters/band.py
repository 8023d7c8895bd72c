"""Finds the frequencies that hold signal, and the fewest samples that can carry them."""

from __future__ import annotations

import math

import numpy as np
import scipy.fft
import scipy.ndimage

_BAND_SMOOTHING, _BAND_MARGIN, _STANDARD_ERRORS = 17, 32, 5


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


def coarse_grid(band: np.ndarray | None, length: int) -> tuple[int, np.ndarray | None]:
    """How many samples carry the band, and the band again if it has holes."""
    if band is None:
        return length, None
    top = int(band[-1]) + 1
    return min(scipy.fft.next_fast_len(top, real=True), length), band if len(band) < top else None


def resampled(rows: np.ndarray, length: int) -> np.ndarray:
    """The same cosines on `length` samples, as far as they fit. White noise keeps its variance."""
    if length == rows.shape[1]:
        return rows
    return scipy.fft.idct(scipy.fft.dct(rows, norm="ortho"), n=length, norm="ortho")
