"""Finds the numbers in a text table, below its title and header and beside its labels."""

from __future__ import annotations

import dataclasses

import numpy as np

from harmoniq_cirq._limits import TooLargeError, check_samples
from harmoniq_cirq.signals import cells as cell_reader
from harmoniq_cirq.signals.axes import hint_at_other_columns
from harmoniq_cirq.signals.text_blocks import find_block, has_block_outside
from harmoniq_cirq.signals.text_columns import ColumnFinder
from harmoniq_cirq.signals.text_commas import with_decimal_commas
from harmoniq_cirq.signals.text_header import take_footer, take_header
from harmoniq_cirq.signals.text_layout import TextLayout
from harmoniq_cirq.signals.text_options import TableOptions
from harmoniq_cirq.signals.text_rows import (
    Note,
    TextRows,
    filled_width,
    quote,
    split_rows,
)


def read_table(
    text: str, variable: str | None, options: TableOptions, note: Note
) -> tuple[np.ndarray, TextLayout]:
    """Returns the table's numbers and layout. An error's message continues "Can't read FILE: "."""
    rows = split_rows(text, options.skip_rows, note)
    fault = ValueError("it has no tables that --variable could pick from. Leave that option out.")
    if variable is None:
        # Most files are one table, and are spared the search for blocks.
        notes: list[str] = []
        try:
            table, layout = _read_whole(rows, options, notes.append)
        except TooLargeError:
            raise
        except ValueError as error:
            fault = error
        else:
            if not has_block_outside(rows, layout.rows.lines, options.decimal):
                for message in notes:
                    note(message)
                return table, layout
            fault = ValueError(
                "it holds several tables, and one has a faulty row. Keep one table in the file."
            )
    block = find_block(rows, variable, options.decimal, note)
    if block is None or (block.above and options.header is False):
        raise fault
    titles = {number: block.rows.cells(line) for number, line in block.above[-2:]}
    return read_rows(with_decimal_commas(block.rows, options.decimal, note), titles, options, note)


def _read_whole(rows: TextRows, options: TableOptions, note: Note) -> tuple[np.ndarray, TextLayout]:
    rows = with_decimal_commas(
        dataclasses.replace(rows, lines=[*rows.lines]), options.decimal, note
    )
    take_footer(rows, note)
    numbers = [number for number, _ in rows.lines]
    above = take_header(rows, options.header, note)
    return read_rows(rows, dict(zip(numbers, above, strict=False)), options, note)


def read_rows(
    rows: TextRows, titles: dict[int, list[str]], options: TableOptions, note: Note
) -> tuple[np.ndarray, TextLayout]:
    """Reads rows that are all data. `titles` are the rows above them, by their line's number."""
    first_row = rows.cells(rows.lines[0][1])
    check_samples(filled_width(first_row) * len(rows.lines))
    finder = ColumnFinder(rows, list(titles.values()), options, note)
    kept = finder.kept
    decimal = _decimal_mark(rows, finder, options.decimal)
    table = []
    width = max(filled_width(first_row[: finder.comments_from]), kept[-1] + 1)
    for number, line in rows.lines:
        row = rows.cells(line)[: finder.comments_from]
        if not filled_width(row) <= width <= len(row):
            raise ValueError(
                f"row {number} has {len(row)} columns, but row {rows.lines[0][0]} has {width}, so "
                f"they differ at column {min(len(row), width) + 1}. Give all signals one length."
            )
        table.append(_parse_row(row, kept, number, decimal))
    values = np.array(table)
    has_labels = options.label_column is not None or (finder.are_signals and bool(finder.axes))
    hint_at_other_columns(values, kept, has_labels, note)
    return values, TextLayout(rows, titles, kept, finder.axes, decimal, finder.are_signals)


def _decimal_mark(rows: TextRows, finder: ColumnFinder, given: str | None) -> str:
    if rows.fractions:
        # The parts of each number were joined with a point.
        return "."
    if given or not any(_may_hold_commas(line, rows) for _, line in rows.lines):
        return given or "."
    split = (rows.cells(line) for _, line in rows.lines)
    cells = (row[column] for row in split for column in finder.kept if column < len(row))
    axis_cells = (cell for position in finder.axes for cell in rows.column(position))
    return cell_reader.decimal_mark(cells, axis_cells, rows.delimiter)


def _may_hold_commas(line: str, rows: TextRows) -> bool:
    return "," in line and (rows.delimiter != "," or '"' in line)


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
        return f"is {quote(cell)}: NaN and infinity have no state. Fill it in, or drop the signal."
    if cell_reader.is_bracketed_real(cell):
        return f"is {quote(cell)}, which may or may not mean a negative number. Write its sign."
    if cell_reader.is_number(cell):
        return f"is {quote(cell)}, with another decimal mark than the rest. Use one mark."
    if cell_reader.is_number(cell.partition(":")[0]) and not cell_reader.is_date_or_time(cell):
        return (
            f"is {quote(cell)}, a number with more after a colon. If that is a sample and its "
            "label, as in a .ts file, put the line @data above the first signal."
        )
    return (
        f"is {quote(cell)}, not a number like 1.5 or 1+2i. Correct it, or use --label-column "
        f"{column} if that column holds labels, or --skip-rows for text above the data."
    )
