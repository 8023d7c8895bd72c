"""`harmoniq results`."""

from __future__ import annotations

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import stored_format
from harmoniq_cirq.cli import counts_output, help, options, printing, run_output


@help.command("results", "run.json --plot run.png")
@click.argument("files", nargs=-1, required=True)
@options.correct_readout
@options.output("Save the merged runs in this JSON file.")
@options.plot("Draw the sampled and the exact probabilities, and the displacement that was seen.")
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
    """Show, merge and plot the runs that `sample -o` recorded in FILES, or show one of `run -o`."""
    printing.check_outputs(plot=plot, runs=[output])
    from harmoniq_cirq.grid_sampling.run_file import FORMAT

    if FORMAT in map(stored_format, files):
        if files[1:] or output or correct_readout:
            raise click.UsageError(
                "The run of a circuit can only be shown, and not merged or corrected. Name that "
                "one file, without -o or --correct-readout."
            )
        _show_circuit_run(files[0], as_json, plot, verbose)
        return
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
    progress = printing.shows_progress(quiet=False)
    run_output.show_results(
        list(merged.values()), as_json, correct_readout, plot, verbose, progress
    )


def _show_circuit_run(path: str, as_json: bool, plot: str | None, verbose: bool) -> None:
    from harmoniq_cirq.grid_sampling.run_file import RunFile
    from harmoniq_cirq.grid_sampling.tallies import tallies_in

    file = RunFile(path).refresh(repairs=False)
    tallies = [tally for call in file.calls if not call.missing() for tally in tallies_in(call)]
    unfinished = f"{path!r} is unfinished. Run the same command again to finish it."
    is_unfinished = not file.calls or any(call.missing() for call in file.calls)
    if not tallies:
        only_means = f"{path!r} holds only shots for expectation values. Its script prints those."
        raise ValueError(unfinished if is_unfinished else only_means)
    if is_unfinished:
        printing.notice(unfinished)
    backend, seed = file.head["backend"], file.head["seed"]
    counts_output.show_counts(tallies, backend, seed, as_json, plot, verbose)
