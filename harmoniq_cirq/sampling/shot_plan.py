"""Draws all shots at once, and groups them by circuit."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from harmoniq_cirq._limits import MAX_CIRCUITS, check_limit
from harmoniq_cirq.analysis.window import Window


@dataclasses.dataclass(frozen=True, eq=False)
class ShotPlan:
    """One entry of each array a circuit to run, which is a point of a sweep.

    Attributes:
        signal: Which signal to load.
        x: The time shift.
        z: The frequency shift.
        setting: For the "pauli" basis, which bases to measure in; otherwise 0.
        group: The row in which its counts are kept: its setting, or under a cap its own draw.
        repetitions: Its shots.
    """

    signal: np.ndarray
    x: np.ndarray
    z: np.ndarray
    setting: np.ndarray
    group: np.ndarray
    repetitions: np.ndarray

    def __len__(self) -> int:
        return len(self.signal)

    def __getitem__(self, index: slice | np.ndarray) -> ShotPlan:
        return ShotPlan(**{name: column[index] for name, column in vars(self).items()})

    def distinct_circuits(self) -> int:
        return len(np.unique(np.column_stack([self.signal, self.x, self.z, self.setting]), axis=0))

    def to_dict(self) -> dict[str, list[int]]:
        return {name: column.tolist() for name, column in vars(self).items()}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> ShotPlan:
        return cls(**{name: np.array(column, dtype=np.int64) for name, column in fields.items()})


def draw_plan(
    weights: np.ndarray,
    window: Window,
    settings: int,
    shots: int,
    cap: int | None,
    rng: np.random.Generator,
) -> tuple[ShotPlan, bool]:
    """Gives each shot a signal, a displacement and a setting, independently.

    If that could make more than `cap` circuits, `cap` circuits are drawn and share the shots
    evenly. The mean stays right, and the variance grows.

    Returns:
        The plan, ordered by displacement, and whether it is capped.
    """
    possible = min(shots, int(np.count_nonzero(weights)) * len(window) * settings)
    draws = cap if cap is not None and cap < possible else shots
    size = min(draws, possible)
    check_limit("distinct circuits", size, MAX_CIRCUITS, 400 * size, "Cap them with max_circuits.")
    # One multinomial over the product, taken a factor at a time so that it is never formed.
    counts = np.array([draws])
    chosen: list[np.ndarray] = []
    for probabilities in (window.weights, weights, np.full(settings, 1 / settings)):
        parent, value, counts = _split(counts, probabilities, rng)
        chosen = [*(column[parent] for column in chosen), value]
    displacement, signal, setting = chosen
    x, z = window.displacements[displacement].T
    plan = ShotPlan(signal, x, z, setting, setting, counts)
    if draws == shots:
        return plan, False
    shares = shots // draws + rng.permutation(np.arange(draws) < shots % draws)
    each_draw = plan[np.repeat(np.arange(len(plan)), counts)]
    return dataclasses.replace(each_draw, group=np.arange(draws), repetitions=shares), True


def _split(
    counts: np.ndarray, probabilities: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Shares out each count; returns the parent, value and size of each share above 0."""
    support = np.flatnonzero(probabilities)
    step = max(2**22 // len(support), 1)
    parts = []
    for start in range(0, len(counts), step):
        table = rng.multinomial(counts[start : start + step], probabilities[support])
        parent, value = np.nonzero(table)
        parts.append((parent + start, support[value], table[parent, value]))
    parents, values, shares = map(np.concatenate, zip(*parts, strict=True))
    return parents, values, shares


class Capacity(NamedTuple):
    """What one batch may hold.

    Attributes:
        points: The most points.
        shots: The most shots, counting `point_overhead` more for each point.
        point_overhead: How many shots' time it takes to switch to the next point.
        one_displacement: Whether all its points must share their displacement.
    """

    points: int
    shots: int
    point_overhead: int = 0
    one_displacement: bool = False


def cut_into_batches(
    plan: ShotPlan, capacity: Capacity, *, one_signal: bool
) -> tuple[ShotPlan, list[tuple[int, int]]]:
    """Splits points that are too large for a batch, and returns the plan with its batches' ends."""
    if one_signal:
        plan = plan[np.argsort(plan.signal, kind="stable")]
    most = capacity.shots - capacity.point_overhead
    pieces = -(-plan.repetitions // most)
    repetitions = np.full(pieces.sum(), most)
    repetitions[np.cumsum(pieces) - 1] = plan.repetitions - most * (pieces - 1)
    plan = dataclasses.replace(
        plan[np.repeat(np.arange(len(plan)), pieces)], repetitions=repetitions
    )

    changes = np.zeros(len(plan), dtype=bool)
    for column in [plan.signal] * one_signal + [plan.x, plan.z] * capacity.one_displacement:
        changes[1:] |= column[1:] != column[:-1]
    section = np.cumsum(changes)
    spent = np.concatenate([[0], np.cumsum(plan.repetitions + capacity.point_overhead)])
    batches, start = [], 0
    while start < len(plan):
        stop = min(
            start + capacity.points,
            int(np.searchsorted(section, section[start], "right")),
            int(np.searchsorted(spent, spent[start] + capacity.shots, "right")) - 1,
        )
        batches.append((start, stop))
        start = stop
    return plan, batches
