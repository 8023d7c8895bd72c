"""Decompositions of symbolic gates for which Cirq has none, or only a longer one."""

from __future__ import annotations

from collections.abc import Sequence

import cirq
import sympy


def simpler_gates(op: cirq.Operation, gateset: str) -> list[cirq.Operation] | None:
    """Returns the gate's parts, up to a global phase, or None to leave it to Cirq."""
    gate, qubits = op.gate, op.qubits
    if not cirq.is_parameterized(op):
        return None
    if isinstance(controlled := op.untagged, cirq.ControlledOperation):
        return _controlled(controlled)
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


def _controlled(op: cirq.ControlledOperation) -> list[cirq.Operation] | None:
    controls, target = op.controls, op.sub_operation
    gate = target.gate
    parts: list[cirq.Operation]
    if isinstance(gate, cirq.GlobalPhaseGate):
        parts = _phase_if_all_set(controls, sympy.arg(gate.coefficient) / sympy.pi)
    elif isinstance(gate, cirq.XPowGate | cirq.YPowGate | cirq.ZPowGate | cirq.CZPowGate):
        turns = [turn.on(*target.qubits) for turn in turns_to_z_axis(gate)]
        parts = [*turns, *_phase_if_all_set((*controls, *target.qubits), gate.exponent)]
        parts += [turn**-1 for turn in turns]
        if gate.global_shift:
            parts += _phase_if_all_set(controls, gate.exponent * gate.global_shift)
    elif (inner := cirq.decompose_once(target, None)) is not None:
        parts = [part.controlled_by(*controls) for part in inner]
    else:
        return None
    operations = []
    for values in op.control_values.expand():
        flips = [cirq.X(qubit) for qubit, value in zip(controls, values, strict=True) if not value]
        operations += [*flips, *parts, *flips]
    return operations


def turns_to_z_axis(gate: cirq.Gate) -> list[cirq.Gate]:
    """The gate, if any, after which a rotation about X or Y is one about Z."""
    if isinstance(gate, cirq.XPowGate):
        return [cirq.H]
    return [cirq.X**0.5] if isinstance(gate, cirq.YPowGate) else []


def _phase_if_all_set(qubits: Sequence[cirq.Qid], t: sympy.Expr) -> list[cirq.Operation]:
    """`exp(i pi t)` where all qubits are 1 (Barenco et al., quant-ph/9503016, Lemma 7.5)."""
    if len(qubits) <= 3:
        return [(cirq.Z, cirq.CZ, cirq.CCZ)[len(qubits) - 1].on(*qubits) ** t]
    *others, control, target = qubits
    half, flip = cirq.CZ(control, target) ** (t / 2), cirq.X(control).controlled_by(*others)
    return [half, flip, half**-1, flip, *_phase_if_all_set([*others, target], t / 2)]


def _power(gate: cirq.Gate, exponent: sympy.Expr) -> cirq.Gate:
    return gate ** (exponent if exponent.free_symbols else float(exponent))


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
