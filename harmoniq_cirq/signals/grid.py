"""The axes of a signal or an image, and its place in a state, whose sides are powers of two."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np

Sides = tuple[int, ...]
COLOUR_REMEDY = "Convert the images to grey, or take each colour's plane as an image of its own."


@dataclasses.dataclass(frozen=True)
class Grid:
    """`shape` is `(length,)` for signals, and `(height, width)` for images."""

    shape: Sides

    @classmethod
    def of(cls, shape: Sides) -> Grid:
        """An image that is one pixel high or wide is just a signal."""
        return cls(tuple(side for side in shape if side > 1) or (1,))

    @property
    def bits(self) -> tuple[int, ...]:
        return tuple((side - 1).bit_length() for side in self.shape)

    @property
    def sides(self) -> Sides:
        """The shape after padding."""
        return tuple(1 << bits for bits in self.bits)

    @property
    def size(self) -> int:
        return math.prod(self.sides)

    def padded(self, rows: np.ndarray) -> np.ndarray:
        extra = [(0, side - own) for side, own in zip(self.sides, self.shape, strict=True)]
        return np.pad(rows.reshape(-1, *self.shape), [(0, 0), *extra]).reshape(len(rows), -1)

    def cropped(self, rows: np.ndarray) -> np.ndarray:
        corner = (slice(None), *map(slice, self.shape))
        return rows.reshape(-1, *self.sides)[corner].reshape(len(rows), -1)

    def __str__(self) -> str:
        return " x ".join(map(str, self.shape))


def coordinates(indices: Any, sides: Sides) -> tuple[np.ndarray, ...]:
    """The coordinates of row-major indices. A shift of several axes travels as such an index."""
    return np.unravel_index(np.asarray(indices) % math.prod(sides), sides)


def shifted_indices(first: Any, second: Any, sides: Sides, times: int = 1) -> np.ndarray:
    """The indices `first` moved so many times by `second`. Each axis wraps round."""
    if len(sides) == 1:
        return (np.asarray(first) % sides[0] + times * (np.asarray(second) % sides[0])) % sides[0]
    pairs = zip(coordinates(first, sides), coordinates(second, sides), strict=True)
    return np.ravel_multi_index([a + times * b for a, b in pairs], sides, mode="wrap")


def frequency_phases(frequencies: np.ndarray, sides: Sides) -> np.ndarray:
    """The diagonal of `Z^z`, in a row for each `z`."""
    rows = np.ones((len(frequencies), 1), dtype=complex)
    for z, side in zip(coordinates(frequencies, sides), sides, strict=True):
        own = np.exp(2j * np.pi * (z[:, None] * np.arange(side) % side) / side)
        rows = (rows[:, :, None] * own[:, None]).reshape(len(rows), -1)
    return rows
