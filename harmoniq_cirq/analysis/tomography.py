"""Estimates from counts: readout correction, and the random bases."""

from __future__ import annotations

import numpy as np

# The rotations after which a measurement reads X, Y or Z.
PAULI_ROTATIONS = np.array(
    [np.array([[1, 1], [1, -1]]) / 2**0.5, np.array([[1, -1j], [1, 1j]]) / 2**0.5, np.eye(2)]
)


def setting_rotations(settings: np.ndarray, bits: int) -> np.ndarray:
    """The rotations `[setting, qubit, 2, 2]`. A setting's base-3 digits pick each qubit's basis."""
    return PAULI_ROTATIONS[np.stack(np.unravel_index(settings, (3,) * bits), axis=1)]


def nearest_distribution(values: np.ndarray) -> np.ndarray:
    """The Euclidean projection on the probability simplex."""
    descending = np.sort(values)[::-1]
    excess = (np.cumsum(descending) - 1) / np.arange(1, len(values) + 1)
    return (values - excess[descending > excess][-1]).clip(min=0)


def correct_readout(frequencies: np.ndarray, readout_errors: np.ndarray) -> np.ndarray:
    """Undoes each qubit's independent readout errors. The result can have negative entries."""
    tensor = frequencies.reshape((2,) * len(readout_errors))
    for errors in readout_errors:
        tensor = np.tensordot(tensor, undoing_readout(errors), axes=(0, 1))
    return tensor.ravel()


def check_correctable(readout_errors: np.ndarray) -> None:
    for errors in readout_errors:
        undoing_readout(errors)


def readout_matrix(errors: np.ndarray) -> np.ndarray:
    """One qubit's chances as `[bit read, true bit]`, from those to read 0 as 1, and 1 as 0."""
    zero, one = errors
    return np.array([[1 - zero, one], [zero, 1 - one]])


def undoing_readout(errors: np.ndarray) -> np.ndarray:
    zero, one = errors
    if zero + one > 0.95:
        raise ValueError(
            f"A measured qubit is read wrongly {zero:.0%} and {one:.0%} of the time, too often to "
            "correct. Exclude that qubit."
        )
    return np.linalg.inv(readout_matrix(errors))
