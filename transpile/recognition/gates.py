"""Breaks unitary gates down into one- and two-qubit steps on numbered wires."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import cirq
import sympy

from transpile.ir.program import Phase, Single, bind, clock, z_rotation
from transpile.recognition.controlled_gates import (
    Controlled,
    controlled_parts,
    controlled_steps,
    displacement_of,
    is_only_its_parts,
)
from transpile.recognition.matrices import (
    matrix_of,
    simpler_matrices,
    small_matrix_steps,
    wide_matrix_steps,
)
from transpile.recognition.patterns import Operation, as_pattern
from transpile.recognition.refusals import UnreadableError, not_finite
from transpile.recognition.subcircuits import check_repetitions
from transpile.recognition.symbolic_gates import checked, simpler_gates, turns_to_z_axis


def rare_steps(
    op: cirq.Operation, wires: Sequence[int], gateset: str, note_shift: Callable[[sympy.Expr], None]
) -> Sequence[Operation] | None:
    """Returns an operation up to a global phase, or None if it must be taken in `parts_of`.

    A gate with a method `_displacement_`, which returns `(x, z)`, is taken for W(x, z).
    """
    gate = op.gate
    if isinstance(exponent := getattr(gate, "exponent", 0), float) and not math.isfinite(exponent):
        raise not_finite()
    if displacement := displacement_of(gate):
        x, z = displacement
        for value in (x, z):
            if isinstance(value, sympy.Expr):
                note_shift(checked(value))
        return [*as_pattern(wires, x), *bind(clock(wires), {"z": z})]
    if isinstance(gate, cirq.IdentityGate):
        return []
    if _with_idle_qubits_dropped(op) is not None or is_only_its_parts(op):
        return None
    if controlled := Controlled.of(op):
        return controlled_steps(controlled, dict(zip(op.qubits, wires, strict=True)), note_shift)
    if len(wires) <= 2 and cirq.has_unitary(op):
        return small_matrix_steps(matrix_of(op), wires)
    if isinstance(gate, cirq.CZPowGate):
        return [Phase(wires[0], wires[1], checked(gate.exponent))]
    if isinstance(gate, cirq.XPowGate | cirq.YPowGate | cirq.ZPowGate):
        turns = list(map(cirq.unitary, turns_to_z_axis(gate)))
        return [
            *(Single(wires[0], turn) for turn in turns),
            z_rotation(wires[0], checked(gate.exponent)),
            *(Single(wires[0], turn.conj().T) for turn in turns),
        ]
    if isinstance(gate, cirq.MatrixGate):
        return wide_matrix_steps(op, wires, gateset)
    return None


def parts_of(
    op: cirq.Operation, gateset: str, context: cirq.DecompositionContext
) -> list[cirq.Operation]:
    """Simpler operations that do the same. Some may measure or reset."""
    if isinstance(loop := op.untagged, cirq.CircuitOperation):
        check_repetitions(loop)
    parts = _with_idle_qubits_dropped(op)
    if parts is None and (controlled := Controlled.of(op)):
        parts = controlled_parts(controlled, context)
    if parts is None:
        parts = simpler_gates(op, gateset)
    if parts is None and isinstance(op.gate, cirq.MatrixGate):
        whole = cirq.quantum_shannon_decomposition(list(op.qubits), matrix_of(op))
        parts = simpler_matrices(op) or list(whole)
    if parts is None:
        parts = cirq.decompose_once(op, None, context=context)
    if parts is not None:
        return parts
    if cirq.has_unitary(op):
        return [cirq.MatrixGate(matrix_of(op)).on(*op.qubits)]
    if cirq.is_parameterized(op):
        raise UnreadableError(
            "Cirq knows no way to break it down into unitary gates on one or two qubits",
            "Resolve its symbols first, or give the gate a _decompose_ method.",
        )
    raise UnreadableError(
        "it is not unitary, and neither a measurement nor a reset",
        "Remove the channel. To draw a random shift for each shot, use sample.",
    )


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
