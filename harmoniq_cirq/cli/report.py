"""`harmoniq report`."""

from __future__ import annotations

import os
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import csv_text
from harmoniq_cirq.cli import (
    circuit_file,
    help,
    options,
    printing,
    verifying,
)
from harmoniq_cirq.cli.file_names import check_content, content_promised_by


@help.command(
    "report",
    "-n 4..6",
    "-n 6 -o report.html",
    "run.json -o report.html",
    first="--device --layout --verify -o -n",
)
@circuit_file.argument
@click.option(
    "-n",
    "sizes",
    type=options.sizes,
    default="4..12",
    metavar="SIZES",
    help="Without FILE, report on the shift for signals of 2^n samples, as in 6, 4..12 or 4,6,8. "
    "For images, write 4x4.",
)
@options.compiler
@options.window
@options.as_json
@options.option(
    options.OUTPUT,
    "--csv",
    "as_csv",
    is_flag=True,
    help="Print CSV, with a row for each strategy and size.",
)
@options.option(
    options.OUTPUT,
    "--layout",
    "with_layout",
    is_flag=True,
    help="Draw each layout on the chip, below the table.",
)
@verifying.option
@options.plot("Draw depth, count and fidelity against n.")
@options.output(
    "Write there. A name that ends in .html gives a page with pictures, and .json or .csv gives "
    "that format."
)
def command(
    file: str | None,
    own: dict[str, Any],
    sizes: list[Any],
    compiler: dict[str, Any],
    window: dict[str, Any],
    as_json: bool,
    as_csv: bool,
    with_layout: bool,
    verify: bool,
    plot: str | None,
    output: str | None,
) -> None:
    """Show what a circuit costs on a device, and how well it should run.

    FILE is a circuit in Cirq JSON or OpenQASM, a compiled circuit, or a run that sample has
    recorded; - is standard input. Without FILE, the report is on the shift W(x, z), beside the cost
    of the paper's circuit, in which all pairs of qubits are coupled.
    """
    source = click.get_current_context().get_parameter_source("sizes")
    circuit_file.check_usage(file, source != click.core.ParameterSource.DEFAULT, own)
    if as_json and as_csv:
        raise click.UsageError("Choose one of --json and --csv.")
    content = content_promised_by(output)
    content = "JSON" if as_json else "CSV" if as_csv else content
    content = content if content in ("JSON", "CSV", "a web page") else "text"
    check_content(output, content)
    printing.check_outputs(output, plot=plot, source=file)

    subjects: list[Any]
    circuit = None
    if file is None:
        # The largest first, so that one that does not fit fails at once.
        subjects = [circuit_file.compile_shift(n, compiler, window) for n in reversed(sizes)][::-1]
    elif (stored := _load_stored(file, [*compiler, *window, *own])) is not None:
        if verify:
            raise click.UsageError(
                f"{file!r} does not hold its source, which --verify needs. Name the circuit as it "
                "was before compiling, or use hq.verify(source, hq.load_compiled(FILE)) in Python."
            )
        subjects = [stored]
    else:
        circuit, *subjects = circuit_file.compile_file(file, own, compiler, window)
    results = [verifying.verified(circuit, one, compiler, {}) for one in subjects if verify]
    verdicts = list(map(verifying.summary, results))
    reports = [subject.report for subject in subjects]
    if content == "a web page":
        name = reports[0].device if file in (None, "-") else os.path.basename(str(file))
        hq.save_report(str(output), subjects, title=f"Depth report for {name}")
        printing.notice(f"Wrote {output}. Open it in a browser.")
    elif content == "JSON":
        rows = [report.to_dict() for report in reports]
        for row, verdict in zip(rows, verdicts, strict=verify):
            row["verification"] = verdict
        printing.emit(rows, output)
    else:
        printing.emit(
            _to_csv(reports, verdicts) if content == "CSV" else _to_text(subjects, with_layout),
            output,
        )
    if plot:
        printing.emit_figure(hq.plot_depth(reports), plot)
    for report, result in zip(reports, results, strict=verify):
        verifying.show(
            result, "" if file else f"n = {'x'.join(map(str, report.axes or [report.n]))}: "
        )
    verifying.exit_unless_equivalent(results)


def _load_stored(file: str, compiling_options: list[str]) -> Any:
    """Returns the run or the compiled circuit in the file, or None if it is neither."""
    from harmoniq_cirq.circuits.files import stored_format

    if not (kind := stored_format(file)):
        return None
    if flag := circuit_file.first_given(compiling_options):
        raise click.UsageError(
            f"{file!r} is compiled already, so {flag} can't change it. Leave it out."
        )
    return hq.load_result(file) if kind == "harmoniq-run" else hq.load_compiled(file)


def _to_text(subjects: list[Any], with_layout: bool) -> str:
    from harmoniq_cirq.page.subject import Subject
    from transpile import ReportText

    parts = [ReportText.table_of([subject.report for subject in subjects])]
    for shown in map(Subject.of, subjects) if with_layout else ():
        parts.append(f"n = {shown.report.n}\n{shown.footprint.drawing()}")
    return "\n\n".join(parts)


def _to_csv(reports: list[hq.DepthReport], verdicts: list[dict[str, Any]]) -> str:
    rows = []
    for index, chosen in enumerate(reports):
        for report in (chosen, *chosen.alternatives):
            fields = report.to_dict()
            paper = {f"paper_{key}": value for key, value in (fields.pop("paper") or {}).items()}
            row = {k: v for k, v in fields.items() if not isinstance(v, list | dict)}
            if verdicts:
                row["verdict"] = verdicts[index]["verdict"] if report is chosen else "not checked"
            rows.append(row | {"chosen": report is chosen} | paper)
    return csv_text(rows).rstrip()
