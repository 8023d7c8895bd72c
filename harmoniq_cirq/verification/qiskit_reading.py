"""Reads a Qiskit circuit by Qiskit's own matrices. Whoever has made one has imported Qiskit."""

from __future__ import annotations

import functools
import importlib
import operator
import sys
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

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
from harmoniq_cirq.verification.steps import FLIP, SWAP, Reading

_INSTRUCTION_SECONDS = 5e-5
_BINARY: dict[str, Callable[[int, int], int]] = {
    **dict.fromkeys(("BIT_AND", "LOGIC_AND"), operator.and_),
    **dict.fromkeys(("BIT_OR", "LOGIC_OR"), operator.or_),
    **{"BIT_XOR": operator.xor, "SHIFT_LEFT": operator.lshift, "SHIFT_RIGHT": operator.rshift},
    **{"EQUAL": operator.eq, "LESS": operator.lt, "GREATER": operator.gt},
    **{"NOT_EQUAL": operator.ne, "LESS_EQUAL": operator.le, "GREATER_EQUAL": operator.ge},
}


def is_qiskit(source: object) -> bool:
    return isinstance(source, getattr(sys.modules.get("qiskit.circuit"), "QuantumCircuit", ()))


def qiskit_expressions(circuit: Any) -> Iterator[sympy.Expr]:
    """Each parameter, and each expression in them that a gate or a block has."""
    yield from (sympy.Symbol(parameter.name) for parameter in circuit.parameters)
    known = set(circuit.parameters)

    def within(block: Any) -> Iterator[sympy.Expr]:
        for part in block.data if block.parameters else ():
            for value in getattr(part.operation, "params", ()):
                if is_qiskit(value):
                    yield from within(value)
                elif hasattr(value, "sympify") and value.parameters <= known:
                    yield sympy.sympify(value.sympify())

    yield from within(circuit)


def read_qiskit(circuit: Any, values: Mapping[str, Any], budget: Budget) -> Reading:
    """The records are the last values of the bits that were written."""
    reader = _Reader(circuit.qubits, budget)
    bound = circuit.assign_parameters({p: float(values[p.name]) for p in circuit.parameters})
    reader.read_circuit(bound, circuit.qubits, circuit.clbits, ALWAYS)
    registers = [(register.name.replace(":", "_"), list(register)) for register in circuit.cregs]
    if [bit for _, bits in registers for bit in bits] != list(circuit.clbits):
        registers = [("c", circuit.clbits)]
    keys = {bit: f"{name}_{k}" for name, bits in registers for k, bit in enumerate(bits)}
    if len(set(keys.values())) < len(keys):
        raise UndecidedError("Two classical registers differ only in ':' and '_'. Rename one.")
    reading = reader.recorder.finish({keys[c]: [[(b, False)]] for c, b in reader.stored.items()})
    return reading._replace(blank_keys=frozenset(keys.values()).difference(reading.records))


class _Reader:
    def __init__(self, qubits: Sequence[Any], budget: Budget) -> None:
        self.recorder, self._budget = Recorder(qubits, budget), budget
        self.stored: dict[Any, Bit] = {}
        self._qiskit = importlib.import_module("qiskit")

    def read_circuit(
        self, circuit: Any, qubits: Sequence[Any], clbits: Sequence[Any], when: Cases
    ) -> None:
        outer = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
        self.recorder.apply(np.exp([[1j * float(circuit.global_phase)]]), (), when)
        for part in circuit.data:
            self._budget.spend(_INSTRUCTION_SECONDS)
            on, into = ([outer[member] for member in side] for side in (part.qubits, part.clbits))
            if isinstance(part.operation, self._qiskit.circuit.ControlFlowOp):
                for block, cases in self._blocks(part.operation, outer):
                    if cases:
                        self.read_circuit(block, on, into, both(when, cases))
            else:
                self._read(part.operation, on, into, when)

    def _read(self, op: Any, qubits: list[Any], clbits: list[Any], when: Cases) -> None:
        kinds, recorder = self._qiskit.circuit, self.recorder
        if isinstance(op, kinds.Barrier | kinds.Delay):
            return
        if isinstance(op, kinds.Measure):
            self._measure(qubits[0], clbits[0], when)
        elif isinstance(op, kinds.Reset):
            recorder.reset(qubits[0], when)
        elif isinstance(op, kinds.library.Initialize) and len(op.params) == 2 ** len(qubits):
            recorder.prepare(np.array(op.params, dtype=complex), qubits[::-1], when)
        elif isinstance(op, kinds.library.PermutationGate):
            self._permute(op.pattern, qubits, when)
        elif getattr(op, "base_class", None) is kinds.library.MCXGate:
            case = tuple((qubit, op.ctrl_state >> k & 1) for k, qubit in enumerate(qubits[:-1]))
            recorder.apply(FLIP, qubits[-1:], both(when, [case]))
        elif isinstance(op, self._qiskit.quantum_info.Clifford):
            self.read_circuit(op.to_circuit(), qubits, clbits, when)
        elif self._has_matrix(op):
            recorder.apply(self._qiskit.quantum_info.Operator(op).data, qubits[::-1], when)
        elif getattr(op, "definition", None) is not None:
            self.read_circuit(op.definition, qubits, clbits, when)
        else:
            raise _unknown(f"Qiskit's {op.name!r}")

    def _has_matrix(self, op: Any) -> bool:
        kinds = self._qiskit.circuit
        if isinstance(op, kinds.AnnotatedOperation | kinds.library.UnitaryGate):
            return op.num_qubits <= WIDEST_MATRIX
        # An evolution stands for the product formula that it carries, as in Qiskit's compiler.
        is_evolution = isinstance(op, kinds.library.PauliEvolutionGate)
        return hasattr(op, "__array__") and op.num_qubits <= PREFERS_MATRIX and not is_evolution

    def _permute(self, pattern: Sequence[int], qubits: list[Any], when: Cases) -> None:
        holds = list(range(len(qubits)))
        for here, wanted in enumerate(pattern):
            if (there := holds.index(wanted)) != here:
                self.recorder.apply(SWAP, [qubits[here], qubits[there]], when)
                holds[here], holds[there] = holds[there], holds[here]

    def _measure(self, qubit: Any, clbit: Any, when: Cases) -> None:
        old = self.stored.get(clbit)
        self.recorder.has_leftovers |= old is not None
        if when == ALWAYS:
            self.stored[clbit] = self.recorder.measure(qubit)
        elif when:
            # The old bit is added always, and added again where the measurement replaces it.
            kept = [] if old is None else [(old, ALWAYS), (old, when)]
            self.stored[clbit] = self.recorder.chosen((qubit, when), *kept)

    def _blocks(self, op: Any, outer: Mapping[Any, Any]) -> list[tuple[Any, Cases]]:
        """Each block, with the cases in which it runs."""
        if op.name == "box":
            return [(op.blocks[0], ALWAYS)]
        if op.name == "for_loop":
            values, name, body = op.params
            self._budget.spend(_INSTRUCTION_SECONDS * len(values) * (len(body) + 1))
            bound = ({name: value} if name else {} for value in values)
            return [(body.assign_parameters(value, strict=False), ALWAYS) for value in bound]
        expr = self._qiskit.circuit.classical.expr
        if op.name == "if_else":
            is_pair = isinstance(op.condition, tuple)
            tested = expr.lift_legacy_condition(op.condition) if is_pair else op.condition
            labelled = list(zip(([1], [0]), op.blocks, strict=False))
        elif op.name == "switch_case":
            tested, labelled = expr.lift(op.target), list(op.cases_specifier())
        else:
            raise _unknown(f"Qiskit's {op.name!r}")
        clbits = [bit for var in expr.iter_vars(tested) for bit in _clbits_of(var)]
        bits = {bit: self.stored[outer[bit]] for bit in clbits if outer[bit] in self.stored}

        def runs(block: Any, values: dict[Hashable, int]) -> bool:
            self._budget.spend(_INSTRUCTION_SECONDS)
            value = _value(tested, {clbit: values[bit] for clbit, bit in bits.items()})
            default = self._qiskit.circuit.CASE_DEFAULT
            matches = (b for labels, b in labelled if value in labels or default in labels)
            return next(matches, None) is block

        names = list(bits.values())
        return [(b, cases_where(names, functools.partial(runs, b))) for _, b in labelled]


def _clbits_of(var: Any) -> list[Any]:
    if var.standalone:
        raise _unknown("A classical variable")
    return list(var.var) if hasattr(var.var, "size") else [var.var]


def _value(node: Any, bits: Mapping[Any, int]) -> int:
    kind = type(node).__name__
    if kind == "Var":
        found = sum(bits.get(clbit, 0) << k for k, clbit in enumerate(_clbits_of(node)))
    elif kind == "Value":
        found = node.value
    elif kind == "Index":
        found = _value(node.target, bits) >> _value(node.index, bits) & 1
    elif kind == "Cast":
        found = _value(node.operand, bits)
    elif kind == "Unary" and node.op.name.endswith("NOT"):
        return ~_value(node.operand, bits) % (1 << getattr(node.type, "width", 1))
    elif kind == "Binary" and node.op.name in _BINARY:
        found = _BINARY[node.op.name](_value(node.left, bits), _value(node.right, bits))
    else:
        raise _unknown("Arithmetic on measured bits")
    return found % (1 << node.type.width) if hasattr(node.type, "width") else int(bool(found))


def _unknown(what: str) -> UndecidedError:
    return UndecidedError(
        f"{what} can't be followed here. Write it in gates, measurements, resets and conditions."
    )
