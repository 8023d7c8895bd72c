"""`harmoniq sample`."""

from __future__ import annotations

import pathlib
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import options, shared


@click.command("sample")
@click.argument("file", required=False)
@click.option("--shots", type=options.COUNT, default=100_000, help="Shots in each basis.")
@click.option("--basis", type=click.Choice(["time", "frequency", "both", "pauli"]), default="time")
@options.backend
@options.window
@options.center
@options.seed
@click.option("--max-circuits", type=int, metavar="K", help="Run at most K distinct circuits.")
@click.option("--preshifted", is_flag=True, help="Load signals shifted on the host, as a control.")
@click.option(
    "--loader", type=options.LOADERS, default="auto", help="How gates load a signal's amplitudes."
)
@click.option("--postselect", is_flag=True, help="Drop shots in which an ancilla does not read 0.")
@options.correct_readout
@click.option("--measure-readout", is_flag=True, help="Measure the readout errors in this run.")
@click.option("--dry-run", is_flag=True, help="Print the jobs and their cost, and send nothing.")
@options.output(
    "Record the run there, and resume it. Both bases make NAME.time.EXT and NAME.frequency.EXT."
)
@options.plot("Draw the sampled and the exact probabilities.")
@options.as_json
@options.quiet
@options.reading
@options.compiler
@options.engine
@options.parallel
def command(
    file: str | None,
    basis: str,
    backend: str,
    window: dict[str, Any],
    correct_readout: bool,
    dry_run: bool,
    output: str | None,
    plot: str | None,
    as_json: bool,
    quiet: bool,
    reading: dict[str, Any],
    compiler: dict[str, Any],
    engine: dict[str, Any],
    parallel: dict[str, Any],
    **settings: Any,
) -> None:
    """Run shots of the protocol on the signals in FILE, and compare with the exact channel.

    FILE is - for standard input. Without it, 16 of the paper's signals of length 16 are used.
    """
    outputs = _outputs(basis, output)
    shared.check_outputs(*outputs.values(), plot=plot, source=file)
    from harmoniq_cirq.sampling.backends import choose_backend

    runner = choose_backend(shared.make_backend(backend, engine))
    if correct_readout and not runner.noisy:
        raise click.UsageError(f"{backend} has no readout errors to correct. Use --backend qvm.")
    if file is None:
        shared.notice("No FILE was given, so this samples 16 of the paper's signals of length 16.")
    signals = (
        hq.generate_signals(4, 16, seed=0) if file is None else hq.read_signals(file, **reading)
    )
    settings |= compiler | {"window": shared.make_window(**window), "backend": runner}
    settings["correct_readout"] = correct_readout
    experiments = {name: hq.Experiment(signals, basis=name, **settings) for name in outputs}
    if dry_run:
        for experiment in experiments.values():
            experiment._planned(not quiet, **shared.given(parallel))
        _show_plans(experiments, as_json, has_jobs=not runner.takes_state)
        return
    results = [
        experiment.run(outputs[name], progress=not quiet, **shared.given(parallel))
        for name, experiment in experiments.items()
    ]
    shared.show_results(results, as_json, correct_readout, plot)


def _outputs(basis: str, output: str | None) -> dict[str, str | None]:
    if output == "-":
        raise click.UsageError("A run is recorded in a file. To print the result, use --json.")
    if basis != "both":
        return {basis: output}
    path = pathlib.Path(output or "run")
    return {
        name: output and str(path.with_name(f"{path.stem}.{name}{path.suffix}"))
        for name in ("time", "frequency")
    }


def _show_plans(experiments: dict[str, hq.Experiment], as_json: bool, has_jobs: bool) -> None:
    plans, lines = {}, []
    for basis, experiment in experiments.items():
        report = experiment.report
        jobs = [
            {"points": len(job.params), "shots": sum(job.repetitions), "bytes": job.message_bytes()}
            for job in (experiment.jobs() if has_jobs else ())
        ]
        plans[basis] = plan = {"basis": basis, "jobs": jobs, "report": report.to_dict()}
        lines += [str(report), f"{basis} basis: {len(jobs)} job{'s' * (len(jobs) != 1)}"]
        lines += [
            f"  job {i}: {job['points']:,} points, {job['shots']:,} shots, {job['bytes']:,} bytes"
            for i, job in enumerate(jobs, start=1)
        ]
        lines += [f"Estimated fidelity with readout: {report.measured_fidelity:.3f}", ""]
    shared.emit((plan if len(plans) == 1 else plans) if as_json else "\n".join(lines[:-1]))
    shared.notice("This was a dry run: nothing was sent.")
