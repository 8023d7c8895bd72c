"""The stages that a user's circuit goes through, for `compile_circuit` and `compile_to_grid`."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

import cirq

from transpile.constructions.short_carry import Displacement
from transpile.device.chip import Chip
from transpile.device.layouts import LayoutLike, start_of
from transpile.mapping.choices import Start, best_mapping, spend_tolerance
from transpile.mapping.fixed_start import fits_in_place
from transpile.mapping.toffoli_forms import best_with_toffoli_forms
from transpile.options import CompilerOptions
from transpile.output.compiled_circuit import CompiledCircuit
from transpile.output.emission import compiled_circuit
from transpile.output.registers import qubit_names
from transpile.recognition.patterns import Operation, ShiftPattern, written_out
from transpile.recognition.reading import Reading, read_circuit
from transpile.recognition.written_shifts import find_shifts
from transpile.search.shift_room import check_register
from transpile.simplification.commuting import merge_commuting
from transpile.simplification.passes import as_written, simplify
from transpile.simplification.toffolis import FormChoice


@dataclasses.dataclass(frozen=True)
class CircuitRequest:
    """A circuit with the options that only circuits have. `compile_circuit` describes most.

    Attributes:
        keeps_symbols_linear: Whether each angle must be a multiple of one of the user's
            expressions. A strategy's circuit for a symbolic shift looks at that number's bits.
        returns: Whether the qubits of the layout must end where they started.
    """

    circuit: cirq.AbstractCircuit
    fractional_shifts: bool = False
    window: Sequence[Displacement] | None = None
    layout: LayoutLike | None = None
    tags_to_ignore: Collection[Hashable] = ()
    keeps_symbols_linear: bool = False
    returns: bool = False


def qubits_of(circuit: cirq.AbstractCircuit) -> list[cirq.Qid]:
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(
            f"Give a cirq.Circuit to compile, not a {type(circuit).__name__}. cirq.Circuit(...) "
            "makes one of operations, and read_circuit makes one of a file."
        )
    qubits = sorted(circuit.all_qubits())
    if not qubits:
        raise ValueError("The circuit acts on no qubit. Add its gates before you compile it.")
    check_register(len(qubits))
    return qubits


def tags_in(given: Any) -> tuple[Hashable, ...]:
    """One tag alone is taken for that tag, and not for its letters."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def run_stages(
    request: CircuitRequest, chip: Chip, options: CompilerOptions
) -> tuple[CompiledCircuit, Reading]:
    """Returns the compiled circuit, and the reading that was mapped."""
    circuit, qubits = request.circuit, qubits_of(request.circuit)
    start = _start(request, qubits, chip)
    if start is not None and (reading := _as_it_stands(request, qubits, chip, options, start)):
        start = start._replace(stays=True)
        best = best_mapping(chip, options, reading, start, request.window)
    else:
        budget = options.qubit_budget(len(chip.free))
        written = read_circuit(circuit, qubits, chip, request.tags_to_ignore, budget=budget)
        written = find_shifts(written, symbolic=not request.fractional_shifts)
        simplified = functools.partial(_simplified, written, request, options)
        best, reading = best_with_toffoli_forms(chip, options, simplified, start, request.window)
    best = spend_tolerance(best, chip, options, reading, start, request.window)
    return compiled_circuit(best, chip, reading, qubits, circuit.tags, request.window), reading


def _start(request: CircuitRequest, qubits: Sequence[cirq.Qid], chip: Chip) -> Start | None:
    if request.layout is None:
        return None
    place = start_of(request.layout, qubits, qubit_names(qubits, request.circuit.tags), chip)
    return Start(place, returns=request.returns) if place else None


def _as_it_stands(
    request: CircuitRequest,
    qubits: Sequence[cirq.Qid],
    chip: Chip,
    options: CompilerOptions,
    start: Start,
) -> Reading | None:
    """The circuit with its own swaps, if it fits the chip where its layout puts it."""
    tags = request.tags_to_ignore
    reading = as_written(read_circuit(request.circuit, qubits, chip, tags, swaps_rename=False))
    if not fits_in_place(chip, reading, start.place):
        return None
    return _merged(reading, written_out(reading.operations), options)


def _simplified(
    written: Reading, request: CircuitRequest, options: CompilerOptions, choose: FormChoice
) -> Reading:
    symbolic = not request.fractional_shifts
    reading = (
        simplify(written, choose, symbolic=symbolic) if options.simplify else as_written(written)
    )
    if not request.keeps_symbols_linear:
        return reading
    parts = (
        op.steps if isinstance(op, ShiftPattern) and not op.is_known else [op]
        for op in reading.operations
    )
    return _merged(reading, [op for part in parts for op in part], options)


def _merged(reading: Reading, operations: Sequence[Operation], options: CompilerOptions) -> Reading:
    kept = merge_commuting(operations) if options.simplify else list(operations)
    return reading._replace(operations=kept)
