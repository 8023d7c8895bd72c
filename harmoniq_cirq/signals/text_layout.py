"""Writes new numbers into the text table that others were read from."""

from __future__ import annotations

import csv
import dataclasses
import io
from collections.abc import Iterator

import numpy as np

from harmoniq_cirq.signals.cells import spell_numbers
from harmoniq_cirq.signals.text_rows import TextRows


@dataclasses.dataclass(frozen=True)
class TextLayout:
    """Where a table's samples stood, among its header, axes, labels and comments.

    Attributes:
        rows: The file's lines, with those of the data in `rows.lines`.
        titles: The cells of the rows above the data, by their line's number.
        kept: The positions of the columns of samples.
        decimal: The decimal mark.
    """

    rows: TextRows
    titles: dict[int, list[str]]
    kept: list[int]
    decimal: str

    @property
    def is_bare(self) -> bool:
        """Whether the file held nothing but samples."""
        others = len(self.rows.all_lines) - len(self.rows.lines)
        return not others and len(self.rows.cells(self.rows.lines[0][1])) == len(self.kept)

    def lines(self, table: np.ndarray, delimiters: str | None) -> Iterator[str]:
        """Yields the file with `table` in place of its samples.

        Args:
            table: The new numbers, in the file's orientation.
            delimiters: Those that the new file may have, the preferred one first; None for any.
        """
        own = self.rows.delimiter
        delimiter = own if delimiters is None or own in delimiters else delimiters[0]
        decimal = "." if delimiter == "," else self.decimal
        data, values = dict(self.rows.lines), iter(table)
        for number, line in enumerate(self.rows.all_lines, start=1):
            if number in data:
                cells = self.rows.cells(data[number])
                for position, text in zip(self.kept, spell_numbers(next(values)), strict=True):
                    cells[position] = text.replace(".", decimal)
                yield _joined(cells, delimiter) + line[len(data[number]) :] + "\n"
            elif delimiter == own:
                yield line + "\n"
            elif number in self.titles:
                yield _joined(self.titles[number], delimiter) + "\n"
            elif not line.strip(' "').startswith("sep="):
                yield line + "\n"


def _joined(cells: list[str], delimiter: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="").writerow(cells)
    return text.getvalue()
