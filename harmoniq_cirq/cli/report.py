"""`harmoniq report`."""

from __future__ import annotations

import os
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import csv_text, stored_format
from harmoniq_cirq.cli import (
    circuit_file,
    each_file,
    help,
    options,
    printing,
    report_files,
    report_rows,
    sources,
    verifying,
)
from harmoniq_cirq.cli.file_names import check_content, content_promised_by


@help.command(
    "report",
    "-n 4..6",
    "-n 6 -o report.html",
    "run.json -o report.html",
    ". --csv",
    first="--device --layout --verify -o -n",
)
@circuit_file.arguments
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
    help="Print CSV, with a row for each strategy and size, or for each of several files.",
)
@options.option(
    options.OUTPUT,
    "--layout",
    "with_layout",
    is_flag=True,
    help="Draw each layout on the chip, below the table.",
)
@verifying.option
@options.plot("Draw depth, count and fidelity against n, or for each of several files.")
@options.output(
    "Write there. A name that ends in .html gives a page with pictures, and .json or .csv gives "
    "that format."
)
@options.quiet
def command(
    files: tuple[str, ...],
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
    quiet: bool,
) -> None:
    """Show what a circuit costs on a device, and how well it should run.

    FILE is a circuit in Cirq JSON or OpenQASM, a compiled circuit, or a run that sample has
    recorded; - is standard input. Several files, or a folder of them, get a row each. Without FILE,
    the report is on the shift W(x, z), beside the cost of the paper's circuit, in which all pairs
    of qubits are coupled.
    """
    file = files[0] if files else None
    source = click.get_current_context().get_parameter_source("sizes")
    circuit_file.check_usage(file, source != click.core.ParameterSource.DEFAULT, own)
    if as_json and as_csv:
        raise click.UsageError("Choose one of --json and --csv.")
    content = content_promised_by(output)
    content = "JSON" if as_json else "CSV" if as_csv else content
    content = content if content in ("JSON", "CSV", "a web page") else "text"
    check_content(output, content)

    def examine(name: str) -> tuple[Any, hq.Verification | None]:
        if (stored := _load_stored(name, [*compiler, *window, *own], verify)) is not None:
            return stored, None
        circuit, compiled = circuit_file.compile_file(name, own, compiler, window)
        return compiled, verifying.verified(circuit, compiled, compiler, {}) if verify else None

    if sources.are_many(files):
        each_file.check_options(compiler)
        names = sources.named_by(files, with_stored=True)
        sources.check_spared(names, [output, plot])
        printing.check_outputs(output, plot=plot)
        outcomes = each_file.outcomes(names, examine, quiet)
        report_files.emit(outcomes, content, output, plot, with_layout)
        each_file.conclude(outcomes)
        return
    printing.check_outputs(output, plot=plot, source=file)

    if file is None:
        # The largest first, so that one that does not fit fails at once.
        subjects = [circuit_file.compile_shift(n, compiler, window) for n in reversed(sizes)][::-1]
        results = [verifying.verified(None, one, compiler, {}) for one in subjects if verify]
    else:
        subject, found = examine(file)
        subjects, results = [subject], [] if found is None else [found]
    verdicts = list(map(verifying.summary, results))
    reports = [subject.report for subject in subjects]
    if content == "a web page":
        name = reports[0].device if file in (None, "-") else os.path.basename(str(file))
        hq.save_report(str(output), subjects, title=f"Depth report for {sources.shown(name)}")
        printing.notice(f"Wrote {output}. Open it in a browser.")
    elif content == "JSON":
        rows = [report.to_dict() for report in reports]
        for row, verdict in zip(rows, verdicts, strict=verify):
            row["verification"] = verdict
        printing.emit(rows, output)
    elif content == "CSV":
        printing.emit(_to_csv(reports, verdicts), output, is_data=True)
    else:
        printing.emit(_to_text(subjects, with_layout), output)
    if plot:
        printing.emit_figure(hq.plot_depth(reports), plot)
    for report, result in zip(reports, results, strict=verify):
        verifying.show(
            result, "" if file else f"n = {'x'.join(map(str, report.axes or [report.n]))}: "
        )
    verifying.exit_unless_equivalent(results)


def _load_stored(file: str, compiling_options: list[str], verify: bool) -> Any:
    """Returns the run or the compiled circuit in the file, or None if it is neither."""
    if not (kind := stored_format(file)):
        return None
    if flag := circuit_file.first_given(compiling_options):
        raise click.UsageError(
            f"{file!r} is compiled already, so {flag} can't change it. Leave it out."
        )
    stored = hq.load_result(file) if kind == "harmoniq-run" else hq.load_compiled(file)
    if verify:
        raise click.UsageError(
            f"{file!r} does not hold its source, which --verify needs. Name the circuit as it "
            "was before compiling, or use hq.verify(source, hq.load_compiled(FILE)) in Python."
        )
    return stored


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
            row, paper = report_rows.csv_cells(report)
            if verdicts:
                row["verdict"] = verdicts[index]["verdict"] if report is chosen else "not checked"
            rows.append(row | {"chosen": report is chosen} | paper)
    return csv_text(rows).rstrip()
