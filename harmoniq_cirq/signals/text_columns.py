"""Tells a text table's columns of samples from its axes, index, labels and comments."""

from __future__ import annotations

import dataclasses
import re

import numpy as np

from harmoniq_cirq.signals import cells as cell_reader
from harmoniq_cirq.signals.axes import (
    moves_steadily,
    names_a_spectral_axis,
    names_a_time,
    names_an_axis,
    steps_evenly,
)
from harmoniq_cirq.signals.text_header import counts_from_zero, names_in_a_comment, settings_margin
from harmoniq_cirq.signals.text_rows import Note, TextRows, filled_count, filled_width, quote

_OLD_INDEX = re.compile(r"Unnamed: 0(?:\.\d+)?|index|level_0")
_INTEGER = re.compile(r"[+-]?\d+")
# Random values rise this often in a row once in 120 tries.
_STEPS_NOT_BY_CHANCE = 4
_SPECTRAL_DATA = re.compile(r"begin.*spectral data", re.I)
_COMMENT = re.compile(r"(?:comment|kommentar|note|remark|annotation|event|marker)s?", re.I)


@dataclasses.dataclass(frozen=True)
class TableOptions:
    """What can't be guessed about a table. See `read_signals` for the fields."""

    columns: bool = False
    label_column: int | str | None = None
    header: bool | None = None
    index: bool | None = None
    skip_rows: int = 0
    decimal: str | None = None


class ColumnFinder:
    """Starts from all columns of the data rows, and sets aside those that hold no samples.

    Attributes:
        kept: The positions of the columns of samples.
        comments_from: Where a last column of comments starts, which a row may lack; or None.
    """

    def __init__(
        self, rows: TextRows, above: list[list[str]], options: TableOptions, note: Note
    ) -> None:
        self._rows, self._options, self._note = rows, options, note
        self._first_row = rows.cells(rows.lines[0][1])
        self._header = above[-1] if above else None
        self.kept = list(range(len(self._first_row)))
        # Instruments write a row of names, and often one of units below it.
        self._titles = [row for row in above[-2:] if filled_count(row) > 1]
        self._titles = self._titles or names_in_a_comment(rows)
        # These two kinds of file always start with their axis, and do not name it.
        self._starts_with_axis = bool(above and _SPECTRAL_DATA.search(above[-1][0]))
        if margin := settings_margin(rows):
            self._starts_with_axis = True
            note(f"skipped columns 1 to {margin}, which hold settings")
            del self.kept[:margin]
        self.comments_from = self._drop_comments()
        self._drop_empty_ends()
        self._label = self._find_label()
        has_axis = options.index is not False and self._drop_axes()
        if has_axis or options.columns:
            self._drop_empty_channels()
        if options.index is not False and not (has_axis and 0 not in self.kept):
            self._drop_indices()
        self.kept = [position for position in self.kept if position != self._label]
        if not self.kept:
            raise ValueError("it holds nothing but labels. Give one signal a row.")
        if has_axis and not options.columns and len(self.kept) > 1:
            note("read each row as a signal; if the signals run along that axis, use --columns")

    def _column(self, position: int) -> list[str]:
        split = (self._rows.cells(line) for _, line in self._rows.lines)
        return [row[position] if position < len(row) else "" for row in split]

    def _names(self, position: int) -> list[str]:
        return [row[position] for row in self._titles if position < len(row) and row[position]]

    def _is_empty(self, position: int) -> bool:
        return not self._first_row[position] and not any(self._column(position))

    def _drop(self, position: int, what: str) -> None:
        self.kept.remove(position)
        self._note(f"skipped column {position + 1}, {what}")

    def _drop_comments(self) -> int | None:
        for row in self._titles:
            last = max(position for position, cell in enumerate(row) if cell)
            if last > self.kept[0] and _COMMENT.fullmatch(row[last]):
                cells = self._column(last)
                if not all(map(cell_reader.is_number, cells)):
                    self.kept = [position for position in self.kept if position < last]
                    self._note(f"skipped column {last + 1}, the comments")
                    return last
        return None

    def _drop_empty_ends(self) -> None:
        for end in (0, -1):
            while len(self.kept) > 1 and self._is_empty(self.kept[end]):
                self._drop(self.kept[end], "which is empty")

    def _drop_empty_channels(self) -> None:
        for position in list(self.kept):
            if len(self.kept) > 1 and self._is_empty(position):
                self._drop(position, "which is empty")

    def _find_label(self) -> int | None:
        if (label := self._options.label_column) is None:
            return None
        named = (row for row in self._titles if label in row)
        width = self.kept[-1] + 1
        if self._header and self.comments_from is None:
            width = max(width, min(filled_width(self._header), len(self._first_row)))
        elif self.comments_from is not None:
            width = self.comments_from + 1
        position = label_position(label, width, next(named, self._header))
        self._note(f"skipped column {position + 1}, the labels")
        return position

    def _drop_axes(self) -> bool:
        """Drops each column whose name or unit is an axis's, if its values agree."""
        first = self.kept[0]
        found = self._starts_with_axis and len(self.kept) > 1 and first != self._label
        if found := found and bool(kind := _kind_of_axis(self._column(first), [])):
            self._drop(first, f"{kind}; if it holds samples, use --no-index")
        # A header that is short by one stands above all columns but an unnamed index.
        if not self._titles or max(map(len, self._titles)) <= self.kept[-1]:
            return found
        # Signals in rows can have a column for each time, and so an axis only at their left.
        for position in self.kept[: None if self._options.columns else 2]:
            names = self._names(position)
            if len(self.kept) < 2 or position == self._label or not any(map(names_an_axis, names)):
                continue
            if kind := _kind_of_axis(self._column(position), names):
                self._drop(
                    position, f"{quote(names[0])}, {kind}; if it holds samples, use --no-index"
                )
                found = True
        return found

    def _drop_indices(self) -> None:
        kept, header, what = (
            self.kept,
            self._header,
            "an index; if it holds samples, use --no-index",
        )
        if kept[0] != self._label and len(kept) > 1:
            others = [self._first_row[c] for c in kept[1:] if c != self._label]
            names = header and header[kept[0] :]
            if self._options.index or _is_index(self._column(kept[0]), others, names, len(kept)):
                self._drop(kept[0], what)
        # A table that pandas wrote, read and wrote again has gained an index each time.
        while header and kept[0] < min(len(header), kept[-1]):
            if kept[0] == self._label or not _OLD_INDEX.fullmatch(header[kept[0]]):
                break
            self._drop(kept[0], what)


def _kind_of_axis(cells: list[str], names: list[str]) -> str | None:
    # "Time 1" and "Time 2" are more likely the samples of signals in rows.
    is_named_a_time = any(names_a_time(name) and not name[-1].isdigit() for name in names)
    is_sure = is_named_a_time or any(map(names_a_spectral_axis, names))
    if is_named_a_time and all(map(cell_reader.is_date_or_time, cells)):
        return "a time axis"
    for decimal in ".,":
        values = cell_reader.parse_plain_row([c.replace(decimal, ".") for c in cells])
        if values is None:
            continue
        if steps_evenly(values):
            return "an axis"
        steps = np.diff(values.real)
        goes_one_way = steps.any() and ((steps >= 0).all() or (steps <= 0).all())
        if moves_steadily(values) or (
            is_sure and goes_one_way and len(steps) >= _STEPS_NOT_BY_CHANCE
        ):
            kind = "a time axis" if is_named_a_time else "an axis"
            return f"{kind} whose steps are uneven, though the samples count as evenly spaced"
    return None


def _is_index(first: list[str], others: list[str], header: list[str] | None, width: int) -> bool:
    if header and filled_count(header) >= width - 1 >= 2:
        unnamed = header[0] in ("", "Unnamed: 0") or len(header) == width - 1
        if unnamed or (header[0] != "0" and counts_from_zero(header[1:])):
            return True
        if header[0] == "0":
            return False
    counts = first == [str(i) for i in range(len(first))]
    all_integers = all(_INTEGER.fullmatch(cell) for cell in others if cell)
    return counts and len(first) >= (4 if all_integers else 2)


def label_position(label: int | str, width: int, header: list[str] | None = None) -> int:
    """Finds a column by its name in the header, or by its position from 0."""
    if isinstance(label, str):
        if label not in (header or []):
            names = quote(", ".join(header)) if header else "missing"
            raise ValueError(
                f"no column is named {label!r}; the header is {names}. Give its number."
            )
        return (header or []).index(label)
    if not -width <= label < width:
        raise ValueError(f"it has no label column {label}. Count its {width} columns from 0.")
    return label % width
