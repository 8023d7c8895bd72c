"""Turns a `seed` into an integer that can be stored and split, and into the same draws anywhere."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import check_whole

Seed = int | np.random.Generator | None

# Far above rounding, and far below what the most shots allowed could tell apart.
_GRAIN = 2.0**-42


def seed_to_int(seed: Seed) -> int:
    """An integer stays as it is. A generator, or for None the system's entropy, draws one."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**53))
    return check_whole("seed", seed, least=0)


def stream(seed: int, *key: int) -> np.random.Generator:
    """An independent generator for each key, so that the order of work changes no number."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def share_out(
    shots: int | np.ndarray, probabilities: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draws counts along the last axis, in a way that the probabilities' last digits can't change.

    Those digits differ between machines. NumPy's draw takes another path if a chance is just above
    a half, or just above 0, and every later count then differs.
    """
    grains = np.rint(probabilities / probabilities.sum(axis=-1, keepdims=True) / _GRAIN).clip(min=0)
    return rng.multinomial(shots, grains / grains.sum(axis=-1, keepdims=True))
