"""The gates that OpenQASM's libraries and Qiskit know by name, each with its exact global phase.

A control makes that phase visible. Where the two specifications and Qiskit differ in it, as they do
for `U` and `u3`, this follows Qiskit, which writes most files.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import cirq
import numpy as np
import sympy
from cirq.circuits.qasm_output import QasmUGate

from transpile import is_barrier

Angle: TypeAlias = float | sympy.Expr
Operations = list[cirq.Operation]


class StandardGate(NamedTuple):
    """A gate's numbers of angles and of qubits, and a function of those that gives its parts."""

    angles: int
    qubits: int
    build: Callable[..., Operations]


def global_phase(angle: Angle) -> Operations:
    if isinstance(angle, sympy.Expr):
        return [cirq.global_phase_operation(sympy.exp(sympy.I * angle))]
    return [cirq.global_phase_operation(cmath.exp(1j * angle))] * bool(angle)


def controlled(
    operations: Operations, controls: Sequence[cirq.Qid], values: Sequence[int] | None = None
) -> Operations:
    return [
        op if is_barrier(op) else op.controlled_by(*controls, control_values=values)
        for op in operations
    ]


def inverted(operations: Operations) -> Operations:
    return [part for op in reversed(operations) for part in _inverse(op)]


def powered(operations: Operations, qubits: Sequence[cirq.Qid], power: float) -> Operations:
    """The power of their product, whose eigenvalues' angles are taken from above -pi up to pi.

    That is one matrix, so any barriers among them stand on both sides of it.
    """
    walls = [op for op in operations if is_barrier(op)]
    circuit = cirq.Circuit(op for op in operations if not is_barrier(op))
    if cirq.is_parameterized(circuit) or len(qubits) > 6:
        raise ValueError(
            "a power that is no whole number needs the gate's matrix, and so at most 6 qubits and "
            "no symbols. Write the gate with its angle multiplied"
        )
    values, vectors = cirq.unitary_eig(circuit.unitary(qubit_order=qubits))
    # Rounding must not take an eigenvalue of -1 across the cut.
    angles = np.where(abs(values + 1) < 1e-12, np.pi, np.angle(values))
    if not qubits:
        return global_phase(float(angles[0]) * power)
    matrix = vectors * np.exp(1j * power * angles) @ vectors.conj().T
    return [*walls, cirq.MatrixGate(matrix).on(*qubits), *walls]


def matrix_gate(matrix: Any, qubits: Sequence[cirq.Qid]) -> Operations:
    """The first qubit is the most significant. Entries may have been rounded to six digits."""
    side = 1 << len(qubits)
    if len(matrix) != side or any(len(row) != side for row in matrix):
        raise ValueError(f"a matrix on {len(qubits)} qubits is not {side} by {side}. Correct that")
    matrix = np.array(matrix, dtype=complex)
    error = abs(matrix @ matrix.conj().T - np.eye(side)).max()
    if not error < 2e-5:
        raise ValueError(f"a matrix is not unitary, by {error:.1g}. Give its entries in full")
    if error > 1e-12:
        left, _, right = np.linalg.svd(matrix)
        matrix = left @ right
    return [cirq.MatrixGate(matrix, unitary_check=False).on(*qubits)]


def _inverse(op: cirq.Operation) -> Operations:
    """Cirq's own inverse of these two gates is one that its JSON can't hold."""
    if isinstance(op, cirq.ControlledOperation):
        values = op.control_values
        inner = _inverse(op.sub_operation)
        return [part.controlled_by(*op.controls, control_values=values) for part in inner]
    if isinstance(gate := op.gate, QasmUGate):
        return [QasmUGate(gate.theta, 1 - gate.lmda, 1 - gate.phi).on(*op.qubits)]
    return [op if gate == cirq.CSWAP or is_barrier(op) else cirq.inverse(op)]


def _turns(angle: Angle) -> Angle:
    return angle / (sympy.pi if isinstance(angle, sympy.Expr) else math.pi)


def _u(theta: Angle, phi: Angle, lam: Angle, qubit: cirq.Qid) -> Operations:
    if not any(isinstance(angle, sympy.Expr) for angle in (theta, phi, lam)):
        # Cirq's gate takes theta modulo 2 pi, which changes its sign.
        tilt = math.remainder(_turns(theta), 4)
        if abs(tilt) < 2:
            return [QasmUGate(abs(tilt), _turns(phi) + (tilt < 0), _turns(lam) + (tilt < 0))(qubit)]
    return [cirq.Z(qubit) ** _turns(lam), cirq.ry(theta)(qubit), cirq.Z(qubit) ** _turns(phi)]


def _cu(theta: Angle, phi: Angle, lam: Angle, gamma: Angle, a: cirq.Qid, b: cirq.Qid) -> Operations:
    return [cirq.Z(a) ** _turns(gamma), *controlled(_u(theta, phi, lam, b), [a])]


def _fixed(gate: cirq.Gate) -> StandardGate:
    return StandardGate(0, gate.num_qubits(), lambda *qubits: [gate.on(*qubits)])


def _rotation(kind: Any, qubits: int, global_shift: float = -0.5) -> StandardGate:
    def build(angle: Angle, *on: cirq.Qid) -> Operations:
        return [kind(exponent=_turns(angle), global_shift=global_shift).on(*on)]

    return StandardGate(1, qubits, build)


def _with_controls(gate: StandardGate, count: int = 1) -> StandardGate:
    def build(*arguments: Any) -> Operations:
        angles, qubits = arguments[: gate.angles], arguments[gate.angles :]
        return controlled(gate.build(*angles, *qubits[count:]), qubits[:count])

    return StandardGate(gate.angles, gate.qubits + count, build)


def _rzx(theta: Angle, a: cirq.Qid, b: cirq.Qid) -> Operations:
    return [cirq.H(b), *_rotation(cirq.ZZPowGate, 2).build(theta, a, b), cirq.H(b)]


def _ladder(target: cirq.Qid, *controls: cirq.Qid) -> Operations:
    """CNOTs, with T and its inverse in turn round them (Maslov, arXiv:1508.03273)."""
    parts: Operations = [cirq.T(target)]
    for index, control in enumerate(controls):
        parts += [cirq.CNOT(control, target), cirq.T(target) ** (1 if index % 2 else -1)]
    return parts


def _rccx(a: cirq.Qid, b: cirq.Qid, c: cirq.Qid) -> Operations:
    return [cirq.H(c), *_ladder(c, b, a, b), cirq.H(c)]


def _rc3x(a: cirq.Qid, b: cirq.Qid, c: cirq.Qid, d: cirq.Qid) -> Operations:
    outside = [cirq.H(d), *_ladder(d, c), cirq.H(d)]
    return [*outside, cirq.CNOT(a, d), *_ladder(d, b, a, b), *outside]


_U, _P = StandardGate(3, 1, _u), _rotation(cirq.ZPowGate, 1, 0)
_PLAIN: dict[str, StandardGate] = {
    **dict.fromkeys(("U", "u", "u3"), _U),
    "u2": StandardGate(2, 1, lambda phi, lam, q: _u(math.pi / 2, phi, lam, q)),
    **dict.fromkeys(("p", "u1", "phase"), _P),
    "u0": StandardGate(1, 1, lambda _, q: [cirq.I(q)]),
    "r": StandardGate(2, 1, lambda t, phi, q: _u(t, phi - math.pi / 2, math.pi / 2 - phi, q)),
    "rx": StandardGate(1, 1, lambda angle, q: [cirq.rx(angle)(q)]),
    "ry": StandardGate(1, 1, lambda angle, q: [cirq.ry(angle)(q)]),
    "rz": StandardGate(1, 1, lambda angle, q: [cirq.rz(angle)(q)]),
    **{name: _fixed(getattr(cirq, name.upper())) for name in ("x", "y", "z", "h", "s", "t")},
    **{name: _fixed(getattr(cirq, name.upper())) for name in ("cx", "cz", "ccx", "ccz", "cswap")},
    "id": _fixed(cirq.I),
    "sdg": _fixed(cirq.S**-1),
    "tdg": _fixed(cirq.T**-1),
    "sx": _fixed(cirq.X**0.5),
    "sxdg": _fixed(cirq.X**-0.5),
    "CX": _fixed(cirq.CX),
    "swap": _fixed(cirq.SWAP),
    "iswap": _fixed(cirq.ISWAP),
    **dict.fromkeys(("cp", "cu1", "cphase"), _rotation(cirq.CZPowGate, 2, 0)),
    "cu": StandardGate(4, 2, _cu),
    "rxx": _rotation(cirq.XXPowGate, 2),
    "ryy": _rotation(cirq.YYPowGate, 2),
    "rzz": _rotation(cirq.ZZPowGate, 2),
    "rzx": StandardGate(1, 2, _rzx),
    "rccx": StandardGate(0, 3, _rccx),
    "rc3x": StandardGate(0, 4, _rc3x),
    "gphase": StandardGate(1, 0, global_phase),
}
STANDARD_GATES = {
    **_PLAIN,
    **{
        f"c{name}": _with_controls(_PLAIN[name])
        for name in ("y", "h", "s", "sdg", "sx", "rx", "ry", "rz", "u2", "u3")
    },
    "c3x": _with_controls(_PLAIN["x"], 3),
    "c4x": _with_controls(_PLAIN["x"], 4),
    "c3sqrtx": _with_controls(_PLAIN["sx"], 3),
}
