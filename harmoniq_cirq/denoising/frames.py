"""Cuts rows into overlapping frames, and joins them again."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def power(values: np.ndarray) -> np.ndarray:
    """`|values|^2`, without the square root that `abs` takes."""
    return values.real**2 + values.imag**2 if np.iscomplexobj(values) else values**2


def in_single_precision(values: np.ndarray) -> np.ndarray:
    return values.astype(np.complex64 if np.iscomplexobj(values) else np.float32)


def taper(size: int, like: np.ndarray) -> np.ndarray:
    """Half a period of a sine. Its square adds up to a constant over evenly spaced frames."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(like.real.dtype)


def split_frames(rows: np.ndarray, size: int, hop: int) -> np.ndarray:
    """Returns `[row, frame, sample]`. The ends are mirrored, so that all samples are covered alike.

    `hop` must divide `size`, at least twice.
    """
    margin = size - hop
    padded = np.pad(rows, ((0, 0), (margin, margin + -rows.shape[1] % hop)), "symmetric")
    return sliding_window_view(padded, size, axis=1)[:, ::hop]


def join_frames(frames: np.ndarray, hop: int, length: int) -> np.ndarray:
    """Undoes `split_frames`, for frames that have been multiplied by the taper twice."""
    m, count, size = frames.shape
    overlap = size // hop
    total = np.zeros((m, count + overlap - 1, hop), frames.dtype)
    for part in range(overlap):
        total[:, part : part + count] += frames[:, :, part * hop : (part + 1) * hop]
    return total.reshape(m, -1)[:, size - hop : size - hop + length] * (2 / overlap)
