"""Finds the numbers in a text table, below its title and header and beside its labels."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.signals import cells as cell_reader
from harmoniq_cirq.signals.axes import hint_at_other_columns
from harmoniq_cirq.signals.text_columns import ColumnFinder, TableOptions
from harmoniq_cirq.signals.text_header import take_footer, take_header
from harmoniq_cirq.signals.text_layout import TextLayout
from harmoniq_cirq.signals.text_rows import Note, TextRows, filled_width, quote, split_rows


def read_table(data: bytes, options: TableOptions, note: Note) -> tuple[np.ndarray, TextLayout]:
    """Returns the table's numbers and layout. An error's message continues "Can't read FILE: "."""
    rows = split_rows(data, options.skip_rows, note)
    take_footer(rows, note)
    numbers = [number for number, _ in rows.lines]
    above = take_header(rows, options.header, note)
    first_row = rows.cells(rows.lines[0][1])
    check_samples(filled_width(first_row) * len(rows.lines))
    finder = ColumnFinder(rows, above, options, note)
    kept = finder.kept
    decimal = options.decimal or "."
    if options.decimal is None and any(_may_hold_commas(line, rows) for _, line in rows.lines):
        split = (rows.cells(line) for _, line in rows.lines)
        cells = (row[column] for row in split for column in kept if column < len(row))
        decimal = cell_reader.decimal_mark(cells, rows.delimiter)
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
    hint_at_other_columns(values, kept, options.label_column is not None, note)
    return values, TextLayout(rows, dict(zip(numbers, above, strict=False)), kept, decimal)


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
    return (
        f"is {quote(cell)}, not a number like 1.5 or 1+2i. Correct it, or use --label-column "
        f"{column} if that column holds labels, or --skip-rows for text above the data."
    )
