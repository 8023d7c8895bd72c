"""Signals together with what else their file held, so that they can be written back alike."""

from __future__ import annotations

import dataclasses
import logging
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._files import PathLike, atomic_write, suffix_of
from harmoniq_cirq.signals.encoding import check_signals
from harmoniq_cirq.signals.jcamp_layout import JCAMP_SUFFIXES, JcampLayout
from harmoniq_cirq.signals.sound import CONTAINERS, Sound
from harmoniq_cirq.signals.text_layout import TextLayout
from harmoniq_cirq.signals.ts_file import TsLayout
from harmoniq_cirq.signals.writing import (
    SIGNAL_SUFFIXES,
    TEXT_DELIMITERS,
    signal_format,
    text_lines,
    write_table,
)

_log = logging.getLogger("harmoniq_cirq")


@dataclasses.dataclass(frozen=True)
class Layout:
    """How signals lay in their file.

    Attributes:
        shape: The number and length of the signals, before they were cut into frames.
        columns: Whether each signal was a column.
        suffix: How the file's name ended.
        sound: The rate and format, if it was a sound file.
        text: What stood round the samples, if it was JCAMP-DX or a text table with anything else.
        labels: The position and values of an array's column of labels.
        pixels: The type of number that the file had, if it held images.
    """

    shape: tuple[int, ...]
    columns: bool
    suffix: str
    sound: Sound | None = None
    text: TextLayout | JcampLayout | None = None
    labels: tuple[int, np.ndarray] | None = None
    pixels: np.dtype | None = None

    def stays_text(self, path: PathLike) -> bool:
        suffix = suffix_of(path)
        is_own = suffix == self.suffix and suffix not in SIGNAL_SUFFIXES
        is_own |= isinstance(self.text, JcampLayout) and suffix in JCAMP_SUFFIXES
        is_own |= isinstance(self.text, TsLayout) and suffix == ".ts"
        return self.text is not None and (is_own or suffix in TEXT_DELIMITERS)

    def check_name(self, path: PathLike, rate: int | None) -> None:
        """Raises what writing would raise for this name, before any work is spent."""
        if not self.stays_text(path):
            signal_format(path, has_rate=bool(rate or self.sound), is_stack=len(self.shape) == 3)

    def joined(self, rows: np.ndarray) -> np.ndarray:
        """Joins frames into whole signals."""
        count, *sides = self.shape
        return rows.reshape(count, -1)[:, : math.prod(sides)].reshape(self.shape)

    def table(self, rows: np.ndarray) -> np.ndarray:
        table = self.joined(rows).T if self.columns else self.joined(rows)
        return np.insert(table, *self.labels, axis=1) if self.labels else table

    def csv_lines(self, rows: np.ndarray) -> Iterator[str]:
        table = self.table(rows)
        return self.text.lines(table, ".csv") if self.text else text_lines(table)


class SignalFile:
    """The signals of a file, and the way to write others in their place.

    You get one from `read_signal_file`, and do not make it yourself.

    Attributes:
        signals: One signal a row, or a stack of images. Sound of up to 24 bits is held in single
            precision, which is exact, and has its full scale at 1.
    """

    def __init__(self, signals: np.ndarray, layout: Layout) -> None:
        self.signals = signals
        self._layout = layout

    @property
    def rate(self) -> int | None:
        """The samples a second of a sound file, and None for any other."""
        return self._layout.sound.rate if self._layout.sound else None

    def write(self, path: PathLike, signals: ArrayLike, *, rate: int | None = None) -> None:
        """Writes other signals, such as these cleaned, in the way that this file held its own.

        Frames are joined again, and signals that were columns become columns. From text to text,
        the header, axes, labels and comments are kept. Sound keeps its rate and sample format, and
        images their depth of grey.

        Args:
            path: The new file. Its name picks the format, as in `write_signals`. A text table
                can also keep its own ending, such as `.lvm`, and JCAMP-DX can stay `.jdx`.
            signals: An array of the shape of `self.signals`.
            rate: The samples a second, for a sound file, if this file has none or another.
        """
        rows, layout = check_signals(signals, keep_single=True), self._layout
        if np.shape(signals) != self.signals.shape and rows.shape != self.signals.shape:
            raise ValueError(
                f"The file held signals of shape {self.signals.shape}, so those of shape "
                f"{np.shape(signals)} can't take their place. Use write_signals for these."
            )
        sound, text, suffix = layout.sound, layout.text, suffix_of(path)
        if text and layout.stays_text(path):
            with atomic_write(path) as file:
                lines = text.lines(layout.table(rows), suffix)
                file.writelines(line.encode() for line in lines)
            return
        if text:
            _log.info("A %s file holds only the samples. To keep the rest, write text.", suffix)
        if rate is not None:
            sound = dataclasses.replace(sound or Sound(rate), rate=rate)
        is_sound = suffix in CONTAINERS
        write_table(
            path, layout.joined(rows) if is_sound else layout.table(rows), sound, layout.pixels
        )


def layout_of(file: SignalFile) -> Layout:
    """How the signals lay. Being a function, this stays out of the public class."""
    return file._layout
