"""Finds the best qubits for a block that has a fixed shape on the grid."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.placement.room import WireLoss
from transpile.placement.shapes import rigid_motions


def best_place(
    chip: Chip, cells: Sequence[complex], usage: Usage, pull: WireLoss
) -> tuple[float, list[int]] | None:
    """The least loss of wires `0, 1, ...` on cells that form a path, and their qubits, if any."""
    layouts = rigid_motions(tables_of(chip), np.array(cells))
    losses = losses_on(chip, layouts, usage, pull)
    if not np.isfinite(losses).any():
        return None
    best = losses.round(12).argmin()
    return float(losses[best]), layouts[best].tolist()


def losses_on(chip: Chip, layouts: np.ndarray, usage: Usage, pull: WireLoss) -> np.ndarray:
    """The loss for each row of qubits, which is infinite unless those form a path too."""
    tables, wires = tables_of(chip), range(layouts.shape[1])
    own = np.array([usage.wire_loss(wire, tables.rates) + pull(wire) for wire in wires])
    pairs = sorted({*map(tuple, map(sorted, usage.pair_gates)), *itertools.pairwise(wires)})
    first, second = np.array(pairs).T
    between = tables.loss_between(layouts[:, first], layouts[:, second])
    is_coupled = np.isfinite(between)
    total = np.where(is_coupled, between, 0) @ [usage.pair_weight(a, b) for a, b in pairs]
    return np.where(is_coupled.all(axis=1), total + own[wires, layouts].sum(axis=1), np.inf)
