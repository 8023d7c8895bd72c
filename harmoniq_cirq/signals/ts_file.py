"""Reads the `.ts` files of the UCR archive, aeon and sktime, in which a label follows a colon."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator

import numpy as np

from harmoniq_cirq.signals.text_layout import TextLayout
from harmoniq_cirq.signals.text_options import TableOptions
from harmoniq_cirq.signals.text_rows import Note, quote, split_lines, split_rows
from harmoniq_cirq.signals.text_table import read_rows

_DATA_MARK = re.compile(r"(?:^|[\r\n])[ \t]*@data[ \t,;]*(?=[\r\n])", re.I)
_SETTING = re.compile(r"\s*@(\w+)(.*?)[\s,;]*")
_AS_A_TABLE = "Load it with aeon or sktime, and save {} as an array with one signal a row."


class TsLayout(TextLayout):
    """Its rows of data end before the colon, so each label is written back as a comment is."""

    def lines(self, table: np.ndarray, suffix: str) -> Iterator[str]:
        """In CSV or TSV, the header becomes comments, and the labels a last column."""
        if suffix not in (".csv", ".tsv"):
            return super().lines(table, suffix)
        whole = [re.sub(r"^\s*@", "# @", line) for line in self.rows.all_lines]
        for number, _ in self.rows.lines:
            whole[number - 1] = whole[number - 1].replace(":", ",", 1)
        data = [(number, whole[number - 1]) for number, _ in self.rows.lines]
        rows = dataclasses.replace(self.rows, lines=data, all_lines=whole)
        return TextLayout.lines(dataclasses.replace(self, rows=rows), table, suffix)


def is_ts(text: str) -> bool:
    """Weka's ARFF has such a header too, but a plain table below it."""
    settings = _header(text)[0]
    is_arff = "attribute" in settings and not {"frequency", "horizon", "equallength"} & {*settings}
    return "data" in settings and not is_arff


def read_ts(
    text: str, variable: str | None, options: TableOptions, note: Note
) -> tuple[np.ndarray, TsLayout]:
    """Returns one signal a row. An error's message continues "Can't read FILE: "."""
    settings, height = _header(text)
    if "attribute" in settings:
        raise ValueError(
            f"it is a .tsf file, which is not read. {_AS_A_TABLE.format('its series')}"
        )
    if variable is not None:
        raise ValueError("a .ts file has no variables. Leave that option out.")
    rows = split_rows(text, max(height, options.skip_rows), note)
    if not rows.lines:
        raise ValueError("it has no signals below @data. Copy the file again.")
    declared = [settings[key][:1] for key in ("classlabel", "targetlabel") if key in settings]
    has_labels = ["true"] in declared if declared else ":" in rows.lines[0][1]
    samples = [(number, _samples_in(line, number, has_labels)) for number, line in rows.lines]
    length = samples[0][1].count(",") + 1
    if has_labels:
        # Whoever counts by commas finds the label in the last sample's column.
        if options.label_column not in (None, -1, length - 1, length):
            raise ValueError(
                "the labels of a .ts file follow its colons, and are set aside in any case. Leave "
                "out --label-column."
            )
        options = dataclasses.replace(options, label_column=None)
        note("set aside the label that follows the colon in each row")
    rows = dataclasses.replace(rows, lines=samples, delimiter=",")
    options = dataclasses.replace(options, index=options.index or False, decimal=".")
    table, layout = read_rows(rows, {}, options, note)
    return table, TsLayout(**vars(layout))


def _header(text: str) -> tuple[dict[str, list[str]], int]:
    """The words of each setting down to `@data`, in lower case, and the number of that line."""
    mark = _DATA_MARK.search(text, 0, 1_000_000)
    lines = split_lines(text[: mark.end()].lower()) if mark else []
    found = filter(None, map(_SETTING.fullmatch, lines))
    return {match[1]: match[2].split() for match in found}, len(lines)


def _samples_in(line: str, number: int, has_labels: bool) -> str:
    samples, _, label = line.partition(":")
    if samples.lstrip().startswith("("):
        raise ValueError(
            f"row {number} has time stamps, and those need not be evenly spaced. "
            + _AS_A_TABLE.format("evenly spaced samples")
        )
    if re.search("[:,]" if has_labels else r"\S", label.rstrip(", \t")):
        raise ValueError(
            f"row {number} has more than {'a label' if has_labels else 'its header declares'} "
            f"after its first colon, {quote(label)}, and a signal has one channel. "
            + _AS_A_TABLE.format("one channel")
        )
    if has_labels and not label.strip():
        raise ValueError(f"row {number} lacks its label, so it may be cut short. Copy it again.")
    if "?" in samples:
        raise ValueError(f"row {number} has a '?' for a sample that is missing. Fill it in.")
    return samples
