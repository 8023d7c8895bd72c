"""What `harmoniq report` writes for several files. One that failed has its row too."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from harmoniq_cirq._files import csv_text
from harmoniq_cirq.cli import each_file, printing, report_rows, verifying
from harmoniq_cirq.cli.each_file import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMULA = re.compile(r"\s*[=+\-@]")
_PANELS = {
    "two_qubit_depth": "two-qubit depth",
    "two_qubit_gates": "two-qubit gates",
    "fidelity": "estimated fidelity",
}


def emit(
    outcomes: Sequence[Outcome],
    content: str,
    output: str | None,
    plot: str | None,
    with_layout: bool,
) -> None:
    """If every file has failed, an earlier report stays as it is."""
    if all(one.error is not None for one in outcomes):
        return
    if content == "a web page":
        _save_page(outcomes, str(output))
    elif content == "JSON":
        printing.emit(list(map(_to_json, outcomes)), output)
    elif content == "CSV":
        printing.emit(_to_csv(outcomes), output, is_data=True)
    else:
        printing.emit(_to_text(outcomes, with_layout), output)
    if plot:
        printing.emit_figure(_figure(outcomes), plot)


def _to_json(one: Outcome) -> dict[str, Any]:
    if one.error is not None:
        return {"file": one.file, "error": one.error}
    entry = {"file": one.file, **one.subject.report.to_dict()}
    if one.verification is not None:
        entry["verification"] = verifying.summary(one.verification)
    return entry


def _to_csv(outcomes: Sequence[Outcome]) -> str:
    """A spreadsheet would run a cell that looks like a formula. With `./`, a name stays a path."""
    rows = []
    for one in outcomes:
        row = {"file": "./" * bool(_FORMULA.match(one.name)) + one.name}
        if one.error is None:
            row |= report_rows.csv_cells(one.subject.report)[0]
        rows.append(row | ({"verdict": one.verdict} if one.verdict else {}))
    # The columns keep their order, whichever file comes first.
    empty = dict.fromkeys(key for row in rows for key in row)
    full = (empty | row | {"error": one.error} for row, one in zip(rows, outcomes, strict=True))
    return csv_text([{key: _inert(cell) for key, cell in row.items()} for row in full])[:-1]


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _to_text(outcomes: Sequence[Outcome], with_layout: bool) -> str:
    from harmoniq_cirq.page.subject import Subject

    drawn = (one for one in outcomes if with_layout and one.error is None)
    layouts = (f"{one.name}\n{Subject.of(one.subject).footprint.drawing()}" for one in drawn)
    return "\n\n".join([report_rows.text_of_files(outcomes), *layouts])


def _save_page(outcomes: Sequence[Outcome], path: str) -> None:
    from harmoniq_cirq.page.report_page import save_report_of_files

    errors = [one.named_error for one in outcomes if one.error is not None]
    save_report_of_files(
        path,
        [(one.name, one.subject) for one in outcomes if one.error is None],
        report_rows.title_of_files(outcomes),
        report_rows.cells_of_files(outcomes),
        [*each_file.problems(outcomes), *errors],
    )
    printing.notice(f"Wrote {path}. Open it in a browser.")


def _figure(outcomes: Sequence[Outcome]) -> Figure:
    """A bar for each file, since a line against n would join circuits that are not related."""
    from matplotlib.figure import Figure

    names = [one.name + " (failed)" * (one.error is not None) for one in outcomes]
    size = (9 + 0.08 * max(map(len, names)), min(1.5 + 0.25 * len(names), 200))
    figure, places = Figure(size, layout="constrained"), range(len(names))
    panels = figure.subplots(1, len(_PANELS), sharey=True)
    for axes, (field, label) in zip(panels, _PANELS.items(), strict=True):
        lengths = [getattr(o.subject.report, field) if o.error is None else 0 for o in outcomes]
        axes.barh(places, lengths)
        axes.set(xlabel=label, xlim=(0, 1 if field == "fidelity" else 1.05 * max(*lengths, 1)))
    panels[0].set_yticks(places, names, parse_math=False)
    panels[0].set_ylim(len(names) - 0.4, -0.6)
    figure.suptitle(report_rows.title_of_files(outcomes).rstrip(":"), parse_math=False)
    return figure
