"""Finds the samples that were never measured: padding, dead channels, dropouts and repeated rows.

They hold no noise of their own, so they would pass for a noise floor of zero.
"""

from __future__ import annotations

import hashlib
import zlib

import numpy as np
import scipy.ndimage

from harmoniq_cirq.denoising.stein import unit_noise

# Noise of even one quantization step repeats a value this often less than once in 100,000 tries.
_SHORTEST_RUN = 16
# At a row's ends, padding is likelier than chance much sooner.
_SHORTEST_RUN_AT_AN_END = 3
# From this many rows on, it is no accident if all agree in a column.
_ROWS_THAT_AGREE = 4


def digest(row: np.ndarray) -> bytes:
    return hashlib.blake2b(np.ascontiguousarray(row).data, digest_size=16).digest()


def measured_rows(rows: np.ndarray) -> np.ndarray:
    """The positions of the rows that are neither constant nor a repeat of an earlier one."""
    first: dict[bytes, int] = {}
    for position in np.flatnonzero((rows != rows[:, :1]).any(axis=1)).tolist():
        first.setdefault(digest(rows[position]) if len(rows) > 1 else b"", position)
    return np.array(list(first.values()), dtype=int)


def fixed_columns(rows: np.ndarray) -> np.ndarray:
    """Marks the columns in which all of these different rows agree."""
    if len(rows) < _ROWS_THAT_AGREE:
        return np.zeros(rows.shape[1], bool)
    return (rows == rows[0]).all(axis=0)


def find_gaps(rows: np.ndarray) -> np.ndarray:
    """Marks the runs of equal samples."""
    repeats = rows[:, 1:] == rows[:, :-1]
    gaps = np.zeros(rows.shape, bool)
    if repeats.any():
        in_run = scipy.ndimage.grey_opening(repeats, (1, _SHORTEST_RUN - 1), mode="constant")
        for inwards in (np.s_[:, :], np.s_[:, ::-1]):
            from_end = np.logical_and.accumulate(repeats[inwards], axis=1)
            in_run[inwards] |= (
                from_end & (from_end.sum(axis=1) >= _SHORTEST_RUN_AT_AN_END - 1)[:, None]
            )
        gaps[:, 1:] = in_run
        gaps[:, :-1] |= in_run
    return gaps


def close_gaps(rows: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the largest table of measured samples, and marks the rows that are in it."""
    if not gaps.any():
        return rows, np.ones(len(rows), bool)
    counts = (~gaps).sum(axis=1)
    longest_first = np.sort(counts)[::-1]
    length = longest_first[np.argmax(longest_first * np.arange(1, len(rows) + 1))]
    kept = counts >= length
    order = np.argsort(gaps[kept], axis=1, kind="stable")[:, :length]
    return np.take_along_axis(rows[kept], order, axis=1), kept


def fill_gaps(rows: np.ndarray, gaps: np.ndarray) -> None:
    """Adds noise of unit variance in the gaps, so that the rows are equally noisy throughout."""
    for row, gap in zip(rows, gaps, strict=True):
        if gap.any():
            # Each row needs noise of its own, which must not depend on where the row stands.
            row[gap] += unit_noise(row[gap], zlib.crc32(row.tobytes()))
