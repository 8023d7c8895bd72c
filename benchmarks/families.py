"""Clean signals for the denoising benchmark: two UCR sets, and synthetic families."""

import functools

import numpy as np

import harmoniq_cirq as hq


@functools.cache
def ucr_set(loader):
    """From the UCR archive (Dau et al., 2018), as the aeon package ships it."""
    import aeon.datasets

    return getattr(aeon.datasets, loader)()[0][:, 0]


def _draw_from(loader):
    return lambda m, rng: rng.permutation(ucr_set(loader))[:m]


def _each(m, rng, low, high):
    return rng.uniform(low, high, (m, 1))


def bumps(m, rng, length=256):
    t = np.linspace(0, 1, length)
    peaks = (
        _each(m, rng, 0.5, 1.5) * np.exp(-(((t - c - _each(m, rng, -0.04, 0.04)) / w) ** 2))
        for c, w in ((0.25, 0.08), (0.5, 0.04), (0.8, 0.1))
    )
    return sum(peaks) + _each(m, rng, 0.5, 1.5) * t


def chirps(m, rng, length=256):
    t = np.linspace(0, 1, length)
    phase = _each(m, rng, 4, 6) * t + _each(m, rng, 28, 32) * t**2 + _each(m, rng, 0, 1)
    return _each(m, rng, 0.5, 1.5) * np.sin(2 * np.pi * phase)


def bursts(m, rng, length=512):
    t = np.linspace(0, 1, length) - _each(m, rng, 0.35, 0.45)
    return np.exp(-((t / 0.04) ** 2)) * np.cos(2 * np.pi * _each(m, rng, 55, 65) * t)


def decaying_tones(m, rng, length=300):
    t = np.linspace(0, 1, length)
    return sum(
        np.exp(-t * _each(m, rng, 3, 6))
        * np.sin(2 * np.pi * (f * _each(m, rng, 0.95, 1.05) * t + _each(m, rng, 0, 1)))
        for f in (12, 47)
    )


def steps(m, rng, length=128):
    t = np.linspace(0, 1, length)
    return _each(m, rng, 0.5, 2) * ((t > _each(m, rng, 0.2, 0.35)) & (t < _each(m, rng, 0.6, 0.8)))


FAMILIES = {
    "GunPoint": _draw_from("load_gunpoint"),
    "ItalyPowerDemand": _draw_from("load_italy_power_demand"),
    "paper, n = 7": lambda m, rng: hq.generate_signals(7, m, seed=rng),
    "paper, real part": lambda m, rng: hq.generate_signals(7, m, seed=rng).real,
    "bumps": bumps,
    "chirps": chirps,
    "bursts": bursts,
    "decaying tones": decaying_tones,
    "steps": steps,
}


def with_noise(clean, rng, strength=1.0):
    """Adds white noise of `strength` times the signals' spread; returns it and its variance."""
    variance = strength**2 * np.mean(abs(clean - clean.mean(axis=0)) ** 2)
    noise = rng.standard_normal(clean.shape)
    if np.iscomplexobj(clean):
        noise = (noise + 1j * rng.standard_normal(clean.shape)) / np.sqrt(2)
    return clean + np.sqrt(variance) * noise, variance
