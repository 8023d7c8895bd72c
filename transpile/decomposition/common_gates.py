"""The steps of the gates that most circuits are made of, by formula.

Asking Cirq for each gate's matrix would take longer than all of the compilation that follows.
"""

from __future__ import annotations

import cmath
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import cirq
import numpy as np
from cirq.circuits.qasm_output import QasmUGate

from transpile.ir.one_qubit import (
    HADAMARD,
    IDENTITY,
    NEGLIGIBLE,
    PAULI_X,
    PAULI_Y,
    PAULI_Z,
    SQRT_X,
    eigen,
    z_power,
)
from transpile.ir.operations import Operation
from transpile.ir.patterns import Toffoli, phase_on_three
from transpile.ir.program import Phase, Program, Single, controlled_x, z_rotation

# Gates that are a power of a reflection, by their exact class, since a subclass may differ.
_REFLECTIONS: dict[type, np.ndarray] = {
    **dict.fromkeys([type(cirq.X), cirq.XPowGate, cirq.Rx], PAULI_X),
    **dict.fromkeys([type(cirq.Y), cirq.YPowGate, cirq.Ry], PAULI_Y),
    **dict.fromkeys([type(cirq.Z), cirq.ZPowGate, cirq.Rz], PAULI_Z),
    cirq.HPowGate: HADAMARD,
}


def is_common(op: cirq.Operation) -> bool:
    """Tells, from its classes alone, that an operation is unitary but for its symbols."""
    if type(op) is cirq.ControlledOperation:
        return is_common(op.sub_operation)
    return isinstance(op, cirq.GateOperation) and type(op.gate) in _COMMON


def common_steps(op: cirq.Operation, wires: Sequence[int]) -> Sequence[Operation] | None:
    """Returns the operation up to a global phase, or None if it is rare or has symbols."""
    if type(op) is cirq.ControlledOperation:
        if len(wires) != 2 or list(op.control_values) != [(1,)]:
            return None
        matrix = _one_qubit_matrix(op.sub_operation.gate)
        return None if matrix is None else controlled(wires[0], wires[1], matrix)
    gate: Any = op.gate
    if len(wires) == 1:
        matrix = _one_qubit_matrix(gate)
        return None if matrix is None else [Single(wires[0], matrix)]
    if (formula := _POWERS.get(type(gate))) and _is_number(gate.exponent):
        return formula(*wires, math.remainder(gate.exponent, 2))
    if type(gate) is cirq.CSwapGate:
        outside = controlled_x(wires[2], wires[1])
        return [outside, Toffoli(*wires), outside]
    return None


def controlled(control: int, target: int, matrix: np.ndarray) -> Program:
    """A controlled one-qubit gate, as a CNOT or as a controlled phase in the gate's own basis."""
    if abs(matrix.item(0)) + abs(matrix.item(1) - 1) + abs(matrix.item(2) - 1) < NEGLIGIBLE:
        return [controlled_x(control, target)]
    axes, low, high = eigen(matrix)
    phases = [z_rotation(control, low)] if low else []
    steps = [*phases, *_phase(control, target, math.remainder(high - low, 2))]
    return steps if axes is IDENTITY else _in_basis(steps, axes.conj().T, target)


def _is_number(angle: object) -> bool:
    return isinstance(angle, int | float) and math.isfinite(angle)


def _one_qubit_matrix(gate: Any) -> np.ndarray | None:
    """With its global phase, which a control makes visible."""
    if type(gate) in _REFLECTIONS and _is_number(gate.exponent):
        return _power(gate.__class__, gate.exponent, gate.global_shift)
    if type(gate) is QasmUGate and _is_number(gate.theta + gate.phi + gate.lmda):
        cos, sin = math.cos(math.pi * gate.theta / 2), math.sin(math.pi * gate.theta / 2)
        after, before = (cmath.exp(1j * math.pi * turn) for turn in (gate.phi, gate.lmda))
        return np.array([[cos, -sin * before], [sin * after, cos * after * before]])
    return None


@functools.lru_cache(maxsize=1024)
def _power(kind: type, exponent: float, global_shift: float) -> np.ndarray:
    kept, turned = (cmath.exp(1j * math.pi * exponent * (global_shift + k)) for k in (0, 1))
    if _REFLECTIONS[kind] is PAULI_Z:
        return np.array([[kept, 0], [0, turned]])
    return (kept + turned) / 2 * IDENTITY + (kept - turned) / 2 * _REFLECTIONS[kind]


def _in_basis(steps: Sequence[Any], turn: np.ndarray, *wires: int) -> list[Any]:
    undo = turn.conj().T
    return [*(Single(w, turn) for w in wires), *steps, *(Single(w, undo) for w in wires)]


def _phase(a: int, b: int, t: float) -> Program:
    return [Phase(a, b, 1.0 if t == -1 else t)] if t else []


def _zz(a: int, b: int, t: float) -> Program:
    turn = z_power(t)
    return [Single(a, turn), Single(b, turn), *_phase(a, b, math.remainder(-2 * t, 2))]


def _cx(a: int, b: int, t: float) -> Program:
    return [controlled_x(a, b)] if abs(t) == 1 else _in_basis(_phase(a, b, t), HADAMARD, b)


def _ccx(a: int, b: int, c: int, t: float) -> list[Operation]:
    return [Toffoli(a, b, c)] if abs(t) == 1 else _in_basis(phase_on_three(a, b, c, t), HADAMARD, c)


_POWERS: dict[type, Callable[..., Sequence[Operation]]] = {
    cirq.CZPowGate: _phase,
    cirq.CXPowGate: _cx,
    cirq.ZZPowGate: _zz,
    cirq.XXPowGate: lambda a, b, t: _in_basis(_zz(a, b, t), HADAMARD, a, b),
    cirq.YYPowGate: lambda a, b, t: _in_basis(_zz(a, b, t), SQRT_X, a, b),
    cirq.CCXPowGate: _ccx,
    cirq.CCZPowGate: lambda a, b, c, t: _in_basis(_ccx(a, b, c, t), HADAMARD, c),
}
_COMMON = {*_REFLECTIONS, *_POWERS, QasmUGate, cirq.CSwapGate, cirq.SwapPowGate, cirq.PhasedXZGate}


def _relative_phase_toffoli(a: int, b: int, c: int) -> Program:
    """OpenQASM's `rccx`, which Cirq reads as a bare matrix (Maslov, arXiv:1508.03273)."""
    up, down, outside = z_rotation(c, 0.25), z_rotation(c, -0.25), controlled_x(b, c)
    return _in_basis([up, outside, down, controlled_x(a, c), up, outside, down], HADAMARD, c)


_RCCX = cirq.block_diag(np.eye(4), PAULI_Z, PAULI_Y)


def steps_of_known_matrix(matrix: np.ndarray, wires: Sequence[int]) -> Program | None:
    is_rccx = matrix.shape == _RCCX.shape and abs(matrix - _RCCX).max() < NEGLIGIBLE
    return _relative_phase_toffoli(*wires) if is_rccx else None
