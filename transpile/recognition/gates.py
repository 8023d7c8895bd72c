"""Breaks unitary gates down into one- and two-qubit steps on numbered wires."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import cirq
import sympy

from transpile.ir.expressions import expression_to_dict
from transpile.ir.program import Phase, Single, bind, clock, z_rotation
from transpile.recognition.common_gates import steps_of_known_matrix
from transpile.recognition.matrices import matrix_of, small_matrix_steps
from transpile.recognition.patterns import Operation, shift_operations
from transpile.recognition.refusals import UnreadableError, not_finite
from transpile.recognition.subcircuits import check_repetitions
from transpile.recognition.symbolic_gates import simpler_gates, turns_to_z_axis


def rare_steps(
    op: cirq.Operation, wires: Sequence[int], note_shift: Callable[[sympy.Expr], None]
) -> Sequence[Operation] | None:
    """Returns an operation up to a global phase, or None if it must be taken in `parts_of`.

    A gate with a method `_displacement_`, which returns `(x, z)`, is taken for W(x, z).
    """
    gate = op.gate
    if isinstance(exponent := getattr(gate, "exponent", 0), float) and not math.isfinite(exponent):
        raise not_finite()
    if displacement := getattr(gate, "_displacement_", None):
        x, z = displacement()
        for value in (x, z):
            if isinstance(value, sympy.Expr):
                note_shift(_checked(value))
        return [*shift_operations(wires, x), *bind(clock(wires), {"z": z})]
    if isinstance(gate, cirq.IdentityGate):
        return []
    if _with_idle_qubits_dropped(op) is not None or _is_only_its_parts(op):
        return None
    if len(wires) <= 2 and cirq.has_unitary(op):
        return small_matrix_steps(matrix_of(op), wires)
    if isinstance(gate, cirq.CZPowGate):
        return [Phase(wires[0], wires[1], _checked(gate.exponent))]
    if isinstance(gate, cirq.XPowGate | cirq.YPowGate | cirq.ZPowGate):
        turns = list(map(cirq.unitary, turns_to_z_axis(gate)))
        return [
            *(Single(wires[0], turn) for turn in turns),
            z_rotation(wires[0], _checked(gate.exponent)),
            *(Single(wires[0], turn.conj().T) for turn in turns),
        ]
    if isinstance(gate, cirq.MatrixGate):
        return steps_of_known_matrix(matrix_of(op), wires)
    return None


def parts_of(
    op: cirq.Operation, gateset: str, context: cirq.DecompositionContext
) -> list[cirq.Operation]:
    """Simpler operations that do the same. Some may measure or reset."""
    if isinstance(loop := op.untagged, cirq.CircuitOperation):
        check_repetitions(loop)
    parts = _with_idle_qubits_dropped(op)
    if parts is None:
        parts = simpler_gates(op, gateset)
    if parts is None and isinstance(op.gate, cirq.MatrixGate) and len(op.qubits) > 2:
        parts = _by_its_matrix(op)
    if parts is None:
        parts = cirq.decompose_once(op, None, context=context)
    if parts is not None:
        return parts
    if cirq.has_unitary(op):
        return _by_its_matrix(op)
    if cirq.is_parameterized(op):
        raise UnreadableError(
            "Cirq knows no way to break it down into unitary gates on one or two qubits",
            "Resolve its symbols first, or give the gate a _decompose_ method.",
        )
    raise UnreadableError(
        "it is not unitary, and neither a measurement nor a reset",
        "Remove the channel. To draw a random shift for each shot, use sample.",
    )


def _by_its_matrix(op: cirq.Operation) -> list[cirq.Operation]:
    matrix = matrix_of(op)
    if len(op.qubits) <= 2:
        return [cirq.MatrixGate(matrix).on(*op.qubits)]
    return list(cirq.quantum_shannon_decomposition(list(op.qubits), matrix))


def _is_only_its_parts(op: cirq.Operation) -> bool:
    """Such a gate's matrix would hide a wait or a symbol among them."""
    gate = op.gate
    return gate is not None and not any(hasattr(gate, m) for m in ("_unitary_", "_apply_unitary_"))


def _with_idle_qubits_dropped(op: cirq.Operation) -> list[cirq.Operation] | None:
    """Cirq decomposes a `PauliStringPhasor` as if each identity in its string were a Z."""
    if isinstance(outer := op.untagged, cirq.ControlledOperation):
        inner = _with_idle_qubits_dropped(outer.sub_operation)
        values = outer.control_values
        return inner and [p.controlled_by(*outer.controls, control_values=values) for p in inner]
    gate: Any = op.gate
    if isinstance(gate, cirq.ControlledGate):
        return _with_idle_qubits_dropped(gate.on(*op.qubits))
    if not isinstance(gate, cirq.PauliStringPhasorGate) or all(gate.dense_pauli_string.pauli_mask):
        return None
    if not (string := gate.dense_pauli_string.on(*op.qubits)):
        return [cirq.global_phase_operation(1j ** (2 * gate.exponent_pos))]
    exponents = {"exponent_neg": gate.exponent_neg, "exponent_pos": gate.exponent_pos}
    return [cirq.PauliStringPhasor(string, **exponents)]


def _checked(expression: sympy.Expr) -> sympy.Expr:
    """Finds out now, not when the circuit is saved, that an expression has no stored form."""
    try:
        expression_to_dict(expression)
    except ValueError as error:
        raise UnreadableError(str(error), "Put a symbol in its place.") from None
    return expression
