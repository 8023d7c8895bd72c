"""`harmoniq generate`."""

from __future__ import annotations

import sys

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import options, shared


@click.command("generate")
@click.option("-n", type=options.COUNT, default=6, help="The signals have length 2^n.")
@click.option("-m", "--count", type=options.COUNT, help="How many; by default 2^(n+1).")
@click.option("--noise", "--sigma", default=0.0, help="Its standard deviation, in each part.")
@options.seed
@options.output("A .csv, .tsv, .txt, .npy, .npz or .mat file; by default CSV is printed.")
def command(n: int, count: int | None, noise: float, seed: int | None, output: str | None) -> None:
    """Make the paper's synthetic signals."""
    from harmoniq_cirq.signals.writing import signal_format, text_lines

    shared.check_outputs(output)
    if output in (None, "-"):
        sys.stdout.writelines(text_lines(hq.generate_signals(n, count, noise=noise, seed=seed)))
        return
    signal_format(str(output))
    signals = hq.generate_signals(n, count, noise=noise, seed=seed)
    hq.write_signals(str(output), signals)
    shared.notice(f"Wrote {len(signals)} signals of length {signals.shape[1]} to {output}.")
