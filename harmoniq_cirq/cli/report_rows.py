"""Lays out depth reports as the cells of a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import harmoniq_cirq as hq
from harmoniq_cirq.cli.each_file import Outcome


def csv_cells(report: hq.DepthReport) -> tuple[dict[str, Any], dict[str, Any]]:
    """The report's own figures, and those of the paper's circuit."""
    fields = report.to_dict()
    paper = {f"paper_{key}": value for key, value in (fields.pop("paper") or {}).items()}
    return {k: v for k, v in fields.items() if not isinstance(v, list | dict)}, paper


def cells_of_files(outcomes: Sequence[Outcome]) -> list[list[str]]:
    """The headings, and a row for each file."""
    from transpile import ReportText

    rows = []
    for one in outcomes:
        row = {"file": one.name}
        if one.error is None:
            report = one.subject.report
            row |= zip(ReportText.HEADINGS, ReportText(report).rows()[0], strict=True)
            row["device"] = f"{report.device} ({report.gateset})"
        rows.append(row | {"result": one.verdict if one.error is None else "failed"})
    headings = ["file", *(heading for heading in ReportText.HEADINGS if heading != "circuit")]
    headings += ["device"] * (len(_titles(outcomes)) > 1)
    headings += ["result"] * any(row["result"] for row in rows)
    return [headings, *([row.get(heading, "") for heading in headings] for row in rows)]


def title_of_files(outcomes: Sequence[Outcome]) -> str:
    titles = _titles(outcomes)
    return titles.pop() if len(titles) == 1 else "Depth report:"


def text_of_files(outcomes: Sequence[Outcome]) -> str:
    """One table, and below it the notes on each file."""
    from transpile import ReportText

    cells = cells_of_files(outcomes)
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    table = (
        "  ".join([name.ljust(first), *map(str.rjust, rest, widths)]).rstrip()
        for name, *rest in cells
    )
    notes = (
        f"{one.name}: {note}"
        for one in outcomes
        if one.error is None
        for note in ReportText(one.subject.report).notes()
    )
    below = map(ReportText.filled, [ReportText.LEGEND, *notes])
    return "\n".join([ReportText.filled(title_of_files(outcomes)), *table, *below])


def _titles(outcomes: Sequence[Outcome]) -> set[str]:
    from transpile import ReportText

    return {ReportText(one.subject.report).title() for one in outcomes if one.error is None}
