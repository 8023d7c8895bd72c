"""The steps of a gate that is known by its matrix."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Sequence

import cirq
import numpy as np
import scipy.linalg

from transpile.decomposition.common_gates import controlled, steps_of_known_matrix
from transpile.decomposition.refusals import not_finite
from transpile.ir.factors import split_off
from transpile.ir.one_qubit import NEGLIGIBLE
from transpile.ir.program import SWAP, Joint, Phase, Program, Single, relabel, z_rotation
from transpile.limits import UnreadableError, check_gates
from transpile.native.unitary_fit import MOST_WIRES, fitted_steps

# A matrix that is further from unitary was never meant to be one.
_SINGLE_PRECISION = 1e-4
_ROUNDING = 1e-12
# Even a matrix with a structure takes minutes past this, and four times the memory for each qubit.
MOST_MATRIX_QUBITS = 11
_GIVE_PARTS = "Write it in smaller gates, or give its class a _decompose_ method that does."


def too_wide(op: cirq.Operation) -> UnreadableError:
    return UnreadableError(
        f"only its matrix says what it does, and {len(op.qubits)} qubits are past the limit of "
        f"{MOST_MATRIX_QUBITS} for that, since it would have 4^{len(op.qubits)} entries",
        _GIVE_PARTS,
    )


def matrix_of(op: cirq.Operation) -> np.ndarray:
    """The operation's matrix, unitary in double precision even if it was given in single."""
    if len(op.qubits) > MOST_MATRIX_QUBITS:
        raise too_wide(op)
    if isinstance(op.untagged, cirq.ControlledOperation):
        # cirq.unitary gives the identity if a control value is a bool. Applying it is right.
        matrix = cirq.Circuit(op).unitary(qubit_order=op.qubits)
    else:
        matrix = cirq.unitary(op).astype(complex)
    if not np.isfinite(matrix).all():
        raise not_finite()
    error = abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max()
    if error > _SINGLE_PRECISION:
        raise UnreadableError(f"its matrix is {error:.2g} away from a unitary one", "Correct it.")
    if error > 100 * NEGLIGIBLE:
        # Zeros stay zeros, since they show that a gate is diagonal or controlled.
        nearest = scipy.linalg.polar(matrix)[0]
        matrix = np.where(abs(nearest) < NEGLIGIBLE, 0, nearest)
    return matrix


def small_matrix_steps(matrix: np.ndarray, wires: Sequence[int]) -> Program:
    """For one or two wires. A SWAP is the one step that `is_swap` knows."""
    if len(wires) == 1:
        return [Single(wires[0], matrix)]
    a, b = wires
    if abs(matrix - np.diag(np.diag(matrix))).max() < NEGLIGIBLE:
        _, low, high, both = np.diag(matrix) / matrix[0, 0]
        turns = [cmath.phase(entry) / math.pi for entry in (high, low, both / (high * low))]
        rotations = [z_rotation(wire, t) for wire, t in zip(wires, turns, strict=False) if t]
        return [*rotations, *[Phase(a, b, turns[2])] * bool(turns[2])]
    if abs(matrix[:2, 2:]).max() < NEGLIGIBLE:
        return _multiplexed(a, b, matrix)
    if abs(matrix[::2, 1::2]).max() < NEGLIGIBLE:
        return _multiplexed(b, a, SWAP @ matrix @ SWAP)
    return [Joint(a, b, SWAP if abs(matrix - matrix[0, 0] * SWAP).max() < NEGLIGIBLE else matrix)]


def wide_matrix_steps(op: cirq.Operation, wires: Sequence[int], gateset: str) -> Program | None:
    """For three or more wires. Returns None if the matrix has a structure, or is too large."""
    if len(wires) > MOST_WIRES:
        return None
    matrix = matrix_of(op)
    if known := steps_of_known_matrix(matrix, wires):
        return known
    if _simpler_matrices(matrix, op.qubits):
        return None
    steps = fitted_steps(matrix, gateset)
    return steps and relabel(steps, wires)


def matrix_parts(op: cirq.Operation) -> list[cirq.Operation]:
    """Simpler matrices if it has a structure, and otherwise its quantum Shannon decomposition."""
    matrix = matrix_of(op)
    if parts := _simpler_matrices(matrix, op.qubits):
        return parts
    check_gates(matrix.size, _GIVE_PARTS)
    return list(cirq.quantum_shannon_decomposition(list(op.qubits), matrix))


def _simpler_matrices(
    matrix: np.ndarray, qubits: Sequence[cirq.Qid]
) -> list[cirq.Operation] | None:
    """The matrix as a product of two on fewer qubits, as a controlled one, or as a diagonal."""
    n = len(qubits)
    for part in (c for size in (1, 2) for c in itertools.combinations(range(n), size)):
        if factors := split_off(matrix.reshape((2,) * 2 * n), [*part, *(n + k for k in part)]):
            sides = ([q for k, q in enumerate(qubits) if (k in part) == s] for s in (1, 0))
            return list(map(_scaled_to_a_gate, factors, sides))
    if split := with_control_split_off(matrix, qubits, up_to_a_phase=True):
        return [split]
    if cirq.is_diagonal(matrix, atol=NEGLIGIBLE):
        return [cirq.DiagonalGate(np.angle(np.diag(matrix)).tolist()).on(*qubits)]
    return None


def with_control_split_off(
    matrix: np.ndarray, qubits: Sequence[cirq.Qid], *, up_to_a_phase: bool = False
) -> cirq.ControlledOperation | None:
    """The same gate as a controlled one, if it does nothing for one value of one qubit."""
    n = len(qubits)
    for k, value in itertools.product(range(n) if n > 1 else (), (1, 0)):
        blocks = np.moveaxis(matrix.reshape((2,) * 2 * n), [k, n + k], [0, 1])
        active, idle = (blocks[v, v].reshape(len(matrix) // 2, -1) for v in (value, 1 - value))
        phase = idle[0, 0] if up_to_a_phase and abs(idle[0, 0]) > 0.5 else 1
        if abs(idle / phase - np.eye(len(idle))).max() < _ROUNDING and (
            abs(blocks[value, 1 - value]).max() < _ROUNDING
        ):
            base = _scaled_to_a_gate(active / phase, [*qubits[:k], *qubits[k + 1 :]])
            return cirq.ControlledOperation([qubits[k]], base, [value])
    return None


def _scaled_to_a_gate(entries: np.ndarray, qubits: Sequence[cirq.Qid]) -> cirq.Operation:
    matrix = entries.reshape(1 << len(qubits), -1)
    return cirq.MatrixGate(matrix / np.linalg.norm(matrix[0]), unitary_check=False).on(*qubits)


def _multiplexed(control: int, target: int, matrix: np.ndarray) -> Program:
    """A gate that acts on the target in one way or another, by the value of the control."""
    if_zero, if_one = matrix[:2, :2], matrix[2:, 2:]
    return [*controlled(control, target, if_zero.conj().T @ if_one), Single(target, if_zero)]
