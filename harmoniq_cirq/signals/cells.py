"""Reads one cell of a text table as a real or complex number."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?{_UNSIGNED}(?:j|[+-](?:{_UNSIGNED})?j)?", re.ASCII)
_MISSING = re.compile(
    r"\(?[+-]?(?:nan|inf|infinity|#?n/?a|null|none|#[a-z/0]+[!?])(?:[+-].*)?", re.I
)
_SPACED_SIGN = re.compile(r"\s*([+-])\s*")
_IMAGINARY_UNIT = re.compile(r"\s*\*?\s*(?:im|i|j)$")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])d(?=[+-]?\d)")
_PLAIN = re.compile(r"[0-9eE.+\-ij() ,]*", re.ASCII)
_GROUPED_DIGITS = re.compile(r"[\d.,' ]+")
_CLOCK = r"\d{1,2}:\d\d(?::\d\d)?(?:[.,]\d+)?(?: ?[AP]M)?(?:Z|[+-]\d\d:?\d\d)?"
_DATE_OR_TIME = re.compile(rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?:[ T]{_CLOCK})?|{_CLOCK}")
_LOOKALIKES = {0x2212: "-", 0x2013: "-", 0xA0: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d*)?"),
}


def plain_characters(text: str) -> str:
    """Replaces the typographic minus signs and spaces that word processors put in."""
    return text if text.isascii() else text.translate(_LOOKALIKES)


def parse_cell(cell: str, decimal: str = ".") -> complex | None:
    """Returns the cell's finite value, or None."""
    text = cell.strip().lower()
    if text.startswith("(") and text.endswith(")"):
        # Round a real number, parentheses are an accountant's minus sign, or nothing.
        text = text[1:-1].strip() if re.search("[ij]", text) else ""
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^\d+\-{decimal}]", "", text)
    if decimal == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    text = _SPACED_SIGN.sub(r"\1", text).replace("+-", "-")
    text = _FORTRAN_EXPONENT.sub("e", _IMAGINARY_UNIT.sub("j", text))
    if not _NUMBER.fullmatch(text):
        return None
    value = complex(text)
    return value if np.isfinite(value) else None


def parse_plain_row(cells: list[str]) -> np.ndarray | None:
    """A fast way through rows as programs write them. None means: try `parse_cell`."""
    joined = ",".join(cells)
    if not _PLAIN.fullmatch(joined) or re.search(r"(?<![ij])\)", joined):
        return None
    try:
        if "i" in joined or "j" in joined:
            if not all(len(cell.strip("()+- ")) > 1 or cell.isdigit() for cell in cells):
                return None
            row = np.array([complex(cell.replace("i", "j")) for cell in cells])
        else:
            row = np.array(cells, dtype=float)
    except ValueError:
        return None
    return row if np.isfinite(row).all() else None


def parse_column(cells: list[str]) -> np.ndarray | None:
    """The real numbers in these cells, with whichever decimal mark they have; or None."""
    values = parse_plain_row(cells)
    if values is None:
        values = parse_plain_row([cell.replace(",", ".") for cell in cells])
    for decimal in ".," if values is None else ():
        if all(parse_cell(cell, decimal) is not None for cell in cells):
            values = np.array([parse_cell(cell, decimal) for cell in cells])
    return None if values is None or values.imag.any() else values.real


def is_number(cell: str) -> bool:
    """Tells whether the cell is a number with either decimal mark."""
    return parse_cell(cell) is not None or parse_cell(cell, ",") is not None


def is_bracketed_real(cell: str) -> bool:
    return (
        cell.startswith("(") and cell.endswith(")") and bool(_GROUPED_DIGITS.fullmatch(cell[1:-1]))
    )


def is_missing(cell: str) -> bool:
    """Tells whether the cell is some program's word for a missing or infinite number."""
    return bool(_MISSING.fullmatch(cell.strip()))


def looks_like_data(cell: str) -> bool:
    """A faulty sample must get an error, and never turn its row into a header."""
    return is_number(cell) or is_missing(cell) or is_bracketed_real(cell) or is_date_or_time(cell)


def is_date_or_time(cell: str) -> bool:
    return bool(_DATE_OR_TIME.fullmatch(cell))


def spell_numbers(values: np.ndarray) -> list[str]:
    """Every number keeps its decimal point, so no row or column can pass for a header or index."""
    if np.iscomplexobj(values):
        return [f"{value.real!r}{value.imag:+}j" for value in values.tolist()]
    return list(map(repr, values.tolist()))


def decimal_mark(cells: Iterable[str], axis_cells: Iterable[str], delimiter: str) -> str:
    """Finds the decimal mark from the samples, or where they leave it open, from their axes.

    Raises:
        ValueError: If commas could as well separate thousands.
    """
    doubtful, has_points = None, False
    for cell in cells:
        if _has_decimal_comma(cell):
            return ","
        has_points |= "." in cell
        doubtful = doubtful or (cell if _GROUPED["."].fullmatch(cell) and "," in cell else None)
    if not has_points and any(map(_has_decimal_comma, axis_cells)):
        return ","
    if doubtful is None or has_points:
        return "."
    if delimiter == ";":
        return ","
    raise ValueError(
        f"the comma in {doubtful!r} could mark decimals or thousands. "
        "Say which mark is the decimal one, with --decimal , or --decimal ."
    )


def _has_decimal_comma(cell: str) -> bool:
    return "," in cell and not _GROUPED["."].fullmatch(cell) and parse_cell(cell, ",") is not None
