"""A run's result in words, for a terminal or a notebook: the answer first."""

from __future__ import annotations

import html
import textwrap
from typing import TYPE_CHECKING

from transpile import report_text

if TYPE_CHECKING:
    from harmoniq_cirq.sampling.result import SampleResult

_NOISELESS = ("sim", "qsim")
EXPLANATION = (
    "The distance is half the sum of the differences between two sets of probabilities. The "
    "observed fidelity scores each shot against its own circuit's ideal outcome. A perfect machine "
    "gives 1, within the error bar. It can't show errors that leave the outcomes as they are."
)


def size_of(result: SampleResult) -> str:
    kind = "folded circuit" if report_text.is_folded(result.report) else "circuit"
    circuits = f"{result.circuits:,} {kind}{'s' * (result.circuits != 1)}"
    return f"{result.shots:,} shots of {circuits} in the {result.basis} basis on {result.backend}"


def outcome(result: SampleResult, *, is_brief: bool = False) -> list[str]:
    """Sentences on what the shots showed. Without noise, the distance may say it all."""
    sentences = [f"The run took {size_of(result)}."]
    if not result.complete:
        sentences.append("It is unfinished.")
    if result.kept < 1:
        sentences.append(f"They are the {result.kept:.1%} of all shots that postselection kept.")
    if result.distance is not None and result.expected_distance is not None:
        sentences.append(
            f"The distance from the exact probabilities is {result.distance:.4f}, where shot noise "
            f"alone would give {result.expected_distance:.4f}."
        )
    is_said = is_brief and result.backend in _NOISELESS and result.distance is not None
    if result.observed_fidelity is not None and not is_said:
        sentences.append(
            f"The observed fidelity is {result.observed_fidelity:.3f} +- "
            f"{result.observed_fidelity_error:.3f}, where a perfect machine would show 1, or "
            f"{result.unshifted_fidelity:.3f} if it never shifted."
        )
    return sentences


def cost(result: SampleResult) -> str:
    """One sentence on the circuit. A run without noise has no use for the estimate."""
    report, estimate = result.report, ""
    if result.backend not in _NOISELESS:
        estimate = (
            f", and its estimated fidelity with readout is {report.measured_fidelity:.3f}"
            f"{report_text.if_nominal(report)}"
        )
    return f"{report_text.size_of(report)}{estimate}."


def filled(sentences: list[str]) -> str:
    return textwrap.fill(" ".join(sentences), report_text.WIDTH, break_on_hyphens=False)


def as_html(result: SampleResult) -> str:
    answer = html.escape(" ".join([*outcome(result, is_brief=True), cost(result)]))
    more = html.escape(" ".join([*outcome(result)[-1:], EXPLANATION]))
    return (
        f"<p>{answer}</p><details><summary>More, and the depth report</summary><p>{more}</p>"
        f"{report_text.report_as_html(result.report)}</details>"
    )
