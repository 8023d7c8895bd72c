"""The exact augmentation channel."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import check_choice, check_whole
from harmoniq_cirq.analysis.window import Window, WindowsLike, joint_window
from harmoniq_cirq.signals.encoding import (
    Ensemble,
    SignalsLike,
    check_matrix_side,
    encode,
    grid_of,
)
from harmoniq_cirq.signals.grid import Grid, Sides, frequency_phases, shifted_indices

_DIAGONALS_AT_ONCE = 128

# Averaging a matrix over the shifts holds about this many of its size.
MATRIX_COPIES = 3


def apply_channel(
    rho: ArrayLike, window: WindowsLike = None, *, shape: Sequence[int] | None = None
) -> np.ndarray:
    """Averages a matrix over a window's shifts: `sum lambda(x, z) W(x, z) rho W(x, z)^dagger`.

    For a matrix of side `d`, it takes a time of `O(d^2 log d)`, whatever the window.

    Args:
        rho: Any square matrix.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        shape: If `rho` is over the pixels of an image in row-major order, its height and width.

    Returns:
        A new matrix, real if `rho` is real and the window is symmetric in `z`.
    """
    matrix = np.asarray(rho)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or matrix.dtype.kind not in "biufc":
        raise ValueError(f"rho must be a square matrix of numbers, not of shape {matrix.shape}.")
    d = len(matrix)
    check_matrix_side(d, MATRIX_COPIES * matrix.itemsize)
    if not d or not np.isfinite(matrix).all():
        raise ValueError("rho is empty, or holds NaN or infinity. Give a finite matrix.")
    sides = Grid.of(tuple(check_whole("A side", side) for side in shape or [d])).shape
    if math.prod(sides) != d:
        raise ValueError(
            f"rho has {d} rows, and the shape {shape} has other pixels. Make them equal."
        )
    return averaged_over_shifts(matrix, joint_window(window, sides), sides)


def averaged_over_shifts(matrix: np.ndarray, window: Window, sides: Sides) -> np.ndarray:
    """`apply_channel` for a joint window."""
    d = len(matrix)
    shifts, table = weights_by_shift(window, d)
    real = not np.iscomplexobj(matrix) and keeps_real(table, sides)
    # Z^z multiplies each cyclic diagonal by a phase, and X^x slides along it.
    phases = transformed(table, sides, scipy.fft.ifftn, "forward").T
    result = np.empty((d, d), dtype=float if real else complex)
    rows = np.arange(d)
    for start in range(0, d, _DIAGONALS_AT_ONCE):
        offsets = rows[start : start + _DIAGONALS_AT_ONCE]
        columns = shifted_indices(rows, offsets[:, None], sides, -1)
        kernel = np.zeros((len(offsets), d), dtype=complex)
        kernel[:, shifts] = phases[offsets]
        mixed = _convolved(matrix[rows, columns].astype(complex), kernel, sides)
        result[rows, columns] = mixed.real if real else mixed
    return result


def transformed(
    rows: np.ndarray, sides: Sides, transform: Any = scipy.fft.fftn, norm: str = "ortho"
) -> np.ndarray:
    """Each row's Fourier transform, along each of its axes."""
    axes = range(1, len(sides) + 1)
    return transform(rows.reshape(-1, *sides), axes=axes, norm=norm).reshape(rows.shape)


def _convolved(first: np.ndarray, second: np.ndarray, sides: Sides) -> np.ndarray:
    product = transformed(first, sides) * transformed(second, sides, norm="backward")
    return transformed(product, sides, scipy.fft.ifftn)


def augmented_state(
    signals: SignalsLike, window: WindowsLike = None, *, center: bool = True
) -> np.ndarray:
    """Returns the covariance of the signals and their shifted copies, as a density matrix.

    Args:
        signals: One real or complex signal a row, a stack of images, or an `Ensemble`.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        center: Whether to subtract the mean signal first.

    Returns:
        A Hermitian matrix with trace 1, whose side is the signals' length, padded to a power of
        two. For images it is over the padded pixels, in row-major order.
    """
    ensemble = encode(signals, center=center)
    return apply_channel(ensemble.density_matrix(), window, shape=grid_of(ensemble).sides)


def exact_probabilities(
    signals: SignalsLike, basis: str = "time", window: WindowsLike = None, *, center: bool = True
) -> np.ndarray:
    """Returns the probabilities that `sample` would find with endless shots on a perfect machine.

    Args:
        signals: One real or complex signal a row, a stack of images, or an `Ensemble`.
        basis: `time`, or `frequency` for the bins of `numpy.fft.fft`.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's.
        center: Whether to subtract the mean signal first.

    Returns:
        The augmented state's diagonal in that basis, which adds up to 1. For images it is in
        row-major order, and the frequencies are those of `numpy.fft.fft2`.

    Example:
        >>> hq.exact_probabilities([[0, 1, 0, 0]], window="uniform:3", center=False).round(2)
        array([0.33, 0.33, 0.33, 0.  ])
    """
    check_choice("basis", basis, ("time", "frequency"))
    ensemble = encode(signals, center=center)
    return outcome_probabilities(ensemble, joint_window(window, grid_of(ensemble).sides), basis)


def outcome_probabilities(ensemble: Ensemble, window: Window, basis: str) -> np.ndarray:
    """In either basis one of the two shifts moves the outcomes, and the other is only a phase."""
    in_frequency = basis == "frequency"
    sides = grid_of(ensemble).sides
    states = transformed(ensemble.states, sides) if in_frequency else ensemble.states
    d = states.shape[1]
    moves = np.bincount(window.displacements[:, int(in_frequency)] % d, window.weights, d)
    return _convolved(ensemble.weights @ abs(states) ** 2, moves, sides).real.clip(min=0)


def weights_by_shift(window: Window, d: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the distinct `x mod d`, and for each its weights over `z mod d`."""
    x, z = (window.displacements % d).T
    shifts, row = np.unique(x, return_inverse=True)
    table = np.zeros((len(shifts), d))
    np.add.at(table, (row, z), window.weights)
    return shifts, table


def keeps_real(table: np.ndarray, sides: Sides | None = None) -> bool:
    """Tells whether `z` and `-z` weigh the same, so that a real matrix stays real."""
    opposite = shifted_indices(0, np.arange(table.shape[1]), sides or table.shape[1:], -1)
    return np.allclose(table, table[:, opposite], rtol=1e-13, atol=0)


def displace(states: np.ndarray, x: np.ndarray, z: np.ndarray, sides: Sides) -> np.ndarray:
    """`Z^z X^x` on each row, with that row's own `x` and `z`."""
    sources = shifted_indices(np.arange(states.shape[1]), x[:, None], sides, -1)
    return np.take_along_axis(states, sources, axis=1) * frequency_phases(z, sides)
