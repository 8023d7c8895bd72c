"""Shows the results of `sample`, also for `results`."""

from __future__ import annotations

import harmoniq_cirq as hq
from harmoniq_cirq.cli.printing import emit, emit_figure


def name_of(result: hq.SampleResult, results: list[hq.SampleResult]) -> str:
    """Its basis, and whether it is the folded one of two in that basis."""

    is_second = sum(other.basis == result.basis for other in results) > 1
    return result.basis + "-folded" * (is_second and result.report.is_folded)


def show_results(
    results: list[hq.SampleResult],
    as_json: bool,
    correct: bool,
    plot: str | None,
    verbose: bool,
    progress: bool,
) -> None:
    from harmoniq_cirq.sampling import result_text
    from harmoniq_cirq.sampling.result import state_of, text_of
    from transpile import ReportText

    summaries, paragraphs = {}, []
    for result in results:
        summaries[name_of(result, results)] = summary = result.summary()
        sentences = text_of(result).outcome(is_brief=not verbose)
        if correct and result.basis != "pauli":
            corrected = result.corrected_probabilities()
            summary["corrected_probabilities"] = corrected.tolist()
            if result.exact is not None:
                distance = abs(corrected - result.exact).sum() / 2
                summary["corrected_distance"] = distance
                sentences.append(f"With readout errors corrected, the distance is {distance:.4f}.")
        paragraphs.append(result_text.filled([*sentences, text_of(result).cost()]))
    paragraphs += [result_text.filled([sentence]) for sentence in _in_short(results, correct)]
    # Without --verbose, only advice that would change the result is repeated from the reports.
    if verbose:
        paragraphs.append(result_text.filled([result_text.EXPLANATION]))
        paragraphs += [ReportText.table_of([r.report], legend=r is results[-1]) for r in results]
    else:
        advice = [text for result in results for text in ReportText(result.report).advice()][:1]
        paragraphs.append(
            result_text.filled(
                [*advice, "Add --verbose for the depth report, and for what the figures mean."]
            )
        )
    emit((summary if len(results) == 1 else summaries) if as_json else "\n\n".join(paragraphs))
    if plot:
        # The picture needs these fits, which can take minutes.
        for result in (result for result in results if result.basis == "pauli"):
            state_of(result, correct, "auto", progress)
        emit_figure(hq.plot_results(*results, correct_readout=correct), plot)


def _in_short(results: list[hq.SampleResult], correct: bool) -> list[str]:
    """The outcome of the runs in which gates made a shift that can be seen, if there are any."""
    from harmoniq_cirq.sampling import shift_text
    from harmoniq_cirq.sampling.result import text_of

    shares, smoothing = [], []
    for result in results:
        evidence = text_of(result).shifts
        is_on_the_host = shift_text.is_on_the_host(result.basis, result.report)
        if evidence is None or not evidence.is_visible or is_on_the_host:
            continue
        shares.append(evidence.share)
        if result.exact is not None and result.unaugmented is not None:
            measured = result.corrected_probabilities() if correct else result.probabilities
            curves = (measured, result.standard_errors, result.exact, result.unaugmented)
            smoothing.append(shift_text.smoothing_of(*(c.reshape(result.shape) for c in curves)))
    return [shift_text.conclusion(shares, smoothing)] if shares else []
