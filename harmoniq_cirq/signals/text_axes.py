"""Finds a text table's axes, and from them whether its signals are its columns."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable

import numpy as np

from harmoniq_cirq.signals import axes
from harmoniq_cirq.signals.cells import is_date_or_time, parse_column
from harmoniq_cirq.signals.text_rows import TextRows

# With fewer rows, a column needs a name to be an axis. From 400 to 700 nm by tens are 31.
FEWEST_ROWS = 30
# A row with no more samples than this is hardly a signal.
MOST_CHANNELS = 7
# Random values rise this often in a row once in 120 tries.
_STEPS_NOT_BY_CHANCE = 4
_ROWS_TO_GLANCE_AT = 24


@dataclasses.dataclass(frozen=True)
class Axis:
    """A column that says where each row was measured.

    Attributes:
        position: Where it stands in the file.
        kind: What a notice calls it.
        is_declared: Whether the file says so, by a name or a marker, and not only the values.
        is_spectral: Whether the file says that it is a spectrum's.
        only_counts: Whether it may be no more than the number of each row.
    """

    position: int
    kind: str
    is_declared: bool = False
    is_spectral: bool = False
    only_counts: bool = False


class AxisFinder:
    """Judges the columns at `positions` by their names, and by the cells that `column` gives."""

    def __init__(
        self, rows: TextRows, positions: list[int], column: Callable[[int], list[str]]
    ) -> None:
        self._rows, self._positions, self._column = rows, positions, column

    def declared(self, position: int, names: list[str], is_marked: bool) -> Axis | None:
        """The axis that a name, a unit or a marker announces, if the values agree."""
        if not is_marked and not any(map(axes.names_an_axis, names)):
            return None
        # "Time 1" and "Time 2" are more likely the samples of signals in rows.
        is_time = any(axes.names_a_time(name) and not name[-1].isdigit() for name in names)
        is_spectral = any(map(axes.names_a_spectral_axis, names))
        if self._wanders(position):
            return None
        cells = self._column(position)
        if is_time and all(map(is_date_or_time, cells)):
            return Axis(position, "a time axis", True)
        # Pixels outside the calibrated range have no wavelength.
        values = parse_column(list(filter(None, cells)) if is_spectral else cells)
        if values is None:
            return None
        is_sure = (is_time or is_spectral) and len(values) > _STEPS_NOT_BY_CHANCE
        if not (axes.moves_steadily(values) or (is_sure and axes.goes_one_way(values))):
            return None
        is_spectral |= is_marked
        is_named_a_count = any(map(axes.names_a_count, names)) and not (is_time or is_spectral)
        only_counts = is_named_a_count and axes.counts(values)
        return Axis(position, _kind(values, is_time), True, is_spectral, only_counts)

    def undeclared(self, declared: list[Axis]) -> list[Axis]:
        """The first column that moves as an axis does, any that restate it, and a count."""
        taken = [axis.position for axis in declared]
        steady = {
            position: values
            for position, values in self._candidates.items()
            if axes.moves_steadily(values)
        }
        if any(position not in steady or not axes.counts(steady[position]) for position in taken):
            return []
        # Smooth signals move steadily too, but seldom along a line. So does every column of
        # signals in rows that change little from one to the next.
        if len(steady) == len(self.outer) > 2:
            lines = {p: v for p, v in steady.items() if axes.steps_evenly(v)}
            if list(lines) != self._positions[:1]:
                return []
        else:
            is_alone = list(steady) == self._positions[:1]
            lines = {p: v for p, v in steady.items() if is_alone or axes.is_nearly_straight(v)}
        scale = next((values for values in lines.values() if not axes.counts(values)), None)
        found = [
            Axis(position, _kind(values, False), only_counts=axes.counts(values))
            for position, values in lines.items()
            if position not in taken
            and (axes.counts(values) or (scale is not None and axes.restates(values, scale)))
        ]
        return found[: len(self._positions) - len(taken) - 1]

    def check_none_is_broken(self) -> None:
        """Refuses a long table with a column that would be an axis, but for a few rows."""
        for position, values in self._candidates.items():
            turn = axes.first_turn(values)
            if turn is not None and len(self._positions) <= MOST_CHANNELS + 1:
                raise ValueError(
                    f"column {position + 1} moves as an axis does, but turns back at row "
                    f"{self._rows.lines[turn][0]}. Keep one spectrum in the file, or leave out the "
                    f"rows above it with --skip-rows. To read all rows end to end, use --columns "
                    f"--label-column {position}, and if that column holds samples, use --no-index."
                )

    @property
    def outer(self) -> list[int]:
        """All columns of a narrow table. A wide one has its axis at an edge."""
        positions = self._positions
        is_narrow = len(positions) <= 2 * MOST_CHANNELS
        return positions if is_narrow else [*positions[:2], positions[-1]]

    @functools.cached_property
    def _candidates(self) -> dict[int, np.ndarray]:
        """The numbers in the columns that could be an axis without a name."""
        if len(self._rows.lines) < FEWEST_ROWS:
            return {}
        likely = (position for position in self.outer if not self._wanders(position))
        found = {position: parse_column(self._column(position)) for position in likely}
        return {position: values for position, values in found.items() if values is not None}

    @functools.cached_property
    def _first_rows(self) -> list[list[str]]:
        stride = max(1, min(len(self._rows.lines) // _ROWS_TO_GLANCE_AT, 4))
        lines = self._rows.lines[: stride * _ROWS_TO_GLANCE_AT : stride]
        return [self._rows.cells(line) for _, line in lines]

    def _wanders(self, position: int) -> bool:
        """Whether a column's start goes up and down, which spares reading the rest of it."""
        start = parse_column(["".join(row[position : position + 1]) for row in self._first_rows])
        if start is None:
            return False
        rises, falls = (start[1:] > start[:-1]).sum(), (start[1:] < start[:-1]).sum()
        return bool(4 * min(rises, falls) > max(rises, falls))


def signals_are_columns(found: list[Axis], length: int, width: int) -> bool:
    """Whether `width` columns of samples, of `length` rows, run along these axes.

    Raises:
        ValueError: If the table could as well hold its signals either way.
    """
    if not found or length < FEWEST_ROWS:
        return False
    if any(axis.is_spectral for axis in found) and length > width:
        return True
    if width <= MOST_CHANNELS:
        return True
    if not any(axis.is_declared for axis in found):
        position = found[0].position
        raise ValueError(
            f"column {position + 1} moves as an axis does, so its {length:,} rows may be the "
            f"samples of {width} signals. If so, use --columns. If each row is a signal, use "
            f"--rows, and --label-column {position} to leave that column out."
        )
    return False


def _kind(values: np.ndarray, is_time: bool) -> str:
    if axes.steps_evenly(values):
        return "an axis"
    kind = "a time axis" if is_time else "an axis"
    return f"{kind} whose steps are uneven, though the samples count as evenly spaced"
