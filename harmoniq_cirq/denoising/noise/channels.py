"""Finds the channels that have no noise of their own: noiseless ones, and scaled copies.

A counter, a trigger or an axis would pass for a floor of zero, and a copy for a signal that
explains all of its source. Either would keep the real noise from being found.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from harmoniq_cirq.denoising.frames import power
from harmoniq_cirq.denoising.noise.floor import floor_of_each_alone

# More rows than this are a set of examples and no instrument's channels. Shorter ones have no
# floor.
MOST_CHANNELS, SHORTEST_CHANNEL = 256, 32
# A noiseless channel's floor is below this share of its power, and that share is below the second
# figure times the noisiest channel's.
_NOISELESS, _FAR_CLEANER = 1e-5, 1e-3
# A floor under this share of the values is real noise, unless it is as faint as a file's rounding.
_WIDE, _ROUNDING = 0.4, 1e-7
# Floors within this factor are the same noise, however loud the signal above them.
_ALIKE = 4.0
# Independent noise leaves at least a whole floor when one channel is fitted to another.
_LEFT_BY_A_COPY = 0.05


class Copy(NamedTuple):
    """A row that is `gain` times the row `source`, plus a constant."""

    source: int
    gain: complex | float


def find_channels(rows: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, dict[int, Copy]]:
    """Marks the noiseless rows, unless all are, and returns the copies by their position."""
    (floors, widths), is_whole = np.zeros((2, len(rows))), ~gaps.any(axis=1)
    if is_whole.any():
        floors[is_whole], widths[is_whole] = floor_of_each_alone(rows[is_whole])
    for k in np.flatnonzero(~is_whole & ((~gaps).sum(axis=1) > 1)):
        floors[[k]], widths[[k]] = floor_of_each_alone(rows[k, ~gaps[k]][None])
    floors[_only_switch(rows)] = 0
    centered = rows - rows.mean(axis=1, keepdims=True)
    powers = np.maximum(power(centered).mean(axis=1), 1e-300)
    shares = floors / powers
    is_noiseless = shares < min(_NOISELESS, _FAR_CLEANER * shares.max())
    is_noiseless &= (widths < _WIDE) | (shares < _ROUNDING)
    usual = np.median(floors[~is_noiseless])
    is_noiseless &= (floors < usual / _ALIKE) | (floors > usual * _ALIKE)

    gains = centered @ centered.conj().T / rows.shape[1] / powers
    is_copy = powers[:, None] - power(gains) * powers < _LEFT_BY_A_COPY * floors[:, None]
    is_copy &= np.outer(~is_noiseless, ~is_noiseless)
    # The loudest of them is the source, since rounding has harmed it the least.
    copies: dict[int, Copy] = {}
    order = np.argsort(-powers, kind="stable")
    for place, row in enumerate(order.tolist()):
        sources = order[:place][is_copy[row, order[:place]]].tolist()
        if (source := next((k for k in sources if k not in copies), None)) is not None:
            copies[row] = Copy(source, gains[row, source])
    return is_noiseless, copies


def _only_switch(rows: np.ndarray) -> np.ndarray:
    """Marks the rows that have just two values, or that keep each value for a while."""
    changes = rows[:, 1:] != rows[:, :-1]
    other = np.take_along_axis(rows, changes.argmax(axis=1)[:, None] + 1, axis=1)
    has_two = ((rows == rows[:, :1]) | (rows == other)).all(axis=1)
    return has_two | ~(changes[:, 1:] & changes[:, :-1]).any(axis=1)
