"""The exact augmentation channel."""

from __future__ import annotations

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import check_choice
from harmoniq_cirq.analysis.window import Window, WindowLike, window_or_paper
from harmoniq_cirq.signals.encoding import (
    Ensemble,
    SignalsLike,
    check_matrix_side,
    encode,
    qubits_for,
)

_DIAGONALS_AT_ONCE = 128


def apply_channel(rho: ArrayLike, window: WindowLike = None) -> np.ndarray:
    """Averages a matrix over a window's shifts: `sum lambda(x, z) W(x, z) rho W(x, z)^dagger`.

    For a matrix of side `d`, it takes a time of `O(d^2 log d)`, whatever the window.

    Args:
        rho: Any square matrix.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.

    Returns:
        A new matrix, real if `rho` is real and the window is symmetric in `z`.
    """
    matrix = np.asarray(rho)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or matrix.dtype.kind not in "biufc":
        raise ValueError(f"rho must be a square matrix of numbers, not of shape {matrix.shape}.")
    d = len(matrix)
    check_matrix_side(d)
    if not d or not np.isfinite(matrix).all():
        raise ValueError("rho is empty, or holds NaN or infinity. Give a finite matrix.")
    window = window_or_paper(window, max(qubits_for(d), 1))
    shifts, table = weights_by_shift(window, d)
    real = not np.iscomplexobj(matrix) and keeps_real(table)
    # Z^z multiplies each cyclic diagonal by a phase, and X^x slides along it.
    phases = scipy.fft.ifft(table, axis=1, norm="forward").T
    result = np.empty((d, d), dtype=float if real else complex)
    rows = np.arange(d)
    for start in range(0, d, _DIAGONALS_AT_ONCE):
        offsets = rows[start : start + _DIAGONALS_AT_ONCE]
        columns = (rows - offsets[:, None]) % d
        kernel = np.zeros((len(offsets), d), dtype=complex)
        kernel[:, shifts] = phases[offsets]
        diagonals = matrix[rows, columns].astype(complex)
        mixed = scipy.fft.ifft(scipy.fft.fft(diagonals) * scipy.fft.fft(kernel))
        result[rows, columns] = mixed.real if real else mixed
    return result


def augmented_state(
    signals: SignalsLike, window: WindowLike = None, *, center: bool = True
) -> np.ndarray:
    """Returns the covariance of the signals and their shifted copies, as a density matrix.

    Args:
        signals: One real or complex signal a row, or an `Ensemble`.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        center: Whether to subtract the mean signal first.

    Returns:
        A Hermitian matrix with trace 1, whose side is the signals' length, padded to a power of
        two.
    """
    return apply_channel(encode(signals, center=center).density_matrix(), window)


def exact_probabilities(
    signals: SignalsLike, basis: str = "time", window: WindowLike = None, *, center: bool = True
) -> np.ndarray:
    """Returns the probabilities that `sample` would find with endless shots on a perfect machine.

    Args:
        signals: One real or complex signal a row, or an `Ensemble`.
        basis: `time`, or `frequency` for the bins of `numpy.fft.fft`.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        center: Whether to subtract the mean signal first.

    Returns:
        The augmented state's diagonal in that basis, which adds up to 1.

    Example:
        >>> hq.exact_probabilities([[0, 1, 0, 0]], window="uniform:3", center=False).round(2)
        array([0.33, 0.33, 0.33, 0.  ])
    """
    check_choice("basis", basis, ("time", "frequency"))
    ensemble = encode(signals, center=center)
    return outcome_probabilities(ensemble, window_or_paper(window, ensemble.n), basis)


def outcome_probabilities(ensemble: Ensemble, window: Window, basis: str) -> np.ndarray:
    """In either basis one of the two shifts moves the outcomes, and the other is only a phase."""
    in_frequency = basis == "frequency"
    states = scipy.fft.fft(ensemble.states, norm="ortho") if in_frequency else ensemble.states
    d = states.shape[1]
    moves = np.bincount(window.displacements[:, int(in_frequency)] % d, window.weights, d)
    before = ensemble.weights @ abs(states) ** 2
    return scipy.fft.irfft(scipy.fft.rfft(before) * scipy.fft.rfft(moves), d).clip(min=0)


def weights_by_shift(window: Window, d: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the distinct `x mod d`, and for each its weights over `z mod d`."""
    x, z = (window.displacements % d).T
    shifts, row = np.unique(x, return_inverse=True)
    table = np.zeros((len(shifts), d))
    np.add.at(table, (row, z), window.weights)
    return shifts, table


def keeps_real(table: np.ndarray) -> bool:
    """Tells whether `z` and `-z` weigh the same, so that a real matrix stays real."""
    return np.allclose(table[:, 1:], table[:, :0:-1], rtol=1e-13, atol=0)


def displace(states: np.ndarray, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """`Z^z X^x` on each row, with that row's own `x` and `z`."""
    d = states.shape[1]
    t = np.arange(d)
    moved = np.take_along_axis(states, (t - x[:, None] % d) % d, axis=1)
    return moved * np.exp(2j * np.pi * (z[:, None] % d * t % d) / d)
