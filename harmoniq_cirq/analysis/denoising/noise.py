"""Estimates the variance of white noise from the noisy signals alone."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.special

_MOST_SAMPLES = 2**20
# A floor that covers less than this share of its cells is likely to be signal in part.
_CONVINCING_SHARE = 0.55


class _Floor(NamedTuple):
    variance: float
    share: float


def estimate_noise_variance(rows: np.ndarray) -> float:
    """Returns the mean `|noise|^2` of a sample.

    Signal can only add power. So this looks for the noise floor in three places, one of which
    most signals leave empty: some frequencies, some of the time-frequency plane, or the weak
    singular values. It returns the lowest floor.
    """
    rows = rows[: max(_MOST_SAMPLES // rows.shape[1], 32)]
    parts = 2 if np.iscomplexobj(rows) else 1
    m, length = rows.shape
    if m > 1:
        # The m - 1 independent contrasts, since the mean signal can only add power too.
        rows = (rows[1:] - rows[1:].mean(axis=0)) + (rows[1:].mean(axis=0) - rows[0]) / math.sqrt(m)
    floors = [_spectral_floor(rows, size, parts) for size in _frame_sizes(length)]
    if min(rows.shape) >= 6:
        floors.append(_singular_floor(rows))
    # Among estimates that differ by no more than chance, the lowest would be too low.
    limit = min(floors).variance * (1 + 3 / math.sqrt(parts * rows.size))
    alike = [floor for floor in floors if floor.variance <= limit]
    variance = float(np.mean([floor.variance for floor in alike]))
    support = max(f.share for f in floors if f.variance <= 1.5 * variance) / _CONVINCING_SHARE
    power = np.mean(abs(rows) ** 2)
    # Short, strong signals can have a floor of their own roughness that looks just like noise.
    is_doubtful = support < 1 or (length < 64 and power > 5 * variance)
    if is_doubtful and variance > 1e-12 * power:
        warnings.warn(
            "The signals leave little room in which to measure their noise, so fine detail may be "
            "taken for it. If you know its standard deviation, give it (noise=, --noise).",
            stacklevel=2,
        )
    # Too low an estimate only removes less noise. Too high a one removes signal.
    return variance * min(max(support, 0.7), 1)


def _frame_sizes(length: int) -> list[int]:
    return [length, int(2 * math.sqrt(length))] if length >= 64 else [length]


def _spectral_floor(rows: np.ndarray, size: int, parts: int) -> _Floor:
    """The floor of the power in frames of `size` samples."""
    frames = rows[:, : rows.shape[1] // size * size].reshape(len(rows), -1, size)
    power = abs(scipy.fft.dct(frames, norm="ortho")) ** 2
    # Cells that average enough values for a weak signal to stand out.
    pooled = 1 if size < rows.shape[1] else max(min(32 // len(rows), size // 8), 1)
    cells = power[..., size % pooled :].reshape(len(rows), -1, pooled).mean(axis=(0, 2))
    return _floor(cells, parts * len(rows) * pooled)


def _floor(cells: np.ndarray, freedom: int) -> _Floor:
    """The scale of the chi-squared cells, found by dropping those too large to be among them."""
    shape = freedom / 2
    cut = scipy.special.gammaincinv(shape, 0.9)
    kept_mean = scipy.special.gammainc(shape + 1, cut) / 0.9
    level = float(np.median(cells)) * shape / scipy.special.gammaincinv(shape, 0.5)
    for _ in range(30):
        level = float(cells[cells <= max(level * cut / shape, cells.min())].mean()) / kept_mean
    return _Floor(level, float(np.mean(cells <= level * cut / shape)) / 0.9)


def _singular_floor(rows: np.ndarray) -> _Floor:
    """The variance left by the singular values that lie inside the Marchenko-Pastur edge."""
    squares = np.linalg.svd(rows[:1024, :4096], compute_uv=False) ** 2
    short, long = sorted(rows[:1024, :4096].shape)
    for rank in range(short - 2):
        variance = squares[rank:].sum() / ((short - rank) * (long - rank))
        a, b = math.sqrt(short - rank), math.sqrt(long - rank)
        # With room for the edge's Tracy-Widom scatter: noise taken for signal lowers the variance,
        # and with it the edge, so one slip would lead to the next.
        if squares[rank] <= variance * ((a + b) ** 2 + (a + b) * (1 / a + 1 / b) ** (1 / 3)):
            break
    return _Floor(float(variance), 1 - rank / short)
