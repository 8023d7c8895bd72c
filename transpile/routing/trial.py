"""A short search, which tells which of several forms of one circuit is worth a full one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from transpile.device.chip import Chip
from transpile.ir.program import Program
from transpile.routing.area import best_area
from transpile.routing.route import write_route
from transpile.routing.task import Task
from transpile.routing.tuning import TUNING

_BRIEF = TUNING._replace(starts=2, sweeps=2, width=8)


class Trial(NamedTuple):
    """The native two-qubit gates of a route, their depth, and how many of them routing added."""

    gates: int
    depth: int
    added: int


def try_routing(chip: Chip, budget: int, program: Program, wires: Sequence[int]) -> Trial:
    """Routes connected wires on up to `budget` qubits."""
    from transpile.routing.search import search_from_anywhere

    task = Task.of(program, wires, chip.gateset)
    if not task.gates:
        return Trial(0, 0, 0)
    area = best_area(chip, len(wires), min(budget, _BRIEF.with_spares(len(wires))))
    gates, depth = write_route(task, search_from_anywhere(task, area, _BRIEF)).cost
    return Trial(gates, depth, gates - sum(gate.alone for gate in task.gates))
