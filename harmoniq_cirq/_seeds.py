"""Turns a `seed` argument into an integer that can be stored and split."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import check_whole

Seed = int | np.random.Generator | None


def seed_to_int(seed: Seed) -> int:
    """An integer stays as it is. A generator, or for None the system's entropy, draws one."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**53))
    return check_whole("seed", seed, least=0)


def stream(seed: int, *key: int) -> np.random.Generator:
    """An independent generator for each key, so that the order of work changes no number."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
