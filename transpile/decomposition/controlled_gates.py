"""Reads a controlled gate as phases under its controls, between gates that need no control.

A controlled `U V U^-1` needs the control only on `V`. That brings a one-qubit gate down to phases
in its own basis, and a shift to phases between two Fourier transforms.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np
import sympy

from transpile.decomposition.matrices import matrix_of, with_control_split_off
from transpile.decomposition.needless_controls import undone_later
from transpile.decomposition.own_parts import (
    checked_parts,
    hides_its_parts,
    is_unitary,
    without_idle_qubits,
)
from transpile.decomposition.symbolic_gates import (
    checked,
    half_turns_of,
    turns_to_z_axis,
    with_its_phase,
)
from transpile.ir.barriers import is_barrier
from transpile.ir.one_qubit import HADAMARD, NEGLIGIBLE, PAULI_X, Exponent, eigen
from transpile.ir.operations import Operation
from transpile.ir.patterns import ControlledPhases, fourier_steps, without_even_part
from transpile.ir.program import SWAP, Phase, Single, controlled_x, is_symbolic, z_rotation

# Gates that are another one under this many controls.
_BASES: dict[type, tuple[int, cirq.Gate]] = {
    cirq.CXPowGate: (1, cirq.X),
    cirq.CZPowGate: (1, cirq.Z),
    cirq.CCXPowGate: (2, cirq.X),
    cirq.CCZPowGate: (2, cirq.Z),
    cirq.CSwapGate: (1, cirq.SWAP),
}


class Controlled(NamedTuple):
    """An operation, its controls, and each set of their values under which it acts."""

    base: cirq.Operation
    controls: tuple[cirq.Qid, ...]
    cases: list[tuple[int, ...]]

    @classmethod
    def of(cls, op: cirq.Operation) -> Controlled | None:
        """Takes off all the controls of a `cirq.ControlledOperation` or `cirq.ControlledGate`."""
        if isinstance(op.gate, cirq.ControlledGate):
            op = op.gate.on(*op.qubits)
        if not isinstance(op := op.untagged, cirq.ControlledOperation):
            return None
        found = cls(op, (), [()])
        while inner := _one_layer(found.base):
            cases = [(*outer, *own) for outer in found.cases for own in inner.cases]
            found = cls(inner.base, found.controls + inner.controls, cases)
        return found

    def applied_to(self, op: cirq.Operation) -> cirq.Operation:
        return cirq.ControlledOperation(self.controls, op, cirq.SumOfProducts(self.cases))


def _one_layer(op: cirq.Operation) -> Controlled | None:
    gate: Any = op.gate
    if isinstance(gate, cirq.ControlledGate):
        op = gate.on(*op.qubits)
    if isinstance(op := op.untagged, cirq.ControlledOperation):
        cases = [tuple(map(int, case)) for case in op.control_values.expand()]
        return Controlled(op.sub_operation, op.controls, cases)
    if type(gate) in _BASES and not getattr(gate, "global_shift", 0):
        count, base = _BASES[type(gate)]
        power = base ** getattr(gate, "exponent", 1)
        return Controlled(power.on(*op.qubits[count:]), op.qubits[:count], [(1,) * count])
    if isinstance(gate, cirq.MatrixGate) and (
        split := with_control_split_off(matrix_of(op), op.qubits)
    ):
        return Controlled(split.sub_operation, split.controls, [*split.control_values.expand()])
    return None


def controlled_steps(
    gate: Controlled, wire_of: dict[cirq.Qid, int], note_shift: Callable[[sympy.Expr], None]
) -> list[Operation] | None:
    """Returns the steps, or None if the base must be taken in `controlled_parts`."""
    controls, wires = ([wire_of[q] for q in side] for side in (gate.controls, gate.base.qubits))
    if (steps := _if_all_are_set(gate.base, tuple(controls), wires, note_shift)) is None:
        return None
    found: list[Operation] = []
    for case in gate.cases:
        flips = [Single(w, PAULI_X) for w, value in zip(controls, case, strict=True) if not value]
        found += [*flips, *steps, *flips]
    return found


def _if_all_are_set(
    base: cirq.Operation,
    controls: tuple[int, ...],
    wires: list[int],
    note_shift: Callable[[sympy.Expr], None],
) -> Sequence[Operation] | None:
    gate: Any = base.gate
    if displacement := displacement_of(gate):
        for value in filter(is_symbolic, displacement):
            note_shift(checked(value))
        return _shift(controls, wires, *displacement)
    if isinstance(gate, cirq.GlobalPhaseGate):
        turn = half_turns_of(gate.coefficient)
        return _phases(controls[:-1], {controls[-1:]: checked(turn) if is_symbolic(turn) else turn})
    if isinstance(gate, cirq.XPowGate | cirq.YPowGate | cirq.ZPowGate) and cirq.is_parameterized(
        gate
    ):
        turn = next(map(cirq.unitary, turns_to_z_axis(gate)), np.eye(2, dtype=complex))
        low, high = gate.exponent * gate.global_shift, checked(gate.exponent)
        return _in_basis(turn, wires[0], _phases(controls, {(): low, (wires[0],): high}))
    if not 0 < len(wires) <= 2 or hides_its_parts(base) or not cirq.has_unitary(base):
        return None
    matrix = matrix_of(base)
    if len(wires) == 1:
        axes, low, high = eigen(matrix)
        if _is_whole_turn(high):
            axes, low, high = axes[:, ::-1], high, low
        phases = _phases(controls, {(): low, (wires[0],): high - low})
        return _in_basis(axes.conj().T, wires[0], phases)
    if abs(matrix - SWAP).max() < NEGLIGIBLE:
        outside, flip = controlled_x(*wires[::-1]), _phases((*controls, wires[0]), {(wires[1],): 1})
        return [outside, *_in_basis(HADAMARD, wires[1], flip), outside]
    return None


def _shift(controls: tuple[int, ...], wires: list[int], x: Any, z: Any) -> list[Operation]:
    """`exp(-i pi x z / d) Z^z X^x`, whose phase the controls make visible."""

    def half_turns(value: Any, power: int) -> Exponent:
        # Reduced as an integer, since a float can't hold a large shift.
        return (value % (2 << power) if isinstance(value, int) else value) / (1 << power)

    def clock(register: Sequence[int], value: Any) -> dict[tuple[int, ...], Exponent]:
        return {(wire,): half_turns(value, k) for k, wire in enumerate(register)}

    moved, step = without_even_part(wires, x)
    return [
        *fourier_steps(moved),
        *_phases(controls, clock(moved[::-1], step)),
        *fourier_steps(moved, inverse=True),
        *_phases(controls, clock(wires, z) | {(): half_turns(-x * z, len(wires))}),
    ]


def _phases(
    controls: tuple[int, ...], exponents: dict[tuple[int, ...], Exponent]
) -> Sequence[Operation]:
    """Under the controls, a Z rotation on each of some wires, and a phase for no wire."""
    phases = [
        (target, t if is_symbolic(t) else _reduced(float(t)))
        for target, t in exponents.items()
        if is_symbolic(t) or not _is_whole_turn(float(t))
    ]
    if len(controls) > 1:
        return [ControlledPhases(controls, tuple(phases))] * bool(phases)
    every = (((*controls, *target), t) for target, t in phases)
    return [Phase(on[0], on[1], t) if len(on) == 2 else z_rotation(on[0], t) for on, t in every]


def _is_whole_turn(t: float) -> bool:
    return abs(math.remainder(t, 2)) < NEGLIGIBLE


def _reduced(t: float) -> float:
    return 1.0 if _is_whole_turn(t - 1) else math.remainder(t, 2)


def _in_basis(turn: np.ndarray, wire: int, steps: Sequence[Operation]) -> list[Operation]:
    return [Single(wire, turn), *steps, Single(wire, turn.conj().T)]


def displacement_of(gate: Any) -> tuple[Any, Any] | None:
    """The `(x, z)` of a gate that says that it is a shift of one register."""
    return gate._displacement_() if hasattr(gate, "_displacement_") else None


def controlled_parts(
    gate: Controlled, context: cirq.DecompositionContext
) -> list[cirq.Operation] | None:
    """The base's parts, with the controls on those that need them."""
    base = gate.base
    if is_barrier(base) or isinstance(base.gate, cirq.WaitGate):
        return [base]
    parts = without_idle_qubits(base) or with_its_phase(base)
    if parts is None and not isinstance(base.gate, cirq.MatrixGate):
        parts = checked_parts(base, context, with_phase=True)
    if parts is None:
        return _in_its_eigenbasis(gate) if is_unitary(base) else None
    free = undone_later(parts, walls={k for k, part in enumerate(parts) if is_barrier(part)})
    return [part if k in free else gate.applied_to(part) for k, part in enumerate(parts)]


def _in_its_eigenbasis(gate: Controlled) -> list[cirq.Operation]:
    values, vectors = cirq.unitary_eig(matrix_of(gate.base), check_preconditions=False)
    turn, qubits = cirq.MatrixGate(vectors, unitary_check=False), gate.base.qubits
    phases = cirq.DiagonalGate(np.angle(values).tolist()).on(*qubits)
    undo = cirq.MatrixGate(vectors.conj().T, unitary_check=False)
    return [undo.on(*qubits), gate.applied_to(phases), turn.on(*qubits)]
