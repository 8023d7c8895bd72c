"""Finds the floor that white noise puts under the signals.

Signal can only add power, so the floor shows wherever the signals leave room: in some frequencies,
at some times, or in the weak singular values. Taking the weakest values would understate it, since
they are weak partly by chance. So one half of the values tells where it is quiet, and the other
half, whose noise is independent, is measured there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pywt
import scipy.fft
import scipy.ndimage

from harmoniq_cirq.denoising.frames import power

# The quietest shares of the values to try. A larger one is more precise, if it is free of signal.
_SHARES = np.array([1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 1])
# Fewer values than this measure a variance no better than to 30%.
_FEWEST_VALUES = 24
# About a hundred readings are compared, so one has to be this many standard errors off to count.
_STANDARD_ERRORS = 3.5
# This many values tell a quiet place from one whose signal is as strong as the noise.
_NEIGHBOURS = 16
_FRAME_SIZES = (16, 64, 256)


class Readings(NamedTuple):
    """Mean powers of quiet values, indexed by `[reading, group of rows]`.

    Attributes:
        variances: The mean powers, each of which is the noise's variance or more.
        counts: How many real numbers each reading averages.
    """

    variances: np.ndarray
    counts: np.ndarray

    def floor(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns the variance and count of the widest readings that no other one contradicts."""
        counts = self.counts[:, None]
        ceiling = (self.variances * np.exp(_STANDARD_ERRORS * np.sqrt(2 / counts))).min(axis=0)
        agreeing = np.where(self.variances <= ceiling, counts, 0)
        widest = agreeing.max(axis=0)
        # The widest readings are the likeliest to hold some signal, so narrower ones count too.
        chosen = (agreeing > 0) & (agreeing >= widest / 3)
        return np.nanquantile(np.where(chosen, self.variances, np.nan), 0.35, axis=0), widest


def read_floor(rows: np.ndarray) -> Readings:
    """Takes readings of the floor that all rows share."""
    views = list(_views(rows, alone=True))
    readings = []
    if len(rows) > 2:
        # The m - 1 independent contrasts, since the mean signal can only add power too.
        rest = rows[1:].mean(axis=0)
        contrasts = rows[1:] - rest + (rest - rows[0]) / math.sqrt(len(rows))
        views += _views(contrasts, alone=False)
        if min(contrasts.shape) >= 4:
            _, variance, count = _singular_floor(contrasts)
            readings.append((np.array([variance]), count))
    return _read(views, rows, 1, readings)


def floor_of_each_alone(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's floor, with no regard to the others, and the share of its values on it."""
    floors, counts = _read(
        list(_views(rows, alone=True, together=False)), rows, len(rows), []
    ).floor()
    return floors, counts / rows.shape[1] / (1 + np.iscomplexobj(rows))


def read_floor_of_each(rows: np.ndarray) -> Readings:
    """Takes readings of each row's own floor."""
    views, readings = list(_views(rows, alone=True)), []
    if min(rows.shape) >= 8:
        # What the rows share is taken out. Scaled alike, no row passes for a pattern by itself.
        sizes = np.sqrt(_read(views, rows, len(rows), []).floor()[0])
        scaled = rows / np.maximum(sizes, 1e-150)[:, None]
        rank = _singular_floor(scaled)[0]
        left, values, _ = np.linalg.svd(scaled, full_matrices=False)
        room = (rows.shape[1] - rank) * (1 - power(left[:, :rank]).sum(axis=1))
        variances = sizes**2 * (power(left[:, rank:]) @ values[rank:] ** 2) / room.clip(min=1e-9)
        is_measured = room > rows.shape[1] / 4
        readings.append((np.where(is_measured, variances, np.inf), int(np.median(room)) or 1))
    return _read(views, rows, len(rows), readings)


def _read(
    views: list[tuple[np.ndarray, np.ndarray]],
    rows: np.ndarray,
    groups: int,
    readings: list[tuple[np.ndarray, int]],
) -> Readings:
    parts = 2 if np.iscomplexobj(rows) else 1
    for powers, surroundings in views:
        order = np.argsort(surroundings.reshape(groups, -1), axis=1)
        sums = np.take_along_axis(powers.reshape(groups, -1), order, axis=1).cumsum(axis=1)
        counts = np.unique((_SHARES * sums.shape[1]).astype(int))
        readings += [
            (sums[:, count - 1] / count, count)
            for count in counts
            if count * parts >= _FEWEST_VALUES or count == counts[-1]
        ]
    variances, counts = map(np.array, zip(*readings, strict=True))
    return Readings(variances, parts * counts)


def _views(
    rows: np.ndarray, alone: bool, together: bool = True
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yields powers in orthonormal bases, `[row, time, frequency]`, and the power around each.

    That power comes with `together` from the other rows, and with `alone` from the row itself.
    """
    m, length = rows.shape
    bases = [(power(scipy.fft.dct(rows, norm="ortho"))[:, None], (1, max(min(length // 4, 64), 2)))]
    for size in _FRAME_SIZES:
        if 3 * size <= length:
            frames = rows[:, : length // size * size].reshape(m, -1, size)
            bases.append((power(scipy.fft.dct(frames, norm="ortho")), (3, 9)))
    for wavelet in ("haar", "sym4")[: 1 + (length >= 32)]:
        details = pywt.dwt(rows[:, : length // 2 * 2], wavelet, "periodization")[1]
        bases.append((power(details)[:, None], (1, _NEIGHBOURS)))
    for powers, box in bases:
        _, times, frequencies = powers.shape
        if alone:
            half = np.add.outer(np.arange(times), np.arange(frequencies))[None] % 2 == 0
            yield powers, _around(powers, half, box)
        if together and m > 1:
            half = np.broadcast_to(np.arange(m)[:, None, None] % 2 == 0, powers.shape)
            yield powers, _around(powers, half, (1, min(2 * _NEIGHBOURS // m, box[1])), pool=True)


def _around(
    powers: np.ndarray, half: np.ndarray, box: tuple[int, int], pool: bool = False
) -> np.ndarray:
    """For each value, the mean power of the other half's values in a box round it."""

    def mean_over(mask: np.ndarray) -> np.ndarray:
        sums, counts = (
            scipy.ndimage.uniform_filter(
                values.sum(axis=0, keepdims=True) if pool else values,
                (1, box[0] | 1, box[1] | 1),
                mode="constant",
            )
            for values in (powers * mask, mask.astype(float))
        )
        return sums / np.maximum(counts, 1e-9)

    return np.where(half, mean_over(~half), mean_over(half))


def _singular_floor(rows: np.ndarray) -> tuple[int, float, int]:
    """Finds the singular values that lie inside the Marchenko-Pastur edge.

    Returns how many lie outside, the variance that the others give, and how many values that has.
    """
    squares = np.linalg.svd(rows, compute_uv=False) ** 2
    short, long = sorted(rows.shape)
    for rank in range(short - 1):
        count = (short - rank) * (long - rank)
        variance = squares[rank:].sum() / count
        a, b = math.sqrt(short - rank), math.sqrt(long - rank)
        # With room for the edge's Tracy-Widom scatter: noise taken for signal lowers the variance,
        # and with it the edge, so one slip would lead to the next.
        if squares[rank] <= variance * ((a + b) ** 2 + (a + b) * (1 / a + 1 / b) ** (1 / 3)):
            break
    return rank, float(variance), count
