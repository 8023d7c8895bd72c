"""One instance of the paper's denoising experiment, and the grids of its two studies."""

from __future__ import annotations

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


def study_points(study: str, n: int, pool: np.ndarray | None = None) -> list[tuple[int, float]]:
    """Returns each point's `(m, sigma)`."""
    size = 2 << n if pool is None else len(pool)
    if study == "sample-size":
        return [(1 << k, 0.1) for k in range(2, size.bit_length())]
    return [(min(100, size), round(sigma, 12)) for sigma in np.linspace(0.1, 1.5, 10).tolist()]


def draw_batch(instance: Instance, pool: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Returns clean and noisy signals, drawn without replacement from the pool."""
    seed, n, m, sigma, number = instance
    realisation = number % _NOISE_REALISATIONS
    size = 2 << n if pool is None else len(pool)
    chosen = stream(seed, _BATCH, n, m, number).choice(size, m, replace=False)
    if pool is None:
        # The paper keeps one pool, whose luck moves every mean by several percent at n = 6.
        coefficients = draw_coefficients(size, stream(seed, _POOL, n, realisation))
        clean = coefficients[chosen] @ atoms(n)
    else:
        clean = pool[chosen]
    # The noise belongs to the pool, but a stream for each row spares forming all of it.
    noise = [draw_noise((1 << n,), stream(seed, _NOISE, n, realisation, row)) for row in chosen]
    return clean, clean + sigma * np.array(noise)


def instance_errors(instance: Instance, pool: np.ndarray | None = None) -> list[float]:
    """The paper's error of the noisy, the projected and the Harmoniq-projected states.

    Both batches are centred and normalized row by row. Projections are not normalized again.
    """
    clean, noisy = map(encode, draw_batch(instance, pool))
    estimates = [noisy.states]
    for window in (Window.uniform(1), Window.paper(instance.n)):
        _, vectors = leading_eigenpairs(noisy, _COMPONENTS, window)
        estimates.append(noisy.states @ vectors.conj() @ vectors.T)
    return [float(np.linalg.norm(states - clean.states) ** 2 / instance.m) for states in estimates]


def spectra(seed: int, n: int, pool: np.ndarray | None) -> dict[str, list[float]]:
    """The leading eigenvalues of 100 noisy signals, without and with augmentation."""
    noisy = encode(
        draw_batch(Instance(seed, n, *study_points("noise-level", n, pool)[0], 0), pool)[1]
    )
    windows = {"plain": Window.uniform(1), "augmented": Window.paper(n)}
    count = min(30, 1 << n)
    return {name: leading_eigenpairs(noisy, count, w)[0].tolist() for name, w in windows.items()}
