"""Beam search for layouts that grow from one end, like a snake. All grow at once, in arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from transpile.device.tables import ChipTables


class Beam(NamedTuple):
    """Layouts so far, the best first. Each array has a row for each.

    Attributes:
        loss: What it loses.
        qubits: Its qubits in the order that they were added, `nowhere` among them.
        used: Whether it has taken each qubit. `nowhere` counts as taken.
        head: The qubit that it grows from.
        key: The XOR of its qubits' keys.
    """

    loss: np.ndarray
    qubits: np.ndarray
    used: np.ndarray
    head: np.ndarray
    key: np.ndarray

    def is_free(self, qubits: np.ndarray) -> np.ndarray:
        """For `[layout, choice]` qubits, whether that layout can still take each."""
        return ~self.used.take(qubits + self.used.shape[1] * np.arange(len(qubits))[:, None])


class Growth(NamedTuple):
    """Ways to go on: the layout that each extends, the qubits that it adds, and what they lose.

    The first qubit in each row of `added` is the new head.
    """

    parent: np.ndarray
    added: np.ndarray
    loss: np.ndarray

    @classmethod
    def from_anywhere(cls, tables: ChipTables, losses: np.ndarray) -> Growth:
        """The first step, given each qubit's loss."""
        return cls(np.zeros_like(tables.free), tables.free[:, None], losses[tables.free])


def grow(
    tables: ChipTables,
    extend: Callable[[Beam, int], Growth],
    steps: int,
    width: int,
    room_needed: Callable[[int], int] = lambda step: 0,
) -> tuple[Beam, bool]:
    """Extends layouts `steps` times, keeping the best `width` of those with room to finish.

    Args:
        tables: The chip.
        extend: Gives the ways to take a given step. Before step 0 there is one empty layout.
        steps: How many steps make a whole layout.
        width: How many layouts survive each step.
        room_needed: How many free qubits the head must reach after a given step.

    Returns:
        The layouts that got furthest, and whether they are whole.
    """
    used = (np.arange(tables.nowhere + 1) == tables.nowhere)[None]
    beam = Beam(
        np.zeros(1), np.zeros((1, 0), int), used, np.array([tables.nowhere]), np.zeros(1, int)
    )
    for step in range(steps):
        longer = _best(tables, beam, extend(beam, step), width, room_needed(step))
        if not len(longer.loss):
            return beam, False
        beam = longer
    return beam, True


def _best(tables: ChipTables, beam: Beam, growth: Growth, width: int, room: int) -> Beam:
    parent, added, heads = growth.parent, growth.added, growth.added[:, 0]
    loss = beam.loss[parent] + growth.loss
    key = beam.key[parent] ^ np.bitwise_xor.reduce(tables.keys[added], axis=1)
    # One sort of integers is fast, and breaks ties alike on every machine.
    ranks = (np.minimum(loss, 2.0**12) * 2.0**30).astype(np.int64)
    order = np.sort(ranks << 20 | np.arange(len(loss))) & (2**20 - 1)
    looked_at = 2 * width
    while True:
        chosen = order[:looked_at]
        chosen = chosen[np.sort(np.unique(key[chosen] + heads[chosen], return_index=True)[1])]
        used = beam.used[parent[chosen]]
        used[np.arange(len(chosen))[:, None], added[chosen]] = True
        kept = np.flatnonzero(_has_room(tables, used, heads[chosen], room))[:width]
        if len(kept) == width or looked_at >= len(order):
            break
        looked_at *= 3
    chosen = chosen[kept]
    qubits = np.concatenate([beam.qubits[parent[chosen]], added[chosen]], axis=1)
    return Beam(loss[chosen], qubits, used[kept], heads[chosen], key[chosen])


def _has_room(tables: ChipTables, used: np.ndarray, heads: np.ndarray, needed: int) -> np.ndarray:
    """Floods the free qubits from each head, with one bit for each layout."""
    if needed <= 0:
        return np.ones(len(used), dtype=bool)
    start = np.zeros(used.shape[::-1], dtype=bool)
    start[heads, np.arange(len(heads))] = True
    reached, free = (np.packbits(bits, axis=1) for bits in (start, ~used.T))
    for _ in range(needed):
        fresh = np.bitwise_or.reduce(reached.take(tables.neighbours.T, axis=0)) & free
        if not fresh.any():
            break
        reached |= fresh
        free ^= fresh
    return np.unpackbits(reached, axis=1, count=len(heads)).sum(axis=0, dtype=np.int16) > needed
