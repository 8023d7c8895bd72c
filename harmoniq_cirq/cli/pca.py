"""`harmoniq pca`."""

from __future__ import annotations

from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import from_options, help, methods, options, printing
from harmoniq_cirq.cli.file_names import check_content, content_promised_by


@help.command("pca", "signals.csv -k 3 -o components.csv --plot eigenvalues.png")
@click.argument("file")
@click.option(
    "-k", "--components", type=options.COUNT, default=3, help="Find this many components."
)
@options.window
@options.center
@methods.method_options
@options.output(
    "Write the components there as signals, one a row. A .json file gets the eigenvalues too."
)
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
    """Find the principal components of the signals in FILE and their shifted copies."""
    from harmoniq_cirq.pca_methods import pca_function
    from harmoniq_cirq.signals.encoding import grid_of
    from harmoniq_cirq.signals.images import IMAGE_FORMATS
    from harmoniq_cirq.signals.writing import SIGNAL_SUFFIXES, signal_format, text_lines

    arguments = methods.method_arguments(**method)
    printing.check_outputs(output, plot=plot, source=file, runs=[arguments.get("output")])
    as_json = as_json or content_promised_by(output) == "JSON"
    signals = hq.read_signals(file, **reading)
    others = {".txt", ".dat", *(IMAGE_FORMATS if signals.ndim < 3 else ())}
    holds_json = as_json and not (output or "").lower().endswith((*set(SIGNAL_SUFFIXES) - others,))
    if holds_json:
        check_content(output, "JSON")
    elif output not in (None, "-"):
        signal_format(str(output), is_stack=signals.ndim == 3)
    find = pca_function(method["method"])
    values, vectors = find(
        signals, components, from_options.make_window(**window), center=center, **arguments
    )
    if method["method"] == "qpca":
        sizes = {key: arguments[key] for key in ("precision_bits", "copies") if key in arguments}
        printing.notice(str(hq.qpca_cost(len(vectors).bit_length() - 1, **sizes)))

    if as_json:
        parts = {"real": vectors.T.real.tolist(), "imag": vectors.T.imag.tolist()}
        found = {"method": method["method"], "eigenvalues": values.tolist(), "vectors": parts}
        printing.emit(found, output if holds_json else None)
    elif output == "-":
        printing.print_data(text_lines(vectors.T))
    else:
        rows = [f"{k:>9}  {value:10.6f}" for k, value in enumerate(values, start=1)]
        printing.emit("\n".join(["component  eigenvalue", *rows]))
    if output and output != "-" and not holds_json:
        sides = grid_of(signals).sides
        hq.write_signals(output, vectors.T.reshape(-1, *sides))
        printing.notice(f"Wrote {output}.")
    if plot:
        plain, _ = hq.principal_components(signals, components, hq.Window.uniform(1), center=center)
        printing.emit_figure(hq.plot_eigenvalues(values, plain), plot)
