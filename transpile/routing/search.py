"""Decides which sweeps of the beam search to run, and keeps the best."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from transpile.routing.area import Area
from transpile.routing.kernels.beam import UNIT
from transpile.routing.packing import Job, packed
from transpile.routing.route import Route
from transpile.routing.sweeps import Sweep, Sweeper
from transpile.routing.task import Task
from transpile.routing.tuning import Tuning

# In a circuit with more gates a wire than this, the first layout hardly matters.
_LONG = 60
_REPEATS, _SAME_SCORE = 4, UNIT // 2


def search_from_anywhere(task: Task, area: Area, tuning: Tuning) -> Route:
    """Sweeps forwards and backwards in turn, since where wires end is a good place to start."""
    orders, parallelism = _orders(task)
    if len(task.gates) > _LONG * len(task.wires):
        tuning = tuning._replace(starts=2, sweeps=1, width=2 * tuning.width)
    counts = [tuning.starts >> k for k in range(tuning.starts.bit_length())]
    sweeper = Sweeper(task, area, parallelism, tuning, sum(counts) * tuning.sweeps)
    chains: list[list[Sweep]] = []
    for start in range(tuning.starts):
        backward = bool(start & 2)
        order = orders[start % 2][:: -1 if backward else 1]
        chains.append([sweeper.sweep(sweeper.annealed(order, start), order, backward)])
    for rounds, count in enumerate(counts, start=1):
        for chain in chains[:count]:
            while len(chain) < rounds * tuning.sweeps:
                last = chain[-1]
                chain.append(
                    sweeper.sweep(last.held[1], last.gates_from_its_end(), not last.backward)
                )
        chains.sort(key=lambda chain: min(sweep.score for sweep in chain))
        # If the search keeps coming back to about its best, it is unlikely to find better.
        scores = sorted(sweep.score for chain in chains for sweep in chain)
        if len(scores) >= _REPEATS and scores[_REPEATS - 1] - scores[0] < _SAME_SCORE:
            break
    return sweeper.route_of(min(chains[0], key=lambda sweep: sweep.score))


def search_from(
    task: Task, area: Area, place: Mapping[int, int], backward: bool, tuning: Tuning
) -> Route:
    """The wires stand on given qubits at the start, or if `backward` at the end."""
    orders, parallelism = _orders(task)
    sweeper = Sweeper(task, area, parallelism, tuning._replace(width=4 * tuning.width), 4)
    positions = {place[wire]: position for position, wire in enumerate(task.wires)}
    held = np.array([positions.get(qubit, -1) for qubit in area.qubits], dtype=np.int32)
    found = []
    for order in orders:
        found.append(sweeper.sweep(held, order[:: -1 if backward else 1], backward, is_fixed=True))
        # The order in which gates could run suits the layout better than the first.
        found.append(
            sweeper.sweep(held, found[-1].gates_from_its_end()[::-1], backward, is_fixed=True)
        )
    return sweeper.route_of(min(found, key=lambda sweep: sweep.score))


def _orders(task: Task) -> tuple[list[np.ndarray], float]:
    """The gates' order by layers and their own, and how many run at once if all are coupled."""
    jobs = [Job(((g.a, g.group_a), (g.b, g.group_b)), g.alone) for g in task.gates]
    order, depth = packed(jobs, may_reorder=task.has_choice)
    order.sort(key=lambda index: task.gates[index].stage)
    return [np.array(order), np.arange(len(order))], sum(job.layers for job in jobs) / depth
