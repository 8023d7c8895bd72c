"""Principal components of the augmented state, by the method that suits its size."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import MAX_MATRIX_SIDE, check_choice, check_samples, check_whole
from harmoniq_cirq._memory import memory_ceiling
from harmoniq_cirq.analysis.channel import MATRIX_COPIES, averaged_over_shifts
from harmoniq_cirq.analysis.lanczos import basis_size, top_eigenpairs
from harmoniq_cirq.analysis.shifted_copies import ShiftedCopies
from harmoniq_cirq.analysis.window import Window, WindowsLike, joint_window
from harmoniq_cirq.signals.encoding import Ensemble, SignalsLike, check_matrix_side, encode, grid_of


def principal_components(
    signals: SignalsLike,
    components: int = 3,
    window: WindowsLike = None,
    *,
    center: bool = True,
    method: str = "auto",
) -> tuple[np.ndarray, np.ndarray]:
    """Finds the principal components of the signals and their shifted copies.

    They are the leading eigenvectors of `sum lambda W rho W^dagger`, which has trace 1.

    Args:
        signals: One real or complex signal a row, a stack of images, or an `Ensemble`.
        components: How many eigenpairs to return.
        window: The shifts to average over: a `Window` or its name. By default it is the paper's,
            and `uniform:1` gives plain PCA.
        center: Whether to subtract the mean signal.
        method: `dense` forms the state, `gram` the overlaps of all shifted copies, and
            `matrix-free` neither. `auto` picks the fastest.

    Returns:
        The eigenvalues, largest first, and the eigenvectors as columns, at the padded length.
        They are real for real signals and a window that is symmetric in frequency. For images,
        each is a padded image in row-major order.

    Example:
        >>> signals = hq.generate_signals(n=6, count=8, noise=0.1, seed=1)
        >>> values, vectors = hq.principal_components(signals, components=3, window="paper")
        >>> values.shape, vectors.shape
        ((3,), (64, 3))
    """
    check_choice("method", method, ("auto", "dense", "gram", "matrix-free"))
    ensemble = encode(signals, center=center)
    return leading_eigenpairs(
        ensemble, components, joint_window(window, grid_of(ensemble).sides), method
    )


def leading_eigenpairs(
    ensemble: Ensemble, components: int, window: Window, method: str = "auto"
) -> tuple[np.ndarray, np.ndarray]:
    d = ensemble.states.shape[1]
    count = check_components(components, d)
    copies = ShiftedCopies(ensemble, window)
    if method == "auto":
        method = _fastest_method(copies, count, len(ensemble.states))
    if method == "gram":
        values, vectors = _by_gram(copies, count)
    elif method == "dense":
        check_matrix_side(d, MATRIX_COPIES * copies.dtype.itemsize)
        sides = grid_of(ensemble).sides
        values, vectors = _top_of_matrix(
            averaged_over_shifts(ensemble.density_matrix(), window, sides), count
        )
    else:
        check_samples(
            basis_size(count, d) * d // 2,
            "Use shorter signals, or ask for fewer components.",
            bytes_each=4 * copies.dtype.itemsize,
        )
        values, vectors = top_eigenpairs(copies.operator(), d, count, copies.dtype)
    return values.clip(min=0), with_fixed_phases(vectors)


def check_components(components: int, d: int) -> int:
    if check_whole("components", components) > d:
        raise ValueError(
            f"States of length {d} have no {components} components. Ask for up to {d}."
        )
    return int(components)


def with_fixed_phases(vectors: np.ndarray) -> np.ndarray:
    """Makes each column's largest entry positive, so that all methods agree."""
    peaks = vectors[abs(vectors).argmax(axis=0), np.arange(vectors.shape[1])]
    return vectors * (abs(peaks) / peaks)


def _fastest_method(copies: ShiftedCopies, count: int, signals: int) -> str:
    """Costs are in multiplications at the speed of a large matrix product."""
    rows, d = copies.shape
    steps = 30 + 4 * count

    def solve(side: int) -> float:
        return 12.0 * steps * side**2 if count <= side // 64 else 6.0 * side**3

    costs = {"matrix-free": steps * (2.0 * rows * d + 30.0 * rows / signals * d + 1e6)}
    fits = MATRIX_COPIES * copies.dtype.itemsize * d**2 <= memory_ceiling()
    if d <= MAX_MATRIX_SIDE and fits:
        costs["dense"] = (signals + 500.0) * d**2 + solve(d)
    if rows <= min(d, MAX_MATRIX_SIDE) and rows * d <= 2**25:
        costs["gram"] = (rows / 2 + 30.0) * rows * d + solve(rows)
    return min(costs, key=costs.__getitem__)


def _top_of_matrix(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    side = len(matrix)
    if side >= 256 and count <= side // 64:
        return top_eigenpairs(matrix.__matmul__, side, count, matrix.dtype)
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def _by_gram(copies: ShiftedCopies, count: int) -> tuple[np.ndarray, np.ndarray]:
    (side, d), itemsize = copies.shape, copies.dtype.itemsize
    check_matrix_side(side, MATRIX_COPIES * itemsize)
    check_samples(side * d, "Use the matrix-free method.", bytes_each=2 * itemsize)
    rows = copies.rows()
    values, mixtures = _top_of_matrix(rows.conj() @ rows.T, min(count, len(rows)))
    return completed(values, rows.T @ mixtures, count)


def completed(values: np.ndarray, vectors: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Normalizes orthogonal columns, and adds more with the value 0 until there are `count`."""
    missing = count - len(values)
    return np.pad(values, (0, missing)), np.linalg.qr(np.pad(vectors, ((0, 0), (0, missing))))[0]
