"""Reads and writes WAV and FLAC files, with one channel a signal."""

from __future__ import annotations

import dataclasses
import re
import warnings
from collections.abc import Mapping
from typing import IO

import numpy as np

from harmoniq_cirq._limits import check_samples, check_whole
from harmoniq_cirq.signals.text_rows import Note

CONTAINERS = {".wav": "WAV", ".flac": "FLAC"}
_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FRAMES_AT_ONCE = 2**16


@dataclasses.dataclass(frozen=True)
class Sound:
    """What a sound file holds beside its samples. The formats have libsndfile's names."""

    rate: int
    sample_format: str | None = None
    container: str = "WAV"
    tags: Mapping[str, str] = dataclasses.field(default_factory=dict)


def is_sound(head: bytes) -> bool:
    is_wave = head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"
    return is_wave or head.startswith((b"fLaC", b"ID3\x03", b"ID3\x04"))


def read_sound(file: IO[bytes], note: Note) -> tuple[np.ndarray, Sound]:
    """Returns the channels in rows, with full scale at 1, in the least precision that is exact."""
    import soundfile

    with soundfile.SoundFile(file) as source:
        check_samples(source.frames * source.channels, "Split the recording.")
        kind = "float64" if source.subtype in ("PCM_32", "DOUBLE") else "float32"
        channels = source.read(source.frames, kind, always_2d=True).T
        sound = Sound(source.samplerate, source.subtype, source.format, source.copy_metadata())
        sizes = re.search(r"data\s*: (\d+) \(should be (\d+)\)", source.extra_info)
    # A program that writes to a pipe can't know the size, and declares nearly 2 GiB or more.
    if sizes and int(sizes[2]) < int(sizes[1]) < 0x7FFF0000:
        warnings.warn(
            f"The sound file is cut short: it has {int(sizes[2]):,} of the {int(sizes[1]):,} bytes "
            "of samples that it declares. What is there was read. Copy it again to get the rest.",
            stacklevel=2,
        )
    note(f"it is sound at {sound.rate:,} samples a second, stored as {sound.sample_format}")
    return channels, sound


def write_sound(file: IO[bytes], channels: np.ndarray, suffix: str, sound: Sound) -> None:
    """Writes the channels in `sound`'s format, or in the nearest that this container has."""
    import soundfile

    if np.iscomplexobj(channels):
        raise ValueError("A sound file can't hold complex signals. Write a .npy or .csv file.")
    is_wave = suffix == ".wav" and sound.container in ("WAVEX", "RF64")
    container = sound.container if is_wave else CONTAINERS[suffix]
    sample_format = _sample_format(container, sound.sample_format)
    rate, clipped = check_whole("rate", sound.rate), 0
    try:
        with soundfile.SoundFile(
            file, "w", rate, len(channels), sample_format, format=container
        ) as out:
            for name, text in sound.tags.items():
                setattr(out, name, text)
            for start in range(0, channels.shape[1], _FRAMES_AT_ONCE):
                block = channels[:, start : start + _FRAMES_AT_ONCE].T.astype(float)
                if sample_format not in ("FLOAT", "DOUBLE"):
                    block, count = _as_integers(block, _BITS.get(sample_format, 16))
                    clipped += count
                out.write(block)
    except (soundfile.SoundFileError, OverflowError) as error:
        raise ValueError(
            f"A {suffix} file can't hold {len(channels)} channels at a rate of {rate:,} as "
            f"{sample_format} ({getattr(error, 'error_string', error)}). Write a .npy or .csv file."
        ) from None
    if clipped:
        warnings.warn(
            f"{clipped:,} samples lay outside -1 to 1, the range of {sample_format}, and were "
            "clipped. To keep them, write a .npy file.",
            stacklevel=3,
        )


def _sample_format(container: str, wanted: str | None) -> str:
    import soundfile

    finest = "PCM_24" if container == "FLAC" else "DOUBLE"
    if wanted is None or soundfile.check_format(container, wanted):
        return (wanted or finest).upper()
    if wanted not in soundfile.available_subtypes():
        known = ", ".join(soundfile.available_subtypes(container))
        raise ValueError(f"Unknown sample format {wanted!r}. Choose from {known}.")
    nearest = {"PCM_U8": "PCM_S8", "PCM_S8": "PCM_U8"}.get(wanted, finest)
    if _BITS.get(wanted) != 8:
        warnings.warn(f"{container} has no {wanted} samples, so {nearest} is used.", stacklevel=4)
    return nearest


def _as_integers(block: np.ndarray, bits: int) -> tuple[np.ndarray, int]:
    """Rounds here, since libsndfile truncates. Also returns how many samples were clipped."""
    full_scale = 2 ** (bits - 1)
    steps = np.rint(block * full_scale)
    clipped = int(np.count_nonzero(abs(steps) > full_scale))
    return (steps.clip(-full_scale, full_scale - 1) * 2 ** (32 - bits)).astype(np.int32), clipped
