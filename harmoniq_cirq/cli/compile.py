"""`harmoniq compile`."""

from __future__ import annotations

from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import (
    circuit_file,
    compile_files,
    from_options,
    help,
    options,
    printing,
    sources,
    verifying,
)
from harmoniq_cirq.cli.circuit_output import CircuitOutput


@help.command(
    "compile",
    "-n 4 -o shift.json",
    "-n 4 --x 3 --z 1 -o shift.qasm",
    "shift.qasm --verify -o native.qasm",
    "shift.qasm native.qasm -o compiled",
    first="-o --device --param --verify -n",
)
@circuit_file.arguments
@click.option(
    "-n",
    type=options.bits,
    metavar="N",
    help="Without FILE, compile the shift for signals of 2^N samples, or with 4x5 for images of "
    "2^4 by 2^5 pixels.",
)
@click.option(
    "--x",
    type=options.shifts,
    metavar="X",
    help="Fix the time shift at X samples, or for images as in 1,-2.",
)
@click.option(
    "--z",
    type=options.shifts,
    metavar="Z",
    help="Fix the frequency shift. With -n, the one of --x and --z that you leave out is 0.",
)
@options.params
@options.compiler
@options.window
@options.option(
    options.OUTPUT,
    "--format",
    "kind",
    type=click.Choice(["json", "proto", "qasm"]),
    help="Write this format. By default the name in -o picks it, and otherwise it is json.",
)
@options.as_json
@verifying.option
@options.plot("Draw the layout on the chip, coloured by error.")
@options.output(
    "Write a .json, .qasm or .pb file. Beside a .pb file goes FILE.json, with the qubit order and "
    "the symbols. For several files, name a folder."
)
@options.quiet
def command(
    files: tuple[str, ...],
    own: dict[str, Any],
    n: Any,
    x: Any,
    z: Any,
    params: tuple[tuple[str, float], ...],
    compiler: dict[str, Any],
    window: dict[str, Any],
    kind: str | None,
    as_json: bool,
    verify: bool,
    plot: str | None,
    output: str | None,
    quiet: bool,
) -> None:
    """Compile the circuit in FILE, or with -n the shift W(x, z), for a device.

    FILE holds Cirq JSON or OpenQASM 2 or 3, and is - for standard input. Several files, or a
    folder of them, each get an output in the folder that -o names.
    """
    file = files[0] if files else None
    if file is None and n is None:
        raise click.UsageError("Name a circuit FILE, or give -n for the shift alone.")
    circuit_file.check_usage(file, n is not None, own)
    if file is None and params:
        raise click.UsageError("--param is for the symbols of a FILE. With -n, use --x and --z.")
    values = from_options.given({"x": x, "z": z}) | dict(params)
    is_many = sources.are_many(files) or bool(files and output and sources.is_folder(output))
    if is_many:
        compile_files.check_usage(output, plot)
    # A folder's name promises no format, whatever its ending.
    target = CircuitOutput.chosen(kind, as_json, f"{output}/circuit" if is_many else output)
    if target.kind == "qasm" and file is None and not values:
        raise click.UsageError("OpenQASM holds no symbols. Give --x and --z.")
    if compiler["twirl"] and (values or target.kind == "qasm"):
        raise click.UsageError(
            "--twirl makes room for many random draws, which a resolved circuit can't hold. Write "
            "JSON without values, and draw them in Python with load_compiled(FILE).twirled(...)."
        )
    if is_many:
        job = compile_files.Job(own, compiler, window, values, verify)
        compile_files.compile_all(files, str(output), target.kind, job, quiet)
        return
    printing.check_outputs(*target.files(), plot=plot, source=file)

    compiled: hq.CompiledWeyl | hq.CompiledCircuit
    if file is None:
        source, compiled = None, circuit_file.compile_shift(n or 0, compiler, window)
    else:
        to_resolve = values if values or target.kind == "qasm" else None
        source, compiled = circuit_file.compile_file(file, own, compiler, window, to_resolve)
    results = [verifying.verified(source, compiled, compiler, values)] if verify else []
    if results and verifying.forbids_writing(results[0], compiled.report):
        verifying.show(results[0])
        printing.notice("Nothing was written. To get this circuit anyway, leave out --verify.")
        verifying.exit_unless_equivalent(results)
    target.write(compiled, values)
    if plot:
        printing.emit_figure(hq.plot_layout(compiled), plot)
    for result in results:
        verifying.show(result)
    verifying.exit_unless_equivalent(results)
