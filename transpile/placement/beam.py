"""Beam search for layouts that grow from one end, like a snake. All grow at once, in arrays."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from transpile.device.tables import ChipTables

_TAG = 2**20 - 1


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
        return ~self.used.take(qubits + np.arange(0, self.used.size, self.used.shape[1])[:, None])

    def beside(self, tables: ChipTables, anchors: np.ndarray) -> tuple[np.ndarray, ...]:
        """The free neighbours of one qubit in each layout: layouts, qubits and pairs' losses."""
        # NumPy's `take` is several times faster than its indexing by two arrays.
        around = tables.neighbours.take(anchors, axis=0)
        ways = self.is_free(around).ravel().nonzero()[0]
        losses = tables.pair_losses.take(anchors, axis=0).take(ways)
        return ways // around.shape[1], around.take(ways), losses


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
    key = functools.reduce(np.bitwise_xor, tables.keys[added.T], beam.key[parent])
    order = _tagged_and_sorted((np.minimum(loss, 2.0**12) * 2.0**30).astype(np.int64)) & _TAG
    looked_at = 2 * width
    while True:
        chosen = order[:looked_at]
        chosen = chosen[_first_of_each(key[chosen] + heads[chosen])][: None if room > 0 else width]
        used = beam.used.take(parent[chosen], axis=0)
        used.put(added.take(chosen, axis=0).T + np.arange(0, used.size, used.shape[1]), True)
        if room > 0:
            kept = _has_room(tables, used, heads[chosen], room).nonzero()[0][:width]
            chosen, used = chosen[kept], used.take(kept, axis=0)
        if len(chosen) == width or looked_at >= len(order):
            break
        looked_at *= 3
    parts = (beam.qubits.take(parent[chosen], axis=0), added.take(chosen, axis=0))
    return Beam(loss[chosen], np.concatenate(parts, axis=1), used, heads[chosen], key[chosen])


def _tagged_and_sorted(values: np.ndarray) -> np.ndarray:
    """With each one's index in the low bits, one fast sort breaks ties alike on every machine."""
    tagged = values << _TAG.bit_length() | np.arange(len(values))
    tagged.sort()
    return tagged


def _first_of_each(keys: np.ndarray) -> np.ndarray:
    """Marks the random keys that no equal one comes before."""
    tagged = _tagged_and_sorted(keys)
    is_first = np.ones(len(keys), dtype=bool)
    is_first[tagged[1:][(tagged[1:] ^ tagged[:-1]) & ~_TAG == 0] & _TAG] = False
    return is_first


def _has_room(tables: ChipTables, used: np.ndarray, heads: np.ndarray, needed: int) -> np.ndarray:
    """Floods the free qubits from each head, with one bit for each layout."""
    start = np.zeros(used.shape[::-1], dtype=bool)
    start[heads, np.arange(len(heads))] = True
    reached, free = np.packbits(start, axis=1), ~np.packbits(used.T.copy(), axis=1)
    for _ in range(needed):
        fresh = np.bitwise_or.reduce(reached.take(tables.neighbours.T, axis=0)) & free
        if not fresh.any():
            break
        reached |= fresh
        free ^= fresh
    return np.unpackbits(reached, axis=1, count=len(heads)).sum(axis=0, dtype=np.int16) > needed
