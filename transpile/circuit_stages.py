"""The stages that a user's circuit goes through, for `compile_circuit` and `compile_to_grid`."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

import cirq

from transpile.constructions.short_carry import Displacement
from transpile.device.chip import Chip
from transpile.device.layouts import FinalLayout, LayoutLike, start_of
from transpile.ir.operations import Operation, without_patterns
from transpile.ir.patterns import ShiftPattern
from transpile.ir.reading import Reading
from transpile.mapping.choices import Start, best_mapping
from transpile.mapping.efforts import best_with_effort
from transpile.mapping.fixed_start import fits_in_place
from transpile.options import CompilerOptions
from transpile.output.compiled_circuit import CompiledCircuit
from transpile.output.emission import compiled_circuit
from transpile.output.registers import qubit_names
from transpile.placement.room import DoesNotFitError
from transpile.reading.idle_qubits import idle_qubits, without_qubits
from transpile.reading.reader import ReadingRules, read_circuit
from transpile.recognition.written_shifts import find_shifts
from transpile.search.candidates import Candidate
from transpile.search.shift_room import MAX_COMPILE_QUBITS, check_register
from transpile.simplification.commuting import merge_commuting
from transpile.simplification.passes import as_written, simplify
from transpile.simplification.toffolis import FormChoice


class WrongCircuitError(ValueError, TypeError):
    """What was given is no circuit that the compiler takes."""


@dataclasses.dataclass(frozen=True)
class CircuitRequest:
    """A circuit with the options that only circuits have. `compile_circuit` describes most.

    Attributes:
        keeps_symbols_linear: As in `ReadingRules`.
        returns: Whether the qubits of the layout must end where they started.
        forecasts: Whether to compile again without the barriers, for the report.
    """

    circuit: cirq.AbstractCircuit
    fractional_shifts: bool = False
    window: Sequence[Displacement] | None = None
    layout: LayoutLike | None = None
    tags_to_ignore: Collection[Hashable] = ()
    keeps_symbols_linear: bool = False
    returns: bool = False
    forecasts: bool = True


def check_is_a_circuit(given: Any) -> None:
    if isinstance(given, cirq.AbstractCircuit):
        return
    kind, package = type(given).__name__, type(given).__module__.partition(".")[0]
    remedy = "cirq.Circuit(...) makes one of operations, and read_circuit makes one of a file."
    if package == "stim":
        remedy = "stimcirq.stim_circuit_to_cirq_circuit converts Stim's circuits."
    elif "Circuit" in kind and package not in ("cirq", "transpile"):
        remedy = "Save it as OpenQASM, which read_circuit reads."
    shown = kind if package in ("builtins", "transpile") else f"{package}.{kind}"
    raise WrongCircuitError(f"Give a cirq.Circuit or a Qiskit circuit, not a {shown}. {remedy}")


def qubits_of(circuit: cirq.AbstractCircuit) -> list[cirq.Qid]:
    check_is_a_circuit(circuit)
    qubits = sorted(circuit.all_qubits())
    if not qubits:
        raise ValueError("The circuit acts on no qubit. Add its gates before you compile it.")
    return qubits


def tags_in(given: Any) -> tuple[Hashable, ...]:
    """One tag alone is taken for that tag, and not for its letters."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def run_stages(
    request: CircuitRequest, chip: Chip, options: CompilerOptions
) -> tuple[CompiledCircuit, Reading]:
    """Returns the compiled circuit, and the reading that was mapped."""
    qubits = qubits_of(request.circuit)
    start = _start(request, qubits, chip)
    room = min(options.qubit_budget(len(chip.free)), MAX_COMPILE_QUBITS)
    try:
        if len(qubits) > room and idle_qubits(request.circuit, request.tags_to_ignore):
            raise DoesNotFitError
        return _compiled(request, qubits, chip, options, start)
    except DoesNotFitError:
        if not (idle := idle_qubits(request.circuit, request.tags_to_ignore)):
            raise
    # A file that was written for a large device declares all of its qubits, and uses a few.
    busy = [qubit for qubit in qubits if qubit not in idle]
    request = dataclasses.replace(request, circuit=without_qubits(request.circuit, idle))
    if start is not None:
        place = {busy.index(qubits[w]): at for w, at in start.place.items() if qubits[w] in busy}
        start = start._replace(place=place) if place else None
    compiled, reading = _compiled(request, busy, chip, options, start)
    left_out = tuple(position for position, qubit in enumerate(qubits) if qubit in idle)
    names = tuple(map(str, qubits))
    return dataclasses.replace(compiled, left_out_qubits=left_out, _source_qubits=names), reading


def _compiled(
    request: CircuitRequest,
    qubits: Sequence[cirq.Qid],
    chip: Chip,
    options: CompilerOptions,
    start: Start | None,
) -> tuple[CompiledCircuit, Reading]:
    check_register(len(qubits))
    best, reading = _mapped(request, qubits, chip, options, start)
    if request.forecasts and reading.tally.get("barriers", 0) > len(reading.final_barriers):
        ignoring = dataclasses.replace(options, barriers=False)
        with contextlib.suppress(DoesNotFitError):
            best = best.compared_without_barriers(
                _mapped(request, qubits, chip, ignoring, start)[0]
            )
    if start is None and chip.device.metadata.qubit_set.issuperset(qubits):
        moved = (
            chip.qubits[at] != qubit for at, qubit in zip(best.block.inputs, qubits, strict=True)
        )
        best = best.with_report(moved_qubits=sum(moved))
    tags = request.circuit.tags
    return compiled_circuit(best, chip, reading, qubits, tags, request.window), reading


def _mapped(
    request: CircuitRequest,
    qubits: Sequence[cirq.Qid],
    chip: Chip,
    options: CompilerOptions,
    start: Start | None,
) -> tuple[Candidate, Reading]:
    rules = ReadingRules(
        request.tags_to_ignore,
        keeps_barriers=options.barriers,
        keeps_symbols_linear=request.keeps_symbols_linear,
        is_last=not request.returns,
    )
    read = functools.partial(read_circuit, request.circuit, qubits, chip)
    if start is not None and not start.is_final:
        # The circuit keeps its own swaps, if it then fits the chip where its layout puts it.
        reading = as_written(read(dataclasses.replace(rules, swaps_rename=False)))
        start = start._replace(stays=fits_in_place(chip, reading, start.place))
    if start is not None and start.stays:
        reading = _merged(reading, without_patterns(reading.operations), options)
        return best_mapping(chip, options, reading, start, request.window), reading
    written = read(dataclasses.replace(rules, budget=options.qubit_budget(len(chip.free))))
    written = find_shifts(written, symbolic=not request.fractional_shifts)
    simplified = functools.partial(_simplified, written, request, options)
    return best_with_effort(chip, options, written, simplified, start, request.window)


def _start(request: CircuitRequest, qubits: Sequence[cirq.Qid], chip: Chip) -> Start | None:
    if request.layout is None:
        return None
    layout, names = request.layout, qubit_names(qubits, request.circuit.tags)
    if isinstance(layout, list | tuple) and len(layout) < len(qubits):
        idle = idle_qubits(request.circuit, request.tags_to_ignore)
        if len(layout) == len(busy := [qubit for qubit in qubits if qubit not in idle]):
            layout = dict(zip(busy, layout, strict=True))
    place = start_of(layout, qubits, names, chip)
    is_final = isinstance(layout, FinalLayout)
    return Start(place, returns=request.returns, is_final=is_final) if place else None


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
