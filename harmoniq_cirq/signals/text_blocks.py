"""Finds a spectrum, by its axis, in a file that holds other numbers above or below it."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Iterator

import numpy as np

from harmoniq_cirq.signals.axes import moves_steadily
from harmoniq_cirq.signals.cells import is_missing, is_number, parse_column
from harmoniq_cirq.signals.text_axes import FEWEST_ROWS
from harmoniq_cirq.signals.text_commas import with_decimal_commas
from harmoniq_cirq.signals.text_header import is_data_marker
from harmoniq_cirq.signals.text_rows import (
    Note,
    TextRows,
    filled_width,
    numbered_list,
    quote,
    with_best_delimiter,
)

_ONLY_NUMBERS = re.compile(r'[\s"]*[+-]?[.,]?\d[\d\s.,;|"eE+-]*')
_NAMES_A_SPECTRUM = re.compile(r"spe[ck]tr", re.I)
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?")
_NEAREST_ROWS = 200


@dataclasses.dataclass(frozen=True)
class Block:
    """Rows of numbers of one width, with an axis.

    Attributes:
        rows: Those rows, split in their own way.
        above: The file's nearest rows before them.
        below: The file's nearest rows after them.
        position: Which column is the axis.
        axis: Its values.
    """

    rows: TextRows
    above: list[tuple[int, str]]
    below: list[tuple[int, str]]
    position: int
    axis: np.ndarray

    def __str__(self) -> str:
        return f"rows {self.rows.lines[0][0]} to {self.rows.lines[-1][0]}"


def find_block(
    rows: TextRows, variable: str | None, decimal: str | None, note: Note
) -> Block | None:
    """Returns the block that is meant, or None if there is none or a fault has cut one apart."""
    blocks = list(_blocks(rows, decimal))
    if not blocks or any(map(_is_torn, blocks)):
        return None
    block = _choose(blocks, variable)
    if header := [row for row in rows.lines if row < block.rows.lines[0]]:
        note(f"skipped the header, {_span(header)}, down to {quote(header[-1][1])}")
    if footer := [row for row in rows.lines if row > block.rows.lines[-1]]:
        note(f"skipped the footer, {_span(footer)}, from {quote(footer[0][1])} on")
    return block


def _span(lines: list[tuple[int, str]]) -> str:
    first, last = lines[0][0], lines[-1][0]
    if first == last:
        return f"row {first}"
    count = sum(bool(_ONLY_NUMBERS.fullmatch(line)) for _, line in lines)
    return f"rows {first} to {last}" + f" ({count:,} of them numbers)" * bool(count)


def has_block_outside(rows: TextRows, data: list[tuple[int, str]], decimal: str | None) -> bool:
    """Whether a table hides in what was taken for the header or the footer of `data`."""
    outside = [row for row in rows.lines if not data[0][0] <= row[0] <= data[-1][0]]
    return any(_blocks(dataclasses.replace(rows, lines=outside), decimal))


def _choose(blocks: list[Block], variable: str | None) -> Block:
    numbered = {str(number): block for number, block in enumerate(blocks, start=1)}
    if variable in numbered:
        return numbered[variable]
    spectra = [block for block in blocks if _NAMES_A_SPECTRUM.search(_marker_of(block))]
    if variable is None and len(likely := spectra or blocks) == 1:
        return likely[0]
    problem = "it holds several tables" if variable is None else f"it has no table {variable!r}"
    raise ValueError(f"{problem}. Pick one with --variable: {numbered_list(map(str, blocks))}.")


def _marker_of(block: Block) -> str:
    """A row of names may stand between the marker and the data."""
    return next((line for _, line in block.above[:-3:-1] if is_data_marker(line)), "")


def _blocks(rows: TextRows, decimal: str | None) -> Iterator[Block]:
    end = 0
    for is_numeric, group in itertools.groupby(
        rows.lines, lambda row: bool(_ONLY_NUMBERS.fullmatch(row[1]))
    ):
        lines = list(group)
        start, end = end, end + len(lines)
        if not is_numeric or len(lines) < FEWEST_ROWS:
            continue
        spread = dataclasses.replace(rows, lines=lines[:: len(lines) // 8][:8])
        run = dataclasses.replace(with_best_delimiter(spread), lines=lines)
        widths = [filled_width(run.cells(line)) for _, line in lines]
        stop = start
        for _, same in itertools.groupby(widths):
            start, stop = stop, stop + len(list(same))
            own = dataclasses.replace(run, lines=rows.lines[start:stop])
            if len(own.lines) >= FEWEST_ROWS and (found := _axis_of(own, decimal)):
                above = rows.lines[max(0, start - _NEAREST_ROWS) : start]
                yield Block(own, above, rows.lines[stop : stop + _NEAREST_ROWS], *found)


def _axis_of(rows: TextRows, decimal: str | None) -> tuple[int, np.ndarray] | None:
    rows = with_decimal_commas(rows, decimal, lambda _: None)
    width = filled_width(rows.cells(rows.lines[0][1]))
    for position in sorted({0, 1, width - 1}) if width > 1 else ():
        values = parse_column(rows.column(position))
        if values is not None and moves_steadily(values):
            return position, values
    return None


def _is_torn(block: Block) -> bool:
    """Whether what stands beside the block is more of it, with a fault that must be named."""
    rows, last = block.rows, block.rows.lines[-1][0]
    # A file that was cut short ends in a part of a row, and one row alone is no second table.
    stubs = [line for number, line in block.below[-1:] if number <= last + 2]
    adjacent = [line for number, line in block.below[:1] if number == last + 1]
    return (
        any(map(_ONLY_NUMBERS.fullmatch, stubs))
        or any(is_number(rows.cells(line)[0]) for line in adjacent)
        or _goes_on(block, block.below, block.axis)
        or _goes_on(block, block.above[::-1], block.axis[::-1])
    )


def _goes_on(block: Block, beyond: list[tuple[int, str]], axis: np.ndarray) -> bool:
    """Whether the next row past the end of `axis`, or the next whole one, belongs to the block."""
    rows = block.rows
    width = filled_width(rows.cells(rows.lines[0][1]))
    step = abs(axis[-1] - axis[-FEWEST_ROWS]) / (FEWEST_ROWS - 1)
    for distance, (_, line) in enumerate(beyond, start=1):
        cells = rows.cells(line)
        is_whole = filled_width(cells) == width and bool(_ONLY_NUMBERS.fullmatch(line))
        if distance > 1 and not is_whole:
            continue
        place = cells[block.position :][:1]
        # A row of the block's width may have a stray word beside its number.
        if filled_width(cells) == width and not is_whole:
            place = _NUMBER.findall("".join(place))[:1]
        value = parse_column(place)
        # The margin is for rounding, also to the whole part of a number that a comma has split.
        reach = (distance + 2) * step + (rows.delimiter == ",")
        if value is not None and (abs(value - axis[-1]) <= reach).any():
            return True
        if is_whole:
            break
        if filled_width(cells) == width and _is_slip(cells):
            return True
    return False


def _is_slip(cells: list[str]) -> bool:
    first = cells[0]
    is_nearly_a_number = 2 * sum(map(str.isdigit, first)) > len(first)
    return (not first or is_missing(first) or is_nearly_a_number) and any(map(is_number, cells[1:]))
