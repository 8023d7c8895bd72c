"""Beam search for layouts that grow from one end, like a snake."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from transpile.device.chip import Chip


class Partial(NamedTuple):
    """A layout so far. Sets of qubits are bit masks over their numbers."""

    loss: float
    used: int
    head: int
    qubits: tuple[int, ...]
    helpers: tuple[bool, ...] = ()


def grow(
    chip: Chip,
    starts: list[Partial],
    extend: Callable[[Partial, int], Iterable[Partial]],
    steps: int,
    width: int,
    room_needed: Callable[[int], int],
) -> Partial | None:
    """Extends layouts `steps` times, keeping the best `width` of those with room to finish.

    Args:
        chip: The chip.
        starts: The layouts to grow.
        extend: Yields the ways to take a given step from a layout.
        steps: How many steps make a whole layout.
        width: How many layouts survive each step.
        room_needed: How many free qubits the head must reach after a given step.
    """
    neighbours = [sum(1 << other for other in pairs) for pairs in chip.pairs]
    beam = starts
    for step in range(steps):
        candidates = sorted(longer for partial in beam for longer in extend(partial, step))
        beam, seen = [], set()
        for partial in candidates:
            key = (partial.used, partial.head)
            if key not in seen and _has_room(partial, neighbours, room_needed(step)):
                beam.append(partial)
                if len(beam) == width:
                    break
            seen.add(key)
    return min(beam, default=None)


def _has_room(partial: Partial, neighbours: list[int], needed: int) -> bool:
    blocked, frontier = partial.used, 1 << partial.head
    while frontier and needed > 0:
        qubit = frontier.bit_length() - 1
        fresh = neighbours[qubit] & ~blocked
        blocked |= fresh
        frontier ^= fresh | 1 << qubit
        needed -= fresh.bit_count()
    return needed <= 0
