"""Weights that undo the bias of dropping shots.

A circuit that makes longer carries loses more shots to postselection. Counted plainly, its signal
and its shift would come out too rare. The chance to be kept hardly depends on `z` or on the bases,
so all shots of one signal and one `x` share a weight.
"""

from __future__ import annotations

import numpy as np


def group_weights(
    signal: np.ndarray, x: np.ndarray, taken: np.ndarray, kept: np.ndarray
) -> np.ndarray:
    """Returns the weight of each kept shot, for groups of shots. The weights' mean is 1."""
    _, by_x = np.unique(x, return_inverse=True)
    _, by_circuit = np.unique(np.column_stack([signal, x]), axis=0, return_inverse=True)
    weights = np.ones(len(x))
    # The second pass makes up for signals that lost every shot of some x.
    for labels in (by_circuit, by_x):
        present = np.bincount(labels, weights * kept)
        weights *= (np.bincount(labels, taken) / np.where(present > 0, present, 1))[labels]
    return weights * kept.sum() / max(weights @ kept, 1)
