"""Turns shared options into objects, and results into output."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import check_writable, write_text
from harmoniq_cirq.plots.saving import figure_format, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_outputs(*files: str | None, plot: str | None = None, source: str | None = None) -> None:
    """Finds an unwritable or clashing path before the work starts."""
    if plot:
        figure_format(plot)
    taken = [os.path.realpath(source)] if source else []
    for path in filter(None, (*files, plot)):
        if path == "-":
            continue
        if os.path.realpath(path) in taken:
            raise ValueError(f"{path!r} is named twice, so one would be lost. Name another file.")
        taken.append(os.path.realpath(path))
        check_writable(path)


def emit(content: str | Mapping[str, Any] | list[Any], output: str | None = None) -> None:
    """Writes text, or data as JSON, to the file or to standard output."""
    text = content if isinstance(content, str) else json.dumps(content)
    if output in (None, "-"):
        click.echo(text)
    else:
        write_text(str(output), text + "\n")
        notice(f"Wrote {output}.")


def emit_figure(figure: Figure, path: str) -> None:
    save_figure(figure, path)
    notice(f"Saved the plot as {path}.")


def notice(text: str) -> None:
    click.echo(text, err=True)


def shows_progress(quiet: bool) -> bool:
    """A bar redraws its line, which in a log or a pipe is only clutter."""
    return not quiet and sys.stderr.isatty()


def make_window(shape: str | None, width: float | None, frequency_width: float | None) -> Any:
    """Returns None for the paper's window, and a pair for two names with a comma between."""
    from harmoniq_cirq.analysis.window import window_named

    if shape and "," in shape and not os.path.isfile(shape):
        return tuple(
            window_named(name.strip(), width, frequency_width) for name in shape.split(",")
        )
    return window_named(shape or "paper", width, frequency_width)


def window_to_compile_for(window: Mapping[str, Any], tolerance: float) -> Any:
    """Returns None for every shift. A tolerance needs a window, by default the paper's."""
    return make_window(**window) or "paper" if given(window) or tolerance else None


def make_backend(name: str, engine: Mapping[str, Any], further_noise: Mapping[str, Any]) -> Any:
    for owner, title, flags in (
        ("engine", "Quantum Engine", engine),
        ("qvm", "the noisy simulator", further_noise),
    ):
        if name != owner and given(flags):
            flag = next(iter(given(flags))).replace("_", "-")
            raise ValueError(f"--{flag} is for {title}. Add --backend {owner}, or leave it out.")
    if name == "engine":
        return hq.EngineBackend(**given(engine))
    return hq.QvmBackend(**given(further_noise)) if given(further_noise) else name


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def name_of(result: hq.SampleResult, results: list[hq.SampleResult]) -> str:
    """Its basis, and whether it is the folded one of two in that basis."""
    from transpile import report_text

    is_second = sum(other.basis == result.basis for other in results) > 1
    return result.basis + "-folded" * (is_second and report_text.is_folded(result.report))


def show_results(
    results: list[hq.SampleResult], as_json: bool, correct: bool, plot: str | None, verbose: bool
) -> None:
    from harmoniq_cirq.sampling import result_text
    from transpile import report_text

    summaries, paragraphs = {}, []
    for result in results:
        summaries[name_of(result, results)] = summary = result.summary()
        sentences = result_text.outcome(result, is_brief=not verbose)
        if correct and result.basis != "pauli":
            corrected = result.corrected_probabilities()
            summary["corrected_probabilities"] = corrected.tolist()
            if result.exact is not None:
                distance = abs(corrected - result.exact).sum() / 2
                summary["corrected_distance"] = distance
                sentences.append(f"With readout errors corrected, the distance is {distance:.4f}.")
        paragraphs.append(result_text.filled([*sentences, result_text.cost(result)]))
    # Without --verbose, only advice that would change the result is repeated from the reports.
    if verbose:
        paragraphs.append(result_text.filled([result_text.EXPLANATION]))
        paragraphs += [
            report_text.format_reports([r.report], legend=r is results[-1]) for r in results
        ]
    else:
        advice = [text for result in results for text in report_text.advice(result.report)][:1]
        paragraphs.append(
            result_text.filled(
                [*advice, "Add --verbose for the depth report, and for what the figures mean."]
            )
        )
    emit((summary if len(results) == 1 else summaries) if as_json else "\n\n".join(paragraphs))
    if plot:
        emit_figure(hq.plot_results(*results, correct_readout=correct), plot)
