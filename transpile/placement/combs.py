"""Places a comb, which strategies/ripple.py draws, bending it round edges and bad qubits."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.placement.beam import Partial, grow
from transpile.placement.room import Room

_BEAM_WIDTH = 300
# Going without a second helper would break the depth of 4n - 5, so it is a last resort.
_SECOND_MISSING_HELPER_LOSS = 1.0


# Builds the circuit on the wires of `comb_cells`, given which bits have a helper.
CombBuilder = Callable[[Sequence[bool]], Block]


class Cell(NamedTuple):
    """The wires, or qubits, that one bit adds to the comb."""

    spine: int
    tooth: int
    helper: int | None = None


def comb_cells(helpers: Sequence[bool]) -> list[Cell]:
    """Numbers the wires of bits 1 to n - 2, given which of bits 1 to n - 3 have a helper."""
    wires = itertools.count(1)
    return [
        Cell(next(wires), next(wires), next(wires) if helped else None)
        for helped in (*helpers, False)
    ]


def place_comb(room: Room, n: int, build: CombBuilder) -> Block | None:
    """Builds a circuit for `n >= 4` bits on the best comb found, if there is one."""
    chip = room.chip
    spare = min(room.budget, len(chip.free)) - (2 * n - 3)
    if spare < 0:
        return None
    search = _Search(room, n, build)
    # Helpers crowd the chip, so try again with fewer.
    most = min(n - 3, spare)
    for helpers in sorted({most, 2 * most // 3, most // 3, 0}, reverse=True):
        if best := search.run(helpers):
            return build(best.helpers).on(best.qubits)
        if n > widest_register(chip, room.budget) + 1:
            break
    tight = _tightest_comb(chip)[: 2 * n - 3]
    if len(tight) < 2 * n - 3:
        return None
    return build((False,) * (n - 3)).on(tight)


def widest_register(chip: Chip, max_qubits: int) -> int:
    """The most bits that `place_comb` is sure to fit, or 0 if that is under 4."""
    n = (min(len(_tightest_comb(chip)), max_qubits) + 3) // 2
    return n if n >= 4 else 0


@functools.lru_cache(maxsize=4)
def _tightest_comb(chip: Chip) -> tuple[int, ...]:
    """The longest comb found by hugging what is already taken, whatever the errors."""
    longest: tuple[int, ...] = ()

    def extend(partial: Partial, step: int) -> Iterator[Partial]:
        nonlocal longest
        longest = max(longest, partial.qubits, key=len)
        for spine, tooth, _ in _cells(chip, partial, with_helpers=False):
            used = partial.used | 1 << spine | 1 << tooth
            exposed = sum(not used >> q & 1 for own in (spine, tooth) for q in chip.pairs[own])
            yield Partial(partial.loss + exposed, used, spine, (*partial.qubits, spine, tooth))

    size = max(map(len, nx.connected_components(chip.graph())))
    starts = [Partial(len(chip.pairs[q]), 1 << q, q, (q,)) for q in chip.free]
    # A layout may cut off a few qubits, but not a whole part of the chip.
    grow(
        chip, starts, extend, size // 2 + 1, _BEAM_WIDTH, lambda step: size * 3 // 4 - 2 * step - 8
    )
    return longest


def _cells(chip: Chip, partial: Partial, *, with_helpers: bool) -> Iterator[Cell]:
    beside_head = [q for q in chip.pairs[partial.head] if not partial.used >> q & 1]
    for spine in beside_head:
        for tooth in chip.pairs[spine]:
            if partial.used >> tooth & 1:
                continue
            yield Cell(spine, tooth)
            for helper in beside_head if with_helpers else ():
                if helper != spine and helper in chip.pairs[tooth]:
                    yield Cell(spine, tooth, helper)


class _Search:
    """Scores each cell by how the comb with all helpers, or with none, uses its wires."""

    def __init__(self, room: Room, n: int, build: CombBuilder) -> None:
        self._chip = chip = room.chip
        self._n = n
        self._cells, self._usage, self._pull = {}, {}, {}
        for helped in (False, True):
            shift = build([helped] * (n - 3))
            self._cells[helped] = comb_cells([helped] * (n - 3))
            self._usage[helped] = Usage.of_block(shift, chip)
            self._pull[helped] = room.pull_on(shift)
        median = sorted(chip.errors, key=lambda errors: errors.decay_per_ns)[len(chip.errors) // 2]
        typical = dataclasses.replace(median, gate=0)
        # A helper's own loss is left out here, since its cell counts it.
        helpers = {cell.helper for cell in self._cells[True]}
        slow, fast = (
            sum(usage.wire_loss(w, typical) for w in usage.live_ns if not (helped and w in helpers))
            + room.waiting * usage.duration_ns * typical.decay_per_ns
            for helped, usage in self._usage.items()
        )
        self._missing_helper_loss = (slow - fast) / (n - 3)
        self._cell_loss = functools.cache(self._uncached_cell_loss)

    def _uncached_cell_loss(self, step: int, head: int, cell: Cell) -> float:
        helped = cell.helper is not None
        wires, timed = self._cells[helped][step], self._cells[True][step]
        previous = self._cells[helped][step - 1].spine if step else 0
        placed = {w: q for w, q in zip(wires, cell, strict=True) if w is not None and q is not None}
        loss = sum(itertools.starmap(self._pull[helped], placed.items()))
        placed[previous] = head
        loss += sum(
            self._usage[True].wire_loss(wire, self._chip.errors[qubit])
            for wire, qubit in zip(timed, cell, strict=True)
            if wire is not None and qubit is not None
        )
        for a in placed:
            for b in placed:
                if a < b and self._usage[helped].pair_gates[frozenset((a, b))]:
                    loss += self._usage[helped].pair_loss(
                        a, b, self._chip.pairs[placed[a]][placed[b]]
                    )
        return loss

    def run(self, most_helpers: int) -> Partial | None:
        chip, last = self._chip, self._n - 3

        def extend(partial: Partial, step: int) -> Iterator[Partial]:
            allowed = step < last and sum(partial.helpers) < most_helpers
            for cell in _cells(chip, partial, with_helpers=allowed):
                loss = partial.loss + self._cell_loss(step, partial.head, cell)
                qubits = tuple(q for q in cell if q is not None)
                helpers = partial.helpers
                if step < last:
                    if cell.helper is None:
                        loss += self._missing_helper_loss
                        loss += _SECOND_MISSING_HELPER_LOSS * (False in helpers)
                    helpers += (cell.helper is not None,)
                used = partial.used | sum(1 << q for q in qubits)
                yield Partial(loss, used, cell.spine, partial.qubits + qubits, helpers)

        usage, pull = self._usage[True], self._pull[True]
        starts = [
            Partial(usage.wire_loss(0, chip.errors[q]) + pull(0, q), 1 << q, q, (q,))
            for q in chip.free
        ]
        return grow(chip, starts, extend, last + 1, _BEAM_WIDTH, lambda step: 2 * (last - step))
