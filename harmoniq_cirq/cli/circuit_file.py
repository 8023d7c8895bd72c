"""What `compile` and `report` compile: the shift alone, or the circuit in a file."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import shared

_fractional_shifts = click.option(
    "--fractional-shifts",
    is_flag=True,
    help="Let a shift that FILE writes out in gates take values that are no integers.",
)


def argument(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the arguments `file` and `fractional_shifts`."""
    return click.argument("file", required=False)(_fractional_shifts(command))


def check_usage(file: str | None, has_n: bool, fractional_shifts: bool) -> None:
    if file is not None and has_n:
        raise click.UsageError("A FILE has its own size, and -n is for the shift alone. Give one.")
    if file is None and fractional_shifts:
        raise click.UsageError("--fractional-shifts is for a circuit FILE. Name one.")


def compile_shift(
    n: int, compiler: Mapping[str, Any], window: Mapping[str, Any]
) -> hq.CompiledWeyl:
    chosen = shared.window_to_compile_for(window, compiler["tolerance"], n)
    return hq.compile_weyl(n, window=chosen, **compiler)


def compile_file(
    file: str,
    fractional_shifts: bool,
    compiler: Mapping[str, Any],
    window: Mapping[str, Any],
    to_resolve: Collection[str] | None = None,
) -> hq.CompiledCircuit:
    """Compiles the file, having checked that `to_resolve`, if given, are just its symbols."""
    import cirq

    from harmoniq_cirq.circuits.files import read_circuit

    circuit = read_circuit(file)
    symbols = cirq.parameter_names(circuit)
    for name in sorted(set(to_resolve or ()) - symbols):
        known = f"Its symbols are {', '.join(sorted(symbols))}" if symbols else "It has none"
        raise ValueError(f"The circuit has no symbol {name!r}. {known}.")
    for name in sorted(symbols - set(to_resolve)) if to_resolve is not None else ():
        raise ValueError(f"The circuit's symbol {name!r} has no value. Add --param {name}=VALUE.")
    chosen = shared.window_to_compile_for(
        window, compiler["tolerance"], len(circuit.all_qubits()) or 1
    )
    return hq.compile_circuit(
        circuit, fractional_shifts=fractional_shifts, window=chosen, **compiler
    )
