"""Cuts a JCAMP-DX file into its blocks of labelled records."""

from __future__ import annotations

import dataclasses
import re

from harmoniq_cirq.signals.cells import parse_column
from harmoniq_cirq.signals.text_rows import quote

TABLE_LABELS = ("XYDATA", "XYPOINTS", "PEAKTABLE")
_LABEL = re.compile(r"\s*##([^=]*)=(.*)")
_STARTS_WITH_A_LABEL = re.compile(r"(?:\s*\$\$.*[\r\n])*\s*##[^=\r\n]*=")
_OWN_LABEL = re.compile(r"## *(?:JCAMP|XY ?(?:DATA|POINTS) *=)", re.I)


@dataclasses.dataclass
class Record:
    """What follows one label, without comments.

    Attributes:
        number: The label's line in the file, counted from 1.
        value: The rest of that line.
        lines: The further lines that hold something, each with its number.
    """

    number: int
    value: str
    lines: list[tuple[int, str]] = dataclasses.field(default_factory=list)


# By their labels, in capitals and without the characters that the standard ignores.
Records = dict[str, Record]


def is_jcamp(text: str) -> bool:
    """Plain tables can have comments like `##NAME=value` too, but not the format's own labels."""
    return bool(_STARTS_WITH_A_LABEL.match(text[:10_000]) and _OWN_LABEL.search(text))


def split_blocks(lines: list[str]) -> list[Records]:
    """Returns the blocks in the order in which they start. One can enclose others."""
    blocks: list[Records] = []
    unended: list[Records] = []
    record = Record(0, "")
    for number, whole in enumerate(lines, start=1):
        line = whole.partition("$$")[0].strip()
        if not (match := _LABEL.fullmatch(line)):
            record.lines += [(number, line)] * bool(line)
            continue
        label, record = re.sub(r"[\s/_-]", "", match[1]).upper(), Record(number, match[2].strip())
        if label in TABLE_LABELS and unended and label in unended[-1]:
            raise ValueError(
                f"row {number} starts a second ##{label} in one JCAMP-DX block. Export each "
                "spectrum by itself."
            )
        if label == "TITLE" or not unended:
            blocks.append({})
            unended.append(blocks[-1])
        unended[-1][label] = record
        if label == "END":
            unended.pop()
    return blocks


def number_in(block: Records, label: str, default: float | None = None) -> float:
    """The number under this label. Without a default, the block must have one."""
    if label not in block or not block[label].value:
        if default is None:
            raise ValueError(f"its JCAMP-DX header lacks ##{label}. Add it, or export it again.")
        return default
    record = block[label]
    if (values := parse_column([record.value])) is None:
        raise ValueError(
            f"##{label} in row {record.number} is {quote(record.value)}, not a number. Correct it."
        )
    return float(values[0])
