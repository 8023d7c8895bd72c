"""Cuts a plan's points into the batches that a backend can take."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from harmoniq_cirq.execution.capacity import Capacity
from harmoniq_cirq.sampling.shot_plan import ShotPlan

# About what one more job costs, with its start and its wait in the queue.
_SECONDS_A_JOB = 10


def cut_into_batches(
    plan: ShotPlan, capacity: Capacity, *, one_signal: bool
) -> tuple[ShotPlan, list[tuple[int, int]]]:
    """Splits and orders the points to suit the capacity. Returns them with the batches' ends."""
    plan = _in_pieces(plan, capacity)
    if capacity.one_count:
        plan = _with_few_counts(plan, capacity)
    if capacity.kinds:
        plan = plan[np.lexsort([plan.signal, plan.x])]
    if one_signal:
        plan = plan[np.argsort(plan.signal, kind="stable")]

    shared = [plan.signal] * one_signal + [plan.x, plan.z] * capacity.one_circuit
    seconds = capacity.point_seconds + capacity.shot_seconds * plan.repetitions
    # Each pair is a running total along the plan, and how much of it one batch may take.
    limits = [
        (np.cumsum(np.r_[0, plan.repetitions]), capacity.shots),
        (np.cumsum(np.r_[0, seconds]), capacity.seconds),
        (np.arange(len(plan) + 1), capacity.points),
    ]
    sections = [(_sections(plan, shared + [plan.repetitions] * capacity.one_count), 1)]
    sections += [(_sections(plan, [plan.signal, plan.x]), capacity.kinds or len(plan))]
    batches, start = [], 0
    while start < len(plan):
        stops = [np.searchsorted(total, total[start] + most, "right") - 1 for total, most in limits]
        stops += [np.searchsorted(number, number[start] + most) for number, most in sections]
        batches.append((start, max(int(min(stops)), start + 1)))
        start = batches[-1][1]
    return plan, batches


def _sections(plan: ShotPlan, columns: list[np.ndarray]) -> np.ndarray:
    """Numbers the stretches of points in which none of these columns changes."""
    changes = np.zeros(len(plan), dtype=bool)
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.cumsum(changes)


def _in_pieces(plan: ShotPlan, capacity: Capacity) -> ShotPlan:
    """Splits each point that is too large for a batch even alone."""
    most = capacity.shots
    if capacity.shot_seconds:
        in_time = int((capacity.seconds - capacity.point_seconds) / capacity.shot_seconds)
        most = max(min(most, in_time), 1)
    pieces = -(-plan.repetitions // most)
    repetitions = np.full(pieces.sum(), most)
    repetitions[np.cumsum(pieces) - 1] = plan.repetitions - most * (pieces - 1)
    return dataclasses.replace(
        plan[np.repeat(np.arange(len(plan)), pieces)], repetitions=repetitions
    )


def _with_few_counts(plan: ShotPlan, capacity: Capacity) -> ShotPlan:
    """Orders the points by their counts, having split these into digits if that saves time.

    Each count needs a job of its own. With 357 shots as 300, 50 and 7, there are more points, but
    they share a few counts.
    """

    def in_digits(base: int) -> ShotPlan:
        places = base ** np.arange(int(math.log(plan.repetitions.max(), base)) + 2)
        parts = plan.repetitions[:, None] // places % base * places
        point, place = np.nonzero(parts)
        return dataclasses.replace(plan[point], repetitions=parts[point, place])

    def seconds(option: ShotPlan) -> float:
        jobs = len(np.unique(option.repetitions))
        return jobs * _SECONDS_A_JOB + len(option) * capacity.point_seconds

    best = min([plan, *map(in_digits, (32, 16, 8, 4, 2))], key=seconds)
    return best[np.argsort(-best.repetitions, kind="stable")]
