"""Recorded signals for the denoising benchmark, read from the packages that ship them."""

import functools
import pathlib

import numpy as np
import pywt
import scipy.signal
import soundfile

SPEECH_RATE = 16_000
_ALSA_SOUNDS = pathlib.Path("/usr/share/sounds/alsa")


@functools.cache
def ucr_set(loader):
    """From the UCR archive (Dau et al., 2018), as the aeon package ships it."""
    import aeon.datasets

    return getattr(aeon.datasets, loader)()[0][:, 0]


@functools.cache
def seismogram():
    """The three channels of ObsPy's example, each with unit variance."""
    import obspy

    channels = np.array([trace.data for trace in obspy.read()])
    return channels / channels.std(axis=1, keepdims=True)


@functools.cache
def speech(seconds=None):
    """The spoken words of alsa-utils. To fill the time they return, each time at another speed."""
    files = sorted(_ALSA_SOUNDS.glob("*_*.wav"))
    if not files:
        raise SystemExit(f"There is no speech in {_ALSA_SOUNDS}. Install Debian's alsa-utils.")
    words = np.concatenate([soundfile.read(file)[0] for file in files])
    speeds = (30, 26, 33, 28, 35, 24, 31)[: 7 if seconds else 1]
    spoken = np.concatenate([scipy.signal.resample_poly(words, 10, speed) for speed in speeds])
    return np.resize(spoken, seconds * SPEECH_RATE) if seconds else spoken


def _rows_of(table):
    return lambda m, rng: rng.permutation(table())[:m].astype(float)


def _stretches(recording, length):
    """Stretches of a recording's channels, each from a place of its own."""

    def draw(m, rng):
        channels = np.atleast_2d(recording()).astype(float)
        every = np.lib.stride_tricks.sliding_window_view(channels, length, axis=1)
        return every[rng.integers(len(every), size=m), rng.permutation(every.shape[1])[:m]]

    return draw


RECORDED = {
    "GunPoint": _rows_of(lambda: ucr_set("load_gunpoint")),
    "ItalyPowerDemand": _rows_of(lambda: ucr_set("load_italy_power_demand")),
    "heart beats": _stretches(pywt.data.ecg, 200),
    "sea temperature": _stretches(lambda: pywt.data.nino()[1], 48),
    "rows of a photograph": _rows_of(pywt.data.camera),
    "seismogram, in frames": _stretches(seismogram, 256),
    "speech, in frames": _stretches(speech, 512),
}

# One recording each, with its channels in rows.
RECORDINGS = {
    "electrocardiogram": lambda: pywt.data.ecg()[None].astype(float),
    "seismogram": seismogram,
    "speech": lambda: speech()[None, : 3 * SPEECH_RATE],
    **{
        name: lambda name=name: pywt.data.demo_signal(name, 2048)[None]
        for name in ("Blocks", "Bumps", "Doppler", "HeaviSine", "MishMash", "Piece-Regular")
    },
}
