"""Compares two matrix product states by the exact chances of outcomes that are drawn from one.

Measured wires are read as they are, the other kept wires in random bases, and leftovers not at all.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import scipy.stats

from harmoniq_cirq.verification.budget import Budget
from harmoniq_cirq.verification.chain import Sites
from harmoniq_cirq.verification.pairing import Pair, Side

OUTCOMES, _BATCH = 1024, 32
_SITE_SECONDS, _CUBE_SECONDS = 1e-4, 2e-9


def sampled_loss(
    pair: Pair, states: Sequence[Sites], rng: np.random.Generator, budget: Budget
) -> float:
    """Estimates a part of the squared Hellinger distance, which is 0 only if all of it is."""
    ours, theirs = ((wires, _right_canonical(tensors)) for wires, tensors in states)
    distances = []
    for _ in range(OUTCOMES // _BATCH):
        kept = range(len(pair.source.kept))
        random = scipy.stats.unitary_group(2, seed=rng).rvs
        bases = [np.eye(2) if k < pair.measured else random() for k in kept]
        drawn: dict[int, np.ndarray] = {}
        first = _log_chances(ours, pair.source, pair, bases, drawn, rng, budget)
        second = _log_chances(theirs, pair.compiled, pair, bases, drawn, rng, budget)
        # Where the second is the likelier, the first is too elsewhere, so one side is enough.
        distances.append(np.expm1(np.minimum(second - first, 0) / 2) ** 2)
    return float(np.mean(distances))


def _right_canonical(tensors: Sequence[np.ndarray]) -> list[np.ndarray]:
    """In this form the sites to the right of any one sum to the identity."""
    found, carried = [], np.ones((1, 1))
    for tensor in reversed(tensors):
        joined = np.einsum("lrp,sr->spl", tensor, carried, optimize=True)
        columns, carried = np.linalg.qr(joined.reshape(-1, len(tensor)))
        found.append(columns.T.reshape(-1, len(joined), 2))
    return found[::-1]


def _log_chances(
    state: Sites,
    side: Side,
    pair: Pair,
    bases: Sequence[np.ndarray],
    drawn: dict[int, np.ndarray],
    rng: np.random.Generator,
    budget: Budget,
) -> np.ndarray:
    """For a batch of outcomes. Those of a kept wire are drawn here, if they are not yet."""
    positions: Mapping[int, int] = {wire: k for k, wire in enumerate(side.kept)}
    left, logs, batch = np.ones((_BATCH, 1, 1)), np.zeros(_BATCH), np.arange(_BATCH)
    for wire, tensor in zip(*state, strict=True):
        budget.spend(_SITE_SECONDS + _CUBE_SECONDS * _BATCH * max(tensor.shape) ** 3)
        k = positions.get(wire)
        halves = np.moveaxis(tensor if k is None else tensor @ bases[k], 2, 0)[:, None]
        branches = halves.conj().swapaxes(2, 3) @ left @ halves
        if k is None:
            left = branches.sum(0) if pair.has_leftovers else branches[0]
        else:
            if k not in drawn:
                drawn[k] = (rng.random(_BATCH) < _traces(branches[1])).astype(int)
            left = branches[drawn[k], batch]
        chances = _traces(left).clip(min=1e-100)
        left, logs = left / chances[:, None, None], logs + np.log(chances)
    return logs


def _traces(matrices: np.ndarray) -> np.ndarray:
    return np.trace(matrices, axis1=1, axis2=2).real
