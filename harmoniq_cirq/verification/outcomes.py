"""Looks for a difference between two matrix product states in the exact chances of outcomes.

The outcomes are drawn from the difference of the states, in which a rare fault is not rare.
Measured wires are read as they are, the other kept wires in random bases, and leftovers not at all.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import scipy.stats

from harmoniq_cirq.verification.alignment import Aligned
from harmoniq_cirq.verification.budget import Budget
from harmoniq_cirq.verification.chain import Sites
from harmoniq_cirq.verification.pairing import Pair
from harmoniq_cirq.verification.result import NEGLIGIBLE_LOSS

_OUTCOMES, _BATCH = 1024, 32
# A sample may magnify the rounding, so it shows a difference only well above it.
_SURE_LOSS = 10 * NEGLIGIBLE_LOSS
_NO_CHANCE = 1e-30
_SITE_SECONDS, _CUBE_SECONDS = 1e-4, 2e-9


def outcomes_differ(
    closest: Aligned, states: Sequence[Sites], pair: Pair, rng: np.random.Generator, budget: Budget
) -> bool:
    """Estimates the squared Hellinger distance, with each outcome weighed by how it was drawn."""
    kept = range(len(pair.source.kept))
    difference, norm = _right_canonical(_difference(closest))
    chains = [((closest.wires, difference), list(kept))]
    for (wires, tensors), side in zip(states, pair.sides, strict=True):
        chains.append(((wires, _right_canonical(tensors)[0]), side.kept))
    random = scipy.stats.unitary_group(2, seed=rng).rvs
    for _ in range(_OUTCOMES // _BATCH if norm**2 > _SURE_LOSS else 0):
        bases = [np.eye(2) if k < pair.measured else random() for k in kept]
        drawn: dict[int, np.ndarray] = {}
        logs = np.array([_log_chances(*c, pair, bases, drawn, rng, budget) for c in chains])
        ours, theirs = np.exp((logs[1:] - logs[0]) / 2)
        if np.mean(abs(ours - theirs).clip(max=norm) ** 2) > _SURE_LOSS:
            return True
    return False


def _difference(states: Aligned) -> list[np.ndarray]:
    tensors = []
    for a, b in zip(states.ours, states.theirs, strict=True):
        tensors.append(np.zeros((len(a) + len(b), a.shape[1] + b.shape[1], 2), dtype=complex))
        tensors[-1][: len(a), : a.shape[1]], tensors[-1][len(a) :, a.shape[1] :] = a, b
    tensors[0] = tensors[0][:1] - tensors[0][1:]
    tensors[-1] = tensors[-1].sum(1, keepdims=True)
    return tensors


def _right_canonical(tensors: Sequence[np.ndarray]) -> tuple[list[np.ndarray], float]:
    """In this form the sites to the right of any one sum to the identity. The norm comes apart."""
    found, carried = [], np.ones((1, 1))
    for tensor in reversed(tensors):
        joined = np.einsum("lrp,sr->spl", tensor, carried, optimize=True)
        columns, carried = np.linalg.qr(joined.reshape(-1, len(tensor)))
        found.append(columns.T.reshape(-1, len(joined), 2))
    return found[::-1], abs(carried.item())


def _log_chances(
    state: Sites,
    kept: Sequence[int],
    pair: Pair,
    bases: Sequence[np.ndarray],
    drawn: dict[int, np.ndarray],
    rng: np.random.Generator,
    budget: Budget,
) -> np.ndarray:
    """For a batch of outcomes. Those of a kept wire are drawn here, if they are not yet."""
    positions: Mapping[int, int] = {wire: k for k, wire in enumerate(kept)}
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
        chances = _traces(left).clip(min=_NO_CHANCE)
        # An impossible outcome leaves only rounding, which must not be scaled up.
        left = left * ((chances > _NO_CHANCE) / chances)[:, None, None]
        logs += np.log(chances)
    return logs


def _traces(matrices: np.ndarray) -> np.ndarray:
    return np.trace(matrices, axis1=1, axis2=2).real
