"""Shows the counts of `run`, also for `results`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from harmoniq_cirq.cli import printing

if TYPE_CHECKING:
    from harmoniq_cirq.grid_sampling.tallies import Tally

_MOST_ROWS, _BAR = 32, 40


def show_counts(
    tallies: list[Tally], backend: str, seed: int, as_json: bool, plot: str | None, verbose: bool
) -> None:
    if as_json:
        summaries = [_summary(tally) | {"backend": backend, "seed": seed} for tally in tallies]
        printing.emit(summaries if summaries[1:] else summaries[0])
    else:
        printing.emit("\n\n".join(_text(tally, backend, verbose) for tally in tallies))
    if plot:
        from harmoniq_cirq.plots.counts import plot_counts

        printing.emit_figure(plot_counts(tallies, backend), plot)


def _summary(tally: Tally) -> dict[str, Any]:
    return {
        "counts": tally.counts,
        "registers": tally.registers,
        "shots": tally.shots,
        "values": tally.values,
        "observed_fidelity": tally.observed and tally.observed.value,
        "observed_fidelity_error": tally.observed and tally.observed.error,
        "estimated_fidelity": tally.report.measured_fidelity,
        "report": tally.report.to_dict(),
    }


def _text(tally: Tally, backend: str, verbose: bool) -> str:
    from transpile import ReportText

    shown = sorted(sorted(tally.counts, key=lambda k: -tally.counts[k])[:_MOST_ROWS])
    most = max(tally.counts.values())
    bars = {k: "#" * round(_BAR * tally.counts[k] / most) for k in shown}
    rows = [f"{k}  {tally.counts[k]:>{len(str(most))}}  {bars[k]}".rstrip() for k in shown]
    if rest := len(tally.counts) - len(shown):
        rows.append(f"There are {rest:,} rarer outcomes, which --json lists too.")
    at = "".join(f", at {name} = {value:g}" for name, value in tally.values.items())
    names = ", then ".join(map(repr, tally.registers))
    opening = f"These are {tally.shots:,} shots on {backend}{at}. "
    opening += f"Each outcome is {names}, with bit 0 last."
    paragraphs = [
        ReportText.filled(opening),
        "\n".join(rows),
        ReportText.filled(_quality(tally, backend)),
    ]
    return "\n\n".join(paragraphs + [str(tally.report)] * verbose)


def _quality(tally: Tally, backend: str) -> str:
    from harmoniq_cirq.grid_sampling.tallies import MOST_QUBITS_TO_SCORE
    from transpile import ReportText

    text = ReportText(tally.report)
    sentences = [
        f"{text.size()}. Its estimated fidelity there, with readout, is "
        f"{tally.report.measured_fidelity:.3f}{text.if_nominal()}."
    ]
    if tally.observed is not None:
        sentences.append(
            f"The observed fidelity is {tally.observed.value:.3f} +- {tally.observed.error:.3f}, "
            "where a perfect machine would show 1 and pure noise 0. It can't see errors that leave "
            "the outcomes as they are."
        )
    elif tally.ideal is None:
        sentences.append(f"Past {MOST_QUBITS_TO_SCORE} qubits, no fidelity is observed.")
    else:
        sentences.append("The ideal outcomes are all equally likely, so they show no fidelity.")
    if backend in ("sim", "qsim"):
        sentences.append("This simulator has no noise; --backend qvm adds the chip's.")
    return " ".join(sentences + text.advice())
