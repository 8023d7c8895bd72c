"""A short carry: add x to the lowest bits alone, which is right unless a carry leaves them.

For the small shifts of a window that is rare. Only samples within `|x|` of the edge of a block of
`2^bits` go wrong, and the number of gates no longer depends on `n`. `Z^z` stays exact on all bits.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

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


def carry_lengths(n: int, displacements: Iterable[Displacement]) -> range:
    """The lengths below `n` at which each of the window's shifts moves most samples right.

    A smooth signal overlaps well with itself, so by fidelity alone it would hardly be shifted.
    """
    farthest = max(_distance(x, n) for x, _, _ in displacements)
    return range(farthest.bit_length() + 1, n)


def average_loss(n: int, bits: int, displacements: Iterable[Displacement]) -> float:
    """The mean infidelity over the window and over Haar-random states."""
    if bits == n:
        return 0.0
    d, loss = 1 << n, 0.0
    for x, weight in weights_by_x(displacements).items():
        right = max(1 - _distance(x, n) / (1 << bits), 0)
        loss += weight * (1 - right**2) * d / (d + 1)
    return loss


def exact_loss(
    bits: int,
    displacements: Iterable[Displacement],
    states: np.ndarray,
    loaded: np.ndarray,
    weights: np.ndarray,
) -> float:
    """The mean infidelity of the `loaded` states' short shift against the states' true one."""
    blocks, fidelity = loaded.reshape(len(loaded), -1, 1 << bits), 0.0
    for x, weight in weights_by_x(displacements).items():
        shifted = np.roll(blocks, x % (1 << bits), axis=2).reshape(loaded.shape)
        overlaps = np.vecdot(np.roll(states, x % states.shape[1], axis=1), shifted)
        fidelity += weight * float(weights @ abs(overlaps) ** 2)
    # Rounding must not make an exact circuit look lossy.
    return 1 - fidelity if fidelity < 1 - 1e-12 else 0.0


def _distance(x: int, n: int) -> int:
    return min(x % (1 << n), -x % (1 << n))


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
