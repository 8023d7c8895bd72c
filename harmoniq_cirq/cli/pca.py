"""`harmoniq pca`."""

from __future__ import annotations

from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import methods, options, shared


@click.command("pca")
@click.argument("file")
@click.option("-k", "--components", type=options.COUNT, default=3, help="How many to find.")
@options.window
@options.center
@methods.method_options
@options.output("Write the components there, one a row, as signals; or with --json, the JSON.")
@options.plot("Draw the eigenvalues with and without augmentation.")
@options.as_json
@options.reading
def command(
    file: str,
    components: int,
    window: dict[str, Any],
    center: bool,
    output: str | None,
    plot: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **method: Any,
) -> None:
    """Find the principal components of the augmented signals in FILE."""
    from harmoniq_cirq.pca_methods import pca_function
    from harmoniq_cirq.signals.writing import signal_format

    arguments = methods.method_arguments(**method)
    shared.check_outputs(output, arguments.get("output"), plot=plot, source=file)
    as_json = as_json or (output or "").lower().endswith(".json")
    if output and not as_json:
        signal_format(output)
    signals = hq.read_signals(file, **reading)
    find = pca_function(method["method"])
    values, vectors = find(
        signals, components, shared.make_window(**window), center=center, **arguments
    )
    if method["method"] == "qpca":
        sizes = {key: arguments[key] for key in ("precision_bits", "copies") if key in arguments}
        shared.notice(str(hq.qpca_cost(len(vectors).bit_length() - 1, **sizes)))

    if as_json:
        parts = {"real": vectors.T.real.tolist(), "imag": vectors.T.imag.tolist()}
        shared.emit(
            {"method": method["method"], "eigenvalues": values.tolist(), "vectors": parts}, output
        )
    else:
        rows = [f"{k:>9}  {value:10.6f}" for k, value in enumerate(values, start=1)]
        shared.emit("\n".join(["component  eigenvalue", *rows]))
        if output:
            hq.write_signals(output, vectors.T)
            shared.notice(f"Wrote {output}.")
    if plot:
        plain, _ = hq.principal_components(signals, components, hq.Window.uniform(1), center=center)
        shared.emit_figure(hq.plot_eigenvalues(values, plain), plot)
