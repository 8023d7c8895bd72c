"""Brings signals to the form that the estimators expect, with white noise of unit variance."""

from __future__ import annotations

import math
import warnings

import numpy as np

from harmoniq_cirq.denoising.noise import gaps as gap_finder
from harmoniq_cirq.denoising.noise.channels import (
    MOST_CHANNELS,
    SHORTEST_CHANNEL,
    Copy,
    find_channels,
)
from harmoniq_cirq.denoising.noise.colour import Colour
from harmoniq_cirq.denoising.noise.levels import (
    SAMPLES_TO_READ,
    common_variance,
    estimate_variances,
    evenly_spaced,
    read_variances,
)
from harmoniq_cirq.signals.encoding import unit_of

# A long row's noise is measured on stretches of this length, from all over it.
_STRETCH = 4096
# Below this share of the signals' peak, noise is the rounding of double precision.
_ROUNDING = 1e-13
# A row that is said to have no noise is given this share of the noisiest, to keep it finite.
_QUIETEST = 1e-4
# A stretch of noise this much stronger than the signals' own floor can't be their noise.
_TOO_LOUD = 2.0


class StandardForm:
    """What is known of the noise and the gaps in a set of signals.

    Attributes:
        unit: A power of two by which all values are divided, to avert overflow.
        is_complex: Whether the signals are.
        measured: The positions of the rows that are not constant, repeats, copies or noiseless.
        span: The columns between the padding.
        deviations: The root of the mean `|noise|^2` of each row, in a column, in units of `unit`.
        levels: The same in a row, without the lower limit that keeps quotients finite.
        is_noisy: Whether there is any noise to remove.
        is_estimated: Whether the levels come from the signals, and so may hold detail too.
        doubted: The highest floor, if it was taken for a loud row's detail and not for noise.
    """

    def __init__(
        self,
        rows: np.ndarray,
        deviations: np.ndarray | None,
        noise_sample: np.ndarray | None,
        reading: str = "auto",
    ) -> None:
        """Measures what is not given.

        Args:
            rows: The noisy signals.
            deviations: The root of the mean `|noise|^2`, one for each row or one for all.
            noise_sample: Stretches of the noise alone, in rows.
            reading: Whether an estimate is for `each` row, the `same` for all, or `auto`.
        """
        self.unit = unit_of(rows)
        self.is_complex = np.iscomplexobj(rows)
        self.measured = gap_finder.measured_rows(rows)
        self.is_estimated = deviations is None and noise_sample is None
        self._colour = (
            None if noise_sample is None else Colour(noise_sample / unit_of(noise_sample))
        )
        self._find_padding(rows)
        first = rows[:, self.span][self.measured[:64], :SAMPLES_TO_READ]
        self._offset = (first / self.unit).mean() if first.size else 0.0
        self._known: dict[bytes, float] = {}
        self._copies: dict[bytes, tuple[bytes, complex | float]] = {}
        self.doubted = 0.0
        if self.span.stop - self.span.start < 2:
            levels = np.zeros(1)
        elif deviations is not None:
            levels = np.minimum(deviations / self.unit, 1e100)
        elif noise_sample is not None:
            levels = self._level_of_sample(rows, unit_of(noise_sample))
        else:
            levels = self._estimate_levels(rows, reading)
        self.is_noisy = bool(levels.max() > _ROUNDING)
        self.levels = np.broadcast_to(levels, len(rows))
        self.deviations = np.maximum(self.levels, _QUIETEST * levels.max())[:, None]
        self._noiseless = (
            {gap_finder.digest(row) for row in rows[self.levels == 0]} if self.is_noisy else set()
        )
        if self.is_noisy and self.levels[self.measured].any():
            self.measured = self.measured[self.levels[self.measured] > 0]
        if np.ptp(levels):
            self._known = dict(
                zip(map(gap_finder.digest, rows), self.deviations[:, 0], strict=True)
            )

    def _find_padding(self, rows: np.ndarray) -> None:
        distinct = rows if len(self.measured) == len(rows) else rows[self.measured]
        self._fixed = gap_finder.fixed_columns(distinct)
        is_measured = np.zeros(rows.shape[1], bool)
        for some in np.array_split(distinct, max(min(distinct.size >> 16, len(distinct)), 1)):
            is_measured |= ~gap_finder.find_gaps(some).all(axis=0)
        is_measured &= ~self._fixed
        stop = len(is_measured) - int(is_measured[::-1].argmax()) if is_measured.any() else 0
        self.span = slice(int(is_measured.argmax()), stop)
        self._fixed = self._fixed[self.span]

    def stretches(self, rows: np.ndarray, size: int, count: int) -> np.ndarray:
        """Where in the span `count` stretches start, evenly spread over those that are no gap."""
        measured = rows[:, self.span]
        starts = np.linspace(0, measured.shape[1] - size, measured.shape[1] // size).astype(int)
        middles = measured[
            self.measured[:, None, None], starts[:, None] + size // 2 + np.arange(-4, 4)
        ]
        is_alive = (middles != middles[:, :, :1]).any(axis=(0, 2))
        starts = starts[is_alive] if is_alive.any() else starts
        return starts[evenly_spaced(len(starts), count)]

    def _sample_of(self, rows: np.ndarray, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Enough of these rows' samples to measure their noise, whitened, and their gaps."""
        length = self.span.stop - self.span.start
        columns = np.arange(min(length, SAMPLES_TO_READ))
        if length > max(SAMPLES_TO_READ // len(positions), 4 * _STRETCH):
            count = max(SAMPLES_TO_READ // len(positions) // _STRETCH, 2)
            columns = (self.stretches(rows, _STRETCH, count)[:, None] + np.arange(_STRETCH)).ravel()
        values = rows[:, self.span][np.ix_(positions, columns)]
        return self._whitened(values), self._gaps_in(values, columns)

    def _readable(self, rows: np.ndarray, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A table of these rows' samples without gaps, whitened, and the rows that are in it."""
        table, kept = gap_finder.close_gaps(*self._sample_of(rows, positions))
        return table, positions[kept]

    def _estimate_levels(self, rows: np.ndarray, reading: str) -> np.ndarray:
        everything = self.measured
        is_noiseless, copies = np.zeros(len(everything), bool), dict[int, Copy]()
        if (
            1 < len(everything) <= MOST_CHANNELS
            and self.span.stop - self.span.start >= SHORTEST_CHANNEL
        ):
            is_noiseless, copies = find_channels(*self._sample_of(rows, everything))
        self.measured = np.delete(everything, [*np.flatnonzero(is_noiseless), *copies])
        levels = self._levels_of_the_measured(rows, reading)
        if len(self.measured) == len(everything):
            return levels
        names = list(map(gap_finder.digest, rows))
        own = dict(zip(names, np.broadcast_to(levels, len(rows)), strict=True))
        own |= {names[k]: 0.0 for k in everything[is_noiseless]}
        for k, (source, gain) in copies.items():
            self._copies[names[everything[k]]] = (names[everything[source]], gain)
            own[names[everything[k]]] = abs(gain) * own[names[everything[source]]]
        return np.array([own[name] for name in names])

    def _levels_of_the_measured(self, rows: np.ndarray, reading: str) -> np.ndarray:
        table, positions = self._readable(rows, self.measured)
        if table.shape[1] < 2:
            return np.zeros(1)
        variances, doubted = read_variances(table, reading)
        self.doubted = math.sqrt(doubted)
        if len(variances) == 1:
            return np.sqrt(variances)
        found = dict(
            zip((gap_finder.digest(rows[i]) for i in positions), np.sqrt(variances), strict=True)
        )
        limits = min(found.values()), max(found.values())
        return self._look_up(rows, found, limits)

    def restore_channels(self, rows: np.ndarray, cleaned: np.ndarray) -> None:
        """Puts noiseless rows back, and takes from each copy what was taken from its source."""
        if not (self._noiseless or self._copies):
            return
        names = list(map(gap_finder.digest, rows))
        for k, name in enumerate(names):
            source, gain = self._copies.get(name, (None, 0))
            if source in names:
                j = names.index(source)
                cleaned[k] = rows[k] + gain * (cleaned[j] - rows[j])
            elif name in self._noiseless or (
                name not in self._known and self._is_noiseless(rows[k])
            ):
                cleaned[k] = rows[k]

    def _is_noiseless(self, row: np.ndarray) -> bool:
        """For a new row, where some of the fitted ones had no noise."""
        return (
            bool(self._noiseless)
            and self.deviations_of(row[None])[0, 0] < 0.1 * self.deviations[self.measured].min()
        )

    def _level_of_sample(self, rows: np.ndarray, sample_unit: float) -> np.ndarray:
        assert self._colour is not None
        level = math.sqrt(self._colour.variance) * min(sample_unit / self.unit, 1e100)
        table, _ = self._readable(rows, self.measured[: SAMPLES_TO_READ // 64])
        floor = math.sqrt(estimate_variances(table).max()) if table.shape[1] > 1 else level
        if level**2 > _TOO_LOUD * floor**2:
            warnings.warn(
                f"The sample of noise is {level / max(floor, 1e-300):.3g} times as strong as any "
                "noise of its kind in the signals, so only its spectrum was used. Check that both "
                "were recorded with the same gain and the same units.",
                stacklevel=2,
            )
            level, self.is_estimated = floor, True
        return np.array([level])

    def deviations_of(self, rows: np.ndarray) -> np.ndarray:
        """The levels of any rows, in a column. Where levels differ, a new row's is estimated."""
        if not self._known:
            return np.full((len(rows), 1), self.deviations[0, 0])
        return self._look_up(rows, self._known, (self.deviations.min(), self.deviations.max()))[
            :, None
        ]

    def _look_up(
        self, rows: np.ndarray, known: dict[bytes, float], limits: tuple[float, float]
    ) -> np.ndarray:
        def estimate(row: np.ndarray) -> float:
            values = row[None, self.span][:, :SAMPLES_TO_READ]
            gaps = self._gaps_in(values, slice(SAMPLES_TO_READ))
            table = self._whitened(values)[~gaps]
            return float(
                np.clip(math.sqrt(common_variance(table[None])) if len(table) > 1 else 0, *limits)
            )

        return np.array([known.get(gap_finder.digest(row)) or estimate(row) for row in rows])

    def _gaps_in(self, values: np.ndarray, columns: slice | np.ndarray) -> np.ndarray:
        return gap_finder.find_gaps(values) | self._fixed[columns]

    def _whitened(self, values: np.ndarray) -> np.ndarray:
        values = values.astype(np.result_type(values, float)) / self.unit - self._offset
        return self._colour.whiten(values) if self._colour else values

    def standardize(
        self, values: np.ndarray, deviations: np.ndarray, columns: slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns these columns of the span in the standard form, and marks their gaps."""
        gaps = self._gaps_in(values, columns)
        white = self._whitened(values) / deviations
        gap_finder.fill_gaps(white, gaps)
        return white, gaps

    def in_own_units(self, noise: np.ndarray, deviations: np.ndarray) -> np.ndarray:
        """Takes noise from the standard form back to the signals', in units of `unit`."""
        return deviations * (self._colour.colour(noise) if self._colour else noise)

    def hum_in(self, white: np.ndarray, deviations: np.ndarray) -> np.ndarray | float:
        """The part of the noise that `in_own_units` leaves out."""
        return deviations * self._colour.hum_in(white) if self._colour else 0.0
