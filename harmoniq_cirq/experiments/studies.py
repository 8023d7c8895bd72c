"""One instance of the paper's denoising experiment, and the grids of its two studies."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from harmoniq_cirq._seeds import stream
from harmoniq_cirq.analysis.pca import leading_eigenpairs
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.signals.encoding import encode
from harmoniq_cirq.signals.synthetic import atoms, draw_coefficients, draw_noise

STUDIES = ("sample-size", "noise-level")
CURVES = ("noisy", "denoised", "aug_denoised")

_COMPONENTS = 3
_NOISE_REALISATIONS = 10
_POOL, _NOISE, _BATCH = range(3)


class Instance(NamedTuple):
    """The `number`th draw of `m` signals of length `2^n`, at noise `sigma`."""

    seed: int
    n: int
    m: int
    sigma: float
    number: int


def study_points(study: str, n: int) -> list[tuple[int, float]]:
    """Returns each point's `(m, sigma)`."""
    if study == "sample-size":
        return [(1 << k, 0.1) for k in range(2, n + 2)]
    return [(min(100, 2 << n), round(sigma, 12)) for sigma in np.linspace(0.1, 1.5, 10).tolist()]


def draw_batch(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """Returns clean and noisy signals, drawn without replacement from a pool of `2^(n+1)`."""
    seed, n, m, sigma, number = instance
    chosen = stream(seed, _BATCH, n, m, number).choice(2 << n, m, replace=False)
    coefficients, shapes = _pool(seed, n)
    clean = coefficients[chosen] @ shapes
    # The noise belongs to the pool, but a stream for each row spares forming all of it.
    realisation = number % _NOISE_REALISATIONS
    noise = [draw_noise((1 << n,), stream(seed, _NOISE, n, realisation, row)) for row in chosen]
    return clean, clean + sigma * np.array(noise)


@functools.lru_cache(maxsize=2)
def _pool(seed: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    return draw_coefficients(2 << n, stream(seed, _POOL, n)), atoms(n)


def instance_errors(instance: Instance) -> list[float]:
    """The paper's error of the noisy, the projected and the Harmoniq-projected states.

    Both batches are centred and normalized row by row. Projections are not normalized again.
    """
    clean, noisy = map(encode, draw_batch(instance))
    estimates = [noisy.states]
    for window in (Window.uniform(1), Window.paper(instance.n)):
        _, vectors = leading_eigenpairs(noisy, _COMPONENTS, window)
        estimates.append(noisy.states @ vectors.conj() @ vectors.T)
    return [float(np.linalg.norm(states - clean.states) ** 2 / instance.m) for states in estimates]


def spectra(seed: int, n: int) -> dict[str, list[float]]:
    """The leading eigenvalues of 100 noisy signals, without and with augmentation."""
    noisy = encode(draw_batch(Instance(seed, n, *study_points("noise-level", n)[0], 0))[1])
    windows = {"plain": Window.uniform(1), "augmented": Window.paper(n)}
    count = min(30, 1 << n)
    return {name: leading_eigenpairs(noisy, count, w)[0].tolist() for name, w in windows.items()}
