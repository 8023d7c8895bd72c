"""Between Hermitian matrices and their coefficients on Pauli strings, in real arithmetic.

A Hermitian matrix is *packed* as the sum of its real and its imaginary part, which loses nothing,
since one is symmetric and the other antisymmetric. A packed Pauli string is, up to a sign, the same
string with the real matrix `-iY` in place of each `Y`.
"""

from __future__ import annotations

import functools

import numpy as np

_REAL_PAULIS = np.array([[1.0, 0, 0, 1], [0, 1, 1, 0], [0, -1, 1, 0], [1, 0, 0, -1]])


def pauli_traces(packed: np.ndarray) -> np.ndarray:
    """Returns each matrix's trace with each string, whose base-4 digits pick I, X, Y or Z."""
    qubits = packed.shape[-1].bit_length() - 1
    by_qubit, _, signs = _tables(qubits)
    entries = (matrix.ravel().take(by_qubit) for matrix in packed)
    return np.array([signs * _on_each_qubit(_REAL_PAULIS, one, qubits) for one in entries])


def pauli_sums(coefficients: np.ndarray) -> np.ndarray:
    """Returns for each row the packed sum of all strings, each times its coefficient."""
    qubits = coefficients.shape[-1].bit_length() // 2
    _, by_row, signs = _tables(qubits)
    entries = (_on_each_qubit(_REAL_PAULIS.T, signs * row, qubits) for row in coefficients)
    return np.array([one.take(by_row) for one in entries]).reshape(-1, 1 << qubits, 1 << qubits)


def packed_squares(factors: np.ndarray) -> np.ndarray:
    """Returns `A A^dagger` for each `A`, packed."""
    return factors.view(float) @ (factors * (1 + 1j)).view(float).mT


def packed_times(packed: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Multiplies each of the factors by the Hermitian matrix that is packed for it."""
    straight, turned = (
        (matrix @ factors.view(float)).view(complex) for matrix in (packed, packed.mT)
    )
    return (straight * (1 + 1j) + turned * (1 - 1j)) / 2


def unpacked(packed: np.ndarray) -> np.ndarray:
    return (packed * (1 + 1j) + packed.mT * (1 - 1j)) / 2


@functools.cache
def _tables(qubits: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The order of entries that pairs each qubit's row and column, its inverse, and the signs."""
    axes = [axis for qubit in range(qubits) for axis in (qubit, qubits + qubit)]
    by_qubit = np.arange(4**qubits).reshape((2,) * 2 * qubits).transpose(axes).ravel()
    phases = functools.reduce(np.kron, [np.array([1, 1, 1j, 1])] * qubits)
    return by_qubit, np.argsort(by_qubit), phases.real + phases.imag


def _on_each_qubit(matrix: np.ndarray, entries: np.ndarray, qubits: int) -> np.ndarray:
    # Two qubits at a time halve the passes through memory.
    for step in [matrix] * (qubits % 2) + [np.kron(matrix, matrix)] * (qubits // 2):
        entries = entries.reshape(len(step), -1).T @ step.T
    return entries.ravel()
