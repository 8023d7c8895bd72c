"""Puts the page together."""

from __future__ import annotations

import dataclasses
import importlib.resources
from collections.abc import Sequence
from xml.etree.ElementTree import Element, tostring

from harmoniq_cirq._arguments import one_or_many
from harmoniq_cirq._files import PathLike, write_text
from harmoniq_cirq.page.chip_picture import chip_section
from harmoniq_cirq.page.losses import losses_section
from harmoniq_cirq.page.markup import table, tag
from harmoniq_cirq.page.sizes_picture import sizes_section
from harmoniq_cirq.page.subject import Reportable, Subject
from harmoniq_cirq.page.timeline_picture import timeline_section
from transpile import DepthReport, ReportText

# The browser then refuses any script or request, even if one should find its way in.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def save_report(
    path: PathLike, subjects: Reportable | Sequence[Reportable], *, title: str = "Depth report"
) -> None:
    """Writes a depth report as one web page, which opens in any browser without a network.

    For each circuit it shows the layout on the chip, a timeline of each qubit's gates and waits,
    where the fidelity goes, and the alternatives that the compiler weighed.

    Args:
        path: The file to write, whose name should end in `.html`.
        subjects: A `CompiledWeyl`, `CompiledCircuit`, `SampleResult` or `Experiment`, or a list.
        title: The page's heading.
    """
    shown = [Subject.of(item) for item in one_or_many("subjects", subjects, Reportable)]
    reports = [subject.report for subject in shown]
    body = []
    if len(shown) > 1:
        if len({(r.device, r.gateset) for r in reports}) == 1 and all(
            ReportText(report).is_a_shift() for report in reports
        ):
            body.append(tag("p", ReportText.summary_of_sizes(reports), class_="answer"))
            body += sizes_section(reports)
        body += _costs([ReportText(report).rows()[0] for report in reports])
    body += (_details(subject, len(shown) <= 2 or subject is shown[-1]) for subject in shown)
    _save(path, str(title), body)


def save_report_of_files(
    path: PathLike,
    subjects: Sequence[tuple[str, Reportable]],
    caption: str,
    cells: Sequence[Sequence[str]],
    problems: Sequence[str],
) -> None:
    """Writes the table `cells`, whose first row is its head, and a section for each named file."""
    body = [
        *(tag("p", text, class_="warning") for text in problems),
        tag("p", caption),
        table(cells[0], cells[1:], "costs files"),
        tag("p", ReportText.LEGEND),
    ]
    for name, item in subjects:
        body.append(_details(dataclasses.replace(Subject.of(item), heading=name), len(cells) <= 3))
    _save(path, f"Depth report for {len(cells) - 1} file{'s' * (len(cells) > 2)}", body)


def _details(subject: Subject, is_open: bool) -> Element:
    section = tag("details", tag("summary", tag("h2", subject.heading)), *_section(subject))
    if is_open:
        section.set("open", "")
    return section


def _save(path: PathLike, title: str, body: Sequence[Element]) -> None:
    head = [
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        tag(
            "style", importlib.resources.files(__package__).joinpath("style.css").read_text("utf-8")
        ),
    ]
    main = tag("main", tag("h1", title), *body)
    page = tag("html", tag("head", *head), tag("body", main), lang="en")
    write_text(path, f"<!DOCTYPE html>\n{tostring(page, 'unicode', 'html')}\n")


def _section(subject: Subject) -> list[Element]:
    report = subject.report
    answers = filter(None, [subject.outcome, ReportText(report).summary()])
    return [
        *(tag("p", text, class_="answer") for text in answers),
        *(tag("p", text, class_="warning") for text in report.warnings),
        *(tag("p", text) for text in ReportText(report).notes()),
        *chip_section(subject),
        *timeline_section(subject),
        *losses_section(subject),
        *_alternatives(report),
    ]


def _alternatives(report: DepthReport) -> list[Element]:
    text = ReportText(report)
    if len(rows := text.rows()) == 1:
        return []
    return [
        tag("h3", "The alternatives"),
        tag(
            "p",
            "The first row is the circuit that was chosen. ",
            "The paper's circuit is counted as if every qubit touched every other, which no chip "
            "offers. " * report.compares_with_paper,
            text.title(),
        ),
        *_costs(rows),
    ]


def _costs(rows: Sequence[Sequence[str]]) -> list[Element]:
    return [table(ReportText.HEADINGS, rows, "costs"), tag("p", ReportText.LEGEND)]
