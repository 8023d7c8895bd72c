"""Tells a text table's columns of samples from its axes, index, labels and comments."""

from __future__ import annotations

import dataclasses
import functools
import re

from harmoniq_cirq.signals import cells as cell_reader
from harmoniq_cirq.signals.axes import names_an_axis
from harmoniq_cirq.signals.text_axes import (
    FEWEST_ROWS,
    MOST_CHANNELS,
    Axis,
    AxisFinder,
    signals_are_columns,
)
from harmoniq_cirq.signals.text_header import (
    counts_from_zero,
    is_data_marker,
    names_in_a_comment,
    settings_margin,
)
from harmoniq_cirq.signals.text_options import TableOptions
from harmoniq_cirq.signals.text_rows import Note, TextRows, filled_count, filled_width, quote

_OLD_INDEX = re.compile(r"Unnamed: 0(?:\.\d+)?|index|level_0")
_INTEGER = re.compile(r"[+-]?\d+")
_COMMENT = re.compile(r"(?:comment|kommentar|note|remark|annotation|event|marker)s?", re.I)
# In a table so long and so narrow, even an index counts samples, and not signals.
_ROWS_OF_A_RECORDING, _ITS_CHANNELS = 1000, 4


class ColumnFinder:
    """Starts from all columns of the data rows, and sets aside those that hold no samples.

    Attributes:
        kept: The positions of the columns of samples.
        axes: The positions of the axes.
        are_signals: Whether each column of samples is a signal, and not each row.
        comments_from: Where a last column of comments starts, which a row may lack; or None.
    """

    def __init__(
        self, rows: TextRows, above: list[list[str]], options: TableOptions, note: Note
    ) -> None:
        self._rows, self._options, self._note = rows, options, note
        # Taking a column splits every row, and the first is asked for several times.
        self._column = functools.lru_cache(maxsize=2)(rows.column)
        self._first_row = rows.cells(rows.lines[0][1])
        self._header = above[-1] if above else None
        self.kept = list(range(len(self._first_row)))
        # Instruments write a row of names, and often one of units below it.
        self._titles = [row for row in above[-2:] if filled_count(row) > 1]
        self._titles = self._titles or names_in_a_comment(rows)
        # These two kinds of file always start with their axis, and do not name it.
        self._starts_with_axis = any(is_data_marker(" ".join(row)) for row in above[-2:])
        if margin := settings_margin(rows):
            self._starts_with_axis = True
            note(f"skipped columns 1 to {margin}, which hold settings")
            del self.kept[:margin]
        self.comments_from = self._drop_comments()
        self._drop_empty_ends()
        self._label = self._find_label()
        self.are_signals = bool(options.columns)
        self.axes = [] if options.index is False else self._drop_axes()
        has_axis = bool(self.axes)
        if has_axis or options.columns:
            self._drop_empty_channels()
        width = len(self.kept)
        if options.index is not False and not (has_axis and 0 not in self.kept):
            self._drop_indices()
        is_long_and_narrow = len(rows.lines) >= FEWEST_ROWS and len(self.kept) <= MOST_CHANNELS
        has_index = len(self.kept) < width
        self.kept = [position for position in self.kept if position != self._label]
        if not self.kept:
            raise ValueError("it holds nothing but labels. Give one signal a row.")
        if options.columns is None and len(self.kept) > 1:
            if self.are_signals:
                note("read each column as a signal along the axis; if each row is one, use --rows")
            elif has_axis or (has_index and is_long_and_narrow):
                note("read each row as a signal; if the signals run along that axis, use --columns")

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

    def _drop_axes(self) -> list[int]:
        """Drops the axes and returns their positions. They also settle `are_signals`."""
        columns, length = self._options.columns, len(self._rows.lines)
        positions = [p for p in self.kept if p != self._label and not self._is_empty(p)]
        finder = AxisFinder(self._rows, positions, self._column)
        may_be_columns = columns or (columns is None and length >= max(FEWEST_ROWS, len(positions)))
        # Signals in rows can have a column for each time, and so an axis only at their left.
        left = self.kept[:2]
        found = self._declared_axes(finder, finder.outer if may_be_columns else left)
        # A column of labels at the left is how a user names the axis.
        if may_be_columns and self._label != self.kept[0]:
            found += finder.undeclared(found)
            if not found:
                finder.check_none_is_broken()
            if columns is None:
                self.are_signals = self._run_along(found, len(positions) - len(found))
        if self.are_signals:
            found += self._declared_axes(finder, sorted(set(positions) - set(finder.outer)))
        else:
            found = [axis for axis in found if axis.is_declared and axis.position in left]
        found = sorted(found[: len(self.kept) - 1], key=lambda axis: axis.position)
        for axis in found:
            names = filter(names_an_axis, self._names(axis.position) if axis.is_declared else ())
            name = "".join(f"{quote(name)}, " for name in list(names)[:1])
            self._drop(axis.position, f"{name}{axis.kind}; if it holds samples, use --no-index")
        return [axis.position for axis in found]

    def _declared_axes(self, finder: AxisFinder, positions: list[int]) -> list[Axis]:
        # A header that is short by one stands above all columns but an unnamed index.
        has_names = max(map(len, self._titles), default=0) > self.kept[-1]
        found = (
            finder.declared(
                position,
                self._names(position) if has_names else [],
                self._starts_with_axis and position == self.kept[0],
            )
            for position in positions
            if position != self._label
        )
        return [axis for axis in found if axis]

    def _run_along(self, found: list[Axis], width: int) -> bool:
        """Whether the signals run along these axes, so that they are the `width` other columns."""
        is_a_recording = len(self._rows.lines) >= _ROWS_OF_A_RECORDING and width <= _ITS_CHANNELS
        telling = [axis for axis in found if is_a_recording or not self._numbers_the_rows(axis)]
        if self._options.index:
            telling = [dataclasses.replace(axis, is_declared=True) for axis in telling]
        return signals_are_columns(telling, len(self._rows.lines), width)

    def _numbers_the_rows(self, axis: Axis) -> bool:
        """Signals in rows are numbered too, so an index does not tell which way they lie."""
        is_first = axis.position == self.kept[0]
        return axis.only_counts and (axis.is_declared or (is_first and self._starts_with_index()))

    def _starts_with_index(self) -> bool:
        first = self.kept[0]
        others = [self._first_row[c] for c in self.kept[1:] if c != self._label]
        names = self._header and self._header[first:]
        if names and not names[0] and self._names(first):
            values = cell_reader.parse_column(self._column(first))
            # Samples that have a name, and lack only their unit.
            names = None if values is not None and (values % 1).any() else names
        return self._options.index or _is_index(self._column(first), others, names, len(self.kept))

    def _drop_indices(self) -> None:
        kept, header, what = (
            self.kept,
            self._header,
            "an index; if it holds samples, use --no-index",
        )
        if kept[0] != self._label and len(kept) > 1 and self._starts_with_index():
            self._drop(kept[0], what)
        # A table that pandas wrote, read and wrote again has gained an index each time.
        while header and kept[0] < min(len(header), kept[-1]):
            if kept[0] == self._label or not _OLD_INDEX.fullmatch(header[kept[0]]):
                break
            self._drop(kept[0], what)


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
