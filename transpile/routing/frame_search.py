"""Decides which runs of the search for moves to make, and keeps the best plan."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from transpile.progress import show_progress
from transpile.rotations.strings import Plan, Rotations
from transpile.routing.frame_runs import Found, Patch, Runner
from transpile.routing.frame_tuning import WEIGHTS, Weights, variations

# How many runs each round makes, and with how many states, at an effort of 1.
_ROUNDS = ((8, 3), (2, 16), (1, 96))
# The most work for each rotation and each qubit. Long strings on many qubits would take far more.
_WORK_A_ROUND = 100_000


class _Trial(NamedTuple):
    """Each wire's qubit where a run sets out, whether that is at the end, and its weights."""

    start: Sequence[int] | np.ndarray
    backward: bool
    weights: Weights


def best_plan(
    circuit: Rotations, patch: Patch, effort: int, *, fixed: bool = False, backward: bool = False
) -> Plan:
    """Scouts with narrow beams, and gives the trials that did best ever wider ones.

    If `fixed`, wire k stands on qubit k at the start, or if `backward` at the end.
    """
    runner, more = Runner(circuit, patch), math.isqrt(effort)

    def scouts() -> Iterator[_Trial]:
        for index in itertools.count():
            is_backward = backward if fixed else bool(index & 1)
            start = range(patch.size) if fixed else runner.annealed(is_backward, WEIGHTS, index)
            yield _Trial(start, is_backward, variations(index >> (not fixed)))

    allowance = effort * _WORK_A_ROUND * (len(circuit.rotations) + patch.size)
    trials, work_a_state = scouts(), 1
    results: list[Found] = []
    for number, (count, width) in enumerate(_ROUNDS):
        width = max(min(width * effort // more, allowance // work_a_state), 1)
        latest: list[tuple[Found, _Trial]] = []
        spent = 0
        for trial in itertools.islice(trials, count * more):
            show_progress("searching", number * count * more + len(latest), 3 * count * more)
            latest.append((runner.run(*trial, width, effort + len(results)), trial))
            results.append(latest[-1][0])
            spent += results[-1].work
            if spent + results[-1].work > allowance and len(results) > 1:
                break
        latest.sort(key=lambda result: result[0].price)
        trials, work_a_state = (trial for _, trial in latest), latest[0][0].work // width + 1
    return min(results, key=lambda found: found.price).plan
