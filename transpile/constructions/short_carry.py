"""A short carry: add x to the lowest bits alone, which is right unless a carry leaves them.

For the small shifts of a window that is rare. Only samples within `|x|` of the edge of a block of
`2^bits` go wrong, and the number of gates no longer depends on `n`. `Z^z` stays exact on all bits.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from transpile.ir.axes import Axes, rolled, side_by_side, unpacked
from transpile.ir.block import Block
from transpile.ir.program import bind, clock


class Displacement(NamedTuple):
    x: int
    z: int
    weight: float


def displacements_of(window: Any) -> list[Displacement]:
    """Reads a `harmoniq_cirq.Window`, which the compiler can't import."""
    if not hasattr(window, "displacements"):
        raise ValueError(
            f"window must be a Window, such as Window.gaussian(5), or a name, not {window!r}."
        )
    return [Displacement(x, z, weight) for (x, z), weight in window.items()]


def weights_by_x(displacements: Iterable[Displacement]) -> dict[int, float]:
    weights: dict[int, float] = {}
    for x, _, weight in displacements:
        weights[x] = weights.get(x, 0) + weight
    return weights


def carry_lengths(axes: Axes, displacements: Iterable[Displacement]) -> range:
    """The lengths below the longest axis's at which each shift moves most samples right.

    A smooth signal overlaps well with itself, so by fidelity alone it would hardly be shifted.
    """
    farthest = max(max(_distances(x, axes)) for x, _, _ in displacements)
    return range(farthest.bit_length() + 1, max(axes))


def moving_bits(axes: Axes, displacements: Iterable[Displacement]) -> Axes:
    """Each axis's bits, or only its lowest if it has no time shift, which needs no adder."""
    moves = np.any([_distances(x, axes) for x, _, _ in displacements], axis=0)
    return tuple(n if is_moved else 1 for n, is_moved in zip(axes, moves, strict=True))


def average_loss(axes: Axes, bits: int, displacements: Iterable[Displacement]) -> float:
    """The mean infidelity over the window and over Haar-random states."""
    d, loss = 1 << sum(axes), 0.0
    for x, weight in weights_by_x(displacements).items():
        short = (far for far, n in zip(_distances(x, axes), axes, strict=True) if n > bits)
        right = math.prod(max(1 - far / (1 << bits), 0) for far in short)
        loss += weight * (1 - right**2) * (d / (d + 1))
    return loss


def exact_loss(
    axes: Axes,
    bits: int | None,
    displacements: Iterable[Displacement],
    states: np.ndarray,
    loaded: np.ndarray,
    weights: np.ndarray,
) -> float:
    """The mean infidelity of the `loaded` states' short shift against the states' true one."""
    fidelity = 0.0
    for x, weight in weights_by_x(displacements).items():
        overlaps = np.vecdot(rolled(states, axes, x), rolled(loaded, axes, x, bits))
        fidelity += weight * float(weights @ abs(overlaps) ** 2)
    # Rounding must not make an exact circuit look lossy.
    return 1 - fidelity if fidelity < 1 - 1e-12 else 0.0


def _distances(x: int, axes: Axes) -> list[int]:
    return [min(own, (1 << n) - own) for own, n in zip(unpacked(x, axes), axes, strict=True)]


def with_waiting_bits(shift: Block, waiting: Sequence[int]) -> Block:
    """Widens a shift by higher bits that only get their part of `Z^z`."""
    outputs = (*waiting, *shift.outputs)
    return dataclasses.replace(
        shift,
        program=bind(shift.program, {"x": "x", "z": 0}) + clock(outputs),
        inputs=(*waiting, *shift.inputs),
        outputs=outputs,
        path=(*waiting, *shift.path),
    )


def widened(low: Sequence[Block], axes: Axes, waiting: Iterable[int]) -> Block:
    """The short shift of each axis side by side, with its higher bits on `waiting` wires."""
    wires = iter(waiting)
    return side_by_side(
        [
            with_waiting_bits(shift, list(itertools.islice(wires, n - len(shift.inputs))))
            for shift, n in zip(low, axes, strict=True)
        ]
    )


def carrying_share(axes: Axes, window: Sequence[Displacement] | None) -> float:
    """How far up the carries are busy: 0 for shifts of up to 3, and 1 for random ones."""
    if window is None:
        return 1.0
    total = 0.0
    for x, weight in weights_by_x(window).items():
        for own, n in zip(unpacked(x, axes), axes, strict=True):
            busy = min(own, (1 << n) - own).bit_length() - 2
            total += weight * min(max(busy, 0) / max(n - 4, 1), 1)
    return total / len(axes)
