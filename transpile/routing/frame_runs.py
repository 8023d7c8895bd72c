"""Runs the search for moves once: on a patch of qubits, from a layout, forwards or backwards."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse.csgraph

from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.rotations.strings import Move, Plan, Rotations, X, Y, Z
from transpile.routing.area import Area
from transpile.routing.frame_tuning import Weights
from transpile.routing.kernels import frames
from transpile.routing.kernels.frames import UNIT

# The search returns to Python after this many states, to notice Ctrl-C.
_STATES_AT_A_TIME = 1 << 13
# A pair counts as at most this many times worse than most, and no chip as perfect.
_WORST_PAIR, _LEAST_LOSS = 30, 1e-9
_NO_BOUND = 1 << 60
# The first layout suits this many rotations at most.
_MOST_TO_LAY_OUT = 200


class Patch:
    """Connected qubits, numbered 0, 1, ..., with the tables that the kernels need.

    Attributes:
        size: The number of qubits.
        pairs: Rows of two coupled qubits, and by how many `UNIT`s a move there is dearer than most.
        layer_price: What a layer loses, as a multiple of what a typical move does.
    """

    def __init__(self, size: int, pairs: np.ndarray, layer_price: float) -> None:
        self.size, self.pairs, self.layer_price = size, np.ascontiguousarray(pairs), layer_price
        coupled = np.zeros((size, size))
        coupled[pairs[:, 0], pairs[:, 1]] = 1
        steps = scipy.sparse.csgraph.floyd_warshall(coupled, directed=False)
        is_within = steps[:, None, :] <= np.arange(size + 3)[:, None]
        self.balls = (is_within << np.arange(size)).sum(axis=2)
        self.steps = steps
        self.memo = np.zeros(1 << min(size, 17), np.int64)

    @classmethod
    def of(cls, chip: Chip, area: Area, waiting: int = 0) -> Patch:
        """So many further wires are `waiting` elsewhere, which makes a layer dearer."""
        tables, qubits = tables_of(chip), area.qubits
        a, side = np.nonzero(area.neighbours > np.arange(len(qubits))[:, None])
        b = area.neighbours[a, side]
        pulse, relaxation, dephasing, _ = (rates[qubits] for rates in tables.rates)
        losses = tables.pair_losses[qubits][a, side] + pulse[a] + pulse[b] + _LEAST_LOSS
        decay = (relaxation + dephasing).mean() * (chip.single_ns + chip.pair_ns) + _LEAST_LOSS
        typical = np.median(losses)
        excess = np.rint(UNIT * (losses / typical - 1).clip(-0.5, _WORST_PAIR)).astype(np.int64)
        price = round(min(float(decay / typical), 1), 6) * (len(qubits) + waiting)
        return cls(len(qubits), np.stack([a, b, excess], axis=1).astype(np.int64), price)

    def without(self, qubit: int) -> Patch:
        is_kept = (self.pairs[:, :2] != qubit).all(axis=1)
        return Patch(self.size, self.pairs[is_kept], self.layer_price)


class Found(NamedTuple):
    """A plan, its price in `UNIT`s of a move, and the work that it took to find."""

    price: int
    plan: Plan
    work: int


class Runner:
    """A circuit's strings as arrays, as they stand at its start and at its end."""

    def __init__(self, circuit: Rotations, patch: Patch) -> None:
        self.patch = patch
        strings = np.array([r.string[:2] for r in circuit.rotations], np.int64).reshape(-1, 2)
        ends = np.array([[string[:2] for string in end] for end in circuit.ends], np.int64)
        bits = 1 << np.arange(patch.size)
        plain = bits[:, None, None] * np.eye(2, dtype=np.int64)
        at_the_end = _as_products(strings, ends)
        forward, backward = _by_level(strings), _by_level(strings[::-1].copy())
        self._strings = (strings[forward], at_the_end[::-1][backward])
        self._products = (at_the_end[forward], strings[::-1][backward])
        self._ends = (ends, _as_products(plain, ends))

    def annealed(self, backward: bool, weights: Weights, seed: int) -> np.ndarray:
        """Returns each wire's qubit, in a layout that suits the strings, the first ones most."""
        size, strings = self.patch.size, self._strings[backward][:_MOST_TO_LAY_OUT]
        ends = np.bitwise_or.reduce(self._ends[backward], axis=(1, 2))
        supports = np.concatenate([strings[:, 0] | strings[:, 1], ends])
        order = np.minimum(np.arange(len(supports)), len(strings))
        urgency = UNIT / np.square(1 + order / (weights.foresight * size))
        supports, which = np.unique(supports, return_inverse=True)
        rows = np.stack([supports, np.bincount(which, urgency).astype(np.int64)], axis=1)
        rows = rows[np.bitwise_count(supports) > 1]
        place, heat = np.arange(size), int(weights.heat * rows[:, 1].sum() / size)
        search = self._new_search(place, backward, weights, 0, seed)
        frames.anneal(search, rows, place, int(weights.annealing * size**2), heat)
        return place

    def run(
        self,
        start: Sequence[int] | np.ndarray,
        backward: bool,
        weights: Weights,
        width: int,
        seed: int,
    ) -> Found:
        """Returns a plan from each wire's qubit, found with so many states at a time."""
        s, patch = self._new_search(start, backward, weights, width, seed), self.patch
        wire = root = 0
        while s.status[frames.ALIVE]:
            if s.status[frames.EVENTS] + _STATES_AT_A_TIME + 2 * width > len(s.history):
                s = s._replace(history=np.concatenate([s.history] * 2))
            if not frames.go_on(s, width, _STATES_AT_A_TIME // width + 1, wire, root):
                continue
            if s.status[frames.BEST_PRICE] < _NO_BOUND:
                break
            # The sure way on: one end is brought to a qubit that no other needs, and stays there.
            if root:
                patch, root = patch.without(root.bit_length() - 1), 0
                s = s._replace(pairs=patch.pairs, balls=patch.balls, memo=patch.memo)
            else:
                wire, root = _nearest_to_finished(s.x[-1] | s.z[-1], patch)
            for table in (s.x, s.z, s.tallies):
                table[0] = table[-1]
            s.seen[:], s.tallies[-1, frames.WORTH] = 0, -_NO_BOUND
            s.status[[frames.ALIVE, frames.FIRST]] = 1, 0
        return _found(s, start, backward)

    def _new_search(
        self,
        start: Sequence[int] | np.ndarray,
        backward: bool,
        weights: Weights,
        width: int,
        seed: int,
    ) -> frames.Search:
        patch, size, states = self.patch, self.patch.size, 2 * width + 2

        def room(*shape: int) -> np.ndarray:
            return np.zeros(shape, np.int64)

        x, z, rows = room(3, states, 3 * size + frames.WINDOW)
        placed = (self._ends[backward][..., None] >> np.arange(size) & 1) << np.asarray(start)
        ends = placed.sum(axis=-1)
        with_y = np.concatenate([ends, ends[:, :1] ^ ends[:, 1:]], axis=1)
        x[0, : 3 * size], z[0, : 3 * size] = with_y.reshape(-1, 2).T
        tallies, status = room(states, frames.CLOCKS + size), room(frames.STATUS_SIZE)
        tallies[0, frames.EVENT], tallies[-1, frames.WORTH] = -1, -_NO_BOUND
        status[[frames.ALIVE, frames.BEST_PRICE, frames.LUCK]] = 1, _NO_BOUND, seed * 7919 % 2**31
        costs = np.arange(2 * size)
        fading = np.cumprod([1, 1, *[weights.fading] * (frames.LEVELS - 1)])
        values = fading[:, None] * weights.gain / (1 + costs / weights.reach)
        values[frames.READY, 0] = 1
        end_values = 1 / (1 + costs / weights.end_reach) - weights.end_slope * costs
        return frames.Search(
            _prices(weights, patch),
            patch.pairs,
            patch.balls,
            patch.memo,
            self._products[backward],
            np.rint(UNIT * end_values).astype(np.int64),
            np.rint(UNIT * values).astype(np.int64),
            x,
            z,
            rows,
            blockers=room(states, frames.WINDOW),
            tallies=tallies,
            allowed=room(len(patch.pairs)),
            sums=room(2, 16),
            heap=np.empty(9 * width * len(patch.pairs), np.int64),
            seen=room(1 << (64 * width).bit_length()),
            history=np.empty((2 * (_STATES_AT_A_TIME + width), 2), np.int64),
            status=status,
        )


def _prices(weights: Weights, patch: Patch) -> frames.Prices:
    return frames.Prices(
        final_layer=round(UNIT * patch.layer_price),
        layer=round(UNIT * weights.layer * patch.layer_price),
        delay=round(UNIT * weights.delay * patch.layer_price / patch.size),
        toll=round(UNIT * weights.toll),
        ends=round(UNIT * weights.ends),
        last_ends=round(UNIT * weights.last_ends),
        pace=round(UNIT * weights.pace / patch.size),
        ramp=max(round(weights.ramp * patch.size), 1),
        noise=round(UNIT * weights.noise),
        slack=weights.slack,
        patience=weights.patience,
    )


def _by_level(strings: np.ndarray) -> np.ndarray:
    """An order in which the window holds the rotations that can run soonest."""
    levels = np.zeros(len(strings), np.int64)
    frames.find_levels(strings, levels)
    return np.argsort(levels, kind="stable")


def _as_products(strings: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """A string holds an end's X as a factor if it anticommutes with that end's Z, and so on."""
    crossings = strings[..., None, None, :] & ends[:, ::-1, ::-1]
    is_factor = np.bitwise_count(crossings[..., 0] ^ crossings[..., 1]).astype(np.int64) & 1
    return (is_factor << np.arange(len(ends))[:, None]).sum(axis=-2)


def _nearest_to_finished(supports: np.ndarray, patch: Patch) -> tuple[int, int]:
    """A wire, and the mask of a qubit without which the others stay connected."""
    graph = nx.Graph(patch.pairs[:, :2].tolist())
    outer = sorted(graph.nodes - set(nx.articulation_points(graph)))
    is_held = supports[: 3 * patch.size, None] >> np.arange(patch.size) & 1
    # Taken qubits are infinitely far.
    far = np.minimum(patch.steps[:, outer], 1 << 30).astype(int)
    distances = (is_held @ (far + (far > 0))).reshape(patch.size, 3, -1).sum(axis=1)
    wire, choice = divmod(int(distances.argmin()), len(outer))
    return wire, 1 << outer[choice]


def _found(s: frames.Search, start: Sequence[int] | np.ndarray, backward: bool) -> Found:
    size, event, codes = len(start), s.tallies[-2, frames.EVENT], []
    while event >= 0:
        event, code = s.history[event].tolist()
        codes.append(code)
    moves = [Move(code // 576, code // 9 % 64, code % 9 // 3 + 1, code % 3 + 1) for code in codes]
    x, z = (table[-2, : 3 * size].reshape(size, 3) for table in (s.x, s.z))
    reached = np.bitwise_count((x[:, 0] | z[:, 0]) - 1).tolist()
    price, work = s.status[[frames.BEST_PRICE, frames.WORK]].tolist()
    if not backward:
        return Found(price, Plan(list(map(int, start)), moves[::-1]), work)
    # The run has reached the circuit's start only up to a one-qubit gate, which renames letters.
    letters = ((x > 0) * X + (z > 0) * Z).tolist()
    names = {
        q: dict(zip(own, (X, Z, Y), strict=True)) for q, own in zip(reached, letters, strict=True)
    }
    renamed = [Move(a, b, names[a][on_a], names[b][on_b]) for a, b, on_a, on_b in moves]
    return Found(price, Plan(reached, renamed), work)
