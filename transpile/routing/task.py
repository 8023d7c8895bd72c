"""A program as the router sees it: gates on pairs, what each costs, and which of them commute."""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from transpile.ir.fences import fence_in, stages_of_fences
from transpile.ir.one_qubit import is_diagonal
from transpile.ir.program import (
    SWAP,
    Joint,
    Pair,
    Phase,
    Program,
    Single,
    Step,
    is_constant,
    relabel,
    step_wires,
)
from transpile.ir.runs import Run, pair_runs
from transpile.native.counting import run_counts
from transpile.native.lowering import to_native


class Gate(NamedTuple):
    """A run of steps on one pair, which no swap should part.

    Attributes:
        a: One wire.
        b: The other.
        group_a: The number of its group on `a`. A wire's groups run in order, and the gates of one
            group in any order.
        group_b: That on `b`.
        alone: Its native gates.
        with_swap: Its native gates together with a swap of its wires.
        stage: How many barriers come before it, on the way that has the most. Stages are routed
            in turn, so that no swap joins the two sides of a barrier.
        steps: The steps.
    """

    a: int
    b: int
    group_a: int
    group_b: int
    alone: int
    with_swap: int
    stage: int
    steps: Program

    @property
    def phase(self) -> Phase | None:
        """The controlled phase that it is, if it is no more than one."""
        step = self.steps[0]
        if len(self.steps) > 1 or not isinstance(step, Pair | Phase):
            return None
        return Phase(*step, 1.0) if isinstance(step, Pair) else step


@dataclasses.dataclass
class Task:
    """Gates to route.

    Attributes:
        gateset: The native gate.
        wires: All wires, also those without a gate.
        gates: The gates, in an order in which they can run.
        singles: For each wire and group, the one-qubit gates that come before that group.
        ends: For each wire, the one that holds its value at the end.
        has_choice: Whether any gates that share a wire commute.
        closings: For each stage, the barriers that end it, with the one-qubit gates before them.
    """

    gateset: str
    wires: Sequence[int]
    gates: list[Gate]
    singles: dict[int, dict[int, Program]]
    ends: dict[int, int]
    has_choice: bool
    closings: dict[int, Program]

    @classmethod
    def of(
        cls, program: Program, wires: Sequence[int], gateset: str, *, may_swap: bool = True
    ) -> Task:
        """With `may_swap`, a run that is shorter with a swap gets one, and its wires swap names."""
        runs, trailing = pair_runs(program, step_wires, _stays_constant)
        names = {wire: wire for wire in wires}
        task = cls(
            gateset,
            wires,
            [],
            {wire: collections.defaultdict(list) for wire in wires},
            names,
            False,
            collections.defaultdict(list),
        )
        fences, stage = stages_of_fences(program), dict.fromkeys(wires, 0)
        last_fence = {step[0]: fences[f] for step in program if fences and (f := fence_in(step))}
        # Each wire's latest group, and whether a further phase may join it.
        group, is_open = dict.fromkeys(wires, 0), dict.fromkeys(wires, False)

        def add_singles(singles: Program) -> None:
            for single in singles:
                assert isinstance(single, Single)
                wire = names[single.wire]
                is_open[wire] = is_open[wire] and is_diagonal([single.factor])
                task.singles[wire][group[wire] + 1].append(Single(wire, single.factor))
                if fences and (fence := fence_in(single)):
                    task.closings[fences[fence]] += task.singles[wire].pop(group[wire] + 1)
                    stage[single.wire] = fences[fence] + 1

        for run, (count, with_swap) in zip(
            runs, run_counts([run.gates for run in runs], gateset), strict=True
        ):
            add_singles(run.before)
            steps, (first, second) = run.gates, run.wires
            now = stage[first] = stage[second] = max(stage[first], stage[second])
            # A change of names would take a swap past the barriers that follow.
            is_free = now > max(last_fence.get(first, -1), last_fence.get(second, -1))
            if swaps := may_swap and is_free and with_swap < count:
                steps, count, with_swap = [*steps, Joint(first, second, SWAP)], with_swap, count
            if not count:
                add_singles(to_native(steps, gateset))
            else:
                a, b = names[first], names[second]
                is_phase = len(steps) == 1 and isinstance(steps[0], Pair | Phase)
                for wire in (a, b):
                    joins = is_phase and is_open[wire]
                    task.has_choice |= joins
                    group[wire] += not joins
                    is_open[wire] = is_phase
                steps = steps if (a, b) == (first, second) else relabel(steps, names)
                task.gates.append(Gate(a, b, group[a], group[b], count, with_swap, now, steps))
            if swaps:
                names[first], names[second] = names[second], names[first]
        add_singles(trailing)
        if fences:
            task.gates.sort(key=lambda gate: gate.stage)
        return task

    @property
    def renames(self) -> bool:
        return any(wire != end for wire, end in self.ends.items())


def _stays_constant(run: Run[Step], between: Program, following: Step) -> bool:
    return all(map(is_constant, (run.gates[-1], *between, following)))
