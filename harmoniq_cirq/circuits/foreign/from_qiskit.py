"""Turns a Qiskit circuit into a Cirq circuit. Qiskit is imported only by whoever has made one."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np
import sympy

from harmoniq_cirq.circuits.foreign.bits import Bit, Word, logic
from harmoniq_cirq.circuits.foreign.builder import CircuitBuilder
from harmoniq_cirq.circuits.foreign.standard_gates import (
    STANDARD_GATES,
    Angle,
    Operations,
    controlled,
    global_phase,
    inverted,
    powered,
)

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
    except ValueError as error:
        raise ValueError(f"Can't read the Qiskit circuit: {str(error).rstrip('.')}.") from error
    return builder.finish()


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
        self._standard = self._qiskit.library.get_standard_gate_name_mapping()

    def run(self, circuit: Any, qubits: Sequence[cirq.Qid], bits: Sequence[Bit]) -> None:
        own = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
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
        if isinstance(op, qiskit.Gate | qiskit.AnnotatedOperation):
            builder.append(part for part in self._gate(op, qubits) if part.qubits)
        elif op.name == "measure":
            builder.measure(qubits[0], bits[0])
        elif op.name == "reset":
            builder.append([cirq.reset(qubits[0])])
        elif op.name == "initialize" and len(op.params) == 2 ** len(qubits):
            state = np.array(op.params, dtype=complex)
            builder.append([cirq.StatePreparationChannel(state).on(*qubits[::-1])])
        elif op.name == "delay":
            builder.append([cirq.wait(*qubits, nanos=_nanoseconds(op))])
        elif op.name == "if_else":
            truth = self._value(op.condition, own).truth()
            for condition, block in zip((truth, ~truth), op.blocks, strict=False):
                with builder.only_if(condition):
                    self.run(block, qubits, bits)
        elif op.name == "switch_case":
            self._switch(op, qubits, bits, own)
        elif op.name == "for_loop":
            values, name, body = op.params
            builder.spend(len(values))
            for value in values:
                bound = body.assign_parameters({name: value}, strict=False) if name else body
                self.run(bound, qubits, bits)
        elif op.name != "barrier":
            self.run(op.blocks[0] if op.name == "box" else _definition(op), qubits, bits)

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

    def _gate(self, op: Any, qubits: Sequence[cirq.Qid]) -> Operations:
        qiskit = self._qiskit
        if isinstance(op, qiskit.AnnotatedOperation):
            return self._modified(op.base_op, op.modifiers, qubits)
        # A user's own gate may have a standard gate's name.
        is_standard = op.name in self._standard and (
            op.base_class is self._standard[op.name].base_class
        )
        if is_standard and op.name in STANDARD_GATES:
            return STANDARD_GATES[op.name].build(*map(_angle, op.params), *qubits)
        if isinstance(op, qiskit.library.UnitaryGate):
            return [cirq.MatrixGate(op.to_matrix(), unitary_check=False).on(*qubits[::-1])]
        if isinstance(op, qiskit.library.PermutationGate):
            return _swaps([qubits[source] for source in op.pattern], qubits)
        # The base of some controlled gates, such as CUGate, does not say all that they do.
        is_plain = op.base_class is qiskit.ControlledGate or op.name.startswith(("mcx", "mcphase"))
        if is_plain and isinstance(op, qiskit.ControlledGate):
            count, base = op.num_ctrl_qubits, op.base_gate
            angles = len(self._standard.get(base.name, base).params)
            if count + base.num_qubits == len(qubits) and len(op.params) == angles:
                return self._controlled(op, self._gate(base, qubits[count:]), qubits)
        definition = _definition(op)
        own = dict(zip(definition.qubits, qubits, strict=True))
        self._builder.spend(len(definition.data))
        parts = global_phase(_angle(definition.global_phase))
        for part in definition.data:
            if part.operation.name != "barrier":
                parts += self._gate(part.operation, [own[qubit] for qubit in part.qubits])
        return parts

    def _modified(
        self, base: Any, modifiers: Sequence[Any], qubits: Sequence[cirq.Qid]
    ) -> Operations:
        if not modifiers:
            return self._gate(base, qubits)
        *inner, last = modifiers
        if isinstance(last, self._qiskit.ControlModifier):
            parts = self._modified(base, inner, qubits[last.num_ctrl_qubits :])
            return self._controlled(last, parts, qubits)
        parts, power = self._modified(base, inner, qubits), getattr(last, "power", -1)
        if power % 1:
            return powered(parts, qubits, power)
        self._builder.spend(abs(int(power)) * len(parts))
        return (inverted(parts) if power < 0 else parts) * abs(int(power))

    def _controlled(self, how: Any, parts: Operations, qubits: Sequence[cirq.Qid]) -> Operations:
        values = [how.ctrl_state >> k & 1 for k in range(how.num_ctrl_qubits)]
        return controlled(parts, qubits[: len(values)], values)

    def _value(self, node: Any, own: Mapping[Any, Any]) -> Word:
        """The value of a condition, a bit, a register or a classical expression."""
        kind = type(node).__name__
        if isinstance(node, tuple):
            return Word((self._value(node[0], own).equals(Word.of(node[1])),))
        if kind in ("Clbit", "ClassicalRegister"):
            return Word(tuple(own[bit].value for bit in ([node] if kind == "Clbit" else node)))
        if kind == "Var" and not node.standalone:
            return self._value(node.var, own)
        if kind == "Value":
            bits = Word.of(node.value).bits
            return Word(bits + (sympy.false,) * (getattr(node.type, "width", 1) - len(bits)))
        if kind == "Index":
            bits = self._value(node.target, own).bits
            return Word((bits[self._value(node.index, own).number()],))
        if kind == "Cast":
            inner, width = self._value(node.operand, own), getattr(node.type, "width", None)
            return Word(
                (inner.bits + (sympy.false,) * width)[:width] if width else (inner.truth(),)
            )
        if kind == "Unary" and node.op.name.endswith("NOT"):
            return self._value(node.operand, own).flipped()
        if kind == "Binary":
            sides = (self._value(side, own) for side in (node.left, node.right))
            if word := logic(_OPERATORS.get(node.op.name, ""), *sides):
                return word
        raise ValueError(
            "a condition uses a variable or arithmetic, and a processor computes nothing while it "
            "runs. Only compare and combine measured bits"
        )


def _swaps(sources: list[cirq.Qid], targets: Sequence[cirq.Qid]) -> Operations:
    """Brings what each source holds to its target."""
    swaps: Operations = []
    for index, target in enumerate(targets):
        if (source := sources[index]) != target:
            swaps.append(cirq.SWAP(source, target))
            sources[sources.index(target, index)] = source
    return swaps


def _definition(op: Any) -> Any:
    if op.name == "clifford":
        return op.to_circuit()
    if (definition := getattr(op, "definition", None)) is None:
        raise ValueError(
            f"its {op.name!r} is no fixed sequence of gates, measurements and resets. Write it in "
            "those"
        )
    return definition


def _angle(value: Any) -> Angle:
    return value.sympify() if getattr(value, "parameters", None) else float(value)


def _nanoseconds(delay: Any) -> Angle:
    if delay.unit not in _NANOSECONDS:
        raise ValueError("a delay's length is a classical expression. Give a number and a unit")
    if delay.unit == "dt":
        warnings.warn(
            "A delay is given in dt, the clock of another device, and is taken as nanoseconds. To "
            "be sure of its length, give it a unit.",
            stacklevel=2,
        )
    return _angle(delay.params[0]) * _NANOSECONDS[delay.unit]
