"""Counts the native gates that a program or a run would take."""

from __future__ import annotations

import collections
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transpile.ir.one_qubit import IDENTITY, kron
from transpile.ir.program import (
    Pair,
    Phase,
    PinnedPair,
    Program,
    Single,
    count_pairs,
    is_constant,
    matrix_on,
    step_wires,
)
from transpile.native.interaction import interactions
from transpile.native.lowering import lowered, runs_of
from transpile.native.synthesis import gates_for

# Two percent less depth is worth one percent more gates.
_DEPTH_WEIGHT = 0.5
# Stands in for a symbol. It has no shorter form on any device.
_ANY_EXPONENT = 0.37


class NativeCost(NamedTuple):
    """A number of native two-qubit gates, and of their layers."""

    gates: int
    depth: int

    @property
    def burden(self) -> float:
        """What circuits are ranked by before they are placed and scheduled."""
        return self.gates * self.depth**_DEPTH_WEIGHT


def native_cost(program: Program, gateset: str) -> NativeCost:
    ready: dict[int, int] = collections.defaultdict(int)
    total = 0
    for run in runs_of(program)[0]:
        a, b = run.wires
        if count := count_pairs(lowered(run.gates, gateset)):
            ready[a] = ready[b] = max(ready[a], ready[b]) + count
            total += count
    return NativeCost(total, max(ready.values(), default=0))


def native_count(program: Program, gateset: str) -> int:
    """Returns how many of the gateset's two-qubit gates a program takes."""
    return native_cost(program, gateset).gates


def run_counts(runs: Sequence[Program], gateset: str) -> list[tuple[int, int]]:
    """For each run with constant one-qubit gates, its native gates alone and with a swap."""
    counts: list[tuple[int, int]] = []
    general: dict[int, np.ndarray] = {}
    for index, run in enumerate(runs):
        first = run[0]
        if isinstance(first, PinnedPair):
            # No swap merges with a pinned gate.
            counts.append((1, 1 + _phase_counts(0.0, gateset)[1]))
        elif len(run) == 1 and isinstance(first, Pair):
            counts.append(_phase_counts(1.0, gateset))
        elif len(run) == 1 and isinstance(first, Phase):
            exponent = float(first.exponent) if is_constant(first) else _ANY_EXPONENT
            counts.append(_phase_counts(exponent, gateset))
        else:
            counts.append((0, 0))
            general[index] = _unitary_of(run)
    if general:
        vectors = interactions(np.array(list(general.values()))).tolist()
        for index, (x, y, z) in zip(general, vectors, strict=True):
            counts[index] = _alone_and_with_swap(x, y, z, gateset)
    return counts


@functools.lru_cache(maxsize=256)
def _phase_counts(exponent: float, gateset: str) -> tuple[int, int]:
    return _alone_and_with_swap(abs(math.remainder(exponent, 2)), 0, 0, gateset)


def _alone_and_with_swap(x: float, y: float, z: float, gateset: str) -> tuple[int, int]:
    """A swap adds a whole CZ's interaction along each axis."""
    return gates_for(x, y, z, gateset), gates_for(1 - z, 1 - y, 1 - x, gateset)


def _unitary_of(run: Program) -> np.ndarray:
    a, b = step_wires(run[0])
    total, waiting = None, {a: IDENTITY, b: IDENTITY}
    for step in run:
        if isinstance(step, Single):
            waiting[step.wire] = np.asarray(step.factor).dot(waiting[step.wire])
            continue
        matrix = matrix_on(a, step if is_constant(step) else Phase(a, b, _ANY_EXPONENT))
        total = matrix if total is None else matrix.dot(kron(waiting[a], waiting[b])).dot(total)
        waiting = {a: IDENTITY, b: IDENTITY}
    return np.asarray(total)
