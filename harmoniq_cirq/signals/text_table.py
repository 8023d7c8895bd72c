"""Finds the numbers in a text table, below its title and header and beside its labels."""

from __future__ import annotations

import dataclasses
import re

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.signals import cells as cell_reader
from harmoniq_cirq.signals.text_rows import Note, TextRows, split_rows

_OLD_INDEX = re.compile(r"Unnamed: 0(?:\.\d+)?|index|level_0")
_INTEGER = re.compile(r"[+-]?\d+")


@dataclasses.dataclass(frozen=True)
class TableOptions:
    """What can't be guessed about a table. See `read_signals` for the fields."""

    label_column: int | str | None = None
    header: bool | None = None
    index: bool | None = None
    skip_rows: int = 0
    decimal: str | None = None


def read_table(data: bytes, options: TableOptions, note: Note) -> np.ndarray:
    """Returns the table's numbers. An error's message continues "Can't read FILE: "."""
    rows = split_rows(data, options.skip_rows, note)
    header = _take_header(rows, options, note)
    first_row = rows.cells(rows.lines[0][1])
    width = _filled_width(first_row)
    check_samples(width * len(rows.lines))
    kept = _data_columns(rows, header, options, note)
    decimal = options.decimal or "."
    if options.decimal is None and any(_may_hold_commas(line, rows) for _, line in rows.lines):
        split = (rows.cells(line) for _, line in rows.lines)
        cells = (row[column] for row in split for column in kept if column < len(row))
        decimal = cell_reader.decimal_mark(cells, rows.delimiter)
    table = []
    width = max(width, kept[-1] + 1)
    for number, line in rows.lines:
        row = rows.cells(line)
        if not _filled_width(row) <= width <= len(row):
            raise ValueError(
                f"row {number} has {len(row)} columns, but row {rows.lines[0][0]} has {width}, so "
                f"they differ at column {min(len(row), width) + 1}. Give all signals one length."
            )
        table.append(_parse_row(row, kept, number, decimal))
    return np.array(table)


def _may_hold_commas(line: str, rows: TextRows) -> bool:
    return "," in line and (rows.delimiter != "," or '"' in line)


def _take_header(rows: TextRows, options: TableOptions, note: Note) -> list[str] | None:
    """Removes the rows above the data, and returns the last of them."""
    header, forced, skipped = None, options.header, 0
    width = _filled(rows.cells(rows.lines[-1][1])) if rows.lines else 0
    for number, line in () if options.header is False else rows.lines:
        row = rows.cells(line)
        words = [cell for cell in row if cell and not cell_reader.looks_like_data(cell)]
        is_title = len(words) == _filled(row) or (bool(words) and 2 * _filled(row) <= width)
        is_title |= len(words) > max(1, _filled(row) // 2)
        if not (
            is_title
            or forced
            or _counts_from_zero(row)
            or _tops_an_index(row, rows.lines[skipped + 1 :], rows)
        ):
            if _is_ramp(row) and not _is_ramp(rows.cells(rows.lines[-1][1])):
                note(f"read row {number}, a ramp, as a signal; if it is a header, use --header")
            break
        forced = forced and _filled(row) < width - 1
        note(f"skipped row {number}, a title or header: {_quote(line)}")
        header, skipped = row, skipped + 1
        if not is_title:
            break
    del rows.lines[:skipped]
    if not rows.lines:
        raise ValueError("it holds no numbers: it is empty, or all text. Give one signal a row.")
    return header


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _filled_width(row: list[str]) -> int:
    """The row's length without the empty cells that trailing delimiters leave."""
    return next((len(row) - i for i, cell in enumerate(reversed(row)) if cell), 0)


def _counts_from_zero(row: list[str]) -> bool:
    """Pandas' default header, perhaps with the name of an index or of a label column."""
    numbers = [cell for cell in row if cell_reader.is_number(cell)]
    return len(numbers) >= 2 and numbers == [str(i) for i in range(len(numbers))]


def _tops_an_index(row: list[str], below: list[tuple[int, str]], rows: TextRows) -> bool:
    """Pandas leaves the corner above its index empty, whatever the other columns are called."""
    if row[0] or not all(row[1:]) or len(below) < 2:
        return False
    return all(rows.cells(line)[0] == str(i) for i, (_, line) in enumerate(below))


def _is_ramp(row: list[str]) -> bool:
    """Numbers that rise in even steps, as sample times would."""
    values = cell_reader.parse_plain_row(row)
    if values is None or len(values) < 3 or abs(values).max() > 1e100:
        return False
    steps = np.diff(values.real)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], atol=0))


def _all_integers(cells: list[str]) -> bool:
    return all(_INTEGER.fullmatch(cell) for cell in cells if cell)


def _data_columns(
    rows: TextRows, header: list[str] | None, options: TableOptions, note: Note
) -> list[int]:
    first_row = rows.cells(rows.lines[0][1])
    kept = list(range(len(first_row)))

    def column(position: int) -> list[str]:
        split = (rows.cells(line) for _, line in rows.lines)
        return [row[position] if position < len(row) else "" for row in split]

    for end in (0, -1):
        while len(kept) > 1 and not first_row[kept[end]] and not any(column(kept[end])):
            if header and kept[end] < len(header) and header[kept[end]] and _filled(header) > 1:
                break
            note(f"skipped column {kept.pop(end) + 1}, which is empty")
    label = options.label_column
    if label is not None:
        label = label_position(label, len(first_row) if header else kept[-1] + 1, header)
        note(f"skipped column {label + 1}, the labels")
    if kept[0] != label and options.index is not False and len(kept) > 1:
        first, others = column(kept[0]), [first_row[c] for c in kept[1:] if c != label]
        if options.index or _is_index(first, others, header and header[kept[0] :], len(kept)):
            note(f"skipped column {kept.pop(0) + 1}, an index; if it holds samples, use --no-index")
        elif label is None and _all_integers(first) and not any(map(_INTEGER.fullmatch, others)):
            note("read column 1 as samples; if its whole numbers are labels, use --label-column 0")
    # A table that pandas wrote, read and wrote again has gained an index each time.
    while header and options.index is not False and kept[0] < min(len(header), kept[-1]):
        if kept[0] == label or not _OLD_INDEX.fullmatch(header[kept[0]]):
            break
        note(f"skipped column {kept.pop(0) + 1}, an index; if it holds samples, use --no-index")
    if not (kept := [position for position in kept if position != label]):
        raise ValueError("it holds nothing but labels. Give one signal a row.")
    return kept


def _is_index(first: list[str], others: list[str], header: list[str] | None, width: int) -> bool:
    if header and _filled(header) >= width - 1 >= 2:
        unnamed = header[0] in ("", "Unnamed: 0") or len(header) == width - 1
        if unnamed or (header[0] != "0" and _counts_from_zero(header[1:])):
            return True
        if header[0] == "0":
            return False
    counts = first == [str(i) for i in range(len(first))]
    return counts and len(first) >= (4 if _all_integers(others) else 2)


def label_position(label: int | str, width: int, header: list[str] | None = None) -> int:
    """Finds a column by its name in the header, or by its position from 0."""
    if isinstance(label, str):
        if label not in (header or []):
            names = _quote(", ".join(header)) if header else "missing"
            raise ValueError(
                f"no column is named {label!r}; the header is {names}. Give its number."
            )
        return (header or []).index(label)
    if not -width <= label < width:
        raise ValueError(f"it has no label column {label}. Count its {width} columns from 0.")
    return label % width


def _parse_row(row: list[str], kept: list[int], number: int, decimal: str) -> np.ndarray:
    cells = [row[column] for column in kept]
    if decimal == "." and (plain := cell_reader.parse_plain_row(cells)) is not None:
        return plain
    values = []
    for column, cell in zip(kept, cells, strict=True):
        value = cell_reader.parse_cell(cell, decimal)
        if value is None:
            raise ValueError(f"row {number}, column {column + 1} {_fault(cell, column)}")
        values.append(value)
    is_complex = any(unit in "".join(cells).lower() for unit in "ij")
    return np.array(values) if is_complex else np.array(values).real


def _fault(cell: str, column: int) -> str:
    if not cell:
        return "is empty. Fill in that sample, or drop the signal."
    if cell_reader.is_missing(cell):
        return f"is {_quote(cell)}: NaN and infinity have no state. Fill it in, or drop the signal."
    if cell_reader.is_bracketed_real(cell):
        return f"is {_quote(cell)}, which may or may not mean a negative number. Write its sign."
    if cell_reader.is_number(cell):
        return f"is {_quote(cell)}, with another decimal mark than the rest. Use one mark."
    return (
        f"is {_quote(cell)}, not a number like 1.5 or 1+2i. Correct it, or use --label-column "
        f"{column} if that column holds labels, or --skip-rows for text above the data."
    )


def _quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")
