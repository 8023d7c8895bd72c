"""Finds the rows round a text table's data: titles, settings, names, units and a footer."""

from __future__ import annotations

import itertools
import re

from harmoniq_cirq.signals import cells as cell_reader
from harmoniq_cirq.signals.axes import names_an_axis, rises_evenly
from harmoniq_cirq.signals.cells import is_date_or_time
from harmoniq_cirq.signals.text_rows import Note, TextRows, filled_count, filled_width, quote

# With more rows than this above the header, one note stands for them all.
_ROWS_TO_NAME = 3
_DATA_MARKER = re.compile(r"^\W*>{3}.*<{3}|begin.*spectral data", re.I)


def take_header(rows: TextRows, has_header: bool | None, note: Note) -> list[list[str]]:
    """Removes the rows above the data from `rows`, and returns their cells."""
    above: list[list[str]] = []
    forced, last = has_header, rows.cells(rows.lines[-1][1]) if rows.lines else []
    width, margin = filled_count(last), settings_margin(rows)
    settings = _settings_rows(rows, last)
    for position, (number, line) in enumerate(() if has_header is False else rows.lines):
        row = rows.cells(line)
        is_title = position < settings or _is_title(row[margin:], last[margin:])
        if not (
            is_title
            or forced
            or counts_from_zero(row)
            or _tops_an_index(row, rows.lines[position + 1 :], rows)
            or (names_an_axis(row[0]) and _is_ramp(row[1:]))
        ):
            if _is_ramp(row) and not _is_ramp(last):
                note(f"read row {number}, a ramp, as a signal; if it is a header, use --header")
            break
        forced = forced and filled_count(row) < width - 1
        above.append(row)
        if not is_title:
            break
    named = rows.lines[: len(above)]
    if len(named) > _ROWS_TO_NAME:
        note(f"skipped rows {named[0][0]} to {named[-2][0]}, a block of settings")
        named = named[-1:]
    for number, line in named:
        note(f"skipped row {number}, a title or header: {quote(line)}")
    del rows.lines[: len(above)]
    if not rows.lines:
        raise ValueError("it holds no numbers: it is empty, or all text. Give one signal a row.")
    return above


def take_footer(rows: TextRows, note: Note) -> None:
    """Removes the rows of text that follow rows of numbers."""
    split = (rows.cells(line) for _, line in reversed(rows.lines))
    footer = list(itertools.takewhile(lambda row: _is_word(row[0]), split))
    if not footer or len(rows.lines) < len(footer) + 2:
        return
    last, first = rows.cells(rows.lines[-len(footer) - 1][1]), footer[-1]
    # Rows that start with their labels can follow one that has none, such as a row of units.
    follows_data = any(map(cell_reader.looks_like_data, last))
    is_alike = any(size(first) == size(last) for size in (filled_count, filled_width))
    # A row of data with a slip in its first cell must get an error.
    could_be_data = is_alike and (
        any(map(cell_reader.is_number, first)) or first[0][0] in "0123456789+-."
    )
    if follows_data and not could_be_data and not settings_margin(rows):
        number, line = rows.lines[-len(footer)]
        note(f"skipped the footer, from row {number} on: {quote(line)}")
        del rows.lines[-len(footer) :]


def is_data_marker(line: str) -> bool:
    """Whether this is the line that Ocean Optics' programs put above a table, in any language."""
    return bool(_DATA_MARKER.search(line))


def names_in_a_comment(rows: TextRows) -> list[list[str]]:
    """The comment just above the data, if it names each column, as NumPy's header does."""
    number, line = rows.lines[0]
    above = rows.all_lines[number - 2].lstrip() if number > 1 else ""
    names = list(filter(None, rows.cells(above.replace("#", " ").lstrip("%/ "))))
    is_header = above.startswith(("#", "%", "//")) and len(names) == filled_count(rows.cells(line))
    return [names] if is_header else []


def _is_word(cell: str) -> bool:
    return bool(cell) and not cell_reader.looks_like_data(cell)


def _is_title(row: list[str], last: list[str]) -> bool:
    # A date is data only in a column of dates.
    pairs = itertools.zip_longest(row, last, fillvalue="")
    dates = sum(is_date_or_time(cell) and not is_date_or_time(below) for cell, below in pairs)
    words, filled = sum(map(_is_word, row)) + dates, filled_count(row)
    if all(_is_word(cell) or is_date_or_time(cell) for cell in row if cell):
        return True
    if words > max(1, filled // 2):
        return True
    if words and 2 * filled <= filled_count(last):
        return True
    # An oscilloscope puts its start time and its step at the end of the row of units.
    return words > 1 and _is_word(row[0]) and not _is_word(last[0]) and filled > filled_count(last)


def _settings_rows(rows: TextRows, last: list[str]) -> int:
    """Counts the rows that begin with a name, down to the last one that holds nothing but names.

    A setting can have as many numbers as a row of data, and only the header below it tells.
    """
    if not last or _is_word(last[0]):
        return 0
    split = (rows.cells(line) for _, line in rows.lines)
    named = itertools.takewhile(lambda row: _is_word(next(filter(None, row), "")), split)
    ends = [k + 1 for k, row in enumerate(named) if sum(map(_is_word, row)) == filled_count(row)]
    return max(ends, default=0)


def settings_margin(rows: TextRows) -> int:
    """How many columns at the left hold settings beside the first rows of data (Tektronix)."""
    if len(rows.lines) < 2:
        return 0
    first, last = (rows.cells(rows.lines[k][1]) for k in (0, -1))
    margin = next((k for k, cell in enumerate(last) if cell), 0)
    data = list(filter(None, first[margin:]))
    is_beside = _is_word(first[0]) and len(data) == filled_count(last)
    return margin if margin > 1 and is_beside and all(map(cell_reader.is_number, data)) else 0


def counts_from_zero(row: list[str]) -> bool:
    """Pandas' default header, perhaps with the name of an index or of a label column."""
    numbers = [cell for cell in row if cell_reader.is_number(cell)]
    return len(numbers) >= 2 and numbers == [str(i) for i in range(len(numbers))]


def _tops_an_index(row: list[str], below: list[tuple[int, str]], rows: TextRows) -> bool:
    """Pandas leaves the corner above its index empty, whatever the other columns are called."""
    if row[0] or not all(row[1:]) or len(below) < 2:
        return False
    return all(rows.cells(line)[0] == str(i) for i, (_, line) in enumerate(below))


def _is_ramp(row: list[str]) -> bool:
    values = cell_reader.parse_plain_row(row)
    return values is not None and rises_evenly(values)
