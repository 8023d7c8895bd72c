"""`harmoniq reproduce`."""

from __future__ import annotations

import os
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import from_options, help, options, printing


@help.command("reproduce", "-n 3 --instances 2 --workers 1 -o figures")
@click.option(
    "-n",
    "sizes",
    type=options.sizes,
    default="6..9",
    metavar="SIZES",
    help="Use signals of 2^n samples for each n, as in 6 or 6..9. The paper has 6..12.",
)
@click.option(
    "--instances",
    type=options.COUNT,
    default=100,
    help="Average this many random draws at each point.",
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="K", help="Fix all random draws."
)
@options.option(
    options.OUTPUT,
    "-o",
    "--output",
    default="reproduction",
    metavar="FOLDER",
    help="Write the figures and tables there. An interrupted run resumes.",
)
@click.option("--pool", metavar="FILE", help="Draw from these clean signals. Their length sets n.")
@options.parallel
@options.as_json
@options.quiet
def command(
    sizes: list[int],
    instances: int,
    seed: int,
    output: str,
    pool: str | None,
    parallel: dict[str, Any],
    as_json: bool,
    quiet: bool,
) -> None:
    """Run both of the paper's studies, on all cores, and draw its figures."""
    if output == "-":
        raise click.UsageError(
            "The figures go into a folder, so name one. --json prints the tables."
        )
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    where = {"workers": cores or 1} | from_options.given(parallel)
    signals = None if pool is None else hq.read_signals(pool)
    tables = hq.reproduce(
        output,
        sizes,
        instances,
        seed,
        pool=signals,
        progress=printing.shows_progress(quiet),
        **where,
    )
    lines = ["  n      m  sigma  noisy    PCA  Harmoniq"]
    for name, rows in tables.items():
        for row in rows if name != "eigenvalues" else ():
            lines.append(
                f"{row['n']:3} {row['m']:6} {row['sigma']:6.2f} {row['mean_noisy']:6.3f} "
                f"{row['mean_denoised']:6.3f} {row['mean_aug_denoised']:9.3f}"
            )
    printing.emit(tables if as_json else "\n".join(lines))
    printing.notice(f"Wrote the figures and their tables to {output}.")
