"""The channel on a covariance of any size, for Gaussian windows of many widths in turn."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy.linalg


class Widths(NamedTuple):
    """A Gaussian window, and what a shift brings in at the signal's ends.

    Attributes:
        time: The standard deviation of the time shift, in samples.
        frequency: That of the frequency shift, in cycles over the signal's length.
        mirrored: Whether the signal continues as its mirror image, or else as itself.
    """

    time: float
    frequency: float
    mirrored: bool


class Covariance:
    """The signals' own covariance: that of the rows, less the unit variance of their noise."""

    def __init__(self, rows: np.ndarray, freedom: int) -> None:
        self._length = rows.shape[1]
        self._matrix = rows.T @ rows.conj() / freedom - np.eye(self._length)
        self._diagonals = functools.cache(self._read_diagonals)
        self._time_shifted = functools.lru_cache(maxsize=4)(self._shift_in_time)

    def augmented(self, widths: Widths) -> np.ndarray:
        """Returns the lower triangle of the channel's output."""
        period = self._length * (1 + widths.mirrored)
        # Averaging over frequency shifts multiplies each diagonal by their Fourier transform.
        taper = np.fft.fft(_wrapped_bell(period, widths.frequency * (1 + widths.mirrored))).real
        shifted = self._time_shifted(widths.time, widths.mirrored)
        return shifted * scipy.linalg.toeplitz(taper[: self._length])

    def _read_diagonals(self, mirrored: bool) -> np.ndarray:
        """Indexed by `[offset, time]`, over one period of the continued signal."""
        samples = np.arange(self._length)
        period = np.concatenate([samples, samples[::-1]]) if mirrored else samples
        return self._matrix[
            period[(np.arange(len(period)) + samples[:, None]) % len(period)], period
        ]

    def _shift_in_time(self, width: float, mirrored: bool) -> np.ndarray:
        diagonals = self._diagonals(mirrored)
        average = scipy.linalg.circulant(_wrapped_bell(diagonals.shape[1], width))[
            :, : self._length
        ]
        smoothed = diagonals.real @ average
        if np.iscomplexobj(diagonals):
            smoothed = smoothed + 1j * (np.ascontiguousarray(diagonals.imag) @ average)
        rows, columns = np.tril_indices(self._length)
        result = np.zeros_like(self._matrix)
        result[rows, columns] = smoothed[rows - columns, columns]
        return result


def _wrapped_bell(period: int, width: float) -> np.ndarray:
    """The weights of the shifts 0 to `period - 1`."""
    reach = math.ceil(6 * width)
    shifts = np.arange(-reach, reach + 1)
    weights = np.bincount(shifts % period, np.exp(-0.5 * (shifts / max(width, 1e-3)) ** 2), period)
    return weights / weights.sum()
