"""Writes new numbers into the text table that others were read from."""

from __future__ import annotations

import csv
import dataclasses
import io
from collections.abc import Iterator

import numpy as np

from harmoniq_cirq.signals.cells import is_number, spell_numbers
from harmoniq_cirq.signals.text_rows import SPACED_COMMA, TextRows

# The delimiters that these names allow, the preferred one first. Other files keep their own.
_DELIMITERS = {".csv": (",", ";"), ".tsv": ("\t",)}


@dataclasses.dataclass(frozen=True)
class TextLayout:
    """Where a table's samples stood, among its header, axes, labels and comments.

    Attributes:
        rows: The file's lines, with those of the data in `rows.lines`.
        titles: The cells of the rows above the data, by their line's number.
        kept: The positions of the columns of samples.
        axes: The positions of the axes.
        decimal: The decimal mark.
        columns: Whether the signals are known to be columns.
    """

    rows: TextRows
    titles: dict[int, list[str]]
    kept: list[int]
    axes: list[int]
    decimal: str
    columns: bool

    @property
    def is_bare(self) -> bool:
        """Whether the file held nothing but samples."""
        others = len(self.rows.all_lines) - len(self.rows.lines)
        return not others and len(self.rows.cells(self.rows.lines[0][1])) == len(self.kept)

    def lines(self, table: np.ndarray, suffix: str) -> Iterator[str]:
        """Yields the file with `table` in place of its samples.

        Args:
            table: The new numbers, in the file's orientation.
            suffix: How the new file's name ends.
        """
        own = self.rows.delimiter
        allowed = _DELIMITERS.get(suffix, (own,))
        delimiter = own if own in allowed else allowed[0]
        decimal = "." if delimiter == "," else self.decimal
        data, values = dict(self.rows.lines), iter(table)
        for number, line in enumerate(self.rows.all_lines, start=1):
            if number in data:
                cells = self.rows.cells(data[number])
                for position, text in zip(self.kept, spell_numbers(next(values)), strict=True):
                    cells[position] = text.replace(".", decimal)
                for position in self.axes if delimiter == "," and self.decimal == "," else ():
                    if is_number(cells[position]) and "." not in cells[position]:
                        cells[position] = cells[position].replace(",", ".")
                yield _joined(cells, delimiter) + line[len(data[number]) :] + "\n"
            elif delimiter == own:
                yield line + "\n"
            elif number in self.titles:
                yield _joined(self.titles[number], delimiter) + "\n"
            elif not line.strip(' "').startswith("sep="):
                yield line + "\n"


def _joined(cells: list[str], delimiter: str) -> str:
    if delimiter == SPACED_COMMA:
        return delimiter.join(cells)
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="").writerow(cells)
    return text.getvalue()
