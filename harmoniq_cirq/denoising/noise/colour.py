"""Turns coloured noise white, given a stretch of that noise alone.

The stretch is described by an autoregressive model, whose spectrum can have the narrow peaks of
mains hum as well as broad slopes.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.ndimage
import scipy.signal

from harmoniq_cirq.denoising.frames import power

# Enough to tell 50 Hz from its harmonics in sound sampled at 48 kHz.
_HIGHEST_ORDER = 1024
# Up to this length the noise's covariance is diagonalized, which is exact even at the ends.
_LONGEST_EXACT = 2048
# A band that is empty in the stretch is taken to hold this share, so that whitening stays finite.
_WEAKEST_BAND = 1e-8
# A frequency this many times as strong as those round it is a line of a hum.
_HUM = 4.0
# Hum varies from signal to signal. Up to a margin of 2, removing too much of a line does no harm.
_HUM_MARGIN = 1.5


class Colour:
    """The spectrum of a noise, scaled to unit variance.

    Attributes:
        variance: The mean `|noise|^2` of the stretch.
    """

    def __init__(self, stretches: np.ndarray) -> None:
        """Fits the model to stretches of noise in rows, each without its own mean."""
        stretches = stretches - stretches.mean(axis=1, keepdims=True)
        self.variance = float(power(stretches).mean())
        length = stretches.shape[1]
        # Without soft ends, a strong hum would leak into all frequencies.
        tapered = stretches * scipy.signal.windows.tukey(length, 0.25)
        spectrum = power(scipy.fft.fft(tapered, scipy.fft.next_fast_len(2 * length))).sum(axis=0)
        lags = scipy.fft.ifft(spectrum)[: min(length // 4, _HIGHEST_ORDER) + 1]
        lags = (lags if np.iscomplexobj(stretches) else lags.real) / lags[0].real
        lags[0] += _WEAKEST_BAND
        # The factor's diagonal holds the error of prediction at each order, for Akaike's criterion.
        errors = np.diag(np.linalg.cholesky(scipy.linalg.toeplitz(lags))).real ** 2
        order = int(np.argmin(stretches.size * np.log(errors) + 2 * np.arange(len(lags))))
        weights = np.linalg.solve(scipy.linalg.toeplitz(lags[:order]), lags[1 : order + 1])
        self._filter = np.concatenate([[1], -weights]) / math.sqrt(errors[order])

    def whiten(self, rows: np.ndarray) -> np.ndarray:
        modes = self._modes(rows)
        return modes.join(modes.split(rows) / np.sqrt(modes.variances)).astype(rows.dtype)

    def colour(self, white: np.ndarray) -> np.ndarray:
        """Undoes `whiten`, except in the lines of a hum, which are left empty."""
        modes = self._modes(white)
        gains = np.where(modes.is_hum, 0, np.sqrt(modes.variances))
        return modes.join(modes.split(white) * gains).astype(white.dtype)

    def hum_in(self, white: np.ndarray) -> np.ndarray:
        """The noise in the lines of a hum, coloured, from whitened signals.

        Colouring magnifies a line many times, and with it any error that a denoiser makes there.
        So each line gets a plain Wiener weight, from the power that the signal has round it.
        """
        modes = self._modes(white)
        values = modes.split(white) * np.sqrt(modes.variances)
        seen, expected = (
            scipy.ndimage.uniform_filter1d(powers * modes.is_hum, modes.line_width)
            for powers in (power(values), _HUM_MARGIN * modes.variances)
        )
        shares = np.divide(expected, seen, out=np.ones_like(seen), where=seen > abs(expected))
        return modes.join(values * shares * modes.is_hum).astype(white.dtype)

    def _modes(self, rows: np.ndarray) -> _Modes:
        return _modes_of(self._filter.tobytes(), self._filter.dtype, rows.shape[1])


class _Modes(NamedTuple):
    """A basis, in order of frequency, in which the noise's values are independent."""

    split: Callable[[np.ndarray], np.ndarray]
    join: Callable[[np.ndarray], np.ndarray]
    variances: np.ndarray
    is_hum: np.ndarray
    line_width: int


@functools.lru_cache(maxsize=2)
def _modes_of(whitening: bytes, kind: np.dtype, length: int) -> _Modes:
    def spectrum(size: int) -> np.ndarray:
        return 1 / power(scipy.fft.fft(np.frombuffer(whitening, kind), size))

    is_complex = kind.kind == "c"
    split: Callable[[np.ndarray], np.ndarray]
    join: Callable[[np.ndarray], np.ndarray]
    if length > _LONGEST_EXACT:
        pair = (scipy.fft.fft, scipy.fft.ifft) if is_complex else (scipy.fft.dct, scipy.fft.idct)
        split, join = (functools.partial(transform, norm="ortho") for transform in pair)
        variances = spectrum(length if is_complex else 2 * length)[:length]
    else:
        # The grid must be finer than the narrowest peak.
        lags = scipy.fft.ifft(spectrum(2**18))[:length]
        values, vectors = np.linalg.eigh(scipy.linalg.toeplitz(lags if is_complex else lags.real))
        peaks = abs(scipy.fft.fft(vectors.T, 2 * length))[:, : length * (1 + is_complex)].argmax(1)
        order = np.argsort(peaks, kind="stable")
        variances, vectors = values[order].clip(min=_WEAKEST_BAND), vectors[:, order]
        split, join = (lambda rows: rows @ vectors.conj()), (lambda values: values @ vectors.T)
    line_width = max(2 * length // _HIGHEST_ORDER, 5)
    around = scipy.ndimage.median_filter(variances, 4 * line_width + 1, mode="reflect")
    return _Modes(split, join, variances, variances > _HUM * around, line_width)
