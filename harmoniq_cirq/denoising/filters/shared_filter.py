"""Harmoniq's part of the default denoiser: one filter for all signals, from their augmented state.

Each row comes divided by the standard deviation of its own noise. `scales` holds those factors, so
that the mean signal can be found where they differ.
"""

from __future__ import annotations

import dataclasses
import logging
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.denoising.filters.band import coarse_grid, occupied_band, resampled
from harmoniq_cirq.denoising.filters.covariance import Widths
from harmoniq_cirq.denoising.filters.gains import Filter
from harmoniq_cirq.denoising.filters.tuning import Recipe, Search, make_filters
from harmoniq_cirq.signals.encoding import qubits_for

# Tuning diagonalizes dense matrices, so a longer signal is cut into overlapping pieces.
LONGEST_WHOLE = 768
_PIECE = 512
# Smoother signals get longer pieces, as long as this many samples carry the band of each.
_LONGER_PIECES = (2048, 1024)
_WIDEST_BAND = 192
# The walk over windows has mostly ended by then.
_WINDOWS_TO_TRY = 16
_WINDOWS_FOR_THE_MEAN = 8
# Pieces get fewer, to save time, and each takes up the walk where the one before left it.
_WINDOWS_FOR_THE_FIRST_PIECE, _WINDOWS_FOR_A_LATER_PIECE, _WINDOWS_FOR_A_PIECES_MEAN = 8, 5, 3
# Past this ratio of signal to noise power, double precision can't see the noise in a covariance.
CLEAN = 1e11

_Mix = Sequence[tuple[float, Filter]]


class _Piece(NamedTuple):
    """The recipes, each with its share, for the centred rows and for their mean in one span.

    They and their filters work on the span resampled to the `coarse_grid` of its band.
    """

    span: slice
    for_rows: Sequence[tuple[float, Recipe]]
    for_mean: Sequence[tuple[float, Recipe]]
    band: np.ndarray | None


@dataclasses.dataclass(frozen=True, eq=False)
class SharedFilter:
    """A linear map of centred signals, piece by piece, and the cleaned mean to add back."""

    pieces: Sequence[_Piece]
    center: bool
    mixes: Sequence[_Mix] = ()
    mean: np.ndarray | float = 0.0
    cleaned_mean: np.ndarray | float = 0.0

    def learn(self, rows: np.ndarray, scales: np.ndarray) -> SharedFilter:
        """Returns the filter that the same recipes give for these rows."""
        centered, mean_row, mean = _split_off_mean(rows, scales, self.center)
        mixes, mean_mixes = [], []
        for span, for_rows, for_mean, band in self.pieces:
            length, cosines = coarse_grid(band, span.stop - span.start)
            coarse, coarse_mean = (resampled(r[:, span], length) for r in (centered, mean_row))
            recipes = [recipe for _, recipe in (*for_rows, *for_mean)]
            filters = make_filters(
                [r for r in recipes if not r.from_mean], coarse, len(rows) - self.center, cosines
            ) | make_filters([r for r in recipes if r.from_mean], coarse_mean, 1, cosines)
            mixes.append([(share, filters[recipe]) for share, recipe in for_rows])
            mean_mixes.append([(share, filters[recipe]) for share, recipe in for_mean])
        return self._with_filters(mixes, mean_mixes, mean)

    def _with_filters(
        self, mixes: Sequence[_Mix], mean_mixes: Sequence[_Mix], mean: np.ndarray
    ) -> SharedFilter:
        cleaned = mean
        if self.pieces[0].for_mean:
            cleaned = mean.mean() + self._apply(mean_mixes, mean[None] - mean.mean())[0]
        return dataclasses.replace(self, mixes=mixes, mean=mean, cleaned_mean=cleaned)

    def noise_in(self, rows: np.ndarray, scales: np.ndarray) -> np.ndarray:
        cleaned = self._apply(self.mixes, rows - scales * self.mean) + scales * self.cleaned_mean
        return rows - cleaned

    def _apply(self, mixes: Sequence[_Mix], rows: np.ndarray) -> np.ndarray:
        """Filters each piece, and fades from one to the next."""
        total, cover = np.zeros_like(rows), np.zeros(rows.shape[1])
        for (span, *_), mix in zip(self.pieces, mixes, strict=True):
            fade = np.hanning(span.stop - span.start + 2)[1:-1]
            coarse = resampled(rows[:, span], len(mix[0][1].basis))
            filtered = np.sum([share * chosen.apply(coarse) for share, chosen in mix], axis=0)
            total[:, span] += fade * resampled(filtered, len(fade))
            cover[span] += fade
        return total / cover

    def _sizes(self) -> list[float]:
        return [sum(share * chosen.size for share, chosen in mix) for mix in self.mixes]

    def _richest(self) -> tuple[int, list[tuple[float, Widths]]]:
        """The length of the piece that keeps the most, and its windows in the signal's samples."""
        span, recipes, _, band = self.pieces[int(np.argmax(self._sizes()))]
        length = span.stop - span.start
        step = length / coarse_grid(band, length)[0]
        return length, [(s, r.widths._replace(time=r.widths.time * step)) for s, r in recipes]

    @property
    def window(self) -> Window:
        """The leading window of the richest piece, in the shifts of the whole padded signal."""
        length, windows = self._richest()
        d, widths = 1 << qubits_for(self.pieces[-1].span.stop), windows[0][1]
        time, frequency = widths.time, widths.frequency * d / length
        sides = (2 * min(math.ceil(2.5 * width), d // 2, 256) + 1 for width in (time, frequency))
        return Window.gaussian(*sides, width=time, frequency_width=frequency)

    def choices(self) -> dict[str, Any]:
        """Describes the piece that keeps the most components."""
        windows: dict[Widths, float] = {}
        for share, widths in self._richest()[1]:
            windows[widths] = windows.get(widths, 0) + share
        return {
            "components": max(self._sizes()),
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


def tune_shared_filter(rows: np.ndarray, scales: np.ndarray, center: bool) -> SharedFilter:
    """Chooses the windows and weights for these rows, and learns the filter."""
    centered, mean_row, mean = _split_off_mean(rows, scales, center)
    layout = _lay_out(rows)
    is_whole = len(layout) == 1
    if not is_whole:
        logging.getLogger("harmoniq_cirq").info(
            "The signals are long, so Harmoniq's filter is learned in %d pieces.", len(layout)
        )
    pieces, mixes, mean_mixes = [], [], []
    before, budget = None, _WINDOWS_TO_TRY if is_whole else _WINDOWS_FOR_THE_FIRST_PIECE
    for span, band in layout:
        length, cosines = coarse_grid(band, span.stop - span.start)
        coarse, coarse_mean = (resampled(r[:, span], length) for r in (centered, mean_row))
        search = Search(coarse, len(rows) - center, cosines, is_whole)
        search.descend(budget, before)
        before, budget = search, _WINDOWS_FOR_A_LATER_PIECE
        mix, mean_mix = search.best_mix(), []
        if center and np.mean(abs(mean_row) ** 2) < CLEAN:
            search = Search(coarse_mean, 1, cosines, is_whole, from_mean=True)
            search.descend(_WINDOWS_FOR_THE_MEAN if is_whole else _WINDOWS_FOR_A_PIECES_MEAN)
            mean_mix = search.best_mix(mix)
        pieces.append(
            _Piece(span, [entry[:2] for entry in mix], [entry[:2] for entry in mean_mix], band)
        )
        mixes.append([(share, chosen) for share, _, chosen in mix])
        mean_mixes.append([(share, chosen) for share, _, chosen in mean_mix])
    return SharedFilter(pieces, center)._with_filters(mixes, mean_mixes, mean)


def _split_off_mean(
    rows: np.ndarray, scales: np.ndarray, center: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the centred rows, the mean as one more row with unit noise, and the mean itself."""
    weight = float(np.sum(scales**2))
    mean = (scales * rows).sum(axis=0) / weight if center else np.zeros(rows.shape[1])
    return rows - scales * mean, (mean[None] - mean.mean()) * math.sqrt(weight), mean


def _lay_out(rows: np.ndarray) -> list[tuple[slice, np.ndarray | None]]:
    """The span and band of each piece. Long signals mostly fill few frequencies."""
    length = rows.shape[1]
    if length <= LONGEST_WHOLE:
        return [(slice(0, length), None)]
    for size in (size for size in (*_LONGER_PIECES, _PIECE) if size < length):
        layout = [(span, occupied_band(rows[:, span])) for span in _spans(length, size)]
        if all(coarse_grid(band, size)[0] <= _WIDEST_BAND for _, band in layout):
            break
    return layout


def _spans(length: int, size: int) -> list[slice]:
    overlap = size // 4
    count = math.ceil((length - overlap) / (size - overlap))
    return [slice(int(s), int(s) + size) for s in np.linspace(0, length - size, count).round()]
