"""Decodes the numbers of a JCAMP-DX table, plain or compressed, and makes its checks."""

from __future__ import annotations

import decimal
import math
import re
from collections.abc import Iterator

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.signals.axes import goes_one_way
from harmoniq_cirq.signals.jcamp_records import Record, Records, number_in
from harmoniq_cirq.signals.text_rows import Note, quote

# In the compressed forms, a letter stands for a number's sign and first digit.
_VALUES = dict(zip("ihgfedcba@ABCDEFGHI", map(str, range(-9, 10)), strict=True))
_DIFFERENCES = dict(zip("rqponmlkj%JKLMNOPQR", map(str, range(-9, 10)), strict=True))
_REPEATS = dict(zip("STUVWXYZs", map(str, range(1, 10)), strict=True))
_COMPRESSED = re.compile(r"[@%A-DF-Za-df-s]")
_REMEDY = "Copy or export the file again."


def read_points(block: Records, table: Record, note: Note) -> tuple[np.ndarray, np.ndarray]:
    """Returns X and Y in their units.

    A comma may separate numbers or mark decimals, and an E may be an exponent or a digit. Of these
    spellings, the first is taken under which the table passes the checks that the format has.
    """
    form = re.sub(r"[\s()]", "", table.value).upper()
    if form not in ("X++Y..Y", "XY..XY"):
        raise ValueError(
            f"its JCAMP-DX table has the form {quote(table.value)}. Export it as (X++(Y..Y)) or "
            "(XY..XY)."
        )
    read = _read_pairs if form == "XY..XY" else _read_runs
    faults = []
    for pattern in _spellings(block, table, may_be_compressed=form != "XY..XY"):
        try:
            x, y, doubts = read(block, _tokens(table, pattern))
        except _CheckError as fault:
            faults.append(fault)
        else:
            for doubt in doubts:
                note(doubt)
            with np.errstate(over="ignore"):
                return x, y * number_in(block, "YFACTOR", 1)
    raise faults[0]


class _CheckError(ValueError):
    """The table is faulty, or was taken to be spelled otherwise than it is."""


def _spellings(block: Records, table: Record, may_be_compressed: bool) -> list[re.Pattern[str]]:
    text = "\n".join(line for _, line in table.lines)
    marks = ["[.]", "[.,]"] if re.search(r"\d,\d", text) and "." not in text else ["[.]"]
    if any("," in block[label].value for label in ("FIRSTX", "LASTX", "YFACTOR") if label in block):
        marks.reverse()
    exponents = [] if may_be_compressed and _COMPRESSED.search(text) else [r"(?:[Ee][+-]?\d+)?"]
    if may_be_compressed and re.search(r"[@%A-Za-s]", text):
        exponents.append("")
    letter = "[@%A-Za-s]" if may_be_compressed else "(?!)"
    return [
        re.compile(
            rf"([+-]?\d+{mark}\d+[Ee][+-]\d\d|[+-]?(?:\d+(?:{mark}\d+|\.)?|\.\d+){exponent}"
            rf"|{letter}\d*(?:\.\d*)?)|[^\s,;]",
            re.ASCII,
        )
        for mark in marks
        for exponent in exponents
    ]


def _tokens(table: Record, pattern: re.Pattern[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in table.lines:
        tokens = pattern.findall(line)
        if "?" in line:
            raise ValueError(f"row {number} has a '?' for a sample that is missing. Fill it in.")
        if not all(tokens):
            raise _CheckError(f"row {number} is no JCAMP-DX data: {quote(line)}. {_REMEDY}")
        if tokens:
            yield number, [token.replace(",", ".") for token in tokens]


def _read_pairs(
    block: Records, rows: Iterator[tuple[int, list[str]]]
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    placed = [(number, token) for number, tokens in rows for token in tokens]
    numbers = np.array([token for _, token in placed], dtype=float)
    if len(numbers) % 2 or not len(numbers):
        raise _CheckError(f"its JCAMP-DX table holds no whole pairs of X and Y. {_REMEDY}")
    factor = number_in(block, "XFACTOR", 1)
    x, y = numbers[::2] * factor, numbers[1::2]
    # Pairs need not be evenly spaced, so only one that returns with its Y is a fault.
    is_again = (np.diff(x) == 0) & (np.diff(y) == 0)
    _check_repeats(placed[::2], is_again, np.linspace(x[0], x[-1], len(x)), factor)
    count = number_in(block, "NPOINTS", 0)
    if len(y) == count:
        return x, y, []
    # Some programs miscount by one, and here each sample has its X to vouch for it.
    if not goes_one_way(x) or (count and abs(len(y) - count) > 1):
        raise _miscount(len(y), count)
    return x, y, [f"found {len(y):,} points, though ##NPOINTS is {count:.0f}"] * bool(count)


def _read_runs(
    block: Records, rows: Iterator[tuple[int, list[str]]]
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Reads rows that each hold an X, and the values of Y from there on."""
    count = int(number_in(block, "NPOINTS"))
    check_samples(count, bytes_each=64)
    y: list[float] = []
    starts: list[tuple[int, int, str]] = []
    doubts, is_checked = [], False
    for number, (start, *tokens) in rows:
        if start[0] not in "+-.0123456789":
            raise _CheckError(f"row {number} does not start with its X. {_REMEDY}")
        values, ends_in_a_difference = _expand(tokens, number, count + 1 - len(y))
        if not values:
            continue
        # After a difference, the next row repeats the last value as a check.
        if is_checked and not math.isclose(check := values.pop(0), y[-1], abs_tol=1e-6):
            if values or check or len(y) != count:
                raise _CheckError(
                    f"row {number} fails JCAMP-DX's check of Y: it starts at {check:.12g}, but the "
                    f"row before ends at {y[-1]:.12g}. {_REMEDY}"
                )
            doubts.append(f"could not check the last row of data, since row {number} holds 0")
        if values:
            starts.append((number, len(y) - is_checked, start))
        y += values
        is_checked = ends_in_a_difference
    if len(y) != count or not y:
        raise _miscount(len(y), count)
    return _axis(block, starts, count, doubts), np.array(y), doubts


def _expand(tokens: list[str], number: int, room: int) -> tuple[list[float], bool]:
    """Returns a row's values, and whether the last of them came from a difference."""
    values: list[float] = []
    difference = None
    for token in tokens:
        first, rest = token[0], token[1:]
        if first not in _DIFFERENCES and first not in _REPEATS:
            difference = None
            values.append(float(_VALUES.get(first, first) + rest))
        elif not values:
            raise _CheckError(f"row {number} has no value for {token!r} to follow. {_REMEDY}")
        elif first in _DIFFERENCES:
            difference = float(_DIFFERENCES[first] + rest)
            values.append(values[-1] + difference)
        elif (times := float(_REPEATS[first] + rest)) - 1 > room - len(values):
            raise _CheckError(f"row {number} runs past the count in ##NPOINTS. {_REMEDY}")
        else:
            values += [values[-1] + k * (difference or 0) for k in range(1, int(times))]
    return values, difference is not None


def _axis(
    block: Records, starts: list[tuple[int, int, str]], count: int, doubts: list[str]
) -> np.ndarray:
    """The X of each point, checked against each row's number, first point and X in `starts`."""
    numbers, points, stated = map(np.array, zip(*starts, strict=True))
    factor = number_in(block, "XFACTOR", 1)
    stated = stated.astype(float) * factor
    x = np.linspace(number_in(block, "FIRSTX"), number_in(block, "LASTX"), count)
    step = (x[-1] - x[0]) / max(count - 1, 1)
    # Programs differ by a point in which X they state, and may round it to a whole number.
    is_off = abs(stated - x[points]) > 1.5 * abs(step) + abs(factor)
    if (is_back := np.diff(stated) * step < 0).any():
        raise _CheckError(
            f"row {numbers[1:][is_back][0]} fails JCAMP-DX's check of X: it is out of order. "
            + _REMEDY
        )
    _check_repeats([(n, text) for n, _, text in starts], np.diff(stated) == 0, x[points], factor)
    if len(stated) == count and len(set(stated)) == count:
        return stated
    if is_off.any():
        doubts.append(
            f"the X in row {numbers[is_off][0]} is not where ##FIRSTX and ##LASTX put it; the "
            "axis follows those two"
        )
    return x


def _check_repeats(
    stated: list[tuple[int, str]], is_again: np.ndarray, x: np.ndarray, factor: float
) -> None:
    """Refuses an X that is stated twice, unless rounding explains it.

    A row that stands twice makes up for one that is lost, so the count of points can't tell.

    Args:
        stated: Each X as it is written, with its row's number.
        is_again: For each but the first, whether it repeats the one before.
        x: Where each belongs.
        factor: The unit in which they are written.
    """
    if not is_again.any():
        return
    written = [decimal.Decimal(text) for _, text in stated]
    # A program may pad its rounded numbers with zeros.
    finest = min((int(one.normalize().as_tuple().exponent) for one in written if one), default=0)
    for k in np.flatnonzero(is_again) + 1:
        unit = abs(factor) * 10.0 ** min(max(finest, int(written[k].as_tuple().exponent)), 300)
        # Two halves, a whole unit apart, can both be rounded to the even number between them.
        is_between = (abs(x[k - 1 : k + 1] - float(written[k]) * factor) < 0.501 * unit).all()
        if abs(x[k] - x[k - 1]) > 0.999 * unit and not is_between:
            raise _CheckError(
                f"row {stated[k][0]} fails JCAMP-DX's check of X: it has {stated[k][1]} again, so "
                f"some points stand twice and others may be lost. {_REMEDY}"
            )


def _miscount(found: int, stated: float) -> _CheckError:
    return _CheckError(
        f"its JCAMP-DX table holds {found:,} points, but ##NPOINTS is {stated:.0f}. {_REMEDY}"
    )
