"""Writes new spectra into the JCAMP-DX file that others were read from, or into a table."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from harmoniq_cirq.signals.cells import spell_numbers
from harmoniq_cirq.signals.jcamp_records import Record, Records
from harmoniq_cirq.signals.writing import TEXT_DELIMITERS

JCAMP_SUFFIXES = (".jdx", ".dx", ".jcm", ".jcamp")


@dataclasses.dataclass(frozen=True)
class Spectrum:
    """The block and the table that a spectrum stood in, and its axis."""

    block: Records
    table: Record
    x: np.ndarray


@dataclasses.dataclass(frozen=True)
class JcampLayout:
    """A file's lines, and those of its spectra that were read."""

    all_lines: list[str]
    spectra: list[Spectrum]

    def lines(self, table: np.ndarray, suffix: str) -> Iterator[str]:
        """Yields a file with this ending, and with one new spectrum for each column of `table`."""
        if suffix in TEXT_DELIMITERS:
            return self._as_table(table, TEXT_DELIMITERS[suffix])
        if np.iscomplexobj(table):
            raise ValueError("A JCAMP-DX spectrum can't be complex. Write a .csv or .npy file.")
        changes: dict[int, list[str]] = {}
        for spectrum, y in zip(self.spectra, table.T, strict=True):
            changes |= _new_records(spectrum, y)
        return (line + "\n" for line in self._changed(changes))

    def _as_table(self, table: np.ndarray, delimiter: str) -> Iterator[str]:
        yield from (f"# {line}\n" for line in self._changed({}))
        names = ["y"] if len(self.spectra) == 1 else [f"y{k + 1}" for k in range(table.shape[1])]
        yield delimiter.join(["x-axis", *names]) + "\n"
        for x, row in zip(self.spectra[0].x, table, strict=True):
            yield delimiter.join([_spell_x(x), *spell_numbers(row)]) + "\n"

    def _changed(self, changes: dict[int, list[str]]) -> Iterator[str]:
        """The lines with these in place of some, and without the old data. Comments stay."""
        replaced: dict[int, list[str]] = {n: [] for s in self.spectra for n, _ in s.table.lines}
        replaced |= changes
        for number, line in enumerate(self.all_lines, start=1):
            yield from replaced.get(number, [line])
            if number in replaced and "$$" in line:
                yield line[line.index("$$") :]


def _new_records(spectrum: Spectrum, y: np.ndarray) -> dict[int, list[str]]:
    """The lines that change, by their number. Plain numbers keep every digit of the new values."""
    block, table, x = spectrum.block, spectrum.table, spectrum.x
    step = (x[-1] - x[0]) / (len(x) - 1)
    numbers = {"FIRSTY": y[0], "MINY": y.min(), "MAXY": y.max(), "FIRSTX": x[0], "LASTX": x[-1]}
    numbers |= {"XFACTOR": 1, "YFACTOR": 1, "NPOINTS": len(y), "DELTAX": step}
    changes = {
        block[label].number: [f"##{label}={_spell_x(value)}"]
        for label, value in numbers.items()
        if label in block
    }
    cells = [cell.upper() for cell in spell_numbers(y)]
    if "++" in table.value:
        # Two values fit in the 80 characters of a line. An uneven axis needs an X for each.
        run = 2 if np.array_equal(x, np.linspace(x[0], x[-1], len(x))) else 1
        data = [" ".join([_spell_x(x[k]), *cells[k : k + run]]) for k in range(0, len(x), run)]
    else:
        data = [f"{_spell_x(at)}, {cell}" for at, cell in zip(x, cells, strict=True)]
    return changes | {table.lines[0][0]: data}


def _spell_x(value: float) -> str:
    """Leaves out the last digits, which a factor or a step has only blurred."""
    return f"{value:.14G}"
