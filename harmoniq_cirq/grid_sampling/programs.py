"""A user's circuit with its compiled form, made once however often it is run."""

from __future__ import annotations

import dataclasses
import functools
import numbers
import threading
import uuid
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar

import cirq
import numpy as np
import sympy

from harmoniq_cirq._limits import MAX_SIMULATE_QUBITS
from harmoniq_cirq.circuits.compiler import compile_circuit
from harmoniq_cirq.execution.batch import Executable
from harmoniq_cirq.grid_sampling.identity import Keys, key_of_compiled, keys_of, spelled_out
from harmoniq_cirq.readers.from_qiskit import from_qiskit, is_qiskit_circuit
from transpile import (
    Chip,
    CompiledCircuit,
    DoesNotFitError,
    MeasuredCircuit,
    barrier,
    check_is_a_circuit,
    is_barrier,
    is_order_tag,
    substitute,
)

_Kept = TypeVar("_Kept")
_MOST_KEPT = 1024
# Python's filters of warnings, which compiling changes, belong to the whole process.
COMPILING = threading.RLock()


@dataclasses.dataclass(eq=False)
class Program:
    """A compiled circuit, and where it came from.

    Attributes:
        compiled: What is run.
        source: The user's circuit, or None if that came compiled.
        key: What a run file knows it by: the circuit's hash, and a suffix if a batch has moved it.
        follows: The key of the program whose patch it was last held against.
        added_gates: The two-qubit gates that it has paid for that patch.
        name: What `Programs` keeps it under.
    """

    compiled: CompiledCircuit
    source: cirq.AbstractCircuit | None
    key: str
    follows: str = ""
    added_gates: int = 0
    name: Hashable = None
    _forms: dict[Any, Any] = dataclasses.field(default_factory=dict, init=False)

    @property
    def circuit_key(self) -> str:
        return self.key.partition("-")[0]

    @property
    def gates(self) -> int:
        return self.compiled.report.two_qubit_gates

    @property
    def gates_alone(self) -> int:
        return self.gates - self.added_gates

    @property
    def qubits(self) -> frozenset[cirq.Qid]:
        return frozenset() if self.source is None else self.source.all_qubits()

    @functools.cached_property
    def patch(self) -> frozenset[cirq.Qid]:
        return self.compiled.circuit.all_qubits().union(self.compiled.input_qubits)

    @functools.cached_property
    def starts(self) -> dict[cirq.Qid, cirq.GridQubit]:
        return self._by_qubit(MeasuredCircuit.places_of(self.compiled)[0])

    @functools.cached_property
    def ends(self) -> dict[cirq.Qid, cirq.GridQubit]:
        return self._by_qubit(MeasuredCircuit.places_of(self.compiled)[1])

    @functools.cached_property
    def read_places(self) -> dict[cirq.Qid, cirq.GridQubit]:
        """Where each of the user's qubits is read, if that happens at its end."""
        read = {place for op in self.measurements for place in op.qubits}
        return {qubit: place for qubit, place in self.ends.items() if place in read}

    def _by_qubit(self, places: Sequence[Any]) -> dict[cirq.Qid, cirq.GridQubit]:
        """Leaves out an idle qubit that had no room, and one that ends in a reset."""
        return {
            q: at for q, at in zip(sorted(self.qubits), places, strict=False) if at in self.patch
        }

    def with_compiled(self, compiled: CompiledCircuit, head: Program) -> Program:
        key = f"{self.circuit_key}-{uuid.uuid4().hex[:8]}"
        added = compiled.report.two_qubit_gates - self.gates_alone
        return Program(compiled, self.source, key, head.key, added)

    def for_source(self, source: cirq.AbstractCircuit | None) -> Program:
        """A stored program lacks its source, and may be older than the fields that describe it."""
        if source is None:
            return self
        return Program(MeasuredCircuit.declared_as(self.compiled, source), source, self.key)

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
    """Remembers the most recent programs by what their circuits do, since circuits can change."""

    def __init__(
        self,
        make: Callable[[Any, Keys], Program],
        compile_it: Callable[[cirq.AbstractCircuit], object],
        *,
        for_a_file: bool,
    ) -> None:
        self._make, self._compile, self._for_a_file = make, compile_it, for_a_file
        self._kept: dict[Hashable, Program] = {}
        # To convert a Qiskit circuit again would take most of a small step of a variational loop.
        self._converted: dict[Hashable, tuple[cirq.FrozenCircuit, Keys]] = {}

    def of(self, given: Any) -> Program:
        with COMPILING:
            if isinstance(given, CompiledCircuit):
                # It can't change, and its program keeps it and so its id alive.
                if (program := self._kept.get(id(given))) is None:
                    key = key_of_compiled(given) if self._for_a_file else ""
                    program = self._make(given, Keys(key, key))
                return _keep_in(self._kept, id(given), program)
            spelling = spelled_out(given) if is_qiskit_circuit(given) else None
            circuit, keys = self._converted.get(spelling) or self._identified(given)
            if spelling is not None:
                _keep_in(self._converted, spelling, (circuit, keys))
            if (program := self._kept.get(name := _name_of(keys.key, circuit))) is None:
                program = self._make(circuit, keys)
            # The gates of the circuit that was seen first may have been changed since.
            program.source, program.name = circuit, name
            return _keep_in(self._kept, name, program)

    def _identified(self, given: Any) -> tuple[cirq.FrozenCircuit, Keys]:
        circuit = from_qiskit(given) if is_qiskit_circuit(given) else given
        check_is_a_circuit(circuit)
        try:
            return circuit.freeze(), keys_of(circuit, for_a_file=self._for_a_file)
        except Exception:
            # The compiler meets the same fault, and names its gate and the remedy.
            self._compile(circuit)
            raise

    def keys_of_equals(self, circuit: cirq.AbstractCircuit) -> list[str]:
        return [one.circuit_key for one in self._kept.values() if one.source == circuit]

    def replace(self, old: Program, new: Program) -> None:
        """From now on, the circuit runs as `new`."""
        with COMPILING:
            new.name = old.name
            _keep_in(self._kept, old.name, new)


def _keep_in(recent: dict[Hashable, _Kept], name: Hashable, value: _Kept) -> _Kept:
    recent.pop(name, None)
    recent[name] = value
    if len(recent) > _MOST_KEPT:
        del recent[next(iter(recent))]
    return value


def _name_of(key: str, circuit: cirq.FrozenCircuit) -> Hashable:
    """Answers are in the circuit's own qubits, and an array follows its own order of symbols."""
    return key, circuit.all_qubits(), tuple(filter(is_order_tag, circuit.tags))


def is_on_the_chip(circuit: cirq.AbstractCircuit, chip: Chip) -> bool:
    return circuit.all_qubits() <= set(chip.qubits)


def compiled_for(
    circuit: cirq.AbstractCircuit, chip: Chip, comfortable: int | None, options: Mapping[str, Any]
) -> CompiledCircuit:
    """A simulator gets no more spare qubits than it runs quickly, or than the circuit needs."""
    own = dict(options, device=chip)
    if own.get("layout") is None and is_on_the_chip(circuit, chip):
        own["layout"] = {qubit: qubit for qubit in chip.qubits}
    if comfortable is None or own.get("max_qubits") is not None:
        return compile_circuit(circuit, **own)
    fewest = max(comfortable, len(busy_qubits(circuit)))
    for most in range(fewest, max(fewest, MAX_SIMULATE_QUBITS) + 1):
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
