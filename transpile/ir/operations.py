"""An operation is a step, a pattern or a barrier. These work on all of them alike."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import sympy

from transpile.ir.fences import Barrier, fence_in
from transpile.ir.one_qubit import is_diagonal
from transpile.ir.patterns import (
    ControlledPhases,
    NetworkPattern,
    Pattern,
    ShiftPattern,
    Toffoli,
    without_even_part,
)
from transpile.ir.pauses import pause_in
from transpile.ir.program import (
    Phase,
    Program,
    Single,
    Step,
    is_controlled_x,
    relabel,
)
from transpile.ir.stops import Pause

Operation = Step | Pattern | Toffoli | ControlledPhases | Barrier


def shift_operations(wires: Sequence[int], x: int | sympy.Expr) -> list[Operation]:
    wires, x = without_even_part(wires, x)
    return as_pattern(wires, x)


def as_pattern(wires: Sequence[int], x: int | sympy.Expr) -> list[Operation]:
    """`X^x`, which on one wire is just a gate."""
    pattern = ShiftPattern(tuple(wires), x)
    return [pattern] if len(wires) > 1 else [*pattern.steps]


def operation_wires(operation: Operation) -> tuple[int, ...]:
    if isinstance(operation, Single):
        return operation[:1]
    if isinstance(operation, Toffoli):
        return operation[:]
    return operation[:2] if isinstance(operation, tuple) else operation.wires


def on_wires(operation: Operation, wires: Mapping[int, int]) -> Operation:
    """Puts wire `w` of an operation that was just read on `wires[w]`."""
    if isinstance(operation, Toffoli):
        return Toffoli(*(wires[wire] for wire in operation))
    if isinstance(operation, ShiftPattern):
        return ShiftPattern(tuple(wires[wire] for wire in operation.wires), operation.x)
    if isinstance(operation, ControlledPhases):
        phases = ((tuple(wires[w] for w in target), t) for target, t in operation.phases)
        return ControlledPhases(tuple(wires[wire] for wire in operation.controls), tuple(phases))
    if isinstance(operation, Barrier):
        return Barrier(tuple(wires[wire] for wire in operation.wires), operation.fence)
    assert not isinstance(operation, NetworkPattern)
    return relabel([operation], wires)[0]


def joins_wires(operation: Operation) -> bool:
    return not isinstance(operation, Single | Barrier)


def is_idle(operation: Operation) -> bool:
    """Tells that it only holds a place: a barrier, or a pause for another wire's wait."""
    pause = pause_in(operation)
    return not pause.wait if pause else bool(fence_in(operation))


def changed_wires(operation: Operation) -> Sequence[int]:
    """The wires whose bit an operation may change."""
    if fence_in(operation):
        return ()
    if isinstance(operation, Single):
        is_harmless = isinstance(operation.factor, Pause) or is_diagonal([operation.factor])
        return () if is_harmless else (operation.wire,)
    if isinstance(operation, Toffoli) or is_controlled_x(operation):
        return operation_wires(operation)[-1:]
    return () if isinstance(operation, Phase | ControlledPhases) else operation_wires(operation)


def with_singles_merged(operations: Sequence[Operation]) -> list[Operation]:
    """Two Hadamards in a row would otherwise hide that a wire keeps its value."""
    merged: list[Operation] = []
    waiting: dict[int, np.ndarray] = {}
    for op in operations:
        if isinstance(op, Single) and isinstance(op.factor, np.ndarray):
            waiting[op.wire] = op.factor.dot(waiting[op.wire]) if op.wire in waiting else op.factor
        else:
            merged += [Single(w, waiting.pop(w)) for w in operation_wires(op) if w in waiting]
            merged.append(op)
    return merged + [Single(*last) for last in waiting.items()]


def written_out(operations: Iterable[Operation]) -> Program:
    """Replaces each pattern with its gates."""
    steps: Program = []
    for op in operations:
        if isinstance(op, Step):
            steps.append(op)
        else:
            assert not isinstance(op, ControlledPhases)
            steps += op.steps
    return steps


def without_patterns(operations: Iterable[Operation]) -> list[Operation]:
    """The same, but each barrier stays one operation."""
    parts = ([op] if isinstance(op, Barrier) else written_out([op]) for op in operations)
    return [op for part in parts for op in part]
