"""`harmoniq sample`."""

from __future__ import annotations

import pathlib
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import from_options, help, options, printing, run_output


@help.command(
    "sample",
    "signals.csv --basis both --plot shots.png",
    "signals.csv --backend qvm --seed 1 -o run.json",
    first="--backend --shots --basis --window --tolerance --seed --plot -o",
)
@click.argument("file", required=False)
@options.option(
    options.SHOTS,
    "--shots",
    type=options.COUNT,
    default=100_000,
    metavar="K",
    help="Take K shots in each basis.",
)
@options.option(
    options.SHOTS,
    "--basis",
    type=click.Choice(["time", "frequency", "both", "pauli"]),
    default="time",
    help="Measure the time, the frequency, each of the two in a run of its own, or each qubit in a "
    "random basis (pauli), from which the whole state can be estimated.",
)
@options.option(
    options.SHOTS, "--backend", type=options.BACKENDS, default="sim", help=options.BACKEND_HELP
)
@options.option(
    options.SHOTS,
    "--max-circuits",
    type=int,
    metavar="K",
    help="Share the shots among at most K different circuits. The error bars grow to match.",
)
@options.option(
    options.SHOTS,
    "--preshifted",
    is_flag=True,
    help="Shift each signal on this computer and load that, as a control experiment.",
)
@options.window
@options.center
@options.seed
@options.option(
    options.NOISE,
    "--loader",
    type=options.LOADERS,
    default="auto",
    help="Load each signal with gates found by formula (multiplexer), or with fewer gates that "
    "take time to fit (fitted). With auto, the one with the higher estimated fidelity is taken.",
)
@options.option(
    options.NOISE,
    "--postselect",
    is_flag=True,
    help="Drop the shots in which a helper qubit does not end in 0, since an error has struck.",
)
@options.option(
    options.SHOTS,
    "--no-simplify",
    "simplify",
    **options.flag_against(
        "Run the time shift's gates also where they change nothing, as in the frequency basis."
    ),
)
@options.option(
    options.NOISE,
    "--fold",
    is_flag=True,
    help="Load each signal shifted already, so that the circuit holds no shift. That gives the "
    "best result, but is not the paper's circuit, and takes more fits.",
)
@options.option(
    options.NOISE,
    "--also-folded",
    is_flag=True,
    help="Run both the paper's circuit and the folded one, and draw them in one picture.",
)
@options.flip_readout
@options.correct_readout
@options.option(
    options.NOISE,
    "--measure-readout",
    is_flag=True,
    help="Measure the readout errors in this run, in place of trusting the calibration.",
)
@click.option("--dry-run", is_flag=True, help="Print what would run and its cost, and run nothing.")
@options.output(
    "Record the run in this JSON file, so that it can resume. With --basis both, run.json becomes "
    "run.time.json and run.frequency.json."
)
@options.plot("Draw the sampled and the exact probabilities, and the displacement that was seen.")
@options.as_json
@options.verbose
@options.quiet
@options.reading
@options.compiler
@options.further_noise
@options.engine
@options.parallel
def command(
    file: str | None,
    basis: str,
    backend: str,
    window: dict[str, Any],
    correct_readout: bool,
    fold: bool,
    also_folded: bool,
    dry_run: bool,
    output: str | None,
    plot: str | None,
    as_json: bool,
    verbose: bool,
    quiet: bool,
    reading: dict[str, Any],
    compiler: dict[str, Any],
    engine: dict[str, Any],
    further_noise: dict[str, Any],
    parallel: dict[str, Any],
    **settings: Any,
) -> None:
    """Take shots of the signals in FILE on a circuit, and compare them with the exact result.

    Each shot loads a random signal, shifts it a little in time and frequency, and measures it. FILE
    is - for standard input. Without it, 16 of the paper's signals of length 16 are used.
    """
    if fold and also_folded:
        raise click.UsageError("--also-folded runs both routes, and --fold only one. Give one.")
    outputs = _outputs(basis, also_folded, output)
    printing.check_outputs(plot=plot, source=file, runs=[*outputs.values()])
    from harmoniq_cirq.execution.backends import choose_backend

    runner = choose_backend(from_options.make_backend(backend, engine, further_noise))
    if correct_readout and not runner.noisy:
        raise click.UsageError(f"{backend} has no readout errors to correct. Use --backend qvm.")
    if file is None:
        printing.notice(
            "No FILE was given, so this samples 16 of the paper's signals of length 16."
        )
    signals = (
        hq.generate_signals(4, 16, seed=0) if file is None else hq.read_signals(file, **reading)
    )
    settings |= compiler | {"window": from_options.make_window(**window), "backend": runner}
    settings["correct_readout"] = correct_readout
    experiments = {
        name: hq.Experiment(signals, basis=name.split("-")[0], fold=fold or "-" in name, **settings)
        for name in outputs
    }
    progress = printing.shows_progress(quiet)
    if dry_run:
        planning = from_options.given(parallel) | {"progress": progress}
        _show_plans(experiments, planning, as_json, has_jobs=not runner.takes_state)
        return
    results = [
        experiment.run(outputs[name], progress=progress, **from_options.given(parallel))
        for name, experiment in experiments.items()
    ]
    run_output.show_results(results, as_json, correct_readout, plot, verbose, progress)


def _outputs(basis: str, also_folded: bool, output: str | None) -> dict[str, str | None]:
    """The file of each run, by its name. In the frequency basis the two routes are the same."""
    names = ["time", "frequency"] if basis == "both" else [basis]
    names[1:1] = [f"{names[0]}-folded"] * (also_folded and basis != "frequency")
    if len(names) == 1 or output == "-":
        return {names[0]: output}
    path = pathlib.Path(output or "run")
    return {
        name: output and str(path.with_name(f"{path.stem}.{name}{path.suffix}")) for name in names
    }


def _show_plans(
    experiments: dict[str, hq.Experiment], planning: dict[str, Any], as_json: bool, has_jobs: bool
) -> None:
    from harmoniq_cirq.sampling.experiment import planned_jobs, planned_run

    plans: dict[str, dict[str, Any]] = {}
    lines = []
    for basis, experiment in experiments.items():
        run = planned_run(experiment, **planning)
        report = experiment.report
        jobs = [
            {"points": len(job.params), "shots": sum(job.repetitions), "bytes": job.message_bytes()}
            for job in (planned_jobs(experiment) if has_jobs else ())
        ]
        plan: dict[str, Any] = {"basis": run.basis, "jobs": jobs, "report": report.to_dict()}
        plans[basis] = plan
        plan |= {"shots": run.shots, "circuits": run.plan.distinct_circuits()}
        where = f"in {len(jobs)} job{'s' * (len(jobs) != 1)}" if has_jobs else "on this computer"
        lines.append(
            f"In the {run.basis} basis, {run.shots:,} shots of {plan['circuits']:,} circuits "
            f"would run {where}."
        )
        lines += [
            f"  Job {i} has {job['points']:,} circuits and {job['shots']:,} shots, in "
            f"{job['bytes']:,} bytes."
            for i, job in enumerate(jobs, start=1)
        ]
        lines += ["", str(report), ""]
    printing.emit((plan if len(plans) == 1 else plans) if as_json else "\n".join(lines[:-1]))
    printing.notice("This was a dry run: nothing was run or sent.")
