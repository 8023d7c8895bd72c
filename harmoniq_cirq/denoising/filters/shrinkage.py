"""Weights for each signal's own time-frequency cells, for white noise of unit variance.

A smoothed spectrogram is what Harmoniq's channel makes of a single signal, seen on the diagonal in
phase space. So these weights are the shared filter's counterpart for signals that share nothing.
"""

from __future__ import annotations

import dataclasses
from typing import Self

import numpy as np
import pywt
import scipy.fft
import scipy.ndimage

from harmoniq_cirq.denoising.frames import join_frames, power, split_frames, taper

# Four frames cover each sample. The time grows in proportion to this.
_OVERLAP = 4
# Smoothed over some ten cells, noise alone seldom reaches twice its mean power.
_SPECTROGRAM_THRESHOLD = 2.0
# One wavelet coefficient of noise in a hundred has seven times the mean power.
_WAVELET_THRESHOLD = 7.0
# What is left at the coarsest level then holds under 1% of the noise.
_MOST_LEVELS = 7


def _noise_share(seen: np.ndarray, threshold: float) -> np.ndarray:
    """All of a cell below the threshold is noise. The square spares the cells far above it."""
    return (threshold / np.maximum(seen, threshold)) ** 2


@dataclasses.dataclass(frozen=True)
class SpectrogramWeights:
    """Finds the noise in frames of `size` samples.

    Attributes:
        size: The length of a frame.
        smoothing: The widths over which power is averaged, in frames and in frequencies.
    """

    size: int
    smoothing: tuple[float, float]
    name = "spectrogram"

    def learn(self, rows: np.ndarray) -> Self:
        return self

    def noise_in(self, rows: np.ndarray) -> np.ndarray:
        hop, window = self.size // _OVERLAP, taper(self.size, rows)
        # A large offset would leak into every frequency.
        frames = split_frames(rows - rows.mean(axis=1, keepdims=True), self.size, hop) * window
        is_real = np.isrealobj(rows)
        cells = scipy.fft.rfft(frames) if is_real else scipy.fft.fft(frames)
        seen = scipy.ndimage.gaussian_filter(
            power(cells),
            self.smoothing,
            mode=("reflect", "mirror" if is_real else "wrap"),
            truncate=2.5,
            axes=(1, 2),
        )
        cells *= _noise_share(seen, _SPECTROGRAM_THRESHOLD * self.size / 2)
        frames = scipy.fft.irfft(cells, self.size) if is_real else scipy.fft.ifft(cells)
        return join_frames(frames * window, hop, rows.shape[1])


@dataclasses.dataclass(frozen=True)
class WaveletWeights:
    """Finds the noise in the wavelet transform at every shift, which suits jumps and spikes."""

    wavelet: str
    name = "wavelets"

    def learn(self, rows: np.ndarray) -> Self:
        return self

    def noise_in(self, rows: np.ndarray) -> np.ndarray:
        length = rows.shape[1]
        levels = min(max(length.bit_length() - 2, 1), _MOST_LEVELS)
        margin = min(length, 2 << levels)
        after = margin + -(length + 2 * margin) % (1 << levels)
        padded = np.pad(rows, ((0, 0), (margin, after)), "symmetric")
        _, *details = pywt.swt(padded, self.wavelet, levels, trim_approx=True)
        noise = [level * _noise_share(power(level), _WAVELET_THRESHOLD) for level in details]
        return join_details(noise, self.wavelet)[:, margin : margin + length]


def join_details(details: list[np.ndarray], wavelet: str) -> np.ndarray:
    """`pywt.iswt` with no coarse part. That one loops over all shifts, which is far slower."""
    lows, highs, *_ = pywt.Wavelet(wavelet).filter_bank
    total = np.zeros_like(details[0])
    for level, detail in zip(reversed(range(len(details))), details, strict=True):
        coarse, total = total, np.zeros_like(total)
        for shift, (low, high) in enumerate(zip(lows, highs, strict=True), -(len(lows) // 2)):
            total += np.roll(low / 2 * coarse + high / 2 * detail, -shift << level, axis=1)
    return total


@dataclasses.dataclass(frozen=True)
class Smoothing:
    """The filter of a smoothing spline, which averages over about `width` samples.

    The adaptive weights always let about 1% of the noise through. On a signal that is sampled far
    faster than it changes, this one does better.
    """

    width: int
    name = "smoothing"

    def learn(self, rows: np.ndarray) -> Self:
        return self

    def noise_in(self, rows: np.ndarray) -> np.ndarray:
        t = np.linspace(-1, 1, rows.shape[1], dtype=rows.real.dtype)
        # A slope would have a kink where the cosines mirror it.
        level = rows - (rows @ t / (t @ t))[:, None] * t
        roughness = (np.pi * self.width / 2 * (t + 1)) ** 4
        return scipy.fft.idct(scipy.fft.dct(level) * (roughness / (1 + roughness)))
