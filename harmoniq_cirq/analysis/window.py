"""The distribution of displacements."""

from __future__ import annotations

import math
import operator
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._arguments import WrongTypeError
from harmoniq_cirq._limits import MAX_WINDOW_SIZE, check_limit, check_whole
from harmoniq_cirq.signals.reading import read_signal_file
from harmoniq_cirq.signals.signal_file import layout_of


class Window:
    """The probabilities `lambda(x, z)` of time shifts `x` and frequency shifts `z`.

    Wherever a window is taken, its name will do too: `paper`, `5` or `9x3` for a Gaussian with
    these sides, `uniform:5`, or the name of a file of weights. For images, one window serves both
    axes, or you give a pair: the first shifts the rows' index, and the second the columns'.

    Example:
        >>> dict(hq.Window({(0, 0): 2, (1, 0): 1, (-1, 0): 1}).items())
        {(-1, 0): 0.25, (0, 0): 0.5, (1, 0): 0.25}
    """

    def __init__(self, weights: Mapping[tuple[int, int], float] | ArrayLike) -> None:
        """Makes a window of your own weights, which are normalized here.

        Args:
            weights: A mapping from `(x, z)` to weight, or a table with odd sides, indexed by
                `[x, z]`, whose centre is `(0, 0)`.
        """
        if isinstance(weights, Mapping):
            _check_size(len(weights))
            points, values = _from_mapping(weights)
        else:
            values = np.asarray(weights)
            if values.ndim != 2 or not all(side % 2 for side in values.shape):
                raise ValueError(
                    f"A table of weights needs two odd sides, to have a centre, not {values.shape}."
                )
            _check_size(values.size)
            points = np.indices(values.shape).reshape(2, -1).T - np.array(values.shape) // 2
            values = values.ravel()
        real = values.dtype.kind in "biuf"
        if not (real and np.isfinite(values).all() and (values >= 0).all() and values.any()):
            raise ValueError("A window's weights must be finite, not negative, and not all zero.")
        values = values.astype(float)
        # Weights that are normalized already stay as they are, so that repr and JSON are exact.
        if values.max() > 1 or abs(values.sum() - 1) > 1e-12:
            values /= values.max()
            values /= values.sum()
        self._displacements, self._weights = points[values > 0], values[values > 0]
        self._displacements.flags.writeable = self._weights.flags.writeable = False

    @classmethod
    def gaussian(
        cls,
        side: int,
        frequency_side: int | None = None,
        *,
        width: float | None = None,
        frequency_width: float | None = None,
    ) -> Window:
        """Makes a Gaussian window on a centred rectangle.

        Its weights are proportional to `exp(-x^2 / 2 width^2 - z^2 / 2 frequency_width^2)`.

        Args:
            side: How many time shifts there are; odd.
            frequency_side: How many frequency shifts there are; odd. By default `side`.
            width: The standard deviation in time. By default `(side // 2) / 2`, as in the paper.
            frequency_width: That in frequency. By default the paper's for `frequency_side` if that
                is given, and otherwise `width`.

        Returns:
            The window.
        """
        if frequency_side is None and frequency_width is None:
            frequency_width = width
        sides = _check_sides(side, frequency_side)
        return cls(np.outer(_bell(sides[0], width), _bell(sides[1], frequency_width)))

    @classmethod
    def paper(cls, n: int) -> Window:
        """Makes the paper's Gaussian window, whose side is `n`, or `n - 1` if `n` is even.

        Args:
            n: The number of qubits, for signals of `2^n` samples.

        Returns:
            The window.
        """
        return cls.gaussian((check_whole("n", n) - 1) | 1)

    @classmethod
    def uniform(cls, side: int, frequency_side: int | None = None) -> Window:
        """Makes a window of equal weights on a centred rectangle.

        Args:
            side: How many time shifts there are; odd. With 1, nothing is shifted.
            frequency_side: How many frequency shifts there are; odd. By default it is `side`.

        Returns:
            The window.
        """
        return cls(np.ones(_check_sides(side, frequency_side)))

    @property
    def displacements(self) -> np.ndarray:
        """The pairs `(x, z)` with a weight above 0, in rows, sorted."""
        return self._displacements

    @property
    def weights(self) -> np.ndarray:
        """Their probabilities."""
        return self._weights

    def items(self) -> Iterator[tuple[tuple[int, int], float]]:
        """Yields each `((x, z), probability)`."""
        return zip(map(tuple, self._displacements.tolist()), self._weights.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self._weights)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Window):
            return NotImplemented
        return list(self.items()) == list(other.items())

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        return f"harmoniq_cirq.Window({dict(self.items())!r})"

    def __str__(self) -> str:
        (x0, z0), (x1, z1) = self._displacements.min(axis=0), self._displacements.max(axis=0)
        return f"{len(self)} displacement{'s' * (len(self) > 1)}, x in {x0}..{x1}, z in {z0}..{z1}"


WindowLike = Window | str | None
# For images, one window serves both axes, or each has its own.
WindowsLike = WindowLike | tuple[WindowLike, ...] | list[WindowLike]


def windows_by_axis(window: WindowsLike, bits: Sequence[int]) -> tuple[Window, ...]:
    if isinstance(window, str) and "," in window and not os.path.isfile(window):
        window = [name.strip() for name in window.split(",")]
    if not isinstance(window, tuple | list) or not all(
        isinstance(one, Window | str | None) for one in window
    ):
        return tuple(window_or_paper(cast(WindowLike, window), max(n, 1)) for n in bits)
    if len(window) != len(bits):
        raise ValueError(
            f"There are {len(window)} windows for {len(bits)} {'axes' if bits[1:] else 'axis'}. "
            "Give one window, or for images of shape (m, height, width) one for each of their two "
            "axes."
        )
    return tuple(map(window_or_paper, window, bits))


def joint_window(window: WindowsLike, sides: Sequence[int]) -> Window:
    """The window of all axes at once. Its shifts are row-major indices, as in `signals.grid`."""
    first, *others = windows_by_axis(window, [(side - 1).bit_length() for side in sides])
    if not others:
        return first
    if math.prod(sides) >= 2**62:
        raise ValueError("A window serves images of up to 61 bits. Leave it out, or use fewer.")
    shifts, weights = first.displacements % sides[0], first.weights
    for other, side in zip(others, sides[1:], strict=True):
        _check_size(len(weights) * len(other))
        shifts = (shifts[:, None] * side + other.displacements % side).reshape(-1, 2)
        weights = np.kron(weights, other.weights)
    distinct, position = np.unique(shifts, axis=0, return_inverse=True)
    summed = np.bincount(position.ravel(), weights)
    return Window(dict(zip(map(tuple, distinct.tolist()), summed.tolist(), strict=True)))


def window_or_paper(window: WindowLike, n: int) -> Window:
    chosen = window_named(window) if isinstance(window, str) else window
    if chosen is None:
        return Window.paper(n)
    if not isinstance(chosen, Window):
        raise WrongTypeError(
            "window must be a Window, such as Window.gaussian(5), or a name, such as 'paper' or "
            f"'9x3', not {window!r:.60}."
        )
    return chosen


def window_named(
    name: str, width: float | None = None, frequency_width: float | None = None
) -> Window | None:
    """Reads a window's name. Returns None for the paper's, which depends on the signals' length."""
    match = re.fullmatch(r"(gaussian:|uniform:)?(\d+)(?:x(\d+))?", name)
    sides = (int(match[2]), int(match[3]) if match[3] else None) if match else None
    if match and sides and match[1] != "uniform:":
        return Window.gaussian(*sides, width=width, frequency_width=frequency_width)
    if width is not None or frequency_width is not None:
        raise ValueError("A width belongs to a Gaussian window. Add its sides, as in --window 5x3.")
    if sides:
        return Window.uniform(*sides)
    if name == "paper":
        return None
    if not os.path.isfile(name):
        raise ValueError(
            f"Unknown window {name!r}. Write paper, 5, 9x3 or uniform:5, or name a weights file."
        )
    weights = read_signal_file(name, header=False, index=False)
    return Window(layout_of(weights).table(weights.signals))


def _from_mapping(weights: Mapping[tuple[int, int], float]) -> tuple[np.ndarray, np.ndarray]:
    try:
        items = sorted(((operator.index(x), operator.index(z)), w) for (x, z), w in weights.items())
        points = np.array([point for point, _ in items], dtype=np.int64).reshape(-1, 2)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("A window's keys must be pairs (x, z) of 64-bit integers.") from None
    return points, np.array([weight for _, weight in items])


def _check_sides(side: int, frequency_side: int | None) -> tuple[int, int]:
    sides = (side, side if frequency_side is None else frequency_side)
    for value in sides:
        if check_whole("A window's side", value) % 2 == 0:
            raise ValueError(
                f"A centred window's side must be odd, not {value}. Use {value - 1} or {value + 1}."
            )
    _check_size(int(sides[0]) * int(sides[1]))
    return sides


def _check_size(size: int) -> None:
    check_limit("displacements in a window", size, MAX_WINDOW_SIZE, 64 * size, "Use smaller sides.")


def _bell(side: int, width: float | None) -> np.ndarray:
    shifts = np.arange(side) - side // 2
    width = side // 2 / 2 if width is None else width
    if not (math.isfinite(width) and width >= 0):
        raise ValueError(f"A window's width must be a finite number of 0 or more, not {width!r}.")
    return np.exp(-0.5 * (shifts / max(width, 1e-3)) ** 2)
