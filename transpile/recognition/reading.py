"""Breaks a circuit's gates down into one- and two-qubit steps on numbered wires."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np
import sympy

from transpile.ir.expressions import expression_to_dict
from transpile.ir.one_qubit import NEGLIGIBLE
from transpile.ir.program import SWAP, Joint, Phase, Program, Single, bind, clock, z_rotation
from transpile.progress import with_progress
from transpile.recognition.common_gates import common_steps, controlled, steps_of_known_matrix
from transpile.recognition.measurements import unrunnable
from transpile.recognition.patterns import Operation, ShiftPattern, shift_operations
from transpile.recognition.symbolic_gates import simpler_gates, turns_to_z_axis

MAX_GATES = 1_000_000


class Reading(NamedTuple):
    """A circuit on wires. Its i-th qubit starts on wire i.

    Attributes:
        operations: The gates.
        width: The number of wires. Those past the circuit's qubits are ancillas that a gate's
            decomposition asked for.
        ends: The wire on which each qubit ends, since a SWAP only renames wires.
        shifts: The expressions that must be integers.
    """

    operations: list[Operation]
    width: int
    ends: list[int]
    shifts: tuple[sympy.Expr, ...]

    def symbolic_time_shifts(self) -> list[sympy.Expr]:
        patterns = (op for op in self.operations if isinstance(op, ShiftPattern))
        return [pattern.x for pattern in patterns if not isinstance(pattern.x, int)]


def read_circuit(
    gates: Sequence[cirq.Operation], qubits: Sequence[cirq.Qid], gateset: str
) -> Reading:
    """Reads a circuit without measurements.

    A gate with a method `_displacement_`, which returns `(x, z)`, is taken for W(x, z).

    Args:
        gates: The circuit's operations.
        qubits: Its qubits, in the order of their wires.
        gateset: The two-qubit gate that symbolic gates should be broken down for.
    """
    reader = _Reader(qubits, gateset)
    for op in with_progress("reading", gates):
        try:
            reader.read(op)
        except _UnreadableError as error:
            raise unrunnable(op, *error.args) from None
        reader.release_ancillas()
    ends = [reader.wire_of[qubit] for qubit in qubits]
    return Reading(reader.operations, reader.width, ends, tuple(reader.shifts))


class _UnreadableError(Exception):
    """Carries a reason and a remedy up to the operation that the user wrote."""


class _Reader:
    def __init__(self, qubits: Sequence[cirq.Qid], gateset: str) -> None:
        self.operations: list[Operation] = []
        self.shifts: dict[sympy.Expr, None] = {}
        self.wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}
        self.width = len(qubits)
        self._own, self._gateset = len(qubits), gateset
        self._clean: list[int] = []
        self._context = cirq.DecompositionContext(cirq.ops.SimpleQubitManager("harmoniq"))

    def release_ancillas(self) -> None:
        while len(self.wire_of) > self._own:
            self._clean.append(self.wire_of.popitem()[1])

    def read(self, op: cirq.Operation, renamed: Mapping[cirq.Qid, cirq.Qid] | None = None) -> None:
        """Reads an operation, whose qubits are `renamed` if it stands in a subcircuit."""
        if len(self.operations) > MAX_GATES:
            raise _too_long()
        qubits = [renamed[qubit] for qubit in op.qubits] if renamed else op.qubits
        wires = list(map(self._wire, qubits))
        if (steps := common_steps(op, wires)) is not None:
            self.operations += steps
        elif isinstance(op, cirq.CircuitOperation) and op.repetitions == 1 and not op.repeat_until:
            self._read_subcircuit(op, qubits)
        elif wires:
            self._read_rare(op.with_qubits(*qubits) if renamed else op, wires)

    def _read_subcircuit(self, op: cirq.CircuitOperation, qubits: Sequence[cirq.Qid]) -> None:
        """Cirq would build a new circuit for each use."""
        outer = dict(zip(op.qubits, qubits, strict=True))
        inner = {qubit: outer[op.qubit_map.get(qubit, qubit)] for qubit in op.circuit.all_qubits()}
        values = op.param_resolver
        for part in op.circuit.all_operations():
            self.read(cirq.resolve_parameters_once(part, values) if values else part, inner)

    def _read_rare(self, op: cirq.Operation, wires: list[int]) -> None:
        gate = op.gate
        if isinstance(exponent := getattr(gate, "exponent", 0), float) and not math.isfinite(
            exponent
        ):
            raise _not_finite()
        if displacement := getattr(gate, "_displacement_", None):
            x, z = map(self._shift, displacement())
            self.operations += [*shift_operations(wires, x), *bind(clock(wires), {"z": z})]
        elif len(wires) <= 2 and cirq.has_unitary(op):
            self._read_matrix(op.qubits, wires, _matrix(op))
        elif isinstance(gate, cirq.CZPowGate):
            self.operations.append(Phase(wires[0], wires[1], _checked(gate.exponent)))
        elif isinstance(gate, cirq.XPowGate | cirq.YPowGate | cirq.ZPowGate):
            turns = list(map(cirq.unitary, turns_to_z_axis(gate)))
            self.operations += [Single(wires[0], turn) for turn in turns]
            self.operations.append(z_rotation(wires[0], _checked(gate.exponent)))
            self.operations += [Single(wires[0], turn.conj().T) for turn in turns]
        elif isinstance(gate, cirq.MatrixGate) and (
            steps := steps_of_known_matrix(cirq.unitary(gate), wires)
        ):
            self.operations += steps
        else:
            for part in self._parts(op):
                self.read(part)

    def _wire(self, qubit: cirq.Qid) -> int:
        if qubit not in self.wire_of:
            if not self._clean:
                self._clean.append(self.width)
                self.width += 1
            self.wire_of[qubit] = self._clean.pop()
        return self.wire_of[qubit]

    def _shift(self, value: Any) -> Any:
        if isinstance(value, sympy.Expr):
            self.shifts[_checked(value)] = None
        return value

    def _read_matrix(
        self, qubits: Sequence[cirq.Qid], wires: list[int], matrix: np.ndarray
    ) -> None:
        if not np.isfinite(matrix).all():
            raise _not_finite()
        if len(wires) == 1:
            self.operations.append(Single(wires[0], matrix))
            return
        a, b = wires
        if abs(matrix - np.diag(np.diag(matrix))).max() < NEGLIGIBLE:
            _, low, high, both = np.diag(matrix) / matrix[0, 0]
            turns = [cmath.phase(entry) / math.pi for entry in (high, low, both / (high * low))]
            self.operations += [z_rotation(w, t) for w, t in zip(wires, turns, strict=False) if t]
            self.operations += [Phase(a, b, turns[2])] * bool(turns[2])
        elif abs(matrix[:2, 2:]).max() < NEGLIGIBLE:
            self.operations += _multiplexed(a, b, matrix)
        elif abs(matrix[::2, 1::2]).max() < NEGLIGIBLE:
            self.operations += _multiplexed(b, a, SWAP @ matrix @ SWAP)
        elif abs(matrix - matrix[0, 0] * SWAP).max() >= NEGLIGIBLE:
            self.operations.append(Joint(a, b, matrix))
        else:
            self.wire_of[qubits[0]], self.wire_of[qubits[1]] = b, a

    def _parts(self, op: cirq.Operation) -> list[cirq.Operation]:
        if isinstance(loop := op.untagged, cirq.CircuitOperation):
            if cirq.is_parameterized(loop.repetitions):
                raise _UnreadableError("its number of repetitions is a symbol", "Give a number.")
            if abs(loop.repetitions) * len(loop.circuit) > MAX_GATES:
                raise _too_long()
        if not cirq.is_parameterized(op) and not cirq.has_unitary(op):
            raise _UnreadableError(
                "it is not unitary",
                "Remove channels and resets. To draw a random shift for each shot, use sample.",
            )
        parts = simpler_gates(op, self._gateset)
        if parts is None:
            parts = cirq.decompose_once(op, None, context=self._context)
        if parts is None and cirq.has_unitary(op):
            parts = list(cirq.quantum_shannon_decomposition(list(op.qubits), cirq.unitary(op)))
        if parts is None:
            raise _UnreadableError(
                "Cirq knows no way to break it down into unitary gates on one or two qubits",
                "Resolve its symbols first, or give the gate a _decompose_ method.",
            )
        return parts


def _multiplexed(control: int, target: int, matrix: np.ndarray) -> Program:
    """A gate that acts on the target in one way or another, by the value of the control."""
    if_zero, if_one = matrix[:2, :2], matrix[2:, 2:]
    return [*controlled(control, target, if_zero.conj().T @ if_one), Single(target, if_zero)]


def _matrix(op: cirq.Operation) -> np.ndarray:
    if isinstance(op.untagged, cirq.ControlledOperation):
        # cirq.unitary gives the identity if a control value is a bool. Applying it is right.
        return cirq.Circuit(op).unitary(qubit_order=op.qubits)
    return cirq.unitary(op).astype(complex)


def _checked(expression: sympy.Expr) -> sympy.Expr:
    """Finds out now, not when the circuit is saved, that an expression has no stored form."""
    try:
        expression_to_dict(expression)
    except ValueError as error:
        raise _UnreadableError(str(error), "Put a symbol in its place.") from None
    return expression


def _not_finite() -> _UnreadableError:
    return _UnreadableError("an angle is infinite or not a number", "Give a finite one.")


def _too_long() -> _UnreadableError:
    return _UnreadableError(f"it takes the circuit past {MAX_GATES:,} gates", "Use fewer.")
