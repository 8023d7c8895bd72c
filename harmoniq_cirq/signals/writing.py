"""Writes signals in the format that a file's name asks for."""

from __future__ import annotations

import os
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._files import PathLike, atomic_write, suffix_of
from harmoniq_cirq.signals.cells import spell_numbers
from harmoniq_cirq.signals.encoding import check_signals
from harmoniq_cirq.signals.images import IMAGE_FORMATS, write_images
from harmoniq_cirq.signals.sound import CONTAINERS, Sound, write_sound

TEXT_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}
SIGNAL_SUFFIXES = (*TEXT_DELIMITERS, ".npy", ".npz", ".mat", *CONTAINERS, *IMAGE_FORMATS)


def write_signals(
    path: PathLike,
    signals: ArrayLike,
    *,
    columns: bool = False,
    rate: int | None = None,
    sample_format: str | None = None,
) -> None:
    """Writes signals so that `read_signals` gives them back, exactly unless as whole-number sound.

    In text, a column that rises or falls steadily can pass for an axis. `index=False` reads it back
    as samples.

    Args:
        path: A `.csv`, `.tsv`, `.txt`, `.dat`, `.npy`, `.npz`, `.mat`, `.wav` or `.flac` file. A
            `.npz` or `.mat` file gets one variable, `signals`. Sound gets one channel a signal.
            Images can also be `.tif`, in single precision, or `.png` if they are whole numbers. In
            text, each is one row.
        signals: One signal a row, or a stack of images.
        columns: Whether to write one signal a column.
        rate: The samples a second, which a sound file needs.
        sample_format: How a sound file stores a sample, such as `PCM_16`, `PCM_24` or `FLOAT`. By
            default it is the finest that the file can have. `PCM` reaches from -1 to 1.
    """
    sound = None if rate is None else Sound(rate, sample_format)
    rows = check_signals(signals)
    if np.ndim(signals) == 3:
        rows, columns = rows.reshape(np.shape(signals)), False
    is_sound = suffix_of(path) in CONTAINERS
    write_table(path, rows.T if columns and not is_sound else rows, sound)


def write_table(
    path: PathLike, table: np.ndarray, sound: Sound | None, pixels: np.dtype | None = None
) -> None:
    suffix = signal_format(path, has_rate=sound is not None, is_stack=table.ndim == 3)
    with atomic_write(path) as file:
        if sound is not None and suffix in CONTAINERS:
            write_sound(file, table, suffix, sound)
        elif suffix in IMAGE_FORMATS:
            write_images(file, table, suffix, pixels)
        elif suffix == ".npy":
            np.save(file, table, allow_pickle=False)
        elif suffix == ".npz":
            np.savez(file, signals=table)
        elif suffix == ".mat":
            import scipy.io

            scipy.io.savemat(file, {"signals": table})
        else:
            file.writelines(line.encode() for line in text_lines(table, TEXT_DELIMITERS[suffix]))


def signal_format(path: PathLike, has_rate: bool = False, is_stack: bool = False) -> str:
    """Returns the suffix that picks the format."""
    suffix = suffix_of(path)
    if suffix not in SIGNAL_SUFFIXES:
        raise ValueError(
            f"The name {os.fspath(path)!r} gives no format. "
            f"End it with {', '.join(SIGNAL_SUFFIXES)}."
        )
    if suffix in (CONTAINERS if is_stack else IMAGE_FORMATS):
        raise ValueError(
            f"A {suffix} file can't hold {'images' if is_stack else 'signals that are no images'}. "
            "Write a .npy file."
        )
    if suffix in CONTAINERS and not has_rate:
        raise ValueError(
            f"{os.fspath(path)!r} would be a sound file, but these signals have no sampling rate. "
            "Give one (rate=, or --rate for denoise), or write a .csv or .npy file."
        )
    return suffix


def text_lines(table: np.ndarray, delimiter: str = ",") -> Iterator[str]:
    return (delimiter.join(spell_numbers(row.ravel())) + "\n" for row in table)
