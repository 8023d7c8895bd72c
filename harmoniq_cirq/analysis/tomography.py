"""Estimates from counts: readout correction and classical shadows."""

from __future__ import annotations

import numpy as np

# The rotations after which a measurement reads X, Y or Z.
PAULI_ROTATIONS = np.array(
    [np.array([[1, 1], [1, -1]]) / 2**0.5, np.array([[1, -1j], [1, 1j]]) / 2**0.5, np.eye(2)]
)
# The projector on each outcome of each of those measurements, as `[basis, outcome, 2, 2]`.
PAULI_PROJECTORS = np.einsum("sbi,sbj->sbij", PAULI_ROTATIONS.conj(), PAULI_ROTATIONS)
PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def setting_rotations(settings: np.ndarray, bits: int) -> np.ndarray:
    """The rotations `[setting, qubit, 2, 2]`. A setting's base-3 digits pick each qubit's basis."""
    return PAULI_ROTATIONS[np.stack(np.unravel_index(settings, (3,) * bits), axis=1)]


def shadow_estimate(counts: np.ndarray, readout_errors: np.ndarray | None = None) -> np.ndarray:
    """The mean over shots of the product of `3 U^dagger |b><b| U - I` over qubits.

    After Huang, Kueng and Preskill, arXiv:2002.08953. It is unbiased, but not positive.

    Args:
        counts: Indexed by `[setting, outcome]`, with the settings drawn uniformly.
        readout_errors: To correct for, each qubit's chances to read 0 as 1, and 1 as 0.
    """
    bits = counts.shape[1].bit_length() - 1
    snapshots = 3 * PAULI_PROJECTORS - np.eye(2)
    tensor = (counts / counts.sum()).reshape((3,) * bits + (2,) * bits)
    for qubit in range(bits):
        undo = np.eye(2) if readout_errors is None else _undo_readout_errors(readout_errors[qubit])
        corrected = np.einsum("sbij,br->srij", snapshots, undo)
        tensor = np.tensordot(tensor, corrected, axes=((0, bits - qubit), (0, 1)))
    rows_first = [*range(0, 2 * bits, 2), *range(1, 2 * bits, 2)]
    return tensor.transpose(rows_first).reshape(1 << bits, 1 << bits)


def nearest_state(matrix: np.ndarray) -> np.ndarray:
    """The density matrix nearest to a Hermitian matrix, in the Frobenius norm."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * nearest_distribution(values)) @ vectors.conj().T


def nearest_distribution(values: np.ndarray) -> np.ndarray:
    """The Euclidean projection on the probability simplex."""
    descending = np.sort(values)[::-1]
    excess = (np.cumsum(descending) - 1) / np.arange(1, len(values) + 1)
    return (values - excess[descending > excess][-1]).clip(min=0)


def correct_readout(frequencies: np.ndarray, readout_errors: np.ndarray) -> np.ndarray:
    """Undoes each qubit's independent readout errors. The result can have negative entries."""
    tensor = frequencies.reshape((2,) * len(readout_errors))
    for errors in readout_errors:
        tensor = np.tensordot(tensor, _undo_readout_errors(errors), axes=(0, 1))
    return tensor.ravel()


def check_correctable(readout_errors: np.ndarray) -> None:
    for errors in readout_errors:
        _undo_readout_errors(errors)


def _undo_readout_errors(errors: np.ndarray) -> np.ndarray:
    zero, one = errors
    if zero + one > 0.95:
        raise ValueError(
            f"A measured qubit is read wrongly {zero:.0%} and {one:.0%} of the time, too often to "
            "correct. Exclude that qubit."
        )
    return np.linalg.inv([[1 - zero, one], [zero, 1 - one]])
