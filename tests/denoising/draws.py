"""Seeded noisy signals, with the clean ones that they came from."""

import numpy as np

from benchmarks import families


def noisy_draw(family, m, strength=1.0, seed=7, **options):
    rng = np.random.default_rng(seed)
    clean = family(m, rng, **options)
    return clean, *families.with_noise(clean, rng, strength)


def error(found, clean):
    return np.mean(abs(found - clean) ** 2)


def syllables(m, rng, length=12_000):
    """Like speech: bursts of a few harmonics, each at a pitch of its own, with pauses between."""
    shape = (m, -(-length // 2000), 1)
    t = np.arange(2000)
    pitch = rng.uniform(0.01, 0.03, shape) * (1 + 0.1 * t / 2000)
    voiced = sum(np.sin(2 * np.pi * k * pitch * t) / k for k in (1, 2, 3, 5))
    envelope = rng.uniform(0, 1, shape) * np.sin(np.pi * t / 2000) ** 4
    return (envelope * voiced).reshape(m, -1)[:, :length]
