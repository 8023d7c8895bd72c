"""A barrier as the compiler sees it: one operation while gates move, and later a step a wire."""

from __future__ import annotations

import collections
import dataclasses
import heapq
import itertools
from collections.abc import Sequence

from transpile.ir.program import Program, Single, Step, step_wires
from transpile.ir.stops import Fence


@dataclasses.dataclass(frozen=True, eq=False)
class Barrier:
    """A fence on some or all of its wires. What follows it on one waits for all the others."""

    wires: tuple[int, ...]
    fence: Fence

    @property
    def steps(self) -> Program:
        return [Single(wire, self.fence) for wire in self.wires]


def fence_across(wires: Sequence[int], fence: Fence) -> Barrier | Single:
    """Passes take every operation on one wire for a `Single`."""
    return Barrier(tuple(wires), fence) if len(wires) > 1 else Single(wires[0], fence)


def fence_in(operation: object) -> Fence | None:
    if isinstance(operation, Single):
        return operation.factor if isinstance(operation.factor, Fence) else None
    return operation.fence if isinstance(operation, Barrier) else None


def wires_under(step: Step | Barrier) -> tuple[int, ...]:
    return step.wires if isinstance(step, Barrier) else step_wires(step)


def with_fences_joined(program: Program) -> list[Step | Barrier] | None:
    """Makes one operation of each barrier again, or returns None if no order allows that.

    That is so if a swap joins a qubit that has passed a barrier with one that has not reached it.
    """
    if not any(map(fence_in, program)):
        return list(program)
    nodes = _barriers_first_seen(program)
    queues: dict[int, collections.deque[int]] = collections.defaultdict(collections.deque)
    wires: dict[int, list[int]] = collections.defaultdict(list)
    for node, step in zip(nodes, program, strict=True):
        for wire in step_wires(step):
            queues[wire].append(node)
            wires[node].append(wire)
    arrived = collections.Counter(queue[0] for queue in queues.values())
    ready = sorted(node for node, count in arrived.items() if count == len(wires[node]))
    joined: list[Step | Barrier] = []
    while ready:
        node = heapq.heappop(ready)
        fence = fence_in(program[node])
        joined.append(fence_across(wires[node], fence) if fence else program[node])
        for queue in map(queues.__getitem__, wires[node]):
            queue.popleft()
            if queue:
                arrived[queue[0]] += 1
                if arrived[queue[0]] == len(wires[queue[0]]):
                    heapq.heappush(ready, queue[0])
    return joined if len(joined) == len(wires) else None


def _barriers_first_seen(program: Program) -> list[int]:
    """Each step's own index, or for a fence that of its barrier's first. A program may repeat."""
    seen: dict[Fence, list[int]] = collections.defaultdict(list)
    nodes = list(range(len(program)))
    for index, step in enumerate(program):
        if fence := fence_in(step):
            seen[fence].append(index)
            nodes[index] = seen[fence][0]
            if len(seen[fence]) == fence.size:
                del seen[fence]
    return nodes


def stages_of_fences(program: Program) -> dict[Fence, int]:
    """For each barrier, the most barriers on any way to it. Its fences must stand together."""
    found: dict[Fence, int] = {}
    reached: dict[int, int] = collections.defaultdict(int)
    for fence, steps in itertools.groupby(program, fence_in) if any(map(fence_in, program)) else ():
        for wires in [[step[0] for step in steps]] if fence else map(step_wires, steps):
            stage = max(reached[wire] for wire in wires)
            reached |= dict.fromkeys(wires, stage + bool(fence))
            if fence:
                found[fence] = stage
    return found
