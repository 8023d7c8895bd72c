"""Decompositions of symbolic gates for which Cirq has none, or only a longer one."""

from __future__ import annotations

from typing import Any

import cirq
import sympy
from cirq.circuits.qasm_output import QasmUGate

from transpile.ir.expressions import expression_to_dict
from transpile.limits import UnreadableError


def simpler_gates(op: cirq.Operation, gateset: str) -> list[cirq.Operation] | None:
    """Returns the gate's parts, up to a global phase, or None to leave it to Cirq."""
    gate, qubits = op.gate, op.qubits
    if not cirq.is_parameterized(op):
        return None
    if type(gate) is QasmUGate:
        return _euler_rotations(gate, qubits[0], _without_mod(gate.theta))
    if isinstance(gate, cirq.FSimGate):
        theta, phi = gate.theta / sympy.pi, gate.phi / sympy.pi
        return [_power(cirq.ISWAP, -2 * theta).on(*qubits), _power(cirq.CZ, -phi).on(*qubits)]
    if isinstance(gate, cirq.TwoQubitDiagonalGate):
        none, low, high, both = (angle / sympy.pi for angle in gate.diag_angles_radians)
        turns = [
            _power(cirq.Z, high - none).on(qubits[0]),
            _power(cirq.Z, low - none).on(qubits[1]),
        ]
        return [*turns, _power(cirq.CZ, both - high - low + none).on(*qubits)]
    if isinstance(gate, cirq.SwapPowGate):
        return [cirq.ISWAP(*qubits) ** -gate.exponent, cirq.ZZ(*qubits) ** (gate.exponent / 2)]
    if isinstance(gate, cirq.ISwapPowGate):
        return _partial_iswap(qubits[0], qubits[1], gate.exponent, gateset)
    return None


def with_its_phase(op: cirq.Operation) -> list[cirq.Operation] | None:
    """The same with the global phase, which a control makes visible."""
    if type(gate := op.gate) is not QasmUGate or not cirq.is_parameterized(op):
        return None
    turn = cirq.YPowGate(exponent=gate.theta, global_shift=-0.5).on(*op.qubits)
    first, _, last = _euler_rotations(gate, op.qubits[0], gate.theta)
    return [first, turn, last]


def half_turns_of(phase: Any) -> Any:
    """The `t` in `exp(i pi t)`, where possible without `arg`, which Google can't serialize."""
    if isinstance(phase, sympy.Mul) and phase.free_symbols:
        return sum(map(half_turns_of, phase.args))
    if isinstance(phase, sympy.exp):
        return sympy.expand_mul(phase.exp / (sympy.I * sympy.pi))
    if isinstance(phase, sympy.Pow) and phase.exp.free_symbols and not phase.base.free_symbols:
        return half_turns_of(phase.base) * phase.exp
    return sympy.arg(phase) / sympy.pi


def checked(expression: sympy.Expr) -> sympy.Expr:
    """Finds out now, not when the circuit is saved, that an expression has no stored form."""
    try:
        expression_to_dict(expression)
    except ValueError as error:
        raise UnreadableError(str(error), "Put a symbol in its place.") from None
    return expression


def turns_to_z_axis(gate: cirq.Gate) -> list[cirq.Gate]:
    """The gate, if any, after which a rotation about X or Y is one about Z."""
    if isinstance(gate, cirq.XPowGate):
        return [cirq.H]
    return [cirq.X**0.5] if isinstance(gate, cirq.YPowGate) else []


def _power(gate: cirq.Gate, exponent: sympy.Expr) -> cirq.Gate:
    return gate ** (exponent if exponent.free_symbols else float(exponent))


def _euler_rotations(gate: QasmUGate, qubit: cirq.Qid, theta: Any) -> list[cirq.Operation]:
    first, last = (cirq.Z(qubit) ** _without_mod(angle) for angle in (gate.lmda, gate.phi))
    return [first, cirq.Y(qubit) ** theta, last]


def _without_mod(exponent: Any) -> Any:
    """The gate reduces its angles, which a rotation does not need, and Google can't serialize."""
    is_reduced = isinstance(exponent, sympy.Mod) and exponent.args[1] == 2
    return exponent.args[0] if is_reduced else exponent


def _partial_iswap(a: cirq.Qid, b: cirq.Qid, t: sympy.Expr, gateset: str) -> list[cirq.Operation]:
    """`exp(i pi t (XX + YY) / 4)` in two two-qubit gates."""
    if gateset == "sqrt_iswap":
        # Between |01> and |10>, the gate turns about X, and Z rotations turn about Z.
        turn_in = [cirq.S(a), cirq.SQRT_ISWAP(a, b), cirq.S(a) ** -1]
        turn_out = [cirq.S(a) ** -1, cirq.SQRT_ISWAP(a, b), cirq.S(a)]
        return [*turn_in, cirq.Z(a) ** (t / 2), cirq.Z(b) ** (-t / 2), *turn_out]
    # These gates turn XX and YY into X on one qubit and Z on the other.
    turn_in = [cirq.X(a) ** 0.5, cirq.X(b) ** 0.5, cirq.CNOT(a, b)]
    return [
        *turn_in,
        cirq.X(a) ** (-t / 2),
        cirq.Z(b) ** (-t / 2),
        *(op**-1 for op in turn_in[::-1]),
    ]
