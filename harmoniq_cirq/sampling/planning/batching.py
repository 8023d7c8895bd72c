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
    points, repetitions = capacity.pieces(plan.repetitions)
    plan = dataclasses.replace(plan[points], repetitions=repetitions)
    if capacity.one_count:
        plan = _with_few_counts(plan, capacity)
    if capacity.kinds:
        plan = plan[np.lexsort([plan.signal, plan.x])]
    if one_signal:
        plan = plan[np.argsort(plan.signal, kind="stable")]

    shared = [plan.signal] * one_signal + [plan.x, plan.z] * capacity.one_circuit
    return plan, capacity.cut(plan.repetitions, shared, [plan.signal, plan.x])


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
