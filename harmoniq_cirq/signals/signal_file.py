"""Signals together with what else their file held, so that they can be written back alike."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._files import PathLike
from harmoniq_cirq.signals.encoding import check_signals
from harmoniq_cirq.signals.sound import Sound
from harmoniq_cirq.signals.writing import text_lines, write_table


@dataclasses.dataclass(frozen=True)
class Layout:
    """How signals lay in their file.

    Attributes:
        shape: The number and length of the signals, before they were cut into frames.
        columns: Whether each signal was a column.
        sound: The rate and format, if it was a sound file.
    """

    shape: tuple[int, ...]
    columns: bool
    sound: Sound | None


class SignalFile:
    """The signals of a file, and the way to write others in their place.

    `read_signal_file` makes it.

    Attributes:
        signals: One signal a row. Sound of up to 24 bits is held in single precision, which is
            exact, and has its full scale at 1.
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

        Frames are joined again, signals that were columns become columns, and sound keeps its rate
        and sample format.

        Args:
            path: The new file. Its name picks the format, as in `write_signals`.
            signals: An array of the shape of `self.signals`.
            rate: The samples a second, for a sound file, if this file has none or another.
        """
        sound = self._layout.sound
        if rate is not None:
            sound = dataclasses.replace(sound or Sound(rate), rate=rate)
        write_table(path, self._joined(signals), self._layout.columns, sound)

    def _joined(self, signals: ArrayLike) -> np.ndarray:
        rows = check_signals(signals, keep_single=True)
        if rows.shape != self.signals.shape:
            raise ValueError(
                f"The file held signals of shape {self.signals.shape}, so those of shape "
                f"{rows.shape} can't take their place. Use write_signals for these."
            )
        count, length = self._layout.shape
        return rows.reshape(count, -1)[:, :length]

    def _csv_lines(self, signals: ArrayLike) -> Iterator[str]:
        rows = self._joined(signals)
        return text_lines(rows.T if self._layout.columns else rows)
