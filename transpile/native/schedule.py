"""Packs a program into alternating layers of one- and two-qubit gates."""

from __future__ import annotations

import collections
import dataclasses
import functools
from collections.abc import Collection

from transpile.ir.one_qubit import PAULI_X, Factor, append_factor, is_diagonal, is_identity, z_power
from transpile.ir.program import Pair, Program, Single
from transpile.progress import with_progress


@dataclasses.dataclass
class Schedule:
    """Layers that run as `singles[0], pairs[0], singles[1], ..., pairs[-1], singles[-1]`.

    Attributes:
        gateset: The name of the gate that each pair stands for.
        singles: For each layer, the factors of each wire's one gate.
        pairs: For each layer, its two-qubit gates.
        live: For each wire, the first and last layer of `singles` between which it is not |0>.
    """

    gateset: str
    singles: list[dict[int, list[Factor]]]
    pairs: list[list[Pair]]
    live: dict[int, tuple[int, int]]

    @functools.cached_property
    def pulsed_wires(self) -> list[list[int]]:
        """For each layer of `singles`, the wires whose gate is more than a virtual Z."""
        return [[w for w, gate in layer.items() if not is_diagonal(gate)] for layer in self.singles]


def schedule(
    program: Program, gateset: str, inputs: Collection[int], outputs: Collection[int]
) -> Schedule:
    """Schedules a program at its least depth, with each ancilla awake as briefly as it can be.

    Args:
        program: The gates, as `to_native` gives them.
        gateset: The two-qubit gate that each `Pair` stands for.
        inputs: Wires that hold data at the start. The others start in |0>.
        outputs: Wires that hold data at the end. The others end in |0>.
    """
    pairs, before, trailing = _merge_singles(program, gateset == "cz")
    times = _pair_times(pairs, outputs)
    depth = max(times, default=-1) + 1
    result = Schedule(gateset, [{} for _ in range(depth + 1)], [[] for _ in range(depth)], {})
    free_from = dict.fromkeys(inputs, 0)
    first = dict(free_from)
    for pair, time, gates in zip(pairs, times, before, strict=True):
        result.pairs[time].append(pair)
        for wire in pair:
            first.setdefault(wire, time)
            if wire in gates:
                result.singles[free_from.get(wire, time)][wire] = gates[wire]
            free_from[wire] = time + 1
    for wire, gate in trailing.items():
        if not (is_identity(gate) if wire in outputs else is_diagonal(gate)):
            result.singles[free_from.setdefault(wire, depth)][wire] = gate
    for wire in set(outputs).difference(*pairs, *result.singles):
        # Cirq knows a circuit's qubits only from its gates, and gives the others no noise.
        result.singles[depth][wire] = [z_power(0.0)]
    for layer, following in zip(result.singles[1:], result.pairs[1:], strict=False):
        if not layer:
            # A virtual Z costs nothing, and keeps the two kinds of layer strictly alternating.
            layer[following[0].a] = [z_power(0.0)]
    for wire in sorted({*free_from, *outputs}):
        result.live[wire] = (first.get(wire, depth), depth if wire in outputs else free_from[wire])
    return result


def _merge_singles(
    program: Program, z_commutes: bool
) -> tuple[list[Pair], list[dict[int, list[Factor]]], dict[int, list[Factor]]]:
    """Returns the pairs, the merged gates just before each, and those after the last."""
    pairs = []
    before = []
    waiting: dict[int, list[Factor]] = collections.defaultdict(list)
    can_wait = is_diagonal if z_commutes else is_identity
    for step in with_progress("scheduling", program):
        if isinstance(step, Single):
            append_factor(waiting[step.wire], step.factor)
            continue
        assert isinstance(step, Pair)
        pairs.append(step)
        before.append(
            {w: waiting.pop(w) for w in step if w in waiting and not can_wait(waiting[w])}
        )
    return pairs, before, waiting


def _pair_times(pairs: list[Pair], outputs: Collection[int]) -> list[int]:
    """Every gate as late as it can be, but the one that cleans an ancilla as early."""
    ready: dict[int, int] = collections.defaultdict(int)
    times = []
    for a, b in pairs:
        times.append(max(ready[a], ready[b]))
        ready[a] = ready[b] = times[-1] + 1
    depth = max(ready.values(), default=0)
    needed_at = dict.fromkeys(outputs, depth)
    for index in reversed(range(len(pairs))):
        a, b = pairs[index]
        if a in needed_at and b in needed_at:
            times[index] = min(needed_at[a], needed_at[b]) - 1
        needed_at[a] = needed_at[b] = times[index]
    return times


def add_decoupling(layers: Schedule) -> None:
    """Puts two X pulses, in place, at a quarter and three quarters of each long wait.

    `cirq.add_dynamical_decoupling` emits X and Y gates, which Google's noise models treat as
    perfect, and works on circuits, after the estimate that should count its pulses.
    """
    timed = list(map(bool, layers.pulsed_wires))
    del layers.pulsed_wires
    paired = [{wire for pair in layer for wire in pair} for layer in layers.pairs]
    for wire, (first, last) in layers.live.items():
        wait: list[int] = []
        for index in range(first, last + 1):
            if timed[index] and wire not in layers.singles[index]:
                wait.append(index)
            if index == last or wire in paired[index] or wire in layers.singles[index + 1]:
                if len(wait) >= 2:
                    for position in (len(wait) // 4, 3 * len(wait) // 4):
                        layers.singles[wait[position]][wire] = [PAULI_X]
                wait = []
