"""`harmoniq denoise`."""

from __future__ import annotations

import sys
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import methods, options, shared


def _count_or_auto(text: str) -> int | str:
    return text if text == "auto" else options.COUNT(text)


@click.command("denoise")
@click.argument("file")
@click.option("-k", "--components", type=_count_or_auto, default="auto", metavar="K|auto")
@options.window
@click.option(
    "--noise", type=float, metavar="SIGMA", help="Its standard deviation, if you know it."
)
@options.center
@methods.method_options
@options.output("A .csv, .tsv, .txt, .npy, .npz or .mat file; by default CSV is printed.")
@options.plot("Draw signals before and after, and the eigenvalues.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print the choices, and without -o the signals."
)
@options.reading
def command(
    file: str,
    components: Any,
    window: dict[str, Any],
    noise: float | None,
    center: bool,
    output: str | None,
    plot: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **method: Any,
) -> None:
    """Denoise the signals in FILE.

    By default every setting is chosen from the noisy signals. With both -k and --window, the result
    is the paper's projection.
    """
    from harmoniq_cirq.signals.writing import signal_format, text_lines

    arguments = methods.method_arguments(**method)
    output = None if output == "-" else output
    shared.check_outputs(output, arguments.get("output"), plot=plot, source=file)
    if output:
        signal_format(output)
    is_open = shared.given(window) in ({}, {"shape": "auto"})
    chosen: Any = "auto" if is_open else shared.make_window(**window)
    signals = hq.read_signals(file, **reading)
    denoiser = hq.Denoiser(
        components,
        chosen,
        noise=noise,
        center=center,
        method=method["method"],
        method_options=arguments,
    )
    cleaned = denoiser.fit_transform(signals)
    shared.notice(_describe(denoiser.choices_))

    if output:
        hq.write_signals(output, cleaned, columns=reading["columns"])
        shared.notice(f"Wrote {output}.")
    if as_json:
        parts = (
            {"real": cleaned.real.tolist(), "imag": cleaned.imag.tolist()} if not output else None
        )
        shared.emit(denoiser.choices_ | {"signals": parts})
    elif not output:
        sys.stdout.writelines(text_lines(cleaned.T if reading["columns"] else cleaned))
    if plot:
        figure = hq.plot_denoising(signals, cleaned, denoiser.window_, center=center)
        shared.emit_figure(figure, plot)


def _describe(choices: dict[str, Any]) -> str:
    lines = (
        [] if choices["noise"] is None else [f"Noise: standard deviation {choices['noise']:.3g}."]
    )
    if choices["weights"] == "none":
        return "\n".join([*lines, "That is too little to remove, so the signals are unchanged."])
    if choices["weights"] == "projection":
        lines.append(f"Projected on {choices['components']} components ({choices['method']}).")
        return "\n".join([*lines, f"Window: {choices['window']}."])
    where = f" in the richest of {choices['pieces']} pieces" if choices["pieces"] > 1 else ""
    lines.append(f"Soft weights worth {choices['components']:.1f} components{where}, mixed from:")
    lines += [
        f"  {w['share']:4.0%}  widths {w['time_width']:.3g} in time and {w['frequency_width']:.3g} "
        f"in frequency, {w['ends']} ends"
        for w in choices["windows"]
    ]
    return "\n".join(lines + ["The mean was denoised apart, and added back."] * choices["centered"])
