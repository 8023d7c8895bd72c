"""Turns the bytes of a text file into rows of cells."""

from __future__ import annotations

import codecs
import csv
import dataclasses
import itertools
import re
from collections.abc import Callable, Iterable

from harmoniq_cirq.signals.cells import is_number, plain_characters

Note = Callable[[str], None]

# Stands for any comma with a space beside it, in a table whose other commas mark decimals.
SPACED_COMMA = ", "

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENT_STARTS = ("#", "%", "//", "```")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?]|#+\s*[,;\t])")
_TRAILING_COMMENT = re.compile(r'\s#\s[^"]*$')
_IMAGINARY = r"[+-]?[\d.,]+(?:[eE][+-]?\d+)?\s?[ijIJ]"
_SIGN_WITH_SPACE_AFTER = re.compile(rf"(?<=[\d.])\s*([+-])\s+(?={_IMAGINARY})")
_SIGN_WITH_SPACE_BEFORE = re.compile(rf"(?<=[\d.])\s+(?=[+-]{_IMAGINARY})")
_WHOLE_COMPLEX = re.compile(rf"[\d.][+-]{_IMAGINARY}")
_STARTS_WITH_A_NUMBER = re.compile(r'[ \t"]*[+-]?[.,]?\d')
_SEPARATING_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_WORD = re.compile(r'"[^"]*"|\([^()]*\)(?!\S)|\S+')


@dataclasses.dataclass
class TextRows:
    """The lines that hold something, each with its number in the file.

    Lines are split on demand, since cells take ten times the memory of their text. `all_lines`
    also has the comments and blank rows, so that the file can be written back. Where commas both
    separate and mark decimals, a row of numbers has so many `parts`, and those at the positions
    `fractions` are the decimals of the part before.
    """

    lines: list[tuple[int, str]]
    delimiter: str
    joins_signs: bool
    all_lines: list[str]
    fractions: tuple[int, ...] = ()
    parts: int = 0

    def column(self, position: int) -> list[str]:
        split = (self.cells(line) for _, line in self.lines)
        return [row[position] if position < len(row) else "" for row in split]

    def cells(self, line: str) -> list[str]:
        cells = self._split(line)
        if self.fractions and _STARTS_WITH_A_NUMBER.match(line):
            if filled_width(cells) != self.parts:
                raise ValueError(
                    f"its commas also mark decimals, and {quote(line)} has more or fewer of them "
                    "than the other rows. Correct that row, or export the file with semicolons."
                )
            for position in reversed(self.fractions):
                cells[position - 1] += "." + cells.pop(position)
        return cells

    def _split(self, line: str) -> list[str]:
        if self.delimiter == SPACED_COMMA:
            return [cell.strip() for cell in _SEPARATING_COMMA.split(line)]
        if self.delimiter == " ":
            if "i" in line.lower() or "j" in line.lower():
                line = _SIGN_WITH_SPACE_AFTER.sub(r"\1", line)
                line = _SIGN_WITH_SPACE_BEFORE.sub("", line) if self.joins_signs else line
            return [word.strip('"') for word in _WORD.findall(line)]
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.delimiter)]
        try:
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
        return [cell.strip() for cell in cells]


def filled_count(row: list[str]) -> int:
    return sum(map(bool, row))


def filled_width(row: list[str]) -> int:
    """The row's length without the empty cells that trailing delimiters leave."""
    return next((len(row) - i for i, cell in enumerate(reversed(row)) if cell), 0)


def quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def numbered_list(names: Iterable[str]) -> str:
    """The first few names, each with the number by which `--variable` picks it."""
    listed = [f"{number} ({name})" for number, name in enumerate(names, start=1)]
    return ", ".join(listed[:8]) + f" and so on to {len(listed)}" * (len(listed) > 8)


def split_lines(text: str) -> list[str]:
    return re.split(r"\r*\n|\r", text.rstrip("\r\n"))


def split_rows(text: str, skip_rows: int, note: Note) -> TextRows:
    """Drops a file's comments and blank rows, and finds its delimiter."""
    lines, declared, comments, blanks = [], None, 0, 0
    all_lines = split_lines(text)
    for number, line in enumerate(all_lines[skip_rows:], start=skip_rows + 1):
        start = line.lstrip(' "')
        kept = _TRAILING_COMMENT.sub("", line) if "#" in line else line
        if match := re.fullmatch(r'"?sep=(.)"?', line.strip(" ")):
            declared = match[1]
        elif start.startswith(_COMMENT_STARTS) and not _SPREADSHEET_ERROR.match(start):
            comments += 1
        elif not kept.strip(' \t\f,;|"'):
            blanks += 1
        else:
            comments += kept != line
            lines.append((number, kept))
    for count, what in ((skip_rows, "first row"), (comments, "comment"), (blanks, "blank row")):
        if count and lines:
            note(f"skipped {count} {what}{'s' * (count > 1)}")
    # "1 -2i" is one number, unless the file writes its complex numbers without spaces.
    joins_signs = not _WHOLE_COMPLEX.search(text[-1_000_000:])
    rows = TextRows(lines, declared or ",", joins_signs, all_lines)
    return rows if declared else with_best_delimiter(rows)


def with_best_delimiter(rows: TextRows) -> TextRows:
    candidates = (dataclasses.replace(rows, delimiter=mark) for mark in _DELIMITERS)
    return max(candidates, key=_share_of_numbers)


def _share_of_numbers(rows: TextRows) -> float:
    """How well the delimiter splits the last rows into numbers, also those above a footer."""
    score = 0.0
    numeric = (row for row in reversed(rows.lines) if _STARTS_WITH_A_NUMBER.match(row[1]))
    for _, line in {*rows.lines[-8:], *itertools.islice(numeric, 8)}:
        cells = rows.cells(line[:4000])
        if len(cells) > 1:
            # Every other delimiter also occurs inside numbers or beside the real delimiter.
            weight = {"\t": 4, ";": 4, "|": 4, ",": 1.01}.get(rows.delimiter, 1)
            filled = [cell for cell in cells if cell]
            score += weight * sum(map(is_number, filled)) / max(len(filled), 1)
    return score


def _is_text(line: str) -> bool:
    """Instruments pad text, and their last block, with NUL. Among numbers it is damage."""
    return not _STARTS_WITH_A_NUMBER.match(line.replace("\0", ""))


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if encoding is None and abs(even - odd) > len(head) / 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Numbers are ASCII in every legacy code page, so a wrong guess can only garble a header.
        text = "\1" if encoding else data.decode("cp1252", errors="replace")
    if "\0" in text:
        lines = re.split(r"(?<=[\r\n])", text.rstrip("\0"))
        text = "".join(line.replace("\0", "") if _is_text(line) else line for line in lines)
    if re.search(r"[\0-\x08]", text) or (encoding and text[1:] and not re.search(r"\d", text)):
        raise ValueError(
            "it is neither text nor a .npy, .npz, .mat, .wav, .flac, .png or .tif file. Save the "
            "signals as one of these."
        )
    return plain_characters(text).rstrip("\x1a")
