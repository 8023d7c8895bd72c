"""`harmoniq generate`."""

from __future__ import annotations

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import help, options, printing


@help.command("generate", "-n 4 -m 12 --noise 0.1 --seed 1 -o signals.csv")
@click.option("-n", type=options.COUNT, default=6, help="Make signals of 2^n samples.")
@click.option("-m", "--count", type=options.COUNT, help="Make this many. By default it is 2^(n+1).")
@click.option(
    "--noise",
    "--sigma",
    default=0.0,
    help="Add white noise of this standard deviation to the real and to the imaginary part.",
)
@options.seed
@options.output("Write a .csv, .tsv, .txt, .npy, .npz or .mat file. By default CSV is printed.")
def command(n: int, count: int | None, noise: float, seed: int | None, output: str | None) -> None:
    """Make the paper's synthetic signals, each a random mix of three pulses."""
    from harmoniq_cirq.signals.writing import signal_format, text_lines

    printing.check_outputs(output)
    if output in (None, "-"):
        printing.print_data(text_lines(hq.generate_signals(n, count, noise=noise, seed=seed)))
        return
    signal_format(str(output))
    signals = hq.generate_signals(n, count, noise=noise, seed=seed)
    hq.write_signals(str(output), signals)
    printing.notice(f"Wrote {len(signals)} signals of length {signals.shape[1]} to {output}.")
