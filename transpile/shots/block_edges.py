"""Keeps the edges of a short carry's blocks away from the signals.

A sample that would cross an edge wraps round to the other end of its block. If a signal's peak sits
on an edge, that draws a false peak a block away, which a modest loss of fidelity does not betray.
In the time basis the signals can be loaded rolled by any offset, since the host can roll the
outcomes back.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from transpile.constructions.short_carry import Displacement, weights_by_x
from transpile.ir.axes import Axes, packed, rolled

# A false peak is worth avoiding, or a warning, from this share of the highest true one.
NOTICEABLE = 0.1
_OFFSETS_A_BLOCK = 8


def false_peaks(
    chances: np.ndarray, axes: Axes, carry: int, window: Sequence[Displacement]
) -> float:
    """The highest probability that the short carry more than doubles, over the highest true one."""
    weights = weights_by_x(window).items()
    true, short = (
        sum((weight * rolled(chances, axes, x, bits) for x, weight in weights), 0 * chances)
        for bits in (None, carry)
    )
    return float(np.where(short > 2 * true, short - true, 0).max() / true.max())


def best_offset(chances: np.ndarray, axes: Axes, carry: int, window: Sequence[Displacement]) -> int:
    """Returns 0, unless that gives false peaks. Then it is the roll that wraps the fewest shots."""
    if false_peaks(chances, axes, carry, window) < NOTICEABLE:
        return 0
    steps = range(0, 1 << carry, max((1 << carry) // _OFFSETS_A_BLOCK, 1))
    offsets = [
        packed(each, axes)
        for each in itertools.product(*(steps if n > carry else [0] for n in axes))
    ]
    indices = np.arange(len(chances))
    wraps = np.zeros(len(chances))
    for x, weight in weights_by_x(window).items():
        sources = rolled(indices, axes, x)
        wraps[sources] += weight * (sources != rolled(indices, axes, x, carry))
    return min(offsets, key=lambda offset: round(float(rolled(chances, axes, offset) @ wraps), 9))
