"""`harmoniq compile`."""

from __future__ import annotations

import pathlib
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import atomic_write
from harmoniq_cirq.cli import options, shared

_FORMAT_OF_SUFFIX = {".pb": "proto", ".binpb": "proto", ".proto": "proto", ".qasm": "qasm"}


@click.command("compile")
@click.option("-n", type=options.COUNT, required=True, help="Qubits in the register.")
@click.option("--x", type=int, help="Resolve the circuit for this time shift.")
@click.option(
    "--z", type=int, help="And this frequency shift. If only one is given, the other is 0."
)
@options.compiler
@click.option(
    "--format",
    "kind",
    type=click.Choice(["json", "proto", "qasm"]),
    help="By default from the file's name (.pb, .qasm), or else json.",
)
@options.as_json
@options.plot("Draw the layout on the chip, coloured by error.")
@options.output("Write there. Beside a proto goes FILE.json, with the qubit order and symbols.")
def command(
    n: int,
    x: int | None,
    z: int | None,
    compiler: dict[str, Any],
    kind: str | None,
    as_json: bool,
    plot: str | None,
    output: str | None,
) -> None:
    """Compile W(x, z) for a device."""
    suffix = pathlib.Path(output or "").suffix.lower()
    kind = kind or ("json" if as_json else _FORMAT_OF_SUFFIX.get(suffix, "json"))
    displacement = None if x is None and z is None else (x or 0, z or 0)
    if kind == "qasm" and displacement is None:
        raise click.UsageError("OpenQASM holds no symbols. Give --x and --z.")
    if kind == "proto" and output in (None, "-"):
        raise click.UsageError("The proto is binary, and comes with a second file. Give -o FILE.")
    beside = f"{output}.json" if kind == "proto" else None
    shared.check_outputs(output, beside, plot=plot)

    compiled = hq.compile_weyl(n, **compiler)
    shared.notice(str(compiled))
    if kind == "qasm":
        shared.emit(compiled.to_qasm(x or 0, z or 0), output)
    else:
        shared.emit(compiled.to_json(displacement), beside or output)
    if kind == "proto":
        import cirq_google

        circuit = compiled.resolve(*displacement) if displacement else compiled.circuit
        with atomic_write(str(output)) as file:
            file.write(cirq_google.CIRCUIT_SERIALIZER.serialize(circuit).SerializeToString())
        shared.notice(f"Wrote {output}.")
    if plot:
        shared.emit_figure(hq.plot_layout(compiled), plot)
