"""Google's two-qubit gates, and exact short circuits of them for one two-qubit unitary."""

from __future__ import annotations

import cirq
import cirq_google
import numpy as np

from transpile.program import Program, from_operations

# The noise models match gates by class, so an equal FSimGate would not do.
NATIVE_GATES: dict[str, cirq.Gate] = {
    "cz": cirq.CZ,
    "sqrt_iswap": cirq.SQRT_ISWAP,
    "syc": cirq_google.SYC,
}

GatesetLike = str | cirq.Gateset | cirq.Gate

_A, _B = cirq.LineQubit.range(2)
_TOLERANCE = 1e-9


def gateset_name(gateset: GatesetLike) -> str:
    """Returns the key of `NATIVE_GATES` that a name, a gate or a Cirq gateset stands for."""
    for name, gate in NATIVE_GATES.items():
        if isinstance(gateset, str):
            if gateset.lower().replace("-", "_").replace("sycamore", "syc") == name:
                return name
        elif gate in gateset if isinstance(gateset, cirq.Gateset) else gate == gateset:
            return name
    raise ValueError(f"Unknown gateset {gateset!r}. Choose from {', '.join(NATIVE_GATES)}.")


def synthesize(unitary: np.ndarray, gateset: str) -> Program | None:
    """Builds a unitary on wires 0 and 1 as a whole, or returns None if no exact way is known."""
    wanted = cirq.kak_decomposition(unitary)
    operations = _dress(_core(wanted, gateset), wanted)
    # Cirq's syntheses round off tiny interactions, and a core may not reach this one.
    if not cirq.allclose_up_to_global_phase(_unitary(operations), unitary, rtol=0, atol=_TOLERANCE):
        return None
    return from_operations(operations, {_A: 0, _B: 1})


def _core(wanted: cirq.KakDecomposition, gateset: str) -> list[cirq.Operation]:
    """Native gates with the wanted interaction, if there is a short way to it."""
    x, y, z = np.array(wanted.interaction_coefficients) * 4 / np.pi
    if gateset == "cz":
        return cirq.two_qubit_matrix_to_cz_operations(
            _A, _B, cirq.unitary(wanted), allow_partial_czs=False, clean_operations=False
        )
    if gateset == "syc":
        # SYC is a swap with a controlled phase, and two of them make any other controlled phase.
        if y < _TOLERANCE:
            return _controlled_phase_from_syc(x)
        return [cirq_google.SYC(_A, _B), *_controlled_phase_from_syc(abs(z) + 1 / 6)]
    # Cirq's general synthesis loses half its digits at these two corners.
    half = cirq.SQRT_ISWAP(_A, _B)
    if np.allclose([x, y, z], [1, 0, 0], rtol=0, atol=_TOLERANCE):
        return [half, cirq.X(_A), half]
    if np.allclose([x, y, z], [1, 1, 0], rtol=0, atol=_TOLERANCE):
        # The flips commute with the gate, and echo away its Z errors, which would add up.
        return [half, cirq.X(_A), cirq.X(_B), half]
    return list(cirq.two_qubit_matrix_to_sqrt_iswap_operations(_A, _B, cirq.unitary(wanted)))


def _controlled_phase_from_syc(exponent: float) -> list[cirq.Operation]:
    tree = cirq_google.known_2q_op_to_sycamore_operations(cirq.CZ(_A, _B) ** exponent)
    return list(cirq.flatten_to_ops(tree or []))


def _dress(core: list[cirq.Operation], wanted: cirq.KakDecomposition) -> list[cirq.Operation]:
    """Surrounds a core with the one-qubit gates that turn it into the wanted unitary."""
    have = cirq.kak_decomposition(_unitary(core))
    before, after = [], []
    for i, qubit in enumerate((_A, _B)):
        undo = have.single_qubit_operations_before[i].conj().T
        before.append(cirq.MatrixGate(undo @ wanted.single_qubit_operations_before[i]).on(qubit))
        undo = have.single_qubit_operations_after[i].conj().T
        after.append(cirq.MatrixGate(wanted.single_qubit_operations_after[i] @ undo).on(qubit))
    return before + core + after


def _unitary(operations: list[cirq.Operation]) -> np.ndarray:
    return cirq.Circuit(operations).unitary(qubit_order=(_A, _B))
