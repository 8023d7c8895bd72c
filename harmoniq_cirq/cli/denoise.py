"""`harmoniq denoise`."""

from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING, Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import from_options, help, methods, options, printing

if TYPE_CHECKING:
    import numpy as np


_FILTERS = {
    "harmoniq": "Harmoniq's filter, learned from all the signals and their shifted copies",
    "spectrogram": "weights on each signal's own spectrogram",
    "wavelets": "weights on each signal's own wavelet transform",
    "smoothing": "plain smoothing",
    "patch classes": "filters for each kind of short stretch that the signals hold",
    "long patches": "one filter for stretches that span most of a signal",
    "similar patches": "averages over short stretches that look alike",
    "nothing": "no filter at all",
}


def _count_or_auto(text: str) -> int | str:
    return text if text == "auto" else options.COUNT(text)


def _levels(text: str) -> list[float] | str:
    if text in ("each", "same"):
        return text
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(
            f"{text!r} is no list of numbers. Write 0.1, 0.1,0.3, each or same."
        ) from None


@help.command("denoise", "signals.csv -o clean.csv --plot clean.png", "speech.wav -o clean.wav")
@click.argument("file")
@click.option(
    "-k",
    "--components",
    type=_count_or_auto,
    default="auto",
    metavar="K|auto",
    help="Project on K principal components, as the paper does.",
)
@options.window
@click.option(
    "--noise",
    type=_levels,
    metavar="SIGMA[,...]",
    help="Give the noise's standard deviation if you know it: one, or one for each signal. With "
    "'each' or 'same', it is estimated for each signal apart, or once for all.",
)
@click.option(
    "--noise-sample",
    metavar="FILE",
    help="Give a stretch of the noise alone, for noise that is not white, such as rumble or hum.",
)
@options.center
@methods.method_options
@options.output(
    "Write a .csv, .tsv, .txt, .npy, .npz, .mat, .wav or .flac file, or for images a .png or "
    ".tif file. JCAMP-DX can also stay .jdx. By default CSV is printed."
)
@options.option(
    options.OUTPUT,
    "--rate",
    type=options.COUNT,
    metavar="HZ",
    help="Give a sound file this many samples a second.",
)
@options.plot("Draw signals before and after, and the eigenvalues.")
@options.option(
    options.OUTPUT,
    "--json",
    "as_json",
    is_flag=True,
    help="Print as JSON what was chosen, and without -o the signals too.",
)
@options.reading
def command(
    file: str,
    components: Any,
    window: dict[str, Any],
    noise: list[float] | str | None,
    noise_sample: str | None,
    center: bool,
    output: str | None,
    rate: int | None,
    plot: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **method: Any,
) -> None:
    """Remove the noise from the signals, the images or the recording in FILE.

    By default every setting is chosen from the noisy signals. With both -k and --window, the result
    is the paper's projection.
    """
    from harmoniq_cirq.denoising.learning import DenoisingSettings
    from harmoniq_cirq.signals.encoding import grid_of
    from harmoniq_cirq.signals.signal_file import layout_of

    arguments = methods.method_arguments(**method)
    output = None if output == "-" else output
    for name in (file, noise_sample):
        printing.check_outputs(output, plot=plot, source=name, runs=[arguments.get("output")])
    is_open = from_options.given(window) in ({}, {"shape": "auto"})
    chosen: Any = "auto" if is_open else from_options.make_window(**window)
    source = hq.read_signal_file(file, **reading)
    layout = layout_of(source)
    if output:
        layout.check_name(output, rate)
    elif source.rate and not as_json and sys.stdout.isatty():
        raise click.UsageError("Sound can't be shown in a terminal. Add -o clean.wav.")
    sample = _read_noise_sample(noise_sample, source, reading) if noise_sample else None
    settings = DenoisingSettings(
        components,
        chosen,
        _for_each_frame(noise, layout.shape[0], len(source.signals)),
        sample,
        center,
        method["method"],
        arguments,
    )
    rows = source.signals.reshape(len(source.signals), -1)
    learned = settings.learn(rows, grid_of(source.signals))
    cleaned = learned.apply(rows).reshape(source.signals.shape)
    printing.notice(_describe(learned.choices, is_white=sample is None))

    if output:
        source.write(output, cleaned, rate=rate)
        printing.notice(f"Wrote {output}.")
    if as_json:
        whole = layout.joined(cleaned)
        parts = None if output else {"real": whole.real.tolist(), "imag": whole.imag.tolist()}
        printing.emit(learned.choices | {"signals": parts})
    elif not output:
        printing.print_data(layout.csv_lines(cleaned))
    if plot:
        figure = hq.plot_denoising(source.signals, cleaned, learned.window, center=center)
        printing.emit_figure(figure, plot)


def _for_each_frame(noise: list[float] | str | None, channels: int, frames: int) -> Any:
    """A channel's level holds for all the frames that it was cut into."""
    if not isinstance(noise, list) or len(noise) != channels:
        return noise
    return [level for level in noise for _ in range(frames // channels)]


def _read_noise_sample(name: str, source: hq.SignalFile, reading: dict[str, Any]) -> np.ndarray:
    sample = hq.read_signal_file(name, columns=reading["columns"], decimal=reading["decimal"])
    if sample.rate and source.rate and sample.rate != source.rate:
        raise ValueError(
            f"The sample of noise has {sample.rate:,} samples a second, but the signals have "
            f"{source.rate:,}. Record or resample both at one rate."
        )
    return sample.signals


def _describe(choices: dict[str, Any], is_white: bool) -> str:
    from harmoniq_cirq.denoising.noise.confidence import DOUBTFUL

    lines = []
    levels = choices.get("noise_levels", [])
    if clean := levels.count(0):
        lines.append(
            f"{clean} of the {len(levels)} signals hold no noise, and are left as they are."
        )
    if (levels := [level for level in levels if level]) and min(levels) == max(levels):
        lines.append(f"The noise has a standard deviation of {levels[0]:.3g}.")
    elif levels:
        lines.append(
            "The noise differs between the signals: its standard deviation runs from "
            f"{min(levels):.3g} to {max(levels):.3g}."
        )
    elif choices.get("confidence", 1) < DOUBTFUL:
        lines.append(
            f"To be safe, only noise of standard deviation {choices['noise']:.2g} is assumed."
        )
    elif choices["noise"] is not None:
        lines.append(f"The noise has a standard deviation of {choices['noise']:.3g}.")
    if choices["weights"] == "none":
        return "\n".join([*lines, "That is too little to remove, so the signals are unchanged."])
    if choices["weights"] == "projection":
        count = choices["components"]
        lines.append(
            f"The signals were projected on {count} principal component{'s' * (count > 1)}, found "
            f"by the method '{choices['method']}'.\nThe window has {choices['window']}."
        )
        return "\n".join(lines)
    if is_white:
        lines.append("It was taken to be white. For rumble or hum, add --noise-sample.")
    shares = choices["shares"] | {"nothing": 1 - math.fsum(choices["shares"].values())}
    lines.append("The result is a weighted mean of these filters:")
    lines += [
        f"  {share:4.0%}  {_FILTERS[name]}" for name, share in shares.items() if share >= 0.005
    ]
    if shares.get("harmoniq", 0) >= 0.005:
        leading = choices["windows"][0]
        lines.append(
            f"Harmoniq's filter keeps about {choices['components']:.0f} principal components. Its "
            f"main window has a standard deviation of\n{leading['time_width']:.3g} samples in time "
            f"and {leading['frequency_width']:.3g} cycles in frequency."
        )
    return "\n".join(lines)
