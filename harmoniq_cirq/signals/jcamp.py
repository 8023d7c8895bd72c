"""Reads the spectra of a JCAMP-DX file."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.signals.jcamp_layout import JcampLayout, Spectrum
from harmoniq_cirq.signals.jcamp_numbers import read_points
from harmoniq_cirq.signals.jcamp_records import TABLE_LABELS, Record, Records, split_blocks
from harmoniq_cirq.signals.text_rows import Note, numbered_list, quote, split_lines


def read_jcamp(text: str, variable: str | None, note: Note) -> tuple[np.ndarray, JcampLayout]:
    """Returns one spectrum a column. An error's message continues "Can't read FILE: "."""
    lines = split_lines(text)
    blocks = split_blocks(lines)
    tables = [
        (label, block, block[label]) for block in blocks for label in block if label in TABLE_LABELS
    ]
    numbered = {str(number): table for number, table in enumerate(tables, start=1)}
    choices = numbered_list(_title(block) for _, block, _ in tables)
    has_ntuples = any("NTUPLES" in block for block in blocks)
    chosen = [key for key, (label, _, _) in numbered.items() if label != "PEAKTABLE"]
    if variable is not None and tables:
        if variable not in numbered:
            raise ValueError(f"it has no table {variable!r}. Pick one with --variable: {choices}.")
        chosen = [variable]
    if not chosen:
        raise ValueError(_why_no_spectrum(has_ntuples, choices))
    spectra, columns = [], []
    for key in chosen:
        spectrum, y = _read_spectrum(*numbered[key][1:], note)
        spectra.append(spectrum)
        columns.append(y)
        if not np.array_equal(spectrum.x, spectra[0].x):
            raise ValueError(
                f"its JCAMP-DX spectra have different axes. Pick one with --variable: {choices}."
            )
        check_samples(len(columns) * len(y))
    titles = ", ".join(_title(spectrum.block) for spectrum in spectra[:5])
    note(f"took from JCAMP-DX {titles}{' and more' * (len(spectra) > 5)}, without the axis")
    if others := len(tables) + has_ntuples - len(chosen):
        note(f"skipped {others} other table{'s' * (others > 1)}")
    return np.column_stack(columns), JcampLayout(lines, spectra)


def _read_spectrum(block: Records, table: Record, note: Note) -> tuple[Spectrum, np.ndarray]:
    x, y = read_points(block, table, note)
    if "END" not in block:
        note("found no ##END, so the file may have been cut short in its last number")
    return Spectrum(block, table, x), y


def _title(block: Records) -> str:
    return quote(block["TITLE"].value if "TITLE" in block else "")


def _why_no_spectrum(has_ntuples: bool, peak_tables: str) -> str:
    if has_ntuples:
        return (
            "it is JCAMP-DX with NTUPLES, which are not read. Export each spectrum with ##XYDATA, "
            "or as a table of text."
        )
    if peak_tables:
        return (
            "it is JCAMP-DX with only a PEAK TABLE, and peaks are no evenly spaced samples. Export "
            f"the whole spectrum, or take the peaks all the same with --variable: {peak_tables}."
        )
    return "it is JCAMP-DX without ##XYDATA or ##XYPOINTS. Export the spectrum with one of these."
