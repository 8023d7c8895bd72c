"""`harmoniq report`."""

from __future__ import annotations

from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import csv_text
from harmoniq_cirq.cli import options, shared


@click.command("report")
@click.option(
    "-n",
    "sizes",
    type=options.sizes,
    default="4..12",
    metavar="SIZES",
    help="As 6, 4..12 or 4,6,8.",
)
@options.compiler
@options.as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, one row a strategy and size.")
@click.option("--layout", is_flag=True, help="Draw each layout on the chip, below the table.")
@options.plot("Draw depth, count and fidelity against n.")
@options.output("Write there; a name ending in .json or .csv picks that format.")
def command(
    sizes: list[int],
    compiler: dict[str, Any],
    as_json: bool,
    as_csv: bool,
    layout: bool,
    plot: str | None,
    output: str | None,
) -> None:
    """Print depth reports, beside the paper's all-to-all circuit."""
    if as_json and as_csv:
        raise click.UsageError("Choose one of --json and --csv.")
    shared.check_outputs(output, plot=plot)
    from transpile.report import format_reports

    # The largest first, so that one that does not fit fails at once.
    compiled = [hq.compile_weyl(n, **compiler) for n in reversed(sizes)][::-1]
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
            row = {k: v for k, v in fields.items() if not isinstance(v, list | dict)}
            paper = {f"paper_{key}": value for key, value in fields["paper"].items()}
            rows.append(row | {"chosen": report is chosen} | paper)
    return csv_text(rows).rstrip()
