"""A register that is split into axes, as for the rows and columns of an image.

Each axis has a shift of its own. Together they travel as one integer, the row-major index that the
shifts take the first pixel to, so that a signal is just the case of one axis.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from transpile.ir.block import Block
from transpile.ir.program import Program, bind, clock

_Item = TypeVar("_Item")
# The number of bits of each axis, the most significant first.
Axes = tuple[int, ...]


def split_by_axis(items: Sequence[_Item], axes: Axes) -> list[Sequence[_Item]]:
    """Splits one item a bit into those of each axis."""
    return [items[a:b] for a, b in itertools.pairwise(itertools.accumulate(axes, initial=0))]


def packed(shifts: Sequence[int], axes: Axes) -> int:
    total = 0
    for shift, bits in zip(shifts, axes, strict=True):
        total = total << bits | shift % (1 << bits)
    return total


def unpacked(shift: int, axes: Axes) -> list[int]:
    return [(shift >> sum(axes[k + 1 :])) % (1 << bits) for k, bits in enumerate(axes)]


def variables_of(x: Sequence[int], z: Sequence[int], axes: Axes) -> dict[str, Sequence[int]]:
    """The values of `x` and `z` at some points, or for two axes of `x0`, `z0`, `x1` and `z1`."""
    if len(axes) == 1:
        return {"x": x, "z": z}
    return {
        f"{name}{k}": values
        for name, shifts in (("x", x), ("z", z))
        for k, values in enumerate(zip(*(unpacked(shift, axes) for shift in shifts), strict=True))
    }


def side_by_side(shifts: Sequence[Block]) -> Block:
    """One block of the shift of each axis, on wires of its own and with variables of its own."""
    if len(shifts) == 1:
        return shifts[0]
    return Block(
        [step for k, shift in enumerate(shifts) for step in _of_axis(shift.program, k)],
        sum((shift.inputs for shift in shifts), ()),
        sum((shift.outputs for shift in shifts), ()),
        sum((shift.path for shift in shifts), ()),
        [step for shift in shifts for step in shift.gather],
        sum(shift.error_bound for shift in shifts),
        frozenset().union(*(shift.ancillas for shift in shifts)),
        frozenset().union(*(shift.scrambled for shift in shifts)),
    )


def frequency_shift(path: Sequence[int], axes: Axes) -> Block:
    """`Z^z` alone, on each axis."""
    parts = map(tuple, split_by_axis(path, axes))
    return side_by_side([Block(clock(part), part, part, part) for part in parts])


def rolled(rows: np.ndarray, axes: Axes, x: int, carry: int | None = None) -> np.ndarray:
    """`X^x` on each row. With a `carry`, only that many low bits of each axis take part."""
    low = [bits if carry is None else min(bits, carry) for bits in axes]
    shape = [
        size for bits, own in zip(axes, low, strict=True) for size in (1 << bits - own, 1 << own)
    ]
    moved = np.roll(rows.reshape(-1, *shape), unpacked(x, axes), range(2, len(shape) + 1, 2))
    return moved.reshape(rows.shape)


def _of_axis(program: Program, axis: int) -> Program:
    return bind(program, {"x": f"x{axis}", "z": f"z{axis}"})
