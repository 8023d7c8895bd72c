"""Learns a denoiser with nothing given: windows, soft weights, the mean and the ends."""

from __future__ import annotations

import dataclasses
import logging
import math
from typing import Any

import numpy as np
import threadpoolctl

from harmoniq_cirq.analysis.denoising.tuning import Mix, Search
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.signals.encoding import qubits_for

# Tuning diagonalizes dense matrices, so a longer signal is cut into overlapping pieces.
_LONGEST_WHOLE = 768
_PIECE = 512
_OVERLAP = 128
_WINDOWS_TO_TRY = 16
_WINDOWS_FOR_THE_MEAN = 8
# Past this ratio of signal to noise power, double precision can't see the noise in a covariance.
_CLEAN = 1e11


@dataclasses.dataclass(frozen=True)
class SoftFilters:
    """A linear map of centred signals, piece by piece, and the cleaned mean to add back."""

    pieces: list[tuple[slice, Mix]]
    mean: np.ndarray

    def apply(self, centered: np.ndarray) -> np.ndarray:
        return _apply(self.pieces, centered) + self.mean

    def _richest(self) -> tuple[slice, Mix]:
        return max(self.pieces, key=_size)

    @property
    def window(self) -> Window:
        """The leading window of the richest piece, in the shifts of the whole padded signal."""
        if not self.pieces:
            return Window.uniform(1)
        span, mix = self._richest()
        d = 1 << qubits_for(len(self.mean))
        time, frequency = mix[0][1].time, mix[0][1].frequency * d / (span.stop - span.start)
        sides = (2 * min(math.ceil(2.5 * width), d // 2, 256) + 1 for width in (time, frequency))
        return Window.gaussian(*sides, width=time, frequency_width=frequency)

    def choices(self) -> dict[str, Any]:
        """Describes the piece that keeps the most components."""
        if not self.pieces:
            return {"weights": "none"}
        windows: dict[Any, float] = {}
        for share, widths, _ in self._richest()[1]:
            windows[widths] = windows.get(widths, 0) + share
        return {
            "weights": "soft",
            "components": _size(self._richest()),
            "pieces": len(self.pieces),
            "windows": [
                {
                    "share": share,
                    "time_width": widths.time,
                    "frequency_width": widths.frequency,
                    "ends": "mirrored" if widths.mirrored else "cyclic",
                }
                for widths, share in sorted(windows.items(), key=lambda item: -item[1])
            ],
        }


def _size(piece: tuple[slice, Mix]) -> float:
    return sum(share * chosen.size for share, _, chosen in piece[1])


def learn_filters(rows: np.ndarray, variance: float, center: bool) -> SoftFilters:
    """Tunes filters for rows whose noise has this variance."""
    m, length = rows.shape
    mean = rows.mean(axis=0) if center else np.zeros(length)
    if np.mean(abs(rows - mean) ** 2) >= _CLEAN * variance:
        return SoftFilters([], mean)
    # The mean of a few signals is noisy too: scaled up, it is one more row, with its own shape.
    level = mean.mean()
    centered = (rows - mean) / math.sqrt(variance)
    mean_row = (mean[None] - level) * math.sqrt(m / variance)
    smooth_mean = center and np.mean(abs(mean_row) ** 2) < _CLEAN
    spans = _spans(length)
    if len(spans) > 1:
        logging.getLogger("harmoniq_cirq").info("Tuning on %d overlapping pieces.", len(spans))
    pieces, mean_pieces = [], []
    # These matrices are small, and NumPy's and SciPy's threads would only contend.
    with threadpoolctl.threadpool_limits(1):
        for span in spans:
            search = Search(centered[:, span], m - center)
            search.descend(_WINDOWS_TO_TRY if len(spans) == 1 else _WINDOWS_TO_TRY // 2)
            pieces.append((span, search.best_mix()))
            if smooth_mean:
                search = Search(mean_row[:, span], 1)
                search.descend(_WINDOWS_FOR_THE_MEAN if len(spans) == 1 else 3)
                mean_pieces.append((span, search.best_mix(pieces[-1][1])))
    return SoftFilters(pieces, level + _apply(mean_pieces, mean[None] - level)[0])


def _spans(length: int) -> list[slice]:
    if length <= _LONGEST_WHOLE:
        return [slice(0, length)]
    count = math.ceil((length - _OVERLAP) / (_PIECE - _OVERLAP))
    return [slice(int(s), int(s) + _PIECE) for s in np.linspace(0, length - _PIECE, count).round()]


def _apply(pieces: list[tuple[slice, Mix]], rows: np.ndarray) -> np.ndarray:
    """Filters each piece, and fades from one to the next. No pieces means no filter."""
    if not pieces:
        return rows
    total = np.zeros(rows.shape, np.result_type(rows, pieces[0][1][0][2].basis))
    cover = np.zeros(rows.shape[1])
    for span, mix in pieces:
        fade = np.hanning(span.stop - span.start + 2)[1:-1]
        for share, _, chosen in mix:
            total[:, span] += share * fade * chosen.apply(rows[:, span])
        cover[span] += fade
    return total / cover
