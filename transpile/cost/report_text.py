"""A depth report in words and as a table, for a terminal or a notebook."""

from __future__ import annotations

import html
import itertools
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from transpile.cost.report import DepthReport, PaperCost

WIDTH = 100
HEADINGS = (
    *("n", "circuit", "qubits", "moments", "2q gates", "2q depth", "1q gates", "time/ns"),
    "fidelity",
)
LEGEND = (
    "A moment is a layer of gates that run at once. 2q and 1q mean two-qubit and one-qubit, and "
    "the depth counts such layers. The fidelity is the overlap with the right state, at best 1."
)
_GATE_NAMES = {"cz": "CZ", "sqrt_iswap": "sqrt-iSWAP", "syc": "SYC"}


def format_reports(reports: Sequence[DepthReport], *, legend: bool = True) -> str:
    """Lays out reports for one device: the answer first, then the table, then its notes."""
    rows = [list(HEADINGS), *(row for report in reports for row in table_rows(report))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths[1] = min(widths[1], WIDTH - sum(widths) + widths[1] - 2 * (len(widths) - 1))
    lines = []
    for row in rows:
        name, *rest = _wrap_name(row[1], widths[1])
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join([cells[0], name.ljust(widths[1]), *cells[2:]]).rstrip())
        lines += [" " * (widths[0] + 2) + part for part in rest]
    is_alone = len(reports) == 1
    answer = summary(reports[0]) if is_alone else summary_of_sizes(reports)
    below = [f"n = {r.n}: " * (not is_alone) + note for r in reports for note in notes(r)]
    return "\n".join(
        [
            _fill(answer),
            "",
            _fill(title(reports[0])),
            *lines,
            *map(_fill, [LEGEND] * legend + below),
        ]
    )


def report_as_html(report: DepthReport) -> str:
    rows = "".join(
        "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in [("th", HEADINGS), *(("td", row) for row in table_rows(report))]
    )
    first, *rest = (f"<p>{html.escape(text)}</p>" for text in (summary(report), *notes(report)))
    caption = f"<caption>{html.escape(title(report))}</caption>"
    return f"{first}<table>{caption}{rows}</table>{''.join(rest)}"


def _wrap_name(name: str, width: int) -> list[str]:
    lines = textwrap.wrap(name.replace("(not ", "(not_"), width, subsequent_indent="  ")
    return [line.replace("(not_", "(not ") for line in lines]


def _fill(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def _gates(report: DepthReport) -> str:
    return f"{_GATE_NAMES.get(report.gateset, report.gateset)} gates"


def size_of(report: DepthReport) -> str:
    """The start of a sentence, with the gates, the depth and the qubits."""
    bits = " + ".join(map(str, report.axes or [report.n]))
    subject = f"A shift of {bits} bit{'s' * (report.n > 1)}"
    if not is_a_shift(report):
        subject = "One shot" if report.stages else "The circuit"
    return (
        f"{subject} takes {report.two_qubit_gates:,} {_gates(report)} at depth "
        f"{report.two_qubit_depth:,} on {report.qubits} qubit{'s' * (report.qubits > 1)} of "
        f"{report.device}"
    )


def is_a_shift(report: DepthReport) -> bool:
    is_more = report.stages or report.has_other_gates
    return bool((report.compares_with_paper or report.axes) and not is_more)


def is_folded(report: DepthReport) -> bool:
    return report.strategy == "folded"


def summary(report: DepthReport) -> str:
    """The report's answer, in three sentences."""
    return (
        f"{size_of(report)}, and has an estimated fidelity of {report.fidelity:.3f}"
        f"{if_nominal(report)}. The gates' errors alone would leave {report.gate_fidelity:.3f}, "
        f"and the qubits' decay alone {report.idle_fidelity:.3f}. With readout errors, the "
        f"estimate is {report.measured_fidelity:.3f}."
    )


def summary_of_sizes(reports: Sequence[DepthReport]) -> str:
    first, last = reports[0], reports[-1]
    return (
        f"On {first.device}{if_nominal(first)}, a shift takes from {first.two_qubit_gates:,} "
        f"{_gates(first)} at n = {first.n} bits to {last.two_qubit_gates:,} at n = {last.n}. Its "
        f"estimated fidelity goes from {first.fidelity:.3f} to {last.fidelity:.3f}."
    )


def if_nominal(report: DepthReport) -> str:
    return (
        ""
        if report.calibrated
        else " with nominal errors, like Willow's, for want of a calibration"
    )


def _counted(*parts: tuple[int, str, str]) -> str:
    """Lists counts that are not 0, each with its noun and the words after that."""
    *most, last = [f"{k:,} {noun}{'s' * (k > 1)}{rest}" for k, noun, rest in parts if k] or [""]
    return f"{', '.join(most)} and {last}" if most else last


def _what_was_done(report: DepthReport) -> list[str]:
    changed = _counted(
        (report.deferred_measurements, "measured bit", " to the end"),
        (report.classical_controls, "classical control", " onto qubits"),
        (report.resets, "reset", " onto fresh qubits"),
    )
    kept = _counted(
        (report.barriers, "barrier", ""),
        (report.waits, "wait", ""),
        (report.physical_z_gates, "physical Z gate", ""),
        (report.ignored_operations, "operation", " with a tag to ignore"),
    )
    merged = _counted(
        (report.merged_shifts, "shift", " merged with a neighbour"),
        (report.absorbed_shifts, "shift", " turned into free phases by a Fourier transform"),
        (report.merged_transforms, "Fourier transform", " merged into a shift"),
    )
    sentences = (
        (changed, f"The processor measures only at the end, so the compiler moved {changed}."),
        (kept, f"The circuit keeps {kept}."),
        (
            merged,
            f"The circuit has {merged}. To keep such gates, use simplify=False (--no-simplify).",
        ),
    )
    return [sentence for counts, sentence in sentences if counts]


def notes(report: DepthReport) -> list[str]:
    found = _what_was_done(report)
    if report.approximation_error >= 2:
        found.append(
            "The approximation drops so many phases that its error in operator norm has no useful "
            "bound, and the fidelity leaves that error out. Keep more with a larger "
            "--approximation."
        )
    elif report.approximation_error:
        found.append(
            f"The approximation is within {report.approximation_error:.3g} of the exact circuit in "
            "operator norm, which the fidelity leaves out."
        )
    if report.tolerance_loss:
        basis = (
            "as an average over random states" if report.loss_is_average else "for these signals"
        )
        found.append(
            f"The tolerance gives up {report.tolerance_loss:.3f} of fidelity {basis}. "
            f"Noise alone would leave {report.noise_fidelity:.3f}."
        )
    if any(map(is_folded, report.alternatives)):
        found.append(
            "The folded row is a forecast for fold=True (--fold), which loads each signal shifted "
            "already. That is not the paper's circuit, and takes more fits."
        )
    return found + advice(report)


def advice(report: DepthReport) -> list[str]:
    found = []
    if report.without_barriers:
        gates, depth = report.without_barriers
        found.append(
            f"Without its barriers, the circuit would take {gates:,} {_gates(report)} at depth "
            f"{depth:,}. If they only set its parts apart for the eye, use barriers=False "
            "(--ignore-barriers)."
        )
    if report.suggestion:
        tolerance, fidelity = report.suggestion
        found.append(
            f"A shorter, approximate circuit would do better: tolerance={tolerance:g} (--tolerance "
            f"{tolerance:g}) raises the estimate from {report.fidelity:.2f} to about "
            f"{fidelity:.2f}."
        )
    return found


def circuit_name(report: DepthReport) -> str:
    carry = f"{report.carry_bits}-bit carry" if report.carry_bits else None
    return ", ".join(filter(None, [report.strategy, carry, report.loader]))


def title(report: DepthReport) -> str:
    errors = "its calibration" if report.calibrated else "nominal errors"
    return f"Depth report for {report.device} ({report.gateset}), estimated from {errors}:"


def table_rows(report: DepthReport) -> list[list[str]]:
    """The cells under `HEADINGS`: the circuit, its stages, its alternatives, and the paper's."""

    def counts(cost: DepthReport | PaperCost) -> list[str]:
        gates = (cost.two_qubit_gates, cost.two_qubit_depth, cost.one_qubit_gates)
        return list(map(str, (cost.qubits, cost.moments, *gates)))

    named = itertools.chain(
        [(circuit_name(report), report)],
        ((f"  {name}", stage) for name, stage in report.stages.items()),
        ((f"{circuit_name(other)} (not chosen)", other) for other in report.alternatives),
    )
    rows = [
        ["", name, *counts(r), f"{r.duration_ns:.0f}", f"{r.fidelity:.3f}"] for name, r in named
    ]
    rows[0][0] = str(report.n)
    paper = ["", "paper's W, all-to-all", *counts(report.paper), "", ""]
    return rows + [paper] * report.compares_with_paper
