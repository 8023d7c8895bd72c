"""`harmoniq compile` for several files, each of which gets an output in one folder."""

from __future__ import annotations

import os
import pathlib
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import circuit_file, each_file, printing, report_rows, sources, verifying
from harmoniq_cirq.cli.circuit_output import CircuitOutput
from harmoniq_cirq.cli.file_names import content_promised_by

_SUFFIXES = {"json": ".json", "proto": ".pb", "qasm": ".qasm"}


class Job(NamedTuple):
    """The options that all files share."""

    own: Mapping[str, Any]
    compiler: Mapping[str, Any]
    window: Mapping[str, Any]
    values: Mapping[str, Any]
    verify: bool


def check_usage(folder: str | None, plot: str | None) -> None:
    if not folder or folder == "-":
        raise click.UsageError(
            "Several circuits need a folder for their outputs. Give -o FOLDER, or use report to "
            "see only what they cost."
        )
    if not os.path.isdir(folder) and (os.path.lexists(folder) or content_promised_by(folder)):
        raise click.UsageError(
            f"{folder!r} names a file, but each circuit gets its own. Give -o FOLDER, and choose "
            "the format with --format."
        )
    if plot:
        raise click.UsageError(
            "--plot draws the layout of one circuit. For those of several, use report with "
            "-o report.html."
        )


def compile_all(arguments: Sequence[str], folder: str, kind: str, job: Job, quiet: bool) -> None:
    """A value goes to the circuits that have its symbol, and is a mistake only if none has."""
    each_file.check_options(job.compiler)
    targets = _targets(sources.named_by(arguments, with_stored=False), folder, kind)
    unused = set(job.values)

    def compile_one(file: str) -> tuple[hq.CompiledCircuit, hq.Verification | None]:
        printing.check_outputs(*targets[file].files())
        source = hq.read_circuit(file)
        symbols = circuit_file.symbols_of(source) if job.values else set()
        values = {name: value for name, value in job.values.items() if name in symbols}
        unused.difference_update(values)
        to_resolve = values if job.values or kind == "qasm" else None
        compiled = circuit_file.compile_source(
            source, job.own, job.compiler, job.window, to_resolve
        )
        result = verifying.verified(source, compiled, job.compiler, values) if job.verify else None
        if result is not None and verifying.forbids_writing(result, compiled.report):
            printing.notice(
                f"Nothing was written for {sources.shown(file)}. To get this circuit anyway, leave "
                "out --verify."
            )
        else:
            targets[file].write(compiled, values, with_report=False)
        return compiled, result

    _make(folder)
    outcomes = each_file.outcomes(list(targets), compile_one, quiet)
    if any(one.error is None for one in outcomes):
        printing.notice(report_rows.text_of_files(outcomes))
    mistake = None
    if unused:
        mistake = f"No circuit that was read has the symbol {min(unused)!r}. Correct its name."
    each_file.conclude(outcomes, mistake)


def _targets(files: Sequence[str], folder: str, kind: str) -> dict[str, CircuitOutput]:
    """Each file's output, which is neither a source nor the output of another."""
    targets, owners = {}, dict[str, str]()
    for file in files:
        stem = "stdin" if file == "-" else pathlib.Path(file).stem
        targets[file] = CircuitOutput(kind, os.path.join(folder, stem + _SUFFIXES[kind]), True)
        for path in map(str, targets[file].files()):
            # Some file systems ignore the case, and how an accent is encoded.
            key = unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
            if (other := owners.setdefault(key, file)) != file:
                raise ValueError(
                    f"{other!r} and {file!r} would both be written to {path!r}. Rename one, or "
                    "compile them into different folders."
                )
    sources.check_spared(files, (path for one in targets.values() for path in one.files()))
    return targets


def _make(folder: str) -> None:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise type(error)(
            f"Can't make the folder {folder!r}: {error.strerror}. Name one that you may write to."
        ) from None
