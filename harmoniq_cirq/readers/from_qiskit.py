"""Turns a Qiskit circuit into a Cirq circuit. Qiskit is imported only by whoever has made one."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from harmoniq_cirq.readers.bits import Bit, Word, logic
from harmoniq_cirq.readers.builder import CircuitBuilder, barrier_on
from harmoniq_cirq.readers.qiskit_gates import QiskitGates, angle, definition_of, places
from harmoniq_cirq.readers.standard_gates import Angle

_NANOSECONDS = {"dt": 1, "ps": 1e-3, "ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9}
_OPERATORS = {
    **{"BIT_AND": "&", "BIT_OR": "|", "BIT_XOR": "^", "LOGIC_AND": "&&", "LOGIC_OR": "||"},
    **{"EQUAL": "==", "NOT_EQUAL": "!=", "LESS": "<", "LESS_EQUAL": "<=", "GREATER": ">"},
    **{"GREATER_EQUAL": ">=", "SHIFT_LEFT": "<<", "SHIFT_RIGHT": ">>"},
}


def is_qiskit_circuit(value: object) -> bool:
    module = sys.modules.get("qiskit.circuit")
    return module is not None and isinstance(value, module.QuantumCircuit)


def from_qiskit(circuit: Any) -> cirq.Circuit:
    """Qubits, keys and registers are those that `read_circuit` gives for its OpenQASM."""
    builder = CircuitBuilder()
    qregs = _registers(circuit.qregs, circuit.qubits, "q")
    qubits = [qubit for name, size in qregs for qubit in builder.add_qubits(name, size)]
    cregs = _registers(circuit.cregs, circuit.clbits, "c")
    bits = [bit for name, size in cregs for bit in builder.add_bits(name, size)]
    try:
        _Converter(builder).run(circuit, qubits, bits)
        converted = builder.finish(names := [parameter.name for parameter in circuit.parameters])
        if stale := set(cirq.parameter_names(converted)).difference(names):
            raise ValueError(
                f"a gate's definition holds the parameter {min(stale)!r}, which the circuit has "
                "not. Assign parameters before you make a gate of a circuit"
            )
    except ValueError as error:
        raise ValueError(f"Can't read the Qiskit circuit: {str(error).rstrip('.')}.") from error
    except sys.modules["qiskit.exceptions"].QiskitError as error:
        raise ValueError(
            f"Can't read the Qiskit circuit: Qiskit has no gates for a part of it ({error}). "
            "Assign its parameters, or write that part in other gates."
        ) from error
    return converted


def _registers(
    registers: Sequence[Any], members: Sequence[Any], name: str
) -> list[tuple[str, int]]:
    """Qiskit's registers may overlap, or leave bits out. Then one register holds them all."""
    if [member for register in registers for member in register] == list(members):
        return [(register.name.replace(":", "_"), len(register)) for register in registers]
    return [(name, len(members))]


class _Converter:
    def __init__(self, builder: CircuitBuilder) -> None:
        self._builder, self._qiskit = builder, sys.modules["qiskit.circuit"]
        self._gates = QiskitGates(builder.spend)
        self._variables: dict[Any, list[Bit]] = {}

    def run(self, circuit: Any, qubits: Sequence[cirq.Qid], bits: Sequence[Bit]) -> None:
        own = places(circuit.qubits, qubits) | places(circuit.clbits, bits)
        for variable in circuit.iter_declared_vars():
            if type(variable.type).__name__ in ("Bool", "Uint"):
                self._variables[variable] = self._builder.local_bits(_width(variable))
        for instruction in circuit.data:
            operands: list[Any] = [
                [own[member] for member in side]
                for side in (instruction.qubits, instruction.clbits)
            ]
            self._builder.spend(1)
            self._run_one(instruction.operation, operands[0], operands[1], own)

    def _run_one(
        self, op: Any, qubits: list[cirq.Qid], bits: list[Bit], own: Mapping[Any, Any]
    ) -> None:
        builder, qiskit = self._builder, self._qiskit
        if isinstance(op, qiskit.ControlFlowOp):
            self._run_blocks(op, qubits, bits, own)
        elif getattr(op, "condition", None) is not None:
            raise ValueError(f"its {op.name!r} has a condition from c_if. Write it with if_test")
        elif self._gates.is_gate(op):
            builder.append(part for part in self._gates.operations(op, qubits) if part.qubits)
        elif isinstance(op, qiskit.Measure):
            builder.measure(qubits[0], bits[0])
        elif isinstance(op, qiskit.Reset):
            builder.append([cirq.reset(qubits[0])])
        elif isinstance(op, qiskit.library.Initialize) and len(op.params) == 2 ** len(qubits):
            state = np.array(op.params, dtype=complex)
            builder.append([cirq.StatePreparationChannel(state).on(*qubits[::-1])])
        elif isinstance(op, qiskit.Delay):
            builder.append([cirq.wait(*qubits, nanos=_nanoseconds(op))])
        elif isinstance(op, qiskit.Store):
            builder.store(self._bits(op.lvalue, own), self._value(op.rvalue, own))
        else:
            self.run(definition_of(op), qubits, bits)

    def _run_blocks(
        self, op: Any, qubits: list[cirq.Qid], bits: list[Bit], own: Mapping[Any, Any]
    ) -> None:
        builder, qiskit = self._builder, self._qiskit
        if isinstance(op, qiskit.IfElseOp):
            truth = self._value(op.condition, own).truth()
            for condition, block in zip((truth, ~truth), op.blocks, strict=False):
                with builder.only_if(condition):
                    self.run(block, qubits, bits)
        elif isinstance(op, qiskit.SwitchCaseOp):
            self._switch(op, qubits, bits, own)
        elif isinstance(op, qiskit.ForLoopOp):
            values, name, body = op.params
            builder.spend(len(values))
            for value in values:
                bound = body
                if isinstance(name, qiskit.Parameter):
                    bound = body.assign_parameters({name: value}, strict=False)
                elif name is not None:
                    self._variables[name] = builder.local_bits(_width(name))
                    builder.store(self._variables[name], Word.of(value).resized(_width(name)))
                self.run(bound, qubits, bits)
        elif hasattr(qiskit, "BoxOp") and isinstance(op, qiskit.BoxOp):
            if op.duration is not None or getattr(op, "annotations", None):
                raise ValueError(
                    "a box has a duration or an annotation, which may change what the circuit "
                    "does. Remove it, and write a wait with delay"
                )
            builder.append(barrier_on(qubits))
            self.run(op.body, qubits, bits)
            builder.append(barrier_on(qubits))
        else:
            self.run(definition_of(op), qubits, bits)

    def _switch(
        self, op: Any, qubits: list[cirq.Qid], bits: list[Bit], own: Mapping[Any, Any]
    ) -> None:
        target, earlier = self._value(op.target, own), sympy.false
        for values, block in op.cases_specifier():
            matches = [
                sympy.true if v is self._qiskit.CASE_DEFAULT else target.equals(Word.of(v))
                for v in values
            ]
            is_default = any(value is self._qiskit.CASE_DEFAULT for value in values)
            with self._builder.only_if(~earlier if is_default else sympy.Or(*matches)):
                self.run(block, qubits, bits)
            earlier = sympy.Or(earlier, *matches)

    def _bits(self, node: Any, own: Mapping[Any, Any]) -> list[Bit]:
        """The bits of a register, of a variable, or of an index into one."""
        kind = type(node).__name__
        if kind == "Index":
            bits = self._bits(node.target, own)
            return [bits[self._position(node, own)]]
        if not node.standalone:
            is_bit = isinstance(node.var, self._qiskit.Clbit)
            return [own[bit] for bit in ([node.var] if is_bit else node.var)]
        if node not in self._variables:
            raise ValueError(
                f"its variable {node.name!r} is an input, or no Bool or Uint. Store a value in one "
                "of those, or use a Parameter"
            )
        return self._variables[node]

    def _position(self, node: Any, own: Mapping[Any, Any]) -> int:
        if (index := self._value(node.index, own).number()) >= (width := _width(node.target)):
            raise ValueError(f"the index {index} is outside {width} bits. Count from 0")
        return index

    def _value(self, node: Any, own: Mapping[Any, Any]) -> Word:
        """The value of a condition, a bit, a register or a classical expression."""
        kind = type(node).__name__
        if isinstance(node, tuple):
            return Word((self._value(node[0], own).equals(Word.of(node[1])),))
        if isinstance(node, self._qiskit.Clbit | self._qiskit.ClassicalRegister):
            return self._value(self._qiskit.classical.expr.lift(node), own)
        if type(node.type).__name__ not in ("Bool", "Uint"):
            raise ValueError(
                f"an expression holds a {type(node.type).__name__}, and a processor computes "
                "nothing while it runs. Only compare and combine measured bits"
            )
        if kind == "Var":
            return Word(tuple(bit.value for bit in self._bits(node, own)))
        if kind == "Value":
            return Word.of(node.value).resized(_width(node))
        if kind == "Index":
            return Word((self._value(node.target, own).bits[self._position(node, own)],))
        if kind == "Cast":
            inner, width = self._value(node.operand, own), getattr(node.type, "width", None)
            return inner.resized(width) if width else Word((inner.truth(),))
        if kind == "Unary" and node.op.name.endswith("NOT"):
            return self._value(node.operand, own).flipped()
        if kind == "Binary":
            sides = (self._value(side, own) for side in (node.left, node.right))
            if word := logic(_OPERATORS.get(node.op.name, ""), *sides):
                return word
        raise ValueError(
            "an expression uses arithmetic, and a processor computes nothing while it runs. "
            "Only compare and combine measured bits"
        )


def _width(node: Any) -> int:
    return getattr(node.type, "width", 1)


def _nanoseconds(delay: Any) -> Angle:
    if delay.unit not in _NANOSECONDS:
        raise ValueError("a delay's length is a classical expression. Give a number and a unit")
    if delay.unit == "dt":
        warnings.warn(
            "A delay is given in dt, the clock of another device, and is taken as nanoseconds. To "
            "be sure of its length, give it a unit.",
            stacklevel=2,
        )
    return angle(delay.params[0]) * _NANOSECONDS[delay.unit]
