"""The gates that an OpenQASM program knows, and the operations that a call of one stands for."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import cirq

from harmoniq_cirq.readers.builder import CircuitBuilder, barrier_on
from harmoniq_cirq.readers.openqasm import values as values
from harmoniq_cirq.readers.openqasm.expressions import Expression, Scope, warn_of_a_unit
from harmoniq_cirq.readers.openqasm.statements import Barrier, Call, Define, PlainCall, Unitary
from harmoniq_cirq.readers.openqasm.values import Members, qubits_in
from harmoniq_cirq.readers.standard_gates import (
    STANDARD_GATES,
    Angle,
    Operations,
    StandardGate,
    controlled,
    inverted,
    matrix_gate,
    powered,
)

_OF_DISPUTED_PHASE = ("U", "u3", "u2")


class _Gate(NamedTuple):
    """A `StandardGate`, with its size in calls, and whether its global phase is in dispute."""

    angles: int
    qubits: int
    build: Callable[..., Operations]
    size: int = 1
    is_disputed: bool = False


_STANDARD = {
    name: _Gate(*gate, is_disputed=name in _OF_DISPUTED_PHASE)
    for name, gate in STANDARD_GATES.items()
}


class Gates:
    """The standard gates, and the program's own, which take their place under the same name."""

    def __init__(self, builder: CircuitBuilder) -> None:
        self._spend, self._all_qubits = builder.spend, builder.qubits
        self._own: set[str] = set()
        self._gates = _STANDARD | {"delay": _Gate(1, 1, _wait_without_a_unit)}

    def __contains__(self, name: str) -> bool:
        return name in self._gates

    def add(self, library: Mapping[str, StandardGate]) -> None:
        self._gates |= {
            name: _Gate(*gate) for name, gate in library.items() if name not in self._own
        }

    def define(self, definition: Define, constants: Scope) -> None:
        name, angles, qubits, body = definition
        if name in self._own:
            raise ValueError(f"the gate {name!r} is defined twice. Rename one")
        if len({*angles, *qubits}) < len(angles) + len(qubits) or not qubits:
            raise ValueError(f"the gate {name!r} has no qubit, or two arguments of one name")
        self._own.add(name)
        if body is None:
            self._gates[name] = self._opaque(definition)
            return
        steps: list[Callable[[Scope], Operations]] = []
        size, is_disputed = 1, False
        for place, statement in body:
            if isinstance(statement, Call):
                if (gate := self._gates.get(statement.name)) is None:
                    raise place.error(_unknown(statement.name))
                steps.append(functools.partial(self._applied, statement, gate, is_outermost=False))
                size, is_disputed = size + gate.size, is_disputed or gate.is_disputed
            elif isinstance(statement, Barrier | Unitary):
                steps.append(functools.partial(self.operations, statement))
                size += 1
            else:
                raise place.error("a gate's body holds more than gates. Move that out of it")

        def build(*arguments: Angle | cirq.Qid) -> Operations:
            given = [
                *arguments[: len(angles)],
                *(Members([q], True) for q in arguments[len(angles) :]),
            ]
            scope = {**constants, **dict(zip([*angles, *qubits], given, strict=True))}
            return [op for step in steps for op in step(scope)]

        self._gates[name] = _Gate(len(angles), len(qubits), build, size, is_disputed)

    def operations(self, statement: Call | Barrier | Unitary, scope: Scope) -> Operations:
        if isinstance(statement, Barrier):
            # pytket also names bits, whose order of use is kept in any case.
            operands = [one for one in statement.operands if not values.are_bits(one(scope))]
            is_idle = statement.operands and not operands
            return [] if is_idle else barrier_on(self.qubits(operands, scope))
        if isinstance(statement, Unitary):
            qubits = [q for operand in statement.operands for q in qubits_in(operand(scope)).items]
            self._spend(len(statement.matrix) ** 2)
            (row,) = broadcast([Members([qubit], True) for qubit in qubits])
            return matrix_gate(statement.matrix, row)
        if statement.name not in self._gates:
            raise _unknown(statement.name)
        return self._applied(statement, self._gates[statement.name], scope, True)

    def plain_operations(self, call: PlainCall, scope: Scope) -> Operations | None:
        """None unless it is a right call of a standard gate, which can neither fail nor warn."""
        name, angles, registers, indices = call
        if (gate := _STANDARD.get(name)) is None or gate is not self._gates[name]:
            return None
        qubits = []
        for register, index in zip(registers, indices, strict=True):
            members = scope.get(register)
            if not isinstance(members, Members) or index >= len(members.items):
                return None
            # `let` can join qubits and bits in one register.
            if type(qubit := members.items[index]) is not cirq.LineQubit:
                return None
            qubits.append(qubit)
        if len(angles) != gate.angles or not len(qubits) == len(set(qubits)) == gate.qubits:
            return None
        return gate.build(*angles, *qubits)

    def qubits(self, operands: Sequence[Expression], scope: Scope) -> list[cirq.Qid]:
        """Each qubit of the operands once. No operands stand for all qubits."""
        named = [qubit for operand in operands for qubit in qubits_in(operand(scope)).items]
        qubits = list(dict.fromkeys(named if operands else self._all_qubits()))
        self._spend(len(qubits))
        return qubits

    def _applied(self, call: Call, gate: _Gate, scope: Scope, is_outermost: bool) -> Operations:
        angles = [values.angle(angle(scope)) for angle in call.angles]
        modifiers: list[tuple[str, Any]] = [
            (kind, value and values.number(value(scope))) for kind, value in call.modifiers
        ]
        controls = sum(_control_count(kind, value) for kind, value in modifiers)
        operands = [qubits_in(operand(scope)) for operand in call.operands]
        if gate.build is STANDARD_GATES["cu"].build and len(angles) == 3:
            # Cirq's own reader takes it without the phase.
            angles.append(0.0)
        if call.name == "gphase":
            # Its further qubits only say where it counts.
            operands = operands[:controls]
        if (len(angles), len(operands)) != (gate.angles, gate.qubits + controls):
            raise ValueError(
                f"{call.name} is given {len(angles)} angles and {len(operands)} qubits. Give it "
                f"{gate.angles} and {gate.qubits + controls}"
            )
        if gate.is_disputed and any(k != "inv" and (k != "pow" or v % 1) for k, v in modifiers):
            _warn_of_the_phase()
        rows = broadcast(operands)
        self._spend(gate.size * len(rows) * is_outermost)
        return [op for qubits in rows for op in self._modified(gate, modifiers, angles, qubits)]

    def _modified(
        self,
        gate: _Gate,
        modifiers: Sequence[tuple[str, float | None]],
        angles: Sequence[Angle],
        qubits: Sequence[cirq.Qid],
    ) -> Operations:
        if not modifiers:
            return gate.build(*angles, *qubits)
        (kind, value), *inner = modifiers
        count = _control_count(kind, value)
        parts = self._modified(gate, inner, angles, qubits[count:])
        if any(isinstance(op.gate, cirq.WaitGate) for op in parts):
            raise ValueError("a delay has a modifier. Remove it")
        if count:
            return controlled(parts, qubits[:count], [int(kind == "ctrl")] * count)
        power = -1 if kind == "inv" else value
        if not isinstance(power, int | float):
            raise ValueError("pow has no number. Give it one, as in pow(0.5) @ x")
        if power % 1:
            return powered(parts, qubits, power)
        self._spend(max(abs(int(power)) - 1, 0) * len(parts))
        return (inverted(parts) if power < 0 else parts) * abs(int(power)) if parts else []

    def _opaque(self, definition: Define) -> _Gate:
        name, angles, qubits, _ = definition
        if (name, list(angles), len(qubits)) == ("delay", ["ns"], 1):
            return _Gate(1, 1, lambda ns, qubit: [cirq.wait(qubit, nanos=_length(ns))])
        if name in self._gates and self._gates[name][:2] == (len(angles), len(qubits)):
            return self._gates[name]

        def refuse(*_: object) -> Operations:
            raise ValueError(f"the gate {name!r} is opaque, so its action is unknown. Define it")

        return _Gate(len(angles), len(qubits), refuse)


def broadcast(operands: Sequence[Members]) -> list[list[cirq.Qid]]:
    """A gate on whole registers acts on their first qubits, then on their second, and so on."""
    sizes = {len(operand.items) for operand in operands if not operand.is_single}
    if len(sizes) > 1:
        raise ValueError(f"a gate acts on registers of the sizes {sorted(sizes)}. Make them equal")
    rows = [
        [operand.items[0 if operand.is_single else index] for operand in operands]
        for index in range(sizes.pop() if sizes else 1)
    ]
    if any(len(set(row)) < len(row) for row in rows if len(row) > 1):
        raise ValueError("a gate is given one qubit twice. Give it different ones")
    return rows


def _control_count(kind: str, value: object) -> int:
    if kind not in ("ctrl", "negctrl"):
        return 0
    if (count := 1 if value is None else values.whole(value)) < 1:
        raise ValueError(f"{kind} has {count} controls. Give it at least one")
    return count


def _unknown(name: str) -> ValueError:
    return ValueError(f"the gate {name!r} is unknown. Define it first, or correct its name")


def _length(ns: Angle) -> Angle:
    if isinstance(ns, float) and ns < 0:
        raise ValueError("a delay is negative. Correct that")
    return ns


def _wait_without_a_unit(length: Angle, qubit: cirq.Qid) -> Operations:
    warn_of_a_unit()
    return [cirq.wait(qubit, nanos=_length(length))]


def _warn_of_the_phase() -> None:
    warnings.warn(
        "A control or a root shows the global phase of U, u2 or u3, on which programs differ. "
        "This takes Qiskit's, in which the first entry of the matrix is cos(theta/2). The "
        "specification of OpenQASM 3 multiplies U by exp(i theta/2).",
        stacklevel=2,
    )
