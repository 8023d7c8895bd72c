"""Runs the beam search through a task, forwards or backwards, from a given layout."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transpile.progress import advance
from transpile.routing.area import Area
from transpile.routing.kernels import annealing, beam
from transpile.routing.route import Event, Route, move_counts
from transpile.routing.task import Task
from transpile.routing.tuning import Tuning

# The search returns to Python after this many gates, to show progress and to notice Ctrl-C.
_GATES_AT_A_TIME = 4096


class Sweep(NamedTuple):
    """One pass through the gates.

    Attributes:
        score: What its moves and its depth cost.
        backward: Whether it went from the circuit's end to its start.
        held: Each qubit's wire, or -1, before it and after it.
        events: Rows of a gate or -1, two qubits, and what kind of event it is; the last first.
    """

    score: int
    backward: bool
    held: tuple[np.ndarray, np.ndarray]
    events: np.ndarray

    def gates_from_its_end(self) -> np.ndarray:
        return self.events[self.events[:, 0] >= 0, 0]


class Sweeper:
    """A task and an area as arrays, in which wires go by their position in `task.wires`."""

    def __init__(self, task: Task, area: Area, parallelism: float, tuning: Tuning) -> None:
        self._task, self._area, self._tuning = task, area, tuning
        wires, qubits = len(task.wires), len(area.qubits)
        self._gates = _gate_tables(task)
        count = min(tuning.coming_gates + int(tuning.coming_per_wire * wires), len(task.gates))
        ring = 1 << (4 * count // 3 + 16).bit_length()
        starts = np.cumsum([beam.PLACE + wires, wires, qubits, qubits]).tolist()
        self._columns = beam.Columns(*starts, ring - 1, 3 * ring // 4)
        self._unit = unit = beam.UNIT * move_counts(task.gateset)[0] / 3
        prices = (tuning.layer * parallelism * beam.UNIT, tuning.wake * unit, tuning.margin * unit)
        self._prices = beam.Prices(*move_counts(task.gateset), *map(round, prices))
        by_row = np.full(count, 1 - tuning.fading_by_gate / (parallelism + tuning.fading_offset))
        fading = np.cumprod([by_row, np.full(count, tuning.fading_by_layer)], axis=1)
        self._fading = (fading / fading[:, :1] * [[tuning.step * unit], [beam.UNIT]]).astype(
            np.int32
        )
        self._tolls = np.rint(tuning.toll * beam.UNIT * area.excess.clip(max=30)).astype(np.int32)
        self._keys = np.random.default_rng(0).integers(
            2**31, size=(wires + 1, qubits), dtype=np.int32
        )
        self._keys[-1] = 0
        self._history = np.empty((1 << 16, 5), dtype=np.int32)

    def annealed(self, order: np.ndarray, seed: int) -> np.ndarray:
        """Returns each qubit's wire, in a layout that suits the gates, and most of all the first."""
        area, tuning, wires = self._area, self._tuning, len(self._task.wires)
        a, b = self._gates[False][order, beam.WIRE : beam.WIRE + 2].T
        urgency = 4096 / (1 + np.arange(len(a)) / (tuning.patience * wires)) ** 2
        table = np.bincount(a * wires + b, urgency, wires**2).reshape(wires, wires)
        table = np.sqrt(table + table.T).astype(np.int32)
        partners = np.argsort(-table, axis=1, kind="stable").astype(np.int32)
        weights, degrees = np.take_along_axis(table, partners, 1), np.count_nonzero(table, axis=1)
        place = np.arange(wires, dtype=np.int32)
        held = np.full(len(area.qubits), -1, dtype=np.int32)
        held[place] = place
        heat = int(tuning.heat * np.sqrt((table.astype(int) ** 2).sum() / wires))
        remoteness = (np.arange(len(held)) * tuning.gravity / wires).astype(np.int32)
        tries = int(tuning.annealing * wires**2.5 / (degrees.sum() + 4 * wires))
        annealing.anneal(
            partners,
            weights,
            degrees,
            area.neighbours,
            area.steps,
            remoteness,
            place,
            held,
            heat,
            tries,
            seed,
        )
        return held

    def sweep(
        self,
        held: np.ndarray,
        order: np.ndarray,
        backward: bool,
        width: int,
        *,
        is_fixed: bool = False,
    ) -> Sweep:
        """Routes the gates in this order. Unless `is_fixed`, wires may start elsewhere too."""
        at, area, wires = self._columns, self._area, len(self._task.wires)
        gates, pairs = self._gates[backward][order], np.full((2, wires, wires), -1, dtype=np.int32)
        by_wire = np.zeros((3, wires + 1), dtype=np.int32)
        beam.link(gates, pairs, by_wire[2])
        states = np.zeros((2 * width, at.ring + at.mask + 1), dtype=np.int32)
        states[0, beam.PLACE + held[held >= 0]] = np.flatnonzero(held >= 0)
        states[0, at.held : at.time] = held
        states[0, at.time : at.ring] = is_fixed & (held >= 0)
        slots = np.tile(np.arange(2 * width, dtype=np.int32), (3, 1))
        options = 5 * area.neighbours.shape[1] * width
        outlook, moves = (
            np.empty((self._fading.shape[1], 3), np.int32),
            np.empty((options, 9), np.int32),
        )
        work = (outlook, moves, np.empty(options, np.int64), np.empty(2 * at.ahead + 2, np.int32))
        given = (gates, pairs, by_wire, area.neighbours, area.steps, self._tolls, self._keys)
        self._history[0], level, alive = 0, 0, 1
        while level < len(gates):
            start, stop = level, min(level + _GATES_AT_A_TIME, len(gates))
            search = (self._fading, self._prices, at, states, slots, self._history)
            level, alive = beam.search(*given, *search, *work, level, stop, alive)
            if level < stop:
                self._history = np.concatenate([self._history, np.empty_like(self._history)])
            advance((level - start) * width)
        last = states[slots[0, :alive]].astype(int)
        scores = last[:, beam.COST] + self._prices.layer * last[:, at.time : at.ring].max(axis=1)
        best = last[scores.argmin()]
        before, after = (best[at.held : at.time].astype(np.int32) for _ in range(2))
        events = np.empty((self._history[0, 0], 4), dtype=np.int32)
        count = beam.trace_back(
            self._history, best[beam.EVENT], before, np.zeros(len(gates), np.int32), events
        )
        events = events[:count].copy()
        events[:, 0] = np.where(events[:, 0] < 0, -1, order[events[:, 0]])
        return Sweep(int(scores.min()), backward, (before, after), events)

    def route_of(self, sweep: Sweep) -> Route:
        """The sweep in the order of time, on the chip's qubits and the task's wires."""
        qubits, wires = self._area.qubits, self._task.wires
        held = sweep.held[sweep.backward].tolist()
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


def _gate_tables(task: Task) -> Sequence[np.ndarray]:
    """The kernel's table of gates, for going forwards and for going backwards."""
    columns = np.array([gate[:6] for gate in task.gates])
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
    forward[:, beam.GATES], forward[:, beam.WITH_SWAP] = (
        columns[:, 4],
        columns[:, 5] - columns[:, 4],
    )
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
