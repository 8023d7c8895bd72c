"""What `compile` and `report` compile: the shift alone, or the circuit in a file."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import from_options, options

if TYPE_CHECKING:
    import cirq

_options = options.group(
    "own",
    "Compiling a circuit FILE",
    fractional_shifts=(
        "--fractional-shifts",
        options.flag("Let a shift that FILE writes out in gates take values that are no integers."),
    ),
    layout=(
        "--initial-layout",
        options.value(
            options.qubits,
            "'R,C ...'",
            "Start the circuit's qubits, in their order, at these rows and columns. A circuit that "
            "fits there stays there.",
        ),
    ),
    simplify=(
        "--no-simplify",
        options.flag_against("Keep shifts and gates that would merge or cancel, to test the chip."),
    ),
    barriers=(
        "--ignore-barriers",
        options.flag_against("Let gates merge and move across barriers, for a shorter circuit."),
    ),
    effort=(
        "--effort",
        options.value(
            float,
            "TIMES",
            "Search this many times as long for a shorter circuit. Try 30.",
            default=1.0,
        ),
    ),
    tags_to_ignore=(
        "--ignore-tag",
        options.value(
            str,
            "TAG",
            "Neither merge nor cancel the operations of Cirq JSON that have this tag. You can "
            "repeat it.",
            multiple=True,
        ),
    ),
)


def argument(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the argument `file`, and as `own` the options that only a circuit has."""
    return click.argument("file", required=False)(_options(command))


def arguments(command: Callable[..., None]) -> Callable[..., None]:
    """As `argument`, but adds `files`, which may be any number of files and folders."""
    return click.argument("files", nargs=-1, metavar="[FILE]...")(_options(command))


def check_usage(file: str | None, has_n: bool, own: Mapping[str, Any]) -> None:
    if file is not None and has_n:
        raise click.UsageError("A FILE has its own size, and -n is for the shift alone. Give one.")
    if file is None and (flag := first_given(own)):
        raise click.UsageError(f"{flag} is for a circuit FILE. Name one.")


def first_given(names: Collection[str]) -> str | None:
    """The flag of the first of these options that the user has typed."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in names and source != click.core.ParameterSource.DEFAULT:
            return [*option.opts, *option.secondary_opts][-1]
    return None


def compile_shift(
    n: int | tuple[int, ...], compiler: Mapping[str, Any], window: Mapping[str, Any]
) -> hq.CompiledWeyl:
    chosen = from_options.window_to_compile_for(window, compiler["tolerance"])
    return hq.compile_weyl(n, window=chosen, **compiler)


def compile_file(
    file: str,
    own: Mapping[str, Any],
    compiler: Mapping[str, Any],
    window: Mapping[str, Any],
    to_resolve: Collection[str] | None = None,
) -> tuple[cirq.Circuit, hq.CompiledCircuit]:
    """Returns the source and its compiled form. `to_resolve`, if given, must be its symbols."""
    circuit = hq.read_circuit(file)
    return circuit, compile_source(circuit, own, compiler, window, to_resolve)


def compile_source(
    circuit: cirq.Circuit,
    own: Mapping[str, Any],
    compiler: Mapping[str, Any],
    window: Mapping[str, Any],
    to_resolve: Collection[str] | None,
) -> hq.CompiledCircuit:
    if to_resolve is not None:
        check_symbols(symbols_of(circuit), to_resolve)
    chosen = from_options.window_to_compile_for(window, compiler["tolerance"])
    return hq.compile_circuit(circuit, window=chosen, **own, **compiler)


def check_symbols(symbols: set[str], given: Collection[str]) -> None:
    for name in sorted(set(given) - symbols):
        known = f"Its symbols are {', '.join(sorted(symbols))}" if symbols else "It has none"
        raise ValueError(f"The circuit has no symbol {name!r}. {known}.")
    for name in sorted(symbols - set(given)):
        raise ValueError(f"The circuit's symbol {name!r} has no value. Add --param {name}=VALUE.")


def symbols_of(circuit: cirq.Circuit) -> set[str]:
    import cirq

    from transpile import check_length

    found: set[str] = set()
    for op in circuit.all_operations():
        found |= (names := set(cirq.parameter_names(op)))
        # Some gates don't name their symbols to Cirq, and this one even denies that it has any.
        if not names and (
            cirq.is_parameterized(op) or type(op.gate) is cirq.BooleanHamiltonianGate
        ):
            check_length([op])
            found |= symbols_of(cirq.Circuit(cirq.decompose_once(op, [])))
    return found
