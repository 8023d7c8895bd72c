"""The channel on a covariance of any size, for Gaussian windows of many widths in turn."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy.fft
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

    def __init__(self, rows: np.ndarray, freedom: int, *, may_round: bool = False) -> None:
        self._length = rows.shape[1]
        self._matrix = rows.T @ rows.conj() / freedom - np.eye(self._length)
        # Single precision is twice as fast, and enough unless the signal dwarfs the noise.
        if may_round and abs(np.trace(self._matrix)) <= 1e4:
            self._matrix = self._matrix.astype(
                np.complex64 if np.iscomplexobj(rows) else np.float32
            )
        self._spectra = functools.cache(self._transform_diagonals)
        self._time_shifted = functools.lru_cache(maxsize=4)(self._shift_in_time)

    def augmented(self, widths: Widths) -> np.ndarray:
        """Returns the lower triangle of the channel's output."""
        period = self._length * (1 + widths.mirrored)
        # Averaging over frequency shifts multiplies each diagonal by their Fourier transform.
        taper = np.fft.fft(_wrapped_bell(period, widths.frequency * (1 + widths.mirrored))).real
        shifted = self._time_shifted(widths.time, widths.mirrored)
        column = taper[: self._length].astype(shifted.real.dtype)
        return shifted * scipy.linalg.toeplitz(column, 0 * column)

    def _transform_diagonals(self, mirrored: bool) -> np.ndarray:
        diagonals = self._matrix.take(_diagonal_places(self._length, mirrored))
        return scipy.fft.fft(diagonals) if np.iscomplexobj(diagonals) else scipy.fft.rfft(diagonals)

    def _shift_in_time(self, width: float, mirrored: bool) -> np.ndarray:
        """What it returns above the diagonal means nothing."""
        spectra, period = self._spectra(mirrored), self._length * (1 + mirrored)
        bell = np.fft.fft(_wrapped_bell(period, width)).real[: spectra.shape[1]]
        back = scipy.fft.ifft if np.iscomplexobj(self._matrix) else scipy.fft.irfft
        smoothed = back(spectra * bell.astype(spectra.real.dtype), period, overwrite_x=True)
        return smoothed.take(_matrix_places(self._length, period))


@functools.lru_cache(maxsize=2)
def _diagonal_places(length: int, mirrored: bool) -> np.ndarray:
    """Where `[offset, time]` stands in the flat matrix, over one period of the continued signal."""
    samples = np.arange(length)
    period = np.concatenate([samples, samples[::-1]]) if mirrored else samples
    return period[(np.arange(len(period)) + samples[:, None]) % len(period)] * length + period


@functools.lru_cache(maxsize=2)
def _matrix_places(length: int, period: int) -> np.ndarray:
    samples = np.arange(length)
    return (samples[:, None] - samples).clip(min=0) * period + samples


def _wrapped_bell(period: int, width: float) -> np.ndarray:
    """The weights of the shifts 0 to `period - 1`."""
    reach = math.ceil(6 * width)
    shifts = np.arange(-reach, reach + 1)
    weights = np.bincount(shifts % period, np.exp(-0.5 * (shifts / max(width, 1e-3)) ** 2), period)
    return weights / weights.sum()
