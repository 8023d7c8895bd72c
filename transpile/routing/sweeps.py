"""Runs the beam search through a task, forwards or backwards, from a given layout."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transpile.progress import show_progress
from transpile.routing.area import Area
from transpile.routing.kernels import annealing, beam
from transpile.routing.route import Event, Route, move_counts
from transpile.routing.task import Task
from transpile.routing.tuning import Tuning

# The search returns to Python after this many gates, to show progress and to notice Ctrl-C.
_GATES_AT_A_TIME = 4096
_FEWEST_COMING_GATES = 20
# A pair counts as at most this many times worse than most, which keeps costs within 32 bits.
_WORST_PAIR = 30


class Sweep(NamedTuple):
    """One pass through the gates.

    Attributes:
        score: What its moves and its depth cost.
        backward: Whether it went from the circuit's end to its start.
        held: Each qubit's wire, or -1, in a row before it and one after it.
        events: Rows of a gate or -1, two qubits, and what kind of event it is; the last first.
    """

    score: int
    backward: bool
    held: np.ndarray
    events: np.ndarray

    def gates_from_its_end(self) -> np.ndarray:
        return self.events[self.events[:, 0] >= 0, 0]


class Sweeper:
    """A task and an area as arrays, in which wires go by their position in `task.wires`."""

    def __init__(
        self, task: Task, area: Area, parallelism: float, tuning: Tuning, planned: int
    ) -> None:
        """Takes also how many sweeps are planned, to show the progress."""
        self._task, self._area, self._tuning = task, area, tuning
        self._gates = _gate_tables(task)
        self._search = _new_search(task, area, parallelism, tuning)
        self._swept: dict[tuple[bytes, bytes, bool, bool], Sweep] = {}
        self._done, self._planned = 0, planned * len(task.gates)

    def annealed(self, order: np.ndarray, seed: int) -> np.ndarray:
        """Returns each qubit's wire, in a layout that suits the gates, the first ones most."""
        area, tuning, wires = self._area, self._tuning, len(self._task.wires)
        a, b = self._gates[False][order, beam.WIRE : beam.WIRE + 2].T
        urgency = 4096 / np.square(1 + np.arange(len(a)) / (tuning.patience * wires))
        table = np.bincount(a * wires + b, urgency, wires**2).reshape(wires, wires)
        # Wires that have met once are likely to meet again for less.
        table = np.sqrt(table + table.T).astype(np.int32)
        partners = np.argsort(-table, axis=1, kind="stable").astype(np.int32)
        weights, degrees = -np.sort(-table), (table > 0).sum(axis=1)
        place = np.arange(wires, dtype=np.int32)
        held = np.full(len(area.qubits), -1, dtype=np.int32)
        held[place] = place
        heat = int(tuning.heat * math.sqrt(np.square(table, dtype=int).sum() / wires))
        remoteness = (np.arange(len(held)) * tuning.gravity / wires).astype(np.int32)
        tries = int(tuning.annealing * wires**2 * math.sqrt(wires) / (degrees.sum() + 4 * wires))
        chip = (area.neighbours, area.steps, remoteness)
        annealing.anneal(partners, weights, degrees, *chip, place, held, heat, tries, seed)
        return held

    def sweep(
        self, held: np.ndarray, order: np.ndarray, backward: bool, *, is_fixed: bool = False
    ) -> Sweep:
        """Routes the gates in this order. Unless `is_fixed`, wires may start elsewhere too."""
        # One type for all orders, since Numba compiles a kernel anew for each.
        order = np.ascontiguousarray(order, dtype=np.int32)
        # On few wires, sweeps soon go round in a circle.
        key = (held.tobytes(), order.tobytes(), backward, is_fixed)
        if key not in self._swept:
            self._swept[key] = self._sweep(held, order, backward, is_fixed)
        self._done += len(order)
        return self._swept[key]

    def _sweep(self, held: np.ndarray, order: np.ndarray, backward: bool, is_fixed: bool) -> Sweep:
        s = self._search
        beam.begin(s, self._gates[backward], order, held, is_fixed)
        level, alive = 0, 1
        while level < len(order):
            show_progress("routing", self._done + level, self._planned)
            stop = min(level + _GATES_AT_A_TIME, len(order))
            level, alive = beam.go_on(s, level, stop, alive)
            if level < stop:
                s = self._search = s._replace(history=np.concatenate([s.history] * 2))
        events, is_taken = np.empty((s.history[0, 0], 4), np.int32), np.zeros(len(order), np.int32)
        ends = np.empty((2, len(held)), np.int32)
        score, count = beam.trace_back(s, alive, order, ends, is_taken, events)
        return Sweep(score, backward, ends, events[:count].copy())

    def route_of(self, sweep: Sweep) -> Route:
        """The sweep in the order of time, on the chip's qubits and the task's wires."""
        qubits, wires = self._area.qubits, self._task.wires
        held = sweep.held[int(sweep.backward)].tolist()
        events = [
            Event(
                None if gate < 0 else gate,
                qubits[p],
                qubits[q],
                via == beam.SWAPPED,
                None if via < 0 else qubits[via],
            )
            for gate, p, q, via in sweep.events[:: 1 if sweep.backward else -1].tolist()
        ]
        return Route({wires[w]: q for q, w in zip(qubits, held, strict=True) if w >= 0}, events)


def _new_search(task: Task, area: Area, parallelism: float, tuning: Tuning) -> beam.Search:
    wires, qubits = len(task.wires), len(area.qubits)
    coming = min(_FEWEST_COMING_GATES + 3 * wires // 2, len(task.gates))
    ring = 1 << (4 * coming // 3 + 16).bit_length()
    done, held, time, ring_start = np.cumsum([beam.PLACE + wires, wires, qubits, qubits]).tolist()
    unit = beam.UNIT * move_counts(task.gateset)[0] / 3
    by_gate = np.full(coming, 1 - tuning.fading_by_gate / (1 + parallelism))
    fading = np.cumprod([by_gate, np.full(coming, 1 - tuning.fading_by_layer)], axis=1)
    moves = beam.MOVES_A_SIDE * area.neighbours.shape[1] * tuning.width + 1

    def room(*shape: int) -> np.ndarray:
        return np.empty(shape, dtype=np.int32)

    return beam.Search(
        prices=beam.Prices(
            *move_counts(task.gateset),
            layer=round(tuning.layer * parallelism * beam.UNIT),
            final_layer=round(tuning.final_layer * parallelism * beam.UNIT),
            delay=round(tuning.delay * beam.UNIT),
            wake=round(tuning.wake * unit),
            margin=round(tuning.margin * unit),
        ),
        at=beam.Columns(done, held, time, ring_start, ring - 1, 3 * ring // 4),
        neighbours=area.neighbours,
        steps=area.steps,
        tolls=np.rint(tuning.toll * beam.UNIT * area.excess.clip(max=_WORST_PAIR)).astype(np.int32),
        keys=_keys(wires, qubits),
        fading=(fading / fading[:, :1] * [[tuning.step * unit], [beam.UNIT]]).astype(np.int32),
        gates=room(len(task.gates), beam.GATE_COLUMNS),
        pairs=room(2, wires, wires),
        rest=room(wires + 1),
        outlook=room(coming, beam.OUTLOOK_COLUMNS),
        chains=room(2, wires + 1),
        states=room(2 * tuning.width, ring_start + ring),
        slots=room(3, 2 * tuning.width),
        moves=room(moves, beam.MOVE_COLUMNS),
        heap=np.empty(moves, dtype=np.int64),
        stack=room(2 * ring),
        history=room(1 << 16, 5),
    )


@functools.lru_cache(maxsize=64)
def _keys(wires: int, qubits: int) -> np.ndarray:
    keys = np.random.default_rng(0).integers(2**31, size=(wires + 1, qubits), dtype=np.int32)
    keys[-1] = 0
    return keys


def _gate_tables(task: Task) -> Sequence[np.ndarray]:
    """The kernel's table of gates, for going forwards and for going backwards."""
    columns = np.array([gate[:7] for gate in task.gates])
    position = np.zeros(max(task.wires) + 1, dtype=int)
    position[list(task.wires)] = range(len(task.wires))
    wires, stride = position[columns[:, :2]], columns[:, 2:4].max() + 1
    groups = wires * stride + columns[:, 2:4]
    # With all sorted by wire and group, a position is a count of the gates before.
    first, after, until, last = np.searchsorted(
        np.sort(groups, axis=None), [wires * stride, groups, groups + 1, (wires + 1) * stride]
    )
    forward = np.zeros((len(columns), beam.GATE_COLUMNS), dtype=np.int32)
    forward[:, beam.WIRE : beam.WIRE + 2] = wires
    forward[:, beam.GATES] = columns[:, 4]
    # Before a barrier a swap may shorten its gate, but a qubit's time must never run backwards.
    forward[:, beam.WITH_SWAP] = (columns[:, 5] - columns[:, 4]).clip(min=0)
    forward[:, beam.STAGE] = columns[:, 6]
    forward[:, beam.BRIDGES] = [
        0
        if (phase := gate.phase) is None
        else beam.OVER_ANY
        if phase.exponent in (1, -1)
        else beam.OVER_CLEAN
        for gate in task.gates
    ]
    backward = forward.copy()
    forward[:, beam.AFTER : beam.UNTIL + 2] = np.hstack([after - first, until - first])
    backward[:, beam.AFTER : beam.UNTIL + 2] = np.hstack([last - until, last - after])
    return forward, backward
