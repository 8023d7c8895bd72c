"""Finds out whether a state or a matrix is a product of two on fewer wires."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_ROUNDING = 1e-12


def split_off(tensor: np.ndarray, axes: Sequence[int]) -> tuple[np.ndarray, np.ndarray] | None:
    """The unit vectors on these axes and on the others whose product it is, if there are such."""
    rows = np.moveaxis(tensor, axes, range(len(axes))).reshape(1 << len(axes), -1)
    # One product with the longest row rules most out, far sooner than their singular values.
    norms = np.linalg.norm(rows, axis=1)
    overlaps = rows @ rows[norms.argmax()].conj() / norms.max()
    if np.linalg.norm(overlaps) < 0.999 * np.linalg.norm(norms):
        return None
    left, sizes, right = np.linalg.svd(rows, full_matrices=False)
    return (left[:, 0], right[0]) if sizes[1] <= _ROUNDING else None
