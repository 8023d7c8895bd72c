"""A route, which says where and when each gate of a task runs, and the program that it gives."""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from transpile.ir.program import SWAP, Joint, Pair, Phase, Program, cnot, move, relabel
from transpile.native.counting import NativeCost, native_count
from transpile.progress import with_progress
from transpile.routing.packing import Job, packed
from transpile.routing.task import Task


class Event(NamedTuple):
    """A gate, a swap, or a gate and then a swap, on two qubits.

    Attributes:
        gate: The index of the task's gate, or None.
        p: One qubit.
        q: The other.
        swaps: Whether they exchange what they hold.
        middle: For a gate on qubits two steps apart, the one between them, which CNOTs bridge.
    """

    gate: int | None
    p: int
    q: int
    swaps: bool = False
    middle: int | None = None


class Route(NamedTuple):
    """Events in order, and each wire's qubit before them."""

    start: Mapping[int, int]
    events: Sequence[Event]

    @classmethod
    def without_swaps(cls, task: Task, place: Mapping[int, int]) -> Route:
        return cls(place, [Event(i, place[g.a], place[g.b]) for i, g in enumerate(task.gates)])


class Routed(NamedTuple):
    """A program on the chip's qubits.

    Attributes:
        program: The gates.
        start: Each wire's qubit before them.
        end: Each wire's qubit after them.
        pairs: The two qubits of each native gate.
        depth: The number of layers of those.
    """

    program: Program
    start: Mapping[int, int]
    end: Mapping[int, int]
    pairs: list[tuple[int, int]]
    depth: int

    @property
    def cost(self) -> NativeCost:
        return NativeCost(len(self.pairs), self.depth)


@functools.cache
def move_counts(gateset: str) -> tuple[int, int, int]:
    """The native gates in a swap, in a move into a qubit in |0>, and in a CZ."""
    programs: list[Program] = [[Joint(0, 1, SWAP)], move(0, 1), [Pair(0, 1)]]
    swap, into_clean, cz = (native_count(program, gateset) for program in programs)
    return swap, min(into_clean, swap), cz


def write_route(task: Task, route: Route) -> Routed:
    """Packs the events as tightly as commutation allows, and writes them out.

    A router's mistakes would be silent, so this follows the wires by itself, and checks that each
    gate finds its own, in an order that is allowed.
    """
    jobs, pairs = _jobs(task, route)
    order, depth = packed(jobs, may_reorder=task.has_choice)
    place, held = dict(route.start), {qubit: wire for wire, qubit in route.start.items()}
    reached, waiting = dict.fromkeys(task.wires, 0), set(range(len(task.gates)))
    program: Program = []
    # A swap belongs to the stage of the last gate before it.
    own = (0 if event.gate is None else task.gates[event.gate].stage for event in route.events)
    stages, closed = list(itertools.accumulate(own, max)), 0
    order.sort(key=stages.__getitem__)
    for number in with_progress("writing the route", order):
        index, p, q, swaps, middle = route.events[number]
        while closed < stages[number]:
            program += relabel(task.closings.get(closed, []), place)
            closed += 1
        if index is not None:
            waiting.remove(index)
            gate = task.gates[index]
            assert {place[gate.a], place[gate.b]} == {p, q}
            assert gate.stage == closed
            for wire, group in ((gate.a, gate.group_a), (gate.b, gate.group_b)):
                if group != reached[wire]:
                    assert group == reached[wire] + 1
                    reached[wire] = group
                    program += relabel(task.singles[wire].get(group, []), place)
            if middle is None:
                program += relabel(gate.steps, place)
            else:
                assert gate.phase is not None
                program += _bridge(p, middle, q, gate.phase, middle not in held)
        if swaps:
            if p in held and q in held:
                program.append(Joint(p, q, SWAP))
            else:
                program += move(p, q) if p in held else move(q, p)
            moved = {new: held.pop(old) for old, new in ((p, q), (q, p)) if old in held}
            held |= moved
            place |= {wire: qubit for qubit, wire in moved.items()}
    assert not waiting
    for stage in sorted(stage for stage in task.closings if stage >= closed):
        program += relabel(task.closings[stage], place)
    for wire, group in reached.items():
        program += relabel(task.singles[wire].get(group + 1, []), place)
    end = {wire: place[name] for wire, name in task.ends.items()}
    return Routed(program, route.start, end, pairs, depth)


def _jobs(task: Task, route: Route) -> tuple[list[Job], list[tuple[int, int]]]:
    """The events as jobs to pack, and the two qubits of each of their native gates."""
    swap, into_clean, cz = move_counts(task.gateset)
    held: dict[int, int | None] = collections.defaultdict(lambda: None)
    held |= {qubit: wire for wire, qubit in route.start.items()}
    jobs: list[Job] = []
    pairs: list[tuple[int, int]] = []
    for number, (index, p, q, swaps, middle) in enumerate(route.events):
        # No group has a negative number, so a move commutes with nothing.
        uses: tuple[tuple[int, int], ...] = ((p, ~number), (q, ~number))
        if index is None:
            links = [(p, q)] * (into_clean if None in (held[p], held[q]) else swap)
        elif middle is not None:
            is_clean, count = held[middle] is None, task.gates[index].alone
            links = [(p, middle)] * 2 * cz + [(middle, q)] * (count if is_clean else 2 * cz)
            uses += ((middle, ~number),)
        elif swaps:
            links = [(p, q)] * task.gates[index].with_swap
        else:
            gate = task.gates[index]
            links, (a, b) = [(p, q)] * gate.alone, (p, q) if held[p] == gate.a else (q, p)
            uses = ((a, gate.group_a), (b, gate.group_b))
        if swaps:
            held[p], held[q] = held[q], held[p]
        jobs.append(Job(uses, max(len(links), 1)))
        pairs += links
    return jobs, pairs


def _bridge(p: int, middle: int, q: int, phase: Phase, is_clean: bool) -> Program:
    """Copies one bit to the middle for the gate. If that holds a wire, a second CZ takes it out."""
    gate, copy = Phase(middle, q, phase.exponent), cnot(p, middle)
    return [*copy, gate, *copy] if is_clean else [gate, *copy, gate, *copy]
