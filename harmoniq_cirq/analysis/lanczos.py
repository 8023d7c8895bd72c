"""The leading eigenpairs of a positive operator that is known only by its action.

`scipy.sparse.linalg.eigsh` treats a complex matrix as non-Hermitian, can miss a repeated
eigenvalue, and runs on SciPy's BLAS, whose threads contend with NumPy's at every step.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator

import numpy as np

Operator = Callable[[np.ndarray], np.ndarray]

# On the residuals, relative to the largest eigenvalue.
_TOLERANCE = 1e-10
_MAX_STEPS = 20_000


def basis_size(count: int, d: int) -> int:
    """The most vectors that are kept at once."""
    return min(max(128, 6 * count), d)


def top_eigenpairs(
    multiply: Operator, d: int, count: int, dtype: np.dtype
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the `count` largest eigenvalues, and their vectors as columns."""
    values, vectors, steps = _converge(multiply, d, count, dtype, block=1)

    # One start vector sees one direction of each eigenspace. A second direction would show in a
    # third of the steps, since it must grow by about sqrt(d), not by 1 / _TOLERANCE.
    def remainder(vector: np.ndarray) -> np.ndarray:
        return multiply(vector) - (values * (vectors.conj() @ vector)) @ vectors

    probe = _iterate(remainder, d, 1, dtype, block=1, seed=1)
    for found, _, _ in itertools.islice(probe, steps // 3 + 2 if count > 1 else 0):
        if found[0] > values[-1] + _TOLERANCE * values[0]:
            values, vectors, _ = _converge(multiply, d, count, dtype, block=count)
            break
    return values, vectors.T


def _converge(
    multiply: Operator, d: int, count: int, dtype: np.dtype, block: int
) -> tuple[np.ndarray, np.ndarray, int]:
    steps = itertools.islice(_iterate(multiply, d, count, dtype, block, seed=0), _MAX_STEPS)
    for step, (values, vectors, residual) in enumerate(steps, start=count):
        if residual <= _TOLERANCE * values[0]:
            return values, vectors, step
    raise ValueError("The leading eigenvalues are too close to converge. Use method='dense'.")


def _iterate(
    multiply: Operator, d: int, count: int, dtype: np.dtype, block: int, seed: int
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Grows a Krylov basis, and yields its Ritz values, vectors in rows, and worst residual."""
    rng = np.random.default_rng(seed)
    limit = basis_size(count, d)
    basis, images = np.empty((limit, d), dtype), np.empty((limit, d), dtype)
    projected = np.empty((limit, limit), dtype)
    size, fresh = 0, rng.standard_normal((block, d)).astype(dtype)
    while True:
        added = min(block, limit - size)
        for vector in fresh[:added]:
            basis[size] = _orthonormal(vector, basis[:size], rng)
            images[size] = multiply(basis[size])
            size += 1
            projected[size - 1, :size] = basis[:size] @ images[size - 1].conj()
        fresh = images[size - added : size].copy()
        if size < count:
            continue
        # Solving the projected problem costs more than a step once the basis is large.
        if size > 24 and size // block % 4 and size + block <= limit:
            continue
        values, mixtures = np.linalg.eigh(projected[:size, :size])
        values, mixtures = values[::-1], np.ascontiguousarray(mixtures.T[::-1])
        vectors = mixtures[:count] @ basis[:size]
        residuals = mixtures[:count] @ images[:size] - values[:count, None] * vectors
        yield values[:count], vectors, float(np.linalg.norm(residuals, axis=1).max())
        if size == d:
            return
        if limit < d and size + block > limit:
            fresh -= (fresh.conj() @ basis[:size].T).conj() @ basis[:size]
            keep = mixtures[: size // 2]
            basis[: len(keep)], images[: len(keep)] = keep @ basis[:size], keep @ images[:size]
            size = len(keep)
            projected[:size, :size] = np.diag(values[:size])


def _orthonormal(vector: np.ndarray, basis: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    while True:
        before = np.linalg.norm(vector)
        for _ in range(2):
            vector = vector - (basis @ vector.conj()).conj() @ basis
        if (norm := np.linalg.norm(vector)) > 1e-13 * before:
            return vector / norm
        # The basis spans an invariant subspace, so start afresh outside it.
        vector = rng.standard_normal(len(vector)).astype(vector.dtype)
