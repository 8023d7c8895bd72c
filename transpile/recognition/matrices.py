"""The steps of a gate that is known by its matrix."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import cirq
import numpy as np
import scipy.linalg

from transpile.ir.one_qubit import NEGLIGIBLE
from transpile.ir.program import SWAP, Joint, Phase, Program, Single, z_rotation
from transpile.recognition.common_gates import controlled
from transpile.recognition.refusals import UnreadableError, not_finite

# A matrix that is further from unitary was never meant to be one.
_SINGLE_PRECISION = 1e-4


def matrix_of(op: cirq.Operation) -> np.ndarray:
    """The operation's matrix, unitary in double precision even if it was given in single."""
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


def _multiplexed(control: int, target: int, matrix: np.ndarray) -> Program:
    """A gate that acts on the target in one way or another, by the value of the control."""
    if_zero, if_one = matrix[:2, :2], matrix[2:, 2:]
    return [*controlled(control, target, if_zero.conj().T @ if_one), Single(target, if_zero)]
