"""A run's result in words, for a terminal or a notebook: the answer first."""

from __future__ import annotations

import html
from typing import NamedTuple

from harmoniq_cirq.execution.cross_entropy import ObservedFidelity
from harmoniq_cirq.sampling.estimation.shift_evidence import ShiftEvidence
from harmoniq_cirq.sampling.shift_text import shift_sentences
from transpile import DepthReport, ReportText

_NOISELESS = ("sim", "qsim")
EXPLANATION = (
    "The share of the shift comes from fitting each circuit's counts to its outcomes with and "
    "without its shift. It is 1 if the shift ran and 0 if not, however much flat noise there is, "
    "and a blur does not raise it. The distance is half the sum of the differences between two "
    "sets of probabilities. The observed fidelity scores each shot against its own circuit's ideal "
    "outcome. A perfect machine gives 1, within the error bar. It can't show errors that leave the "
    "outcomes as they are."
)


class ResultText(NamedTuple):
    """The figures that are told, under their names in `SampleResult`."""

    report: DepthReport
    basis: str
    backend: str
    shots: int
    circuits: int
    complete: bool
    kept: float
    distance: float | None
    expected_distance: float | None
    observed: ObservedFidelity | None
    shifts: ShiftEvidence | None

    def size(self) -> str:
        kind = "folded circuit" if self.report.is_folded else "circuit"
        circuits = f"{self.circuits:,} {kind}{'s' * (self.circuits != 1)}"
        return f"{self.shots:,} shots of {circuits} in the {self.basis} basis on {self.backend}"

    def outcome(self, *, is_brief: bool = False) -> list[str]:
        """Sentences on what the shots showed. Without noise, the distance may say it all."""
        sentences = [f"The run took {self.size()}."]
        if not self.complete:
            sentences.append("It is unfinished.")
        if self.kept < 1:
            sentences.append(f"They are the {self.kept:.1%} of all shots that postselection kept.")
        if self.shots:
            sentences += shift_sentences(self.shifts, self.basis, self.report)
        if self.distance is not None and self.expected_distance is not None:
            sentences.append(
                f"The distance from the exact probabilities is {self.distance:.4f}, where shot "
                f"noise alone would give {self.expected_distance:.4f}."
            )
        is_said = is_brief and self.backend in _NOISELESS and self.distance is not None
        if self.observed is not None and not is_said:
            never = f", or {self.observed.unshifted:.3f} if it never shifted"
            sentences.append(
                f"The observed fidelity is {self.observed.value:.3f} +- "
                f"{self.observed.error:.3f}, where a perfect machine would show 1"
                f"{never * (self.shifts is None)}."
            )
        return sentences

    def cost(self) -> str:
        """One sentence on the circuit. A run without noise has no use for the estimate."""
        text, estimate = ReportText(self.report), ""
        if self.backend not in _NOISELESS:
            estimate = (
                f", and its estimated fidelity with readout is {self.report.measured_fidelity:.3f}"
                f"{text.if_nominal()}"
            )
        return f"{text.size()}{estimate}."

    def as_html(self) -> str:
        answer = html.escape(" ".join([*self.outcome(is_brief=True), self.cost()]))
        more = html.escape(" ".join([*self.outcome()[-1:], EXPLANATION]))
        return (
            f"<p>{answer}</p><details><summary>More, and the depth report</summary><p>{more}</p>"
            f"{ReportText(self.report).as_html()}</details>"
        )


def filled(sentences: list[str]) -> str:
    return ReportText.filled(" ".join(sentences))
