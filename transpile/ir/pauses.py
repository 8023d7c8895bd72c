"""Cuts a circuit at its moments of waits."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from transpile.ir.fences import Barrier, wires_under, with_fences_joined
from transpile.ir.program import Program, Single, Step
from transpile.ir.stops import Pause

_Operation = TypeVar("_Operation")


def pause_in(operation: object) -> Pause | None:
    if isinstance(operation, Single) and isinstance(operation.factor, Pause):
        return operation.factor
    return None


def cut_at_pauses(operations: Iterable[_Operation]) -> list[list[_Operation]]:
    """Returns stretches of gates and of pauses in turn, for operations in the order of time."""
    stretches = itertools.groupby(operations, lambda op: pause_in(op) is not None)
    return [list(stretch) for _, stretch in stretches]


def in_order_of_time(program: Program) -> list[Step | Barrier] | None:
    """Brings the steps of each barrier and of each moment of waits together, if an order can."""
    joined = with_fences_joined(program)
    return joined and in_order_of_pauses(joined, wires_under)


def in_order_of_pauses(
    program: Sequence[_Operation], wires_of: Callable[[Any], Sequence[int]]
) -> list[_Operation] | None:
    """Sorts steps so that each moment's pauses stand together, or returns None if none can.

    That is so if a swap joins a qubit that has had its pause with one that has not.
    """
    if not any(map(pause_in, program)):
        return list(program)
    # Level 2 m + 1 is the moment numbered m, and the even levels hold the gates between.
    reached: dict[int, int] = collections.defaultdict(int)
    levels = []
    for step in program:
        level = max(reached[wire] for wire in wires_of(step))
        if pause := pause_in(step):
            if level > 2 * pause.moment:
                return None
            level = 2 * pause.moment + 1
        levels.append(level)
        reached |= dict.fromkeys(wires_of(step), level + level % 2)
    return [program[index] for index in sorted(range(len(program)), key=levels.__getitem__)]
