"""Counts the gates of an operation without writing them out."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable

import cirq


def fewest_gates(operations: Iterable[cirq.Operation]) -> Iterable[int]:
    """For each operation, a number of gates that it has at least, once it is unrolled."""
    # Subcircuits that each use the one before twice would otherwise take exponential time.
    bodies: dict[int, int] = {}

    def count(op: cirq.Operation) -> int:
        op = bare(op)
        if isinstance(gate := op.gate, cirq.DiagonalGate):
            # A rotation and a CNOT for each parity, but fewer on two qubits.
            return max((2 << len(op.qubits)) - 8, 1)
        if isinstance(gate, cirq.ControlledGate):
            inner = gate.sub_gate.on(*op.qubits[gate.num_controls() :])
            return _cases(gate.control_values) * count(inner)
        if isinstance(op, cirq.ControlledOperation):
            return _cases(op.control_values) * count(op.sub_operation)
        if isinstance(op, cirq.CircuitOperation):
            if id(op.circuit) not in bodies:
                # Cirq copies an empty moment like any other.
                bodies[id(op.circuit)] = sum(sum(map(count, moment)) or 1 for moment in op.circuit)
            is_known = not cirq.is_parameterized(op.repetitions)
            return bodies[id(op.circuit)] * (abs(int(op.repetitions)) if is_known else 1)
        return 1

    return map(count, operations)


def bare(op: cirq.Operation) -> cirq.Operation:
    """Without its tags, and without its conditions if it gives those up."""
    if op.gate is None:
        with contextlib.suppress(NotImplementedError):
            op = op.without_classical_controls()
    return op.untagged


def _cases(values: cirq.ops.AbstractControlValues) -> int:
    """How many sets of its controls' values an operation acts under."""
    if isinstance(values, cirq.ProductOfSums):
        return math.prod(map(len, values))
    return sum(1 for _ in values.expand())
