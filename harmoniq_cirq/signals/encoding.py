"""Signals to weighted states, and those to a density matrix."""

from __future__ import annotations

import dataclasses
import math
import numbers
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import (
    MAX_MATRIX_SIDE,
    check_limit,
    check_samples,
    check_whole,
)
from harmoniq_cirq.signals.grid import COLOUR_REMEDY, Grid


@dataclasses.dataclass(frozen=True, eq=False)
class Ensemble:
    """Signals as weighted quantum states, which `encode` makes. It can stand in for the signals.

    Attributes:
        states: Unit vectors of length `2^n`, in rows. A state of weight 0 may be all zeros.
        weights: Their probabilities.
        length: The signals' length before padding, or the images' number of pixels.
        shape: For images, their height and width before padding. Each state is then a padded image
            in row-major order.
    """

    states: np.ndarray
    weights: np.ndarray
    length: int
    shape: tuple[int, ...] | None = None

    @property
    def n(self) -> int:
        """The number of qubits."""
        return self.states.shape[1].bit_length() - 1

    def density_matrix(self) -> np.ndarray:
        """Returns `rho = sum_i weights[i] |states[i]><states[i]|`."""
        check_matrix_side(self.states.shape[1], self.states.itemsize)
        return (self.states.T * self.weights) @ self.states.conj()


SignalsLike = ArrayLike | Ensemble


def encode(signals: SignalsLike, *, center: bool = True) -> Ensemble:
    """Turns signals into quantum states, each with the probability of being drawn for a shot.

    Signal `f_i` becomes the state `f_i / |f_i|`, with a weight proportional to `|f_i|^2`. A length
    that is no power of two is padded with zeros, with a warning.

    Args:
        signals: One real or complex signal a row, or a stack of images of shape `(m, height,
            width)`. An `Ensemble` is encoded already, and stays as it is.
        center: Whether to subtract the mean signal first.

    Returns:
        The states and their weights.

    Raises:
        ValueError: If the signals are malformed, or nothing is left of them.

    Example:
        >>> hq.encode([[3, 0], [0, 4j]], center=False).weights
        array([0.36, 0.64])
    """
    if isinstance(signals, Ensemble):
        return _check_ensemble(signals)
    rows = check_signals(signals)
    grid, length = grid_of(signals), rows.shape[1]
    copies = max(4 if center else 3, 2 + grid.size // length)
    check_samples(rows.size, bytes_each=copies * rows.itemsize)
    rows = rows / unit_of(rows)
    if center:
        rows = _centered(rows)
    peaks = abs(rows).max(axis=1)
    if not peaks.any():
        raise ValueError("All signals are zero, so they make no state. Check the input.")
    # Each row on its own scale, so that no square underflows.
    units = power_of_two(peaks)
    rows = rows / units[:, None]
    norms = np.linalg.norm(rows, axis=1)
    weights = (norms * (units / units[peaks > 0].max())) ** 2
    rows /= np.where(norms > 0, norms, 1)[:, None]
    is_stack = len(grid.shape) > 1
    if grid.size != length:
        what = f"Images of {grid} pixels" if is_stack else f"Signals of length {length}"
        warnings.warn(f"{what} are padded with zeros to {Grid(grid.sides)}.", stacklevel=2)
    states = np.ascontiguousarray(rows) if grid.size == length else grid.padded(rows)
    return Ensemble(states, weights / weights.sum(), length, grid.shape if is_stack else None)


def grid_of(signals: SignalsLike) -> Grid:
    """The axes of signals that have been checked."""
    if isinstance(signals, Ensemble):
        return Grid.of(signals.shape or (signals.length,))
    shape = np.asarray(signals).shape
    return Grid.of(shape[1:] or shape)


def _check_ensemble(ensemble: Ensemble) -> Ensemble:
    """One that was made by hand can be anything."""
    states, weights = check_signals(ensemble.states), np.asarray(ensemble.weights)
    d = states.shape[1]
    fits = weights.shape == (len(states),) and weights.dtype.kind in "iuf" and (weights >= 0).all()
    if not (
        fits
        and check_whole("An Ensemble's length", ensemble.length)
        == math.prod(grid_of(ensemble).shape)
        and d == grid_of(ensemble).size
        and abs(weights.sum() - 1) < 1e-6
        and np.allclose(np.linalg.norm(states[weights > 0], axis=1), 1, atol=1e-6)
    ):
        raise ValueError(
            "An Ensemble needs unit vectors of length 2^n, and as many weights, which add up to 1. "
            "Let encode make one from your signals."
        )
    return Ensemble(states, weights / weights.sum(), ensemble.length, ensemble.shape)


def qubits_for(length: int) -> int:
    """How many qubits hold a signal of this length, once it is padded."""
    return (length - 1).bit_length()


def density_matrix(signals: SignalsLike, *, center: bool = True) -> np.ndarray:
    """Returns the signals' covariance as a quantum state, `rho = sum_i p_i |psi_i><psi_i|`.

    Args:
        signals: One real or complex signal a row, or an `Ensemble`.
        center: Whether to subtract the mean signal first.

    Returns:
        A Hermitian matrix with trace 1, whose side is the signals' length, padded to a power of
        two.
    """
    return encode(signals, center=center).density_matrix()


def _centered(rows: np.ndarray) -> np.ndarray:
    check_distinct(rows)
    # Differences from one signal are exact where signals agree, whatever their common offset.
    centered = rows - rows[0]
    centered -= centered.mean(axis=0)
    at_mean = (abs(centered) <= 4 * np.finfo(float).eps * abs(rows).max(axis=0)).all(axis=1)
    if not at_mean.all():
        centered[at_mean] = 0
    return centered


def check_distinct(rows: np.ndarray) -> None:
    """Refuses signals of which nothing is left once their mean is taken out."""
    if len(rows) == 1:
        problem = "There is only one signal"
    elif (rows == rows[0]).all():
        problem = f"All {len(rows)} signals are identical"
    else:
        return
    raise ValueError(
        f"{problem}, so nothing is left after subtracting the mean. Give at least two different "
        "signals, one a row; cut a recording into signals (frame=, --frame); or switch centring "
        "off (center=False, --no-center)."
    )


def check_signals(signals: SignalsLike, *, keep_single: bool = False) -> np.ndarray:
    """Returns a finite float or complex array, with a row for each signal or image.

    `keep_single` spares a long recording in single precision a copy of twice its size.
    """
    if isinstance(signals, Ensemble):
        # These are the signals that it was made from, up to their mean and a common factor.
        ensemble = _check_ensemble(signals)
        signals = grid_of(ensemble).cropped(ensemble.states * np.sqrt(ensemble.weights)[:, None])
    rows = _as_numbers(signals)
    if rows.ndim == 1:
        rows = rows[None]
    if rows.ndim == 3 and rows.size:
        _warn_if_in_colour(rows.shape)
        rows = rows.reshape(len(rows), -1)
    if rows.ndim != 2 or not rows.size:
        is_colour = rows.ndim == 4 and {rows.shape[1], rows.shape[3]} & {3, 4}
        raise ValueError(
            f"The signals have shape {rows.shape}. Give a table with one signal a row, or a stack "
            "of grey images of shape (m, height, width)."
            + f" A state holds one plane of colour. {COLOUR_REMEDY}"
            * bool(is_colour)
        )
    if rows.shape[1] == 1:
        raise ValueError(
            f"The {len(rows)} signals have one sample each. Give one signal a row, or for a file "
            "with one a column use --columns."
        )
    check_samples(rows.size)
    if not (keep_single and rows.dtype == np.float32):
        rows = rows.astype(complex if rows.dtype.kind == "c" else float, copy=False)
    if not np.isfinite(rows).all():
        row, column = np.argwhere(~np.isfinite(rows))[0]
        raise ValueError(
            f"Row {row + 1}, column {column + 1} is {rows[row, column]}: NaN and infinity have no "
            "state. Fill in that sample, or drop the signal."
        )
    return rows


def _warn_if_in_colour(shape: tuple[int, ...]) -> None:
    if shape[2] in (3, 4) and min(shape[:2]) >= 16:
        warnings.warn(
            f"The array of shape {shape} is taken for {shape[0]} grey images, but looks like one "
            f"in colour. {COLOUR_REMEDY}",
            stacklevel=4,
        )


def _is_circuit(value: Any) -> bool:
    """Tells Cirq's and Qiskit's by their methods, since classical work imports neither."""
    return hasattr(value, "all_operations") or hasattr(value, "qregs")


def _as_numbers(signals: Any) -> np.ndarray:
    first = signals[0] if isinstance(signals, list | tuple) and signals else None
    if _is_circuit(signals) or _is_circuit(first) or hasattr(signals, "input_qubits"):
        raise ValueError(
            "This takes signals, which are rows of numbers, and was given a circuit. To run a "
            "circuit, use GridSampler().run(circuit). To augment the states that circuits "
            "prepare, use sample(Preparations([circuit]))."
        )
    if np.ma.is_masked(signals):
        raise ValueError("The signals have masked samples. Fill them in, or drop those signals.")
    if hasattr(signals, "toarray"):
        raise ValueError("The signals are in a sparse matrix. Make it dense with toarray().")
    try:
        rows = np.asarray(signals)
    except ValueError:
        raise ValueError("The signals differ in length. Cut or pad them to one length.") from None
    if rows.dtype == object and rows.ndim:
        # Pandas' nullable columns arrive as objects, with pandas.NA for a missing sample.
        import pandas

        values = np.where(pandas.isna(rows), np.nan, rows)
        kinds = set(map(type, values.flat))
        if all(issubclass(kind, numbers.Number | np.bool_) for kind in kinds):
            is_complex = any(issubclass(kind, complex | np.complexfloating) for kind in kinds)
            rows = values.astype(complex if is_complex else float)
    if rows.dtype.kind not in "biufc":
        raise ValueError(
            f"Signals must be numbers, not {rows.dtype}. Drop any column of labels. For a file, "
            "use read_signals."
        )
    return rows


def in_shape_of(signals: SignalsLike, rows: np.ndarray) -> np.ndarray:
    """Undoes what `check_signals` does to a single signal, and to images."""
    if isinstance(signals, Ensemble):
        return rows.reshape(len(rows), *grid_of(signals).shape)
    return rows.reshape(np.asarray(signals).shape)


def unit_of(rows: np.ndarray) -> float:
    """A power of two near the largest magnitude. Dividing by it is exact, and averts overflow."""
    parts = (rows.real, rows.imag) if np.iscomplexobj(rows) else (rows,)
    return float(power_of_two(np.array(max(max(part.max(), -part.min()) for part in parts), float)))


def power_of_two(magnitudes: np.ndarray) -> np.ndarray:
    return np.ldexp(1.0, np.maximum(np.frexp(magnitudes)[1] - 1, -1021))


def check_matrix_side(side: int, bytes_each: int) -> None:
    remedy = "Use shorter signals, or principal_components, which forms no such matrix."
    check_limit("rows in a density matrix", side, MAX_MATRIX_SIDE, bytes_each * side**2, remedy)
