"""Reads tables in which commas both separate the numbers and mark their decimals."""

from __future__ import annotations

import dataclasses
import re

import numpy as np

from harmoniq_cirq.signals.axes import moves_steadily
from harmoniq_cirq.signals.text_axes import FEWEST_ROWS
from harmoniq_cirq.signals.text_rows import SPACED_COMMA, Note, TextRows, quote

_PART = r"[+-]?\d+(?:[eE][+-]?\d+)?"
_ONLY_PARTS = re.compile(rf"\s*{_PART}(?:\s*,\s*{_PART})+[\s,]*")
_FRACTION = re.compile(r"\d+(?:[eE][+-]?\d+)?")
_PADDED = re.compile(r"0\d")
_TELLING_COMMA = re.compile(r",(?:0\d|\s)")
_ROWS_TO_JUDGE = 400
_CELLS_TO_JUDGE = 20_000


def with_decimal_commas(rows: TextRows, decimal: str | None, note: Note) -> TextRows:
    """Returns `rows`, or the same lines split only at those commas that separate numbers.

    Raises:
        ValueError: If some commas seem to mark decimals, but the numbers do not settle which.
    """
    if decimal == "." or rows.delimiter in ";|" or not rows.lines:
        return rows
    middle = len(rows.lines) // 2
    example = rows.lines[middle][1]
    reach = max(2, min(_ROWS_TO_JUDGE, _CELLS_TO_JUDGE // (example.count(",") + 1)) // 2)
    # Rows so long that few are judged can only tell by their spaces and zeros.
    is_mute = 2 * reach < FEWEST_ROWS and decimal is None and not _TELLING_COMMA.search(example)
    if is_mute or not _ONLY_PARTS.fullmatch(example):
        return rows
    near = rows.lines[max(0, middle - reach) : middle + reach]
    lines = [line for _, line in near if _ONLY_PARTS.fullmatch(line)]
    spaced = dataclasses.replace(rows, delimiter=SPACED_COMMA)
    if _spaces_tell([spaced.cells(line.rstrip(", \t")) for line in lines], decimal):
        note("took the commas between digits for decimal marks; --decimal . would prevent that")
        return spaced
    split = [rows.cells(line.rstrip(", \t")) for line in lines]
    if rows.delimiter != "," or len(set(map(len, split))) > 1:
        return rows
    parts = [list(column) for column in zip(*split, strict=True)]
    # After an index from 0, a last column of digits is more likely one of labels.
    has_index = any(line.startswith("0,") for _, line in rows.lines[:2])
    fractions = _fractions(parts, decimal, has_index)
    if not fractions:
        return rows
    if decimal is None and not _is_settled(parts, fractions):
        raise ValueError(
            f"the commas in {quote(example)} seem to mark decimals as well as to separate the "
            "numbers. If they do, use --decimal , and if all are whole numbers, use --decimal ."
        )
    joined = dataclasses.replace(rows, fractions=fractions, parts=len(parts))
    note(
        f"read {quote(example)} as {quote(' '.join(joined.cells(example)))}; --decimal . would "
        "prevent that"
    )
    return joined


def _spaces_tell(split: list[list[str]], decimal: str | None) -> bool:
    """Whether, as in "1,5, 2,5", a space stands beside just those commas that separate."""
    commas = [[cell.count(",") for cell in row] for row in split]
    if len(set(map(len, commas))) > 1 or len(commas[0]) < 2 or max(map(max, commas)) != 1:
        return False
    # Whole numbers that are padded to one width also lack the space where they fill it.
    return decimal == "," or 2 * sum(map(all, commas)) > len(commas)


def _fractions(parts: list[list[str]], decimal: str | None, has_index: bool) -> tuple[int, ...]:
    """The columns that hold the decimals of the column before them."""
    found: list[int] = []
    for k in range(1, len(parts)):
        if k - 1 not in found and _could_join(parts[k - 1], parts[k]):
            is_shown = (
                _is_padded(parts[k])
                or (k == 1 and _refines(parts[0], parts[1]))
                or (k == len(parts) - 1 and not has_index and _ends_in_tenths(parts))
            )
            # Where pairs would leave a part over, a leading count is the one without decimals.
            is_spare = k == 1 and len(parts) % 2 and len(set(parts[0])) == len(parts[0])
            if is_shown or (decimal == "," and not is_spare):
                found.append(k)
    # Zeros before a whole number, as in a date, show that this file pads those too.
    is_padded = any(_is_padded(part) for k, part in enumerate(parts) if k not in found)
    return () if is_padded else tuple(found)


def _is_settled(parts: list[list[str]], fractions: tuple[int, ...]) -> bool:
    """Whether the first number is an axis, and no two parts are left that could be one number."""
    whole = {k for k in range(len(parts)) if k not in fractions and k + 1 not in fractions}
    if any(k - 1 in whole and _could_join(parts[k - 1], parts[k]) for k in whole):
        return False
    first = _joined(parts[0], parts[1]) if 1 in fractions else np.array(parts[0], dtype=float)
    return len(first) >= FEWEST_ROWS and moves_steadily(first)


def _could_join(wholes: list[str], fractions: list[str]) -> bool:
    return all(map(_FRACTION.fullmatch, fractions)) and "e" not in "".join(wholes).lower()


def _is_padded(cells: list[str]) -> bool:
    return any(map(_PADDED.match, cells))


def _refines(wholes: list[str], fractions: list[str]) -> bool:
    """Whether the fractions even out the steps that the whole parts take."""
    if len(wholes) < FEWEST_ROWS or not moves_steadily(values := _joined(wholes, fractions)):
        return False
    coarse = np.array(wholes, dtype=float)
    return bool(abs(np.diff(values, 2)).mean() < abs(np.diff(coarse, 2)).mean() / 2)


def _ends_in_tenths(parts: list[list[str]]) -> bool:
    """Whether an axis and one signal are followed by single digits, of all ten kinds."""
    if len(parts) not in (3, 4) or set(parts[-1]) != set("0123456789"):
        return False
    return moves_steadily(np.array(parts[0], dtype=float))


def _joined(wholes: list[str], fractions: list[str]) -> np.ndarray:
    return np.array([float(f"{a}.{b}") for a, b in zip(wholes, fractions, strict=True)])
