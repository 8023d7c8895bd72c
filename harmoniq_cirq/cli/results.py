"""`harmoniq results`."""

from __future__ import annotations

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import help, options, printing, run_output
from harmoniq_cirq.cli.file_names import check_run_file


@help.command("results", "run.json --plot run.png")
@click.argument("files", nargs=-1, required=True)
@options.correct_readout
@options.output("Save the merged runs in this JSON file.")
@options.plot("Draw the sampled and the exact probabilities.")
@options.as_json
@options.verbose
def command(
    files: tuple[str, ...],
    correct_readout: bool,
    output: str | None,
    plot: str | None,
    as_json: bool,
    verbose: bool,
) -> None:
    """Show, merge and plot the runs that `sample -o` recorded in FILES."""
    check_run_file(output)
    printing.check_outputs(output, plot=plot)
    merged: dict[tuple[str, bool], hq.SampleResult] = {}
    results = list(map(hq.load_result, files))

    for result in results:
        kind = result.basis, result.report.is_folded
        merged[kind] = merged[kind] + result if kind in merged else result
    if output:
        if len(merged) > 1:
            raise ValueError("A run file holds one basis. Merge the files of each basis apart.")
        next(iter(merged.values())).save(output)
        printing.notice(f"Wrote {output}.")
    run_output.show_results(list(merged.values()), as_json, correct_readout, plot, verbose)
