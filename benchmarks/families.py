"""Synthetic clean signals for the denoising benchmark and the tests, and noise to add to them."""

import numpy as np
import scipy.ndimage
import scipy.signal

import harmoniq_cirq as hq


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


def sines(m, rng, length=64):
    phases = np.linspace(0, 3, length) + _each(m, rng, 0, 1)
    return _each(m, rng, 0.5, 1.5) * np.sin(2 * np.pi * phases)


def outlines(m, rng, length=250):
    """The distance from a star's centre to its edge, once round: smooth, but for its corners."""
    angle = np.linspace(0, np.pi, length) + _each(m, rng, 0, 0.15)
    lobes = abs(np.sin(rng.integers(2, 5, (m, 1)) * angle + 0.3 * np.sin(2 * angle)))
    teeth = abs(np.sin(rng.integers(15, 25, (m, 1)) * angle))
    return _each(m, rng, 0.5, 1) * lobes + _each(m, rng, 0, 0.06) * teeth


def switchings(m, rng, length=600):
    """An appliance's power: each row switches at its own times, with a surge and a ripple."""
    is_on = np.cumsum(rng.random((m, length)) < 5 / length, axis=1) % 2
    surges = scipy.signal.lfilter([1], [1, -0.6], np.diff(is_on, prepend=0).clip(min=0))
    ripple = _each(m, rng, 0, 0.4) * (np.arange(length) % 5 == rng.integers(5, size=(m, 1)))
    return _each(m, rng, 0.1, 1) ** 2 * (is_on * (1 + ripple) + surges)


def gestures(m, rng, length=100):
    """An accelerometer: rest, then a rough motion, and some rows far livelier than others."""
    t = np.linspace(0, 1, length)
    motion = scipy.signal.lfilter([1], [1, -1.2, 0.6], rng.standard_normal((m, length)))
    is_moving = (t > _each(m, rng, 0, 0.3)) & (t < _each(m, rng, 0.6, 1.2))
    envelope = scipy.ndimage.gaussian_filter1d(is_moving + 0.03, 3)
    swing = 3 * np.sin(2 * np.pi * _each(m, rng, 3, 9) * t)
    return np.exp(_each(m, rng, -2.5, 0)) * envelope * (motion + swing)


def random_walks(m, rng, length=200):
    return rng.standard_normal((m, length)).cumsum(axis=1)


def spectra(m, rng, length=6000, widths=(0.002, 0.03)):
    """Twelve lines on a curved baseline. Their widths are shares of the length."""
    t = np.linspace(0, 1, length)
    lines = (
        _each(m, rng, 0.3, 1.5) / (1 + ((t - c - _each(m, rng, -w, w) / 4) / w) ** 2)
        for c, w in zip(rng.random(12), np.geomspace(*widths, 12), strict=True)
    )
    return sum(lines) + _each(m, rng, 0, 1) * t**2


SYNTHETIC = {
    "paper, n = 3": lambda m, rng: hq.generate_signals(3, m, seed=rng),
    "paper, n = 4": lambda m, rng: hq.generate_signals(4, m, seed=rng),
    "paper, n = 7": lambda m, rng: hq.generate_signals(7, m, seed=rng),
    "paper, real part": lambda m, rng: hq.generate_signals(7, m, seed=rng).real,
    "bumps": bumps,
    "chirps": chirps,
    "bursts": bursts,
    "decaying tones": decaying_tones,
    "steps": steps,
    "outlines": outlines,
    "switchings": switchings,
    "gestures": gestures,
    "random walks": random_walks,
}


def with_noise(clean, rng, strength=1.0):
    """Adds white noise of `strength` times the signals' spread; returns it and its variance."""
    variance = strength**2 * np.var(clean, axis=0 if len(clean) > 1 else None).mean()
    noise = rng.standard_normal(clean.shape)
    if np.iscomplexobj(clean):
        noise = (noise + 1j * rng.standard_normal(clean.shape)) / np.sqrt(2)
    return clean + np.sqrt(variance) * noise, variance
