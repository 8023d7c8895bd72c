"""Reads and writes WAV and FLAC files, with one channel a signal."""

from __future__ import annotations

import dataclasses
import io
import warnings
from collections.abc import Mapping
from typing import IO

import numpy as np

from harmoniq_cirq._limits import check_samples, check_whole
from harmoniq_cirq.signals.text_rows import Note
from harmoniq_cirq.signals.wave_chunks import Extras, add_extras, inspect_wave

CONTAINERS = {".wav": "WAV", ".flac": "FLAC"}
_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FRAMES_AT_ONCE, _UNKNOWN_LENGTH = 2**16, 2**62
_WAVE_STARTS = (b"RIFF", b"RIFX", b"RF64")


@dataclasses.dataclass(frozen=True)
class Sound:
    """What a sound file holds beside its samples. The formats have libsndfile's names."""

    rate: int
    sample_format: str | None = None
    container: str = "WAV"
    tags: Mapping[str, str] = dataclasses.field(default_factory=dict)
    extras: Extras = dataclasses.field(default_factory=Extras)
    is_big_endian: bool = False


def is_sound(head: bytes) -> bool:
    is_wave = head[:4] in _WAVE_STARTS and head[8:12] == b"WAVE"
    return is_wave or head.startswith((b"fLaC", b"ID3\x03", b"ID3\x04"))


def read_sound(file: IO[bytes], note: Note) -> tuple[np.ndarray, Sound]:
    """Returns the channels in rows, with full scale at 1, in the least precision that is exact."""
    import soundfile

    class InOrder(soundfile.SoundFile):  # type: ignore[misc]
        """`soundfile` seeks after each read, which fails at the end of a FLAC of unknown length."""

        def seekable(self) -> bool:
            return self.frames < _UNKNOWN_LENGTH

    start, extras, cut = file.read(4), Extras(), None
    file.seek(0)
    if start in _WAVE_STARTS:
        file, extras, cut = inspect_wave(file)
    with InOrder(file) as source:
        kind = "float64" if source.subtype in ("PCM_32", "DOUBLE") else "float32"
        step = source.frames if source.frames < _UNKNOWN_LENGTH else _FRAMES_AT_ONCE
        blocks: list[np.ndarray] = []
        while not blocks or len(blocks[-1]) == step != source.frames:
            check_samples((len(blocks) + 1) * step * source.channels, "Split the recording.")
            blocks.append(source.read(step, kind, always_2d=True))
        channels = (np.concatenate(blocks) if blocks[1:] else blocks[0]).T
        tags, is_big_endian = source.copy_metadata(), start == b"RIFX"
        sound = Sound(source.samplerate, source.subtype, source.format, tags, extras, is_big_endian)
    if cut:
        warnings.warn(
            f"The sound file is cut short: it has {cut[0]:,} of the {cut[1]:,} bytes "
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
    keeps_extras = suffix == ".wav" and not sound.is_big_endian and any(sound.extras)
    target = io.BytesIO() if keeps_extras else file
    try:
        with soundfile.SoundFile(
            target, "w", rate, len(channels), sample_format, format=container
        ) as out:
            for name, text in sound.tags.items():
                setattr(out, name, text)
            for start in range(0, channels.shape[1], _FRAMES_AT_ONCE):
                block = channels[:, start : start + _FRAMES_AT_ONCE].T.astype(float)
                if sample_format not in ("FLOAT", "DOUBLE"):
                    block, count = _as_integers(block, sample_format)
                    clipped += count
                out.write(block)
    except (soundfile.SoundFileError, OverflowError) as error:
        raise ValueError(
            f"A {suffix} file can't hold {len(channels)} channels at a rate of {rate:,} as "
            f"{sample_format} ({getattr(error, 'error_string', error)}). Write a .npy or .csv file."
        ) from None
    if isinstance(target, io.BytesIO) and keeps_extras:
        add_extras(target, sound.extras)
        file.write(target.getbuffer())
    elif names := [repr(name.decode().strip()) for name, _ in sound.extras.chunks]:
        warnings.warn(
            f"The new file lacks the source's chunks {', '.join(names)}. They are kept only from "
            "one .wav file to another, of the usual byte order.",
            stacklevel=3,
        )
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


def _as_integers(block: np.ndarray, sample_format: str) -> tuple[np.ndarray, int]:
    """Rounds here, since libsndfile truncates. Also returns how many samples were clipped."""
    bits = _BITS.get(sample_format, 16)
    full_scale = 2 ** (bits - 1)
    # libsndfile's mu-law and A-law encoders turn the lowest integer into the highest level.
    lowest = -full_scale + (sample_format not in _BITS)
    steps = np.rint(block * full_scale)
    clipped = int(np.count_nonzero(abs(steps) > full_scale))
    return (steps.clip(lowest, full_scale - 1) * 2 ** (32 - bits)).astype(np.int32), clipped
