"""A depth report in words and as a table, for a terminal or a notebook."""

from __future__ import annotations

import html
import itertools
import textwrap
from collections.abc import Sequence

from transpile.cost.figures import Figures, PaperCost

WIDTH = 100
_GATE_NAMES = {"cz": "CZ", "sqrt_iswap": "sqrt-iSWAP", "syc": "SYC"}


class ReportText:
    """The sentences and the rows for one report."""

    HEADINGS = (
        *("n", "circuit", "qubits", "moments", "2q gates", "2q depth", "1q gates", "time/ns"),
        "fidelity",
    )
    LEGEND = (
        "A moment is a layer of gates that run at once. 2q and 1q mean two-qubit and one-qubit, "
        "and the depth counts such layers. The fidelity is the overlap with the right state, at "
        "best 1."
    )

    def __init__(self, report: Figures) -> None:
        self._report = report

    def is_a_shift(self) -> bool:
        report = self._report
        is_more = report.stages or report.has_other_gates
        return bool((report.compares_with_paper or report.axes) and not is_more)

    def size(self) -> str:
        """The start of a sentence, with the gates, the depth and the qubits."""
        report = self._report
        bits = " + ".join(map(str, report.axes or [report.n]))
        subject = f"A shift of {bits} bit{'s' * (report.n > 1)}"
        if not self.is_a_shift():
            subject = "One shot" if report.stages else "The circuit"
        return (
            f"{subject} takes {report.two_qubit_gates:,} {_gates(report)} at depth "
            f"{report.two_qubit_depth:,} on {report.qubits} qubit{'s' * (report.qubits > 1)} of "
            f"{report.device}"
        )

    def if_nominal(self) -> str:
        return (
            ""
            if self._report.calibrated
            else " with nominal errors, like Willow's, for want of a calibration"
        )

    def summary(self) -> str:
        """The report's answer, in three sentences."""
        report = self._report
        return (
            f"{self.size()}, and has an estimated fidelity of {report.fidelity:.3f}"
            f"{self.if_nominal()}. The gates' errors alone would leave {report.gate_fidelity:.3f}, "
            f"and the qubits' decay alone {report.idle_fidelity:.3f}. With readout errors, the "
            f"estimate is {report.measured_fidelity:.3f}."
        )

    def title(self) -> str:
        report = self._report
        errors = "its calibration" if report.calibrated else "nominal errors"
        return f"Depth report for {report.device} ({report.gateset}), estimated from {errors}:"

    def rows(self) -> list[list[str]]:
        """The cells under `HEADINGS`: the circuit, its stages and alternatives, the paper's."""
        report = self._report

        def counts(cost: Figures | PaperCost) -> list[str]:
            gates = (cost.two_qubit_gates, cost.two_qubit_depth, cost.one_qubit_gates)
            return list(map(str, (cost.qubits, cost.moments, *gates)))

        named = itertools.chain(
            [(_circuit_name(report), report)],
            ((f"  {name}", stage) for name, stage in report.stages.items()),
            ((f"{_circuit_name(other)} (not chosen)", other) for other in report.alternatives),
        )
        rows = [
            ["", name, *counts(r), f"{r.duration_ns:.0f}", f"{r.fidelity:.3f}"] for name, r in named
        ]
        rows[0][0] = str(report.n)
        paper = ["", "paper's W, all-to-all", *counts(report.paper), "", ""]
        return rows + [paper] * report.compares_with_paper

    def notes(self) -> list[str]:
        report = self._report
        found = _what_is_assumed(report) + _what_was_done(report)
        if report.approximation_error >= 2:
            found.append(
                "The approximation drops so many phases that its error in operator norm has no "
                "useful bound, and the fidelity leaves that error out. Keep more with a larger "
                "--approximation."
            )
        elif report.approximation_error:
            found.append(
                f"The approximation is within {report.approximation_error:.3g} of the exact "
                "circuit in operator norm, which the fidelity leaves out."
            )
        if report.tolerance_loss:
            basis = (
                "as an average over random states"
                if report.loss_is_average
                else "for these signals"
            )
            found.append(
                f"The tolerance gives up {report.tolerance_loss:.3f} of fidelity {basis}. "
                f"Noise alone would leave {report.noise_fidelity:.3f}."
            )
        if any(other.is_folded for other in report.alternatives):
            found.append(
                "The folded row is a forecast for fold=True (--fold), which loads each signal "
                "shifted already. That is not the paper's circuit, and takes more fits."
            )
        return found + self.advice()

    def advice(self) -> list[str]:
        report = self._report
        found = []
        if report.moved_qubits:
            found.append(
                f"The circuit names qubits of the device, and the compiler has moved "
                f"{report.moved_qubits} of them to where it expects a better result. To start on "
                "your own, use layout=sorted(circuit.all_qubits()) (--initial-layout)."
            )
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
                f"A shorter, approximate circuit would do better: tolerance={tolerance:g} "
                f"(--tolerance {tolerance:g}) raises the estimate from {report.fidelity:.2f} to "
                f"about {fidelity:.2f}."
            )
        return found

    def as_html(self) -> str:
        rows = "".join(
            "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in [("th", self.HEADINGS), *(("td", row) for row in self.rows())]
        )
        first, *rest = (f"<p>{html.escape(text)}</p>" for text in (self.summary(), *self.notes()))
        caption = f"<caption>{html.escape(self.title())}</caption>"
        return f"{first}<table>{caption}{rows}</table>{''.join(rest)}"

    @classmethod
    def table_of(cls, reports: Sequence[Figures], *, legend: bool = True) -> str:
        """Lays out reports for one device: the answer first, then the table, then its notes."""
        rows = [list(cls.HEADINGS), *(row for report in reports for row in cls(report).rows())]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        widths[1] = min(widths[1], WIDTH - sum(widths) + widths[1] - 2 * (len(widths) - 1))
        lines = []
        for row in rows:
            name, *rest = _wrap_name(row[1], widths[1])
            cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
            lines.append("  ".join([cells[0], name.ljust(widths[1]), *cells[2:]]).rstrip())
            lines += [" " * (widths[0] + 2) + part for part in rest]
        is_alone = len(reports) == 1
        answer = cls(reports[0]).summary() if is_alone else cls.summary_of_sizes(reports)
        below = [f"n = {r.n}: " * (not is_alone) + note for r in reports for note in cls(r).notes()]
        return "\n".join(
            [
                cls.filled(answer),
                "",
                cls.filled(cls(reports[0]).title()),
                *lines,
                *map(cls.filled, [cls.LEGEND] * legend + below),
            ]
        )

    @classmethod
    def summary_of_sizes(cls, reports: Sequence[Figures]) -> str:
        first, last = reports[0], reports[-1]
        return (
            f"On {first.device}{cls(first).if_nominal()}, a shift takes from "
            f"{first.two_qubit_gates:,} {_gates(first)} at n = {first.n} bits to "
            f"{last.two_qubit_gates:,} at n = {last.n}. Its estimated fidelity goes from "
            f"{first.fidelity:.3f} to {last.fidelity:.3f}."
        )

    @staticmethod
    def filled(text: str) -> str:
        return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def _wrap_name(name: str, width: int) -> list[str]:
    lines = textwrap.wrap(name.replace("(not ", "(not_"), width, subsequent_indent="  ")
    return [line.replace("(not_", "(not ") for line in lines]


def _gates(report: Figures) -> str:
    return f"{_GATE_NAMES.get(report.gateset, report.gateset)} gates"


def _counted(*parts: tuple[int, str, str]) -> str:
    """Lists counts that are not 0, each with its noun and the words after that."""
    *most, last = [f"{k:,} {noun}{'s' * (k > 1)}{rest}" for k, noun, rest in parts if k] or [""]
    return f"{', '.join(most)} and {last}" if most else last


def _what_is_assumed(report: Figures) -> list[str]:
    if report.initial_state is None:
        return []
    if report.initial_state == "zero":
        return ["The circuit measures, so the estimate is for a run from |0...0>."]
    return [
        f"The estimate is for a random {report.initial_state} state as input, and from |0...0> it "
        f"is {report.fidelity_from_zero:.3f}."
    ]


def _what_was_done(report: Figures) -> list[str]:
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


def _circuit_name(report: Figures) -> str:
    carry = f"{report.carry_bits}-bit carry" if report.carry_bits else None
    return ", ".join(filter(None, [report.strategy, carry, report.loader]))
