"""Breaks unitary gates down into one- and two-qubit steps on numbered wires."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import cirq
import sympy

from transpile.decomposition.controlled_gates import (
    Controlled,
    controlled_parts,
    controlled_steps,
    displacement_of,
)
from transpile.decomposition.matrices import (
    matrix_of,
    matrix_parts,
    small_matrix_steps,
    wide_matrix_steps,
)
from transpile.decomposition.own_parts import (
    checked_parts,
    hides_its_parts,
    is_unitary,
    without_idle_qubits,
)
from transpile.decomposition.refusals import not_finite
from transpile.decomposition.symbolic_gates import checked, simpler_gates, turns_to_z_axis
from transpile.decomposition.unknowns import check_may_leave_out, not_a_gate
from transpile.ir.one_qubit import HADAMARD, SQRT_X
from transpile.ir.operations import Operation, as_pattern
from transpile.ir.program import (
    Phase,
    Program,
    Single,
    bind,
    clock,
    controlled_x,
    is_symbolic,
    z_rotation,
)
from transpile.limits import UnreadableError

_TO_Z = {cirq.DensePauliString.X_VAL: HADAMARD, cirq.DensePauliString.Y_VAL: SQRT_X}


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
    if controlled := Controlled.of(op):
        return controlled_steps(controlled, dict(zip(op.qubits, wires, strict=True)), note_shift)
    if type(gate) is cirq.PauliStringPhasorGate:
        return _pauli_rotation(gate, wires)
    if hides_its_parts(op):
        return None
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


def _pauli_rotation(gate: cirq.PauliStringPhasorGate, wires: Sequence[int]) -> Program:
    """A ladder of CNOTs brings the string's sign onto one wire. Cirq's own takes long to build."""
    exponent: Any = gate.exponent_neg - gate.exponent_pos
    if not (is_symbolic(exponent) or math.isfinite(exponent)):
        raise not_finite()
    letters = {w: p for w, p in zip(wires, gate.dense_pauli_string.pauli_mask, strict=True) if p}
    turns = {wire: _TO_Z[letter] for wire, letter in letters.items() if letter in _TO_Z}
    ladder = list(itertools.starmap(controlled_x, itertools.pairwise(letters)))
    angle = checked(exponent) if is_symbolic(exponent) else exponent
    return [
        *itertools.starmap(Single, turns.items()),
        *ladder,
        *(z_rotation(wire, angle) for wire in list(letters)[-1:]),
        *ladder[::-1],
        *(Single(wire, turn.conj().T) for wire, turn in turns.items()),
    ]


def parts_of(
    op: cirq.Operation, gateset: str, context: cirq.DecompositionContext
) -> list[cirq.Operation]:
    """Simpler operations that do the same. Some may measure or reset."""
    parts = without_idle_qubits(op)
    if parts is None and (controlled := Controlled.of(op)):
        parts = controlled_parts(controlled, context)
    if parts is None:
        parts = simpler_gates(op, gateset)
    if parts is None and isinstance(op.gate, cirq.MatrixGate):
        parts = matrix_parts(op)
    if parts is None:
        parts = checked_parts(op, context)
        if parts is not None and all(part.gate == cirq.I for part in parts):
            check_may_leave_out(op)
    if parts is not None:
        return parts
    if is_unitary(op):
        return [cirq.MatrixGate(matrix_of(op)).on(*op.qubits)]
    if cirq.is_parameterized(op):
        raise UnreadableError(
            "Cirq knows no way to break it down into unitary gates on one or two qubits",
            "Resolve its symbols first, or give the gate a _decompose_ method.",
        )
    raise not_a_gate(op)
