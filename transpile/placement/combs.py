"""Places a comb, which strategies/ripple.py draws, bending it round edges and bad qubits."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.ir.block import Block
from transpile.placement.beam import Beam, Growth, grow
from transpile.placement.room import Room

_BEAM_WIDTH = 300
# Going without a second helper would break the depth of 4n - 5, so it is a last resort.
_SECOND_MISSING_HELPER_LOSS = 1.0


# Builds the circuit on the wires of `comb_cells`, given which bits have a helper.
CombBuilder = Callable[[tuple[bool, ...]], Block]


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
    search = _Search(room, n, functools.cache(build))
    # Helpers crowd the chip, so try again with fewer.
    most = min(n - 3, spare)
    for helpers in sorted({most, 2 * most // 3, most // 3, 0}, reverse=True):
        if best := search.run(helpers):
            return best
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


class _Sites(NamedTuple):
    """Every place for a cell. Site 0 is a filler that no layout can take.

    Attributes:
        qubits: Each site's spine, tooth and helper, and the spine qubit before it.
        after: For each qubit, the sites that can follow it, filled up with 0.
        links: Each site's loss in a gate on each two of its qubits, or 0 if they are not coupled.
    """

    qubits: np.ndarray
    after: np.ndarray
    links: np.ndarray

    def free_in(
        self, beam: Beam, may_have_helper: np.ndarray | bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns each layout, together with each site that can follow it."""
        sites, nowhere = self.after[beam.head], len(self.after) - 1
        spine, tooth, helper = (self.qubits[:, role].take(sites) for role in range(3))
        is_open = (helper == nowhere) | (may_have_helper & beam.is_free(helper))
        parent, choice = np.nonzero(is_open & beam.is_free(spine) & beam.is_free(tooth))
        return parent, sites[parent, choice]


@functools.lru_cache(maxsize=4)
def _sites_on(chip: Chip) -> _Sites:
    tables = tables_of(chip)
    nowhere, neighbours = tables.nowhere, tables.neighbours
    heads = np.arange(nowhere + 1)[:, None, None, None]
    spines, teeth = neighbours[:, :, None, None], neighbours[neighbours][..., None]
    helpers = np.column_stack([np.full(nowhere + 1, nowhere), neighbours])[:, None, None]
    roles = np.broadcast_arrays(spines, teeth, helpers, heads)
    fits = (helpers != spines) & np.isfinite(tables.loss_between(roles[1], roles[2]))
    fits[..., 0] = True
    fits &= (teeth != nowhere) & (teeth != heads)
    qubits = np.vstack([np.full(4, nowhere), np.column_stack([role[fits] for role in roles])])
    counts = fits.sum(axis=(1, 2, 3))[:, None]
    choices = np.arange(counts.max(initial=1))
    after = np.where(choices < counts, 1 + np.cumsum(counts)[:, None] - counts + choices, 0)
    links = tables.loss_between(*np.broadcast_arrays(qubits[:, :, None], qubits[:, None]))
    return _Sites(qubits, after, np.nan_to_num(links, posinf=0))


@functools.lru_cache(maxsize=4)
def _tightest_comb(chip: Chip) -> tuple[int, ...]:
    """The longest comb found by hugging what is already taken, whatever the errors."""
    tables, sites = tables_of(chip), _sites_on(chip)

    def extend(beam: Beam, step: int) -> Growth:
        if not step:
            return Growth.from_anywhere(tables, (tables.neighbours != tables.nowhere).sum(axis=1))
        parent, site = sites.free_in(beam, False)
        added = sites.qubits[site, :2]
        exposed = ~beam.used[parent[:, None, None], tables.neighbours[added]]
        return Growth(parent, added, exposed.sum(axis=(1, 2)))

    size = max(map(len, chip.pieces))
    # A layout may cut off a few qubits, but not a whole part of the chip.
    longest, _ = grow(
        tables, extend, size // 2 + 2, _BEAM_WIDTH, lambda k: k and size * 3 // 4 - 2 * k - 6
    )
    return tuple(longest.qubits[0].tolist())


class _Search:
    """Scores each cell by how the comb with all helpers, or with none, uses its wires."""

    def __init__(self, room: Room, n: int, build: CombBuilder) -> None:
        chip = room.chip
        self._tables, self._sites = tables_of(chip), _sites_on(chip)
        self._n, self._build = n, build
        self._cells, self._usage, self._pull = {}, {}, {}
        for helped in (False, True):
            shift = build((helped,) * (n - 3))
            self._cells[helped] = comb_cells([helped] * (n - 3))
            self._usage[helped] = Usage.of_block(shift, chip)
            self._pull[helped] = room.pull_on(shift)
        median = sorted(chip.errors, key=lambda errors: errors.decay_per_ns)[len(chip.errors) // 2]
        typical = dataclasses.replace(median, gate=0)
        # A helper's own loss is left out here, since its cell counts it.
        helpers = {cell.helper for cell in self._cells[True]}
        slow, fast = (
            sum(
                usage.wire_loss(w, typical.rates)
                for w in usage.live_ns
                if not (helped and w in helpers)
            )
            + room.waiting * usage.duration_ns * typical.decay_per_ns
            for helped, usage in self._usage.items()
        )
        self._missing_helper_loss = (slow - fast) / (n - 3)

    def _site_losses(self, index: int, helped: bool) -> np.ndarray:
        """What a cell loses on each site, if all cells have a helper or if none has."""
        cells, usage, sites = self._cells[helped], self._usage[helped], self._sites
        around = [*cells[index], cells[index - 1].spine if index else 0]
        wires = {role: wire for role, wire in enumerate(around) if wire is not None}
        roles = list(wires)
        loss = np.zeros(len(sites.qubits))
        for role in roles[:-1]:
            timed = self._usage[True].wire_loss(
                self._cells[True][index][role] or 0, self._tables.rates
            )
            loss += (timed + self._pull[helped](wires[role]))[sites.qubits[:, role]]
        for a, b in itertools.combinations(roles, 2):
            loss += usage.pair_weight(wires[a], wires[b]) * sites.links[:, a, b]
        return loss

    def run(self, most_helpers: int) -> Block | None:
        tables, sites, last = self._tables, self._sites, self._n - 3

        def extend(beam: Beam, step: int) -> Growth:
            if not step:
                losses = self._usage[True].wire_loss(0, tables.rates) + self._pull[True](0)
                return Growth.from_anywhere(tables, losses)
            index = step - 1
            helpers = (beam.qubits[:, 3::3] != tables.nowhere).sum(axis=1)
            parent, site = sites.free_in(beam, (index < last) & (helpers < most_helpers)[:, None])
            added, loss = sites.qubits[site, :3], self._site_losses(index, False)[site]
            if index < last:
                loss += self._missing_helper_loss
                loss += _SECOND_MISSING_HELPER_LOSS * (helpers[parent] < index)
                helped = self._site_losses(index, True)[site]
                loss = np.where(added[:, 2] == tables.nowhere, loss, helped)
            return Growth(parent, added, loss)

        beam, is_whole = grow(
            tables, extend, last + 2, _BEAM_WIDTH, lambda k: k and 2 * (last + 1 - k)
        )
        if not is_whole:
            return None
        is_there = beam.qubits[0] != tables.nowhere
        return self._build(tuple(is_there[3:-3:3].tolist())).on(beam.qubits[0, is_there].tolist())
