"""`harmoniq report`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import csv_text
from harmoniq_cirq.cli import circuit_file, options, shared


@click.command("report")
@circuit_file.argument
@click.option(
    "-n",
    "sizes",
    type=options.sizes,
    default="4..12",
    metavar="SIZES",
    help="Without FILE: the shift's sizes, as 6, 4..12 or 4,6,8.",
)
@options.compiler
@options.window
@options.as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, one row a strategy and size.")
@click.option("--layout", is_flag=True, help="Draw each layout on the chip, below the table.")
@options.plot("Draw depth, count and fidelity against n.")
@options.output("Write there; a name ending in .json or .csv picks that format.")
def command(
    file: str | None,
    fractional_shifts: bool,
    sizes: list[int],
    compiler: dict[str, Any],
    window: dict[str, Any],
    as_json: bool,
    as_csv: bool,
    layout: bool,
    plot: str | None,
    output: str | None,
) -> None:
    """Print the depth report of the circuit in FILE, or those of the shift W(x, z).

    FILE holds Cirq JSON or OpenQASM 2, and is - for standard input. A shift's cost stands beside
    that of the paper's circuit, in which all pairs of qubits are coupled.
    """
    source = click.get_current_context().get_parameter_source("sizes")
    circuit_file.check_usage(file, source != click.core.ParameterSource.DEFAULT, fractional_shifts)
    if as_json and as_csv:
        raise click.UsageError("Choose one of --json and --csv.")
    shared.check_outputs(output, plot=plot, source=file)
    from transpile import format_reports

    compiled: Sequence[hq.CompiledWeyl | hq.CompiledCircuit]
    if file is None:
        # The largest first, so that one that does not fit fails at once.
        compiled = [circuit_file.compile_shift(n, compiler, window) for n in reversed(sizes)][::-1]
    else:
        compiled = [circuit_file.compile_file(file, fractional_shifts, compiler, window)]
    reports = [one.report for one in compiled]
    name = (output or "").lower()
    if as_json or (name.endswith(".json") and not as_csv):
        shared.emit([report.to_dict() for report in reports], output)
    elif as_csv or name.endswith(".csv"):
        shared.emit(_to_csv(reports), output)
    else:
        drawings = [f"n = {one.report.n}\n{one.layout()}" for one in compiled if layout]
        shared.emit("\n\n".join([format_reports(reports), *drawings]), output)
    if plot:
        shared.emit_figure(hq.plot_depth(reports), plot)


def _to_csv(reports: list[hq.DepthReport]) -> str:
    rows = []
    for chosen in reports:
        for report in (chosen, *chosen.alternatives):
            fields = report.to_dict()
            paper = {f"paper_{key}": value for key, value in (fields.pop("paper") or {}).items()}
            row = {k: v for k, v in fields.items() if not isinstance(v, list | dict)}
            rows.append(row | {"chosen": report is chosen} | paper)
    return csv_text(rows).rstrip()
