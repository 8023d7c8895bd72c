"""Reads a Cirq circuit by its gates' own matrices."""

from __future__ import annotations

import collections
import contextlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from harmoniq_cirq.verification.budget import Budget, UndecidedError
from harmoniq_cirq.verification.recorder import (
    ALWAYS,
    PREFERS_MATRIX,
    WIDEST_MATRIX,
    Bit,
    Cases,
    Recorder,
    both,
    cases_where,
)
from harmoniq_cirq.verification.steps import FLIP, Reading
from harmoniq_cirq.verification.z_phases import StandIns

_OPERATION_SECONDS = 5e-5
# A float holds a larger one to fewer digits than a verdict needs.
_LARGEST_EXPONENT = 2.0**33


def read_cirq(
    circuit: cirq.AbstractCircuit,
    qubits: Sequence[cirq.Qid],
    values: Mapping[Any, Any],
    budget: Budget,
    stand_ins: StandIns = (),
) -> Reading:
    """`qubits` are the inputs, and the operations in `stand_ins` have other matrices."""
    reader = _Reader(qubits, values, budget, stand_ins)
    try:
        reader.read_all(circuit.all_operations(), ALWAYS)
    except RecursionError:
        raise UndecidedError("An operation's parts are nested without end.") from None
    return reader.recorder.finish({str(key): times for key, times in reader.records.items()})


def cirq_expressions(circuit: cirq.AbstractCircuit, kind: type = object) -> list[sympy.Expr]:
    """All that its gates of this kind ask a resolver for. cirq.parameter_names misses some."""
    asked = _Asked()
    for op in circuit.all_operations():
        op = op.without_classical_controls().untagged
        while isinstance(op, cirq.ControlledOperation):
            op = op.sub_operation.untagged
        if isinstance(op, cirq.CircuitOperation):
            for inner in cirq_expressions(op.circuit, kind):
                asked.value_of(op.param_resolver.value_of(inner, recursive=False))
        elif isinstance(getattr(op.gate, "sub_gate", op.gate), kind) and cirq.is_parameterized(op):
            asked.expressions += sorted(cirq.parameter_symbols(op), key=str)
            # A gate of the user's may not be able to go on without a number.
            with contextlib.suppress(TypeError, ValueError):
                cirq.resolve_parameters(op, asked)
    return asked.expressions


class _Asked(cirq.ParamResolver):
    def __init__(self) -> None:
        super().__init__()
        self.expressions: list[sympy.Expr] = []

    def __bool__(self) -> bool:
        return True

    def value_of(self, value: Any, recursive: bool = True) -> Any:
        self.expressions += [value] if isinstance(value, sympy.Expr) else []
        return value


class _ByName(cirq.ParamResolver):
    """Cirq's own misses a symbol with assumptions inside a function."""

    def __bool__(self) -> bool:
        """Even without values it has work to do: Cirq takes sympy's numbers for symbols."""
        return True

    def value_of(self, value: Any, recursive: bool = True) -> Any:
        if not isinstance(value, sympy.Expr):
            return value
        if missing := sorted(s.name for s in value.free_symbols if s.name not in self.param_dict):
            raise UndecidedError(f"A gate hides its symbol {missing[0]!r} from Cirq. Resolve it.")
        known = {symbol: self.param_dict[symbol.name] for symbol in value.free_symbols}
        number = complex(value.xreplace(known))
        return number if number.imag else number.real


class _Reader:
    def __init__(
        self,
        qubits: Sequence[cirq.Qid],
        values: Mapping[Any, Any],
        budget: Budget,
        stand_ins: StandIns,
    ) -> None:
        self.recorder = Recorder(qubits, budget)
        self.records: dict[cirq.MeasurementKey, list[list[tuple[Bit, bool]]]]
        self.records = collections.defaultdict(list)
        self._values, self._budget = _ByName(dict(values)), budget
        self._stand_ins = {qubits: (gate, matrix) for gate, qubits, matrix in stand_ins}
        self._context = cirq.DecompositionContext(cirq.ops.SimpleQubitManager("verification"))

    def read_all(self, operations: Iterable[cirq.Operation], when: Cases) -> None:
        for op in operations:
            self._budget.spend(_OPERATION_SECONDS)
            self._read(op.untagged, when)

    def _read(self, op: cirq.Operation, when: Cases) -> None:
        if isinstance(op, cirq.ClassicallyControlledOperation):
            for condition in sorted(op.classical_controls, key=str):
                when = both(when, self._cases_of(condition))
            self.read_all([op.without_classical_controls()], when)
        elif isinstance(op, cirq.ControlledOperation):
            rows = op.control_values.expand()
            cases = sorted({tuple(zip(op.controls, row, strict=True)) for row in rows})
            self.read_all([op.sub_operation], both(when, cases))
        elif not isinstance(op.gate, cirq.IdentityGate | cirq.WaitGate):
            if any(qubit.dimension != 2 for qubit in op.qubits):
                raise _unknown(op)
            # Each part is resolved by itself, since some gates hide their symbols from Cirq.
            is_loop = isinstance(op, cirq.CircuitOperation)
            self._read_resolved(op if is_loop else cirq.resolve_parameters(op, self._values), when)

    def _read_resolved(self, op: cirq.Operation, when: Cases) -> None:
        gate, recorder = op.gate, self.recorder
        if isinstance(op, cirq.CircuitOperation):
            if op.repeat_until is not None or cirq.is_parameterized(op.repetitions):
                raise _unknown(op)
            self._budget.spend(_OPERATION_SECONDS * abs(op.repetitions) * len(op.circuit))
            self.read_all(op.mapped_circuit().all_operations(), when)
        elif isinstance(gate, cirq.MeasurementGate):
            if gate.confusion_map or when != ALWAYS:
                raise _unknown(op)
            bits = zip(map(recorder.measure, op.qubits), gate.full_invert_mask(), strict=True)
            self.records[gate.mkey].append([(bit, bool(inverted)) for bit, inverted in bits])
        elif isinstance(gate, cirq.ResetChannel):
            recorder.reset(op.qubits[0], when)
        elif isinstance(gate, cirq.StatePreparationChannel):
            recorder.prepare(gate.state, op.qubits, when)
        elif isinstance(gate, cirq.ControlledGate):
            count = gate.num_controls()
            inner = gate.sub_gate.on(*op.qubits[count:])
            self._read(
                cirq.ControlledOperation(op.qubits[:count], inner, gate.control_values), when
            )
        elif isinstance(gate, cirq.PauliStringPhasorGate) and not cirq.is_parameterized(gate):
            self._read_phasor(gate, op.qubits, when)
        elif op.qubits in self._stand_ins and self._stand_ins[op.qubits][0] == gate:
            recorder.apply(self._stand_ins[op.qubits][1], op.qubits, when)
        else:
            self._read_gate(op, when)

    def _read_gate(self, op: cirq.Operation, when: Cases) -> None:
        exponent = getattr(op.gate, "exponent", 0)
        if isinstance(exponent, int | float) and abs(exponent) > _LARGEST_EXPONENT:
            raise UndecidedError(f"The angle of {op} is too large for a float. Give small values.")
        # cirq.unitary would go through decompositions, of which Cirq has some wrong ones.
        own = getattr(op.gate or op, "_unitary_", None)
        matrix = own() if own and len(op.qubits) <= PREFERS_MATRIX else None
        if not isinstance(matrix, np.ndarray):
            if (parts := cirq.decompose_once(op, None, context=self._context)) is not None:
                return self.read_all(parts, when)
            if len(op.qubits) > WIDEST_MATRIX or (matrix := cirq.unitary(op, None)) is None:
                raise _unknown(op)
        self.recorder.apply(matrix, op.qubits, when)

    def _read_phasor(
        self, gate: cirq.PauliStringPhasorGate, qubits: Sequence[cirq.Qid], when: Cases
    ) -> None:
        """A phase for each parity. Cirq's own decomposition counts the identities' qubits too."""
        string = gate.dense_pauli_string.on(*qubits)
        plus, minus = np.exp(1j * np.pi * np.array([gate.exponent_pos, gate.exponent_neg], float))
        if not string.qubits:
            return self.recorder.apply(np.array([[plus]]), (), when)
        *others, last = string.qubits
        bases = {q: np.linalg.eigh(-cirq.unitary(pauli))[1] for q, pauli in string.items()}
        gather = [(basis.conj().T, qubit, ALWAYS) for qubit, basis in bases.items()]
        gather += [(FLIP, last, [((qubit, 1),)]) for qubit in others]
        undo = [(matrix.conj().T, qubit, cases) for matrix, qubit, cases in reversed(gather)]
        for matrix, qubit, cases in [*gather, (np.diag([plus, minus]), last, when), *undo]:
            self.recorder.apply(matrix, [qubit], cases)

    def _cases_of(self, condition: cirq.Condition) -> Cases:
        """Asks the condition itself, for each value of the bits that it can see."""
        index = getattr(condition, "index", -1)
        needed = max(index + 1, -index)
        if missing := [key for key in condition.keys if len(self.records.get(key, ())) < needed]:
            raise UndecidedError(
                f"No measurement gives the key {str(missing[0])!r} before its use."
            )
        seen = {key: self.records[key][index] for key in sorted(condition.keys)}

        def holds(values: dict[Hashable, int]) -> bool:
            data = cirq.ClassicalDataDictionaryStore()
            for key in seen:
                for bits in self.records[key]:
                    digits = [values.get(bit, 0) ^ is_inverted for bit, is_inverted in bits]
                    data.record_measurement(key, digits, cirq.LineQubit.range(len(bits)))
            self._budget.spend(4 * _OPERATION_SECONDS)
            return bool(condition.resolve(data))

        return cases_where([bit for bits in seen.values() for bit, _ in bits], holds)


def _unknown(op: cirq.Operation) -> UndecidedError:
    return UndecidedError(
        f"{str(op)[:200]} is no fixed sequence of gates, measurements and resets on qubits, or is "
        "too wide for a matrix. Write it in smaller gates."
    )
