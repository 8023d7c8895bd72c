"""The paper's synthetic signals."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import (
    COMPLEX_BYTES,
    check_limit,
    check_noise,
    check_samples,
    check_whole,
)
from harmoniq_cirq._seeds import Seed, seed_to_int


def generate_signals(
    n: int, count: int | None = None, *, noise: float = 0.0, seed: Seed = None
) -> np.ndarray:
    """Makes the paper's synthetic signals, each a random mix of Gaussian pulses in three clusters.

    Signal `i` is `sum_k c_ik g_k`, for 12 pulses `g_k` and a random real unit vector `c_i`.

    Args:
        n: The signals have length `2^n`.
        count: How many to make. By default `2^(n+1)`, the paper's pool.
        noise: The standard deviation of white noise on the real and on the imaginary part.
        seed: Fixes the signals. With one seed, the clean signals are the same at any noise.

    Returns:
        A complex array with one signal a row.

    Example:
        >>> hq.generate_signals(n=4, count=3, noise=0.1, seed=1).shape
        (3, 16)
    """
    n = check_whole("n", n)
    check_limit("qubits a signal", n, 22, 27 * COMPLEX_BYTES << min(n, 4096), "Use a smaller n.")
    count = 2 << n if count is None else check_whole("count", count)
    # Each signal also has its coefficients, which outweigh a short one.
    bytes_each = max(COMPLEX_BYTES * (3 if noise else 1), 320 >> n)
    remedy = "Ask for fewer signals (count, -m), or a smaller n."
    check_samples(count << n, remedy, bytes_each=bytes_each)
    check_noise(noise)
    rng = np.random.default_rng(seed_to_int(seed))
    signals = draw_coefficients(count, rng) @ atoms(n)
    return signals + noise * draw_noise(signals.shape, rng) if noise else signals


def atoms(n: int) -> np.ndarray:
    """`exp(2 pi i z t / d) g(t - x)` at three clusters of four points `(x, z)`, in rows."""
    d = 1 << n
    t = np.arange(d)
    window = np.exp(-np.pi * (t + d * np.arange(-3, 4)[:, None]) ** 2 / d).sum(axis=0)
    window /= np.linalg.norm(window)
    return np.array(
        [
            np.exp(2j * np.pi * (z + dz) * t / d) * np.roll(window, x + dx)
            for x, z in ((0, 0), (d // 4, d // 4), (3 * d // 4, d // 16))
            for dx, dz in ((1, 1), (1, 2), (2, 2), (2, 1))
        ]
    )


def draw_coefficients(count: int, rng: np.random.Generator) -> np.ndarray:
    coefficients = rng.standard_normal((count, 12))
    return coefficients / np.linalg.norm(coefficients, axis=1, keepdims=True)


def draw_noise(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Complex noise with unit variance in the real and in the imaginary part."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0]
