"""A user's circuit with its compiled form, made once however often it is run."""

from __future__ import annotations

import dataclasses
import functools
import numbers
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from harmoniq_cirq._arguments import WrongTypeError
from harmoniq_cirq._limits import MAX_SIMULATE_QUBITS
from harmoniq_cirq.circuits.compiler import compile_circuit
from harmoniq_cirq.execution.batch import Executable
from harmoniq_cirq.readers.from_qiskit import from_qiskit, is_qiskit_circuit
from transpile import (
    Chip,
    CompiledCircuit,
    DoesNotFitError,
    MeasuredCircuit,
    barrier,
    is_barrier,
    substitute,
)

_MOST_KEPT = 1024


@dataclasses.dataclass(eq=False)
class Program:
    """`source` is None if the circuit came compiled. A run file knows the program by its `key`."""

    compiled: CompiledCircuit
    source: cirq.AbstractCircuit | None
    key: str
    _forms: dict[Any, Any] = dataclasses.field(default_factory=dict)

    @functools.cached_property
    def measurements(self) -> list[cirq.Operation]:
        return MeasuredCircuit.measurements_of(self.compiled)

    @functools.cached_property
    def symbols(self) -> list[str]:
        return sorted(MeasuredCircuit.symbols_of(self.compiled))

    def measured(self, qubits: Sequence[cirq.Qid], **form: bool) -> MeasuredCircuit:
        key = (tuple(qubits), *form.items())
        if key not in self._forms:
            self._forms[key] = MeasuredCircuit.of(self.compiled, qubits, **form)
        return self._forms[key]

    def executable(self, measured: MeasuredCircuit, waits: Mapping[Any, float]) -> Executable:
        """A noise model needs the lengths of the waits, so each has an executable of its own."""
        key = (measured, *waits.items())
        if key not in self._forms:
            circuit = cirq.resolve_parameters(measured.circuit(), dict(waits))
            self._forms[key] = Executable(circuit, self.compiled.report)
        return self._forms[key]

    def values_in(self, point: cirq.ParamResolver) -> dict[str, float]:
        """The plain number for each of the circuit's symbols that has one."""
        given = {str(name): value for name, value in point.param_dict.items()}
        found = {name: given[name] for name in self.symbols if name in given}
        return {name: _plain_number(name, value, point) for name, value in found.items()}


def _plain_number(name: str, value: Any, point: cirq.ParamResolver) -> float:
    if isinstance(value, str | sympy.Basic):
        value = substitute(sympy.Symbol(value) if isinstance(value, str) else value, point)
    if isinstance(value, numbers.Integral):
        return int(value)
    try:
        number = complex(value)
    except (TypeError, ValueError):
        number = complex("nan")
    if number.imag or not np.isfinite(number):
        raise ValueError(f"The symbol {name!r} has the value {value!r}. Give a real number.")
    return number.real


class Programs:
    """Remembers the most recent programs by their circuits' content, since circuits can change."""

    def __init__(self, make: Callable[[Any], Program]) -> None:
        self._make = make
        self._hashed = functools.lru_cache(_MOST_KEPT)(make)
        self._compared: list[tuple[Any, Program]] = []

    def of(self, circuit: Any) -> Program:
        if isinstance(circuit, cirq.AbstractCircuit) and _is_hashable(frozen := circuit.freeze()):
            return self._hashed(frozen)
        if not (
            is_qiskit_circuit(circuit)
            or isinstance(circuit, cirq.AbstractCircuit | CompiledCircuit)
        ):
            raise WrongTypeError(
                f"The sampler takes a Cirq or Qiskit circuit or a CompiledCircuit, not a "
                f"{type(circuit).__name__}. hq.read_circuit makes a circuit of a file."
            )
        for known, program in reversed(self._compared):
            if known is circuit or (_may_be_equal(known, circuit) and known == circuit):
                return program
        if is_qiskit_circuit(circuit):
            known, program = circuit.copy(), self.of(from_qiskit(circuit))
        else:
            known = circuit if isinstance(circuit, CompiledCircuit) else circuit.freeze()
            program = self._make(known)
        self._compared = [*self._compared[-_MOST_KEPT:], (known, program)]
        return program


def _is_hashable(circuit: cirq.FrozenCircuit) -> bool:
    try:
        hash(circuit)
    except TypeError:
        return False
    return True


def _may_be_equal(known: Any, circuit: Any) -> bool:
    if isinstance(circuit, cirq.AbstractCircuit):
        return isinstance(known, cirq.AbstractCircuit)
    return is_qiskit_circuit(known) and is_qiskit_circuit(circuit)


def compiled_for(
    circuit: cirq.AbstractCircuit, chip: Chip, comfortable: int | None, options: Mapping[str, Any]
) -> CompiledCircuit:
    """A simulator gets no more spare qubits than it runs quickly, or than the circuit needs."""
    own = dict(options, device=chip)
    if own.get("layout") is None and circuit.all_qubits() <= set(chip.qubits):
        own["layout"] = {qubit: qubit for qubit in chip.qubits}
    if comfortable is None or own.get("max_qubits") is not None:
        return compile_circuit(circuit, **own)
    for most in range(max(comfortable, len(busy_qubits(circuit))), MAX_SIMULATE_QUBITS + 1):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The device has no room for the .* idle")
            try:
                return compile_circuit(circuit, **own | {"max_qubits": most})
            except DoesNotFitError:
                continue
    return compile_circuit(circuit, **own)


def busy_qubits(circuit: cirq.AbstractCircuit) -> set[cirq.Qid]:
    acting = (op for op in circuit.all_operations() if op.gate != cirq.I and not is_barrier(op))
    return {qubit for op in acting for qubit in op.qubits}


def with_barriers_everywhere(circuit: cirq.AbstractCircuit) -> cirq.Circuit:
    moments = []
    for moment in cirq.unroll_circuit_op(circuit, deep=True, tags_to_check=None):
        gates = (op for op in moment if op.qubits and not is_barrier(op))
        moments += [moment, cirq.Moment(barrier(*op.qubits) for op in gates)]
    return cirq.Circuit.from_moments(*moments, tags=circuit.tags)


def sweep_for(circuit: Any, params: Any) -> cirq.Sweepable:
    """Reads an array of values, with a row for each point, in Qiskit's order of the symbols."""
    is_listed = isinstance(params, list | tuple) and len(params) > 0
    first = params[0] if is_listed else None
    first = first[0] if isinstance(first, list | tuple | np.ndarray) and len(first) else first
    if not (isinstance(params, np.ndarray) or isinstance(first, numbers.Number)):
        rows = params if is_listed else [params]
        if not any(isinstance(row, Mapping) and any(map(_is_qiskits, row)) for row in rows):
            return params
        return [{getattr(k, "name", k): v for k, v in row.items()} for row in rows]
    names = _symbols_in_order(circuit)
    table = np.atleast_2d(np.asarray(params))
    if table.ndim != 2 or table.shape[1] != len(names):
        listed = f" ({', '.join(names[:5])}{', ...' * (len(names) > 5)})" * bool(names)
        raise ValueError(
            f"The circuit has {len(names)} symbols{listed}, and the values have the shape "
            f"{np.shape(params)}. Give one value for each, in a row for each point."
        )
    return cirq.ListSweep([dict(zip(names, row, strict=True)) for row in table.tolist()])


def _is_qiskits(key: Any) -> bool:
    return type(key).__module__.startswith("qiskit")


def _symbols_in_order(circuit: Any) -> list[str]:
    """Qiskit sorts by name, and the entries of a vector by their index."""
    if is_qiskit_circuit(circuit):
        return [parameter.name for parameter in circuit.parameters]

    def rank(name: str) -> tuple[str, int]:
        match = re.fullmatch(r"(.*)\[(\d+)\]", name)
        return (match[1], int(match[2])) if match else (name, -1)

    is_compiled = isinstance(circuit, CompiledCircuit)
    names = MeasuredCircuit.symbols_of(circuit) if is_compiled else cirq.parameter_names(circuit)
    return sorted(names, key=rank)
