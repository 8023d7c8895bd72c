"""Counts the native gates that a program or a run would take."""

from __future__ import annotations

import collections
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from transpile.ir.one_qubit import IDENTITY, kron
from transpile.ir.program import (
    SWAP,
    Phase,
    PinnedPair,
    Program,
    Single,
    count_pairs,
    is_constant,
    matrix_on,
    step_wires,
)
from transpile.native.lowering import lowered, runs_of
from transpile.native.synthesis import (
    gates_needed,
)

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
    rows: dict[Any, int] = {}
    matrices: list[np.ndarray] = []
    chosen: list[int] = []
    for run in runs:
        first = run[0]
        if isinstance(first, PinnedPair):
            chosen.append(-1)
            continue
        key = (first.exponent,) if len(run) == 1 and isinstance(first, Phase) else len(chosen)
        if key not in rows:
            rows[key] = len(matrices)
            matrices.append(_unitary_of(run))
        chosen.append(rows[key])
    stack = np.array(matrices).reshape(-1, 4, 4)
    counts = list(
        zip(*gates_needed(np.array([stack, SWAP @ stack]), gateset).tolist(), strict=True)
    )
    # No swap merges with a pinned gate.
    counts.append((1, 1 + int(gates_needed(SWAP[None], gateset)[0])))
    return [counts[row] for row in chosen]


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
