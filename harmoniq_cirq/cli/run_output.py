"""Shows the results of `sample`, also for `results`."""

from __future__ import annotations

import harmoniq_cirq as hq
from harmoniq_cirq.cli.printing import emit, emit_figure


def name_of(result: hq.SampleResult, results: list[hq.SampleResult]) -> str:
    """Its basis, and whether it is the folded one of two in that basis."""

    is_second = sum(other.basis == result.basis for other in results) > 1
    return result.basis + "-folded" * (is_second and result.report.is_folded)


def show_results(
    results: list[hq.SampleResult], as_json: bool, correct: bool, plot: str | None, verbose: bool
) -> None:
    from harmoniq_cirq.sampling import result_text
    from harmoniq_cirq.sampling.result import text_of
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
        emit_figure(hq.plot_results(*results, correct_readout=correct), plot)
