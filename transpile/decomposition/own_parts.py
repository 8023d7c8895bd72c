"""Takes a gate's own decomposition only after holding it against the gate's own matrix."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from transpile.decomposition.matrices import MOST_MATRIX_QUBITS, too_wide
from transpile.decomposition.refusals import check_loop
from transpile.decomposition.sizes import fewest_gates
from transpile.ir.barriers import is_barrier
from transpile.limits import LIMITS, UnreadableError, check_gates

# Past these, the check would take longer than compiling the parts.
_MOST_QUBITS, _MOST_PARTS = 10, 5000
# Cirq's numerical decompositions are good to about 1e-8, and a matrix in single precision to 1e-7.
_ROUNDING = 1e-5


def checked_parts(
    op: cirq.Operation, context: cirq.DecompositionContext, *, with_phase: bool = False
) -> list[cirq.Operation] | None:
    """Returns the operation's parts, or None if it has none, or its matrix says otherwise.

    A decomposition may leave out a global phase, which is added `with_phase`.
    """
    if isinstance(loop := op.untagged, cirq.CircuitOperation):
        check_loop(loop)
    if (tree := cirq.decompose_once(op, None, flatten=False, context=context)) is None:
        return None
    # A generator may have no end.
    parts = list(itertools.islice(cirq.flatten_to_ops(tree), LIMITS.gates + 1))
    check_gates(sum(fewest_gates(parts)))
    if not has_own_matrix(op):
        return parts
    if (phases := _missing_phases(op, parts)) is None:
        # Some of Cirq's look at which qubits are neighbours, and then mix them up.
        line: dict[cirq.Qid, cirq.Qid] = {cirq.LineQubit(k): q for k, q in enumerate(op.qubits)}
        in_line = cirq.decompose_once(op.with_qubits(*line), [], context=context)
        parts = [part.transform_qubits(lambda q: line.get(q, q)) for part in in_line]
        phases = _missing_phases(op, parts)
    if phases is None or (with_phase and abs(phases[0] - phases[-1]) > _ROUNDING):
        if cirq.is_parameterized(op):
            raise UnreadableError(
                "its decomposition differs from its matrix, which only numbers can give",
                "Resolve its symbols first, or write it in other gates.",
            )
        warnings.warn(
            f"The decomposition of {type(_subject(op)).__name__} differs from its matrix. The "
            "matrix is compiled, since that is what Cirq simulates.",
            stacklevel=2,
        )
        return None
    return [*parts, cirq.global_phase_operation(phases[0])] if with_phase else parts


def without_idle_qubits(op: cirq.Operation) -> list[cirq.Operation] | None:
    """Cirq decomposes a `PauliStringPhasor` as if each identity in its string were a Z.

    The gate has no matrix of its own, so no check would show that.
    """
    gate: Any = op.gate
    if not isinstance(gate, cirq.PauliStringPhasorGate) or all(gate.dense_pauli_string.pauli_mask):
        return None
    if not (string := gate.dense_pauli_string.on(*op.qubits)):
        return [cirq.global_phase_operation(1j ** (2 * gate.exponent_pos))]
    exponents = {"exponent_neg": gate.exponent_neg, "exponent_pos": gate.exponent_pos}
    return [cirq.PauliStringPhasor(string, **exponents)]


def hides_its_parts(op: cirq.Operation) -> bool:
    """The matrix of such an operation would hide a wait, a barrier, a symbol or a long loop."""
    if isinstance(inner := op.untagged, cirq.ControlledOperation):
        return hides_its_parts(inner.sub_operation)
    if isinstance(inner, cirq.CircuitOperation):
        is_uncounted = cirq.is_parameterized(inner.repetitions)
        return is_uncounted or any(map(hides_its_parts, inner.circuit.all_operations()))
    return is_barrier(op) or isinstance(op.gate, cirq.WaitGate) or not has_own_matrix(op)


def is_unitary(op: cirq.Operation) -> bool:
    """Cirq may find out by applying the gate or building its matrix, which a wide one forbids."""
    if len(op.qubits) <= MOST_MATRIX_QUBITS:
        return cirq.has_unitary(op)
    subject = _subject(op)
    has_parts = hasattr(subject, "_decompose_") or hasattr(subject, "_decompose_with_context_")
    if has_own_matrix(op) and not has_parts:
        raise too_wide(op)
    return has_own_matrix(op) or cirq.has_unitary(subject)


def _subject(op: cirq.Operation) -> Any:
    return op.untagged if op.gate is None else op.gate


def has_own_matrix(op: cirq.Operation) -> bool:
    subject = _subject(op)
    has_one = hasattr(subject, "_unitary_") or hasattr(subject, "_apply_unitary_")
    return has_one and not isinstance(subject, cirq.CircuitOperation)


def _missing_phases(op: cirq.Operation, parts: Sequence[cirq.Operation]) -> list[complex] | None:
    """The phase between the two, at a few values of any symbols, or None if they differ by more.

    It is 1 where no check can be made.
    """
    qubits = [*sorted({q for part in parts for q in part.qubits} - {*op.qubits}), *op.qubits]
    if len(qubits) > _MOST_QUBITS or len(parts) > _MOST_PARTS:
        return [1]
    rng, names = np.random.default_rng(0), sorted(cirq.parameter_names(op))
    # Ancillas come first, and so start in |0>.
    state = np.zeros(1 << len(qubits), complex)
    state[: 1 << len(op.qubits)] = cirq.testing.random_superposition(
        1 << len(op.qubits), random_state=0
    )
    phases = []
    for _ in range(2 if names else 1):
        values = dict(zip(names, rng.uniform(0.1, 0.9, len(names)).tolist(), strict=True))
        wanted, found = (_applied(side, values, qubits, state) for side in ([op], parts))
        if wanted is None or found is None:
            return [1]
        phases.append(complex(np.exp(1j * np.angle(np.vdot(found, wanted)))))
        if np.linalg.norm(wanted - phases[-1] * found) > _ROUNDING:
            return None
    return phases


def _applied(
    operations: Sequence[cirq.Operation],
    values: dict[str, float],
    qubits: Sequence[cirq.Qid],
    state: np.ndarray,
) -> np.ndarray | None:
    try:
        resolved = cirq.resolve_parameters(operations, values) if values else operations
    except (ValueError, TypeError):
        # A symbol may stand for an integer, or for a number on the unit circle.
        return None
    tensor = state.reshape((2,) * len(qubits)).copy()
    args = cirq.ApplyUnitaryArgs(tensor, np.empty_like(tensor), range(len(qubits)))
    result = cirq.apply_unitaries(resolved, qubits, args, default=None)
    return None if result is None else result.ravel()
