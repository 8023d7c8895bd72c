"""Packs a program into alternating layers of one- and two-qubit gates."""

from __future__ import annotations

import collections
import dataclasses
import functools
import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from transpile.ir.fences import Barrier
from transpile.ir.one_qubit import Factor, Pinned, append_factor, is_diagonal, is_identity, z_power
from transpile.ir.pauses import in_order_of_time
from transpile.ir.program import Pair, PinnedPair, Program, Single, Step
from transpile.ir.stops import Fence, Pause
from transpile.progress import with_progress


@dataclasses.dataclass
class Schedule:
    """Layers that run as `singles[0], pairs[0], singles[1], ..., pairs[-1], singles[-1]`.

    Attributes:
        gateset: The name of the gate that each pair stands for.
        singles: For each layer, the factors of each wire's one gate.
        pairs: For each layer, its two-qubit gates. Only waits and pinned gates leave one empty.
        live: For each wire, the first and last layer of `singles` between which it is not |0>.
        pauses: For each layer of `pairs` that holds waits instead, each wire's pause.
        pinned: By layer and pair, each pinned two-qubit gate.
        barriers: For each barrier, how many layers of either kind come before it, and its wires.
    """

    gateset: str
    singles: list[dict[int, list[Factor]]]
    pairs: list[list[Pair]]
    live: dict[int, tuple[int, int]]
    pauses: dict[int, dict[int, Pause]] = dataclasses.field(default_factory=dict)
    pinned: dict[tuple[int, Pair], PinnedPair] = dataclasses.field(default_factory=dict)
    barriers: list[tuple[int, tuple[int, ...]]] = dataclasses.field(default_factory=list)

    @functools.cached_property
    def pulsed_wires(self) -> list[list[int]]:
        """For each layer of `singles`, the wires whose gate is more than a virtual Z."""
        return [[w for w, gate in layer.items() if _is_pulse(gate)] for layer in self.singles]

    def times(self, single_ns: float, pair_ns: float) -> tuple[list[float], list[float]]:
        """When each layer of `singles` starts, and when each ends."""
        starts, ends = [0.0], []
        for index, wires in enumerate(self.pulsed_wires):
            ends.append(starts[-1] + single_ns * bool(wires))
            if index in self.pauses:
                waits = (pause.wait for pause in self.pauses[index].values())
                starts.append(ends[-1] + max(wait.ns for wait in waits if wait))
            elif index < len(self.pairs):
                starts.append(ends[-1] + pair_ns * bool(self.pairs[index]))
        return starts, ends


def _is_pulse(factors: Sequence[Factor]) -> bool:
    return factors[0].is_pulse if isinstance(factors[0], Pinned) else not is_diagonal(factors)


class _Event(NamedTuple):
    """A two-qubit gate, a pause or a barrier, with the merged one-qubit gates just before it."""

    wires: tuple[int, ...]
    what: Pair | PinnedPair | Pause | Fence
    before: dict[int, list[Factor]]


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
    kinds = {type(step.factor) for step in program if isinstance(step, Single)}
    ordered = in_order_of_time(program) if kinds & {Pause, Fence} else program
    assert ordered is not None
    events, trailing = _merge_singles(ordered, gateset == "cz")
    times = _times(events, outputs)
    ends = (t + (not isinstance(e.what, Fence)) for e, t in zip(events, times, strict=True))
    depth = max(ends, default=0)
    result = Schedule(gateset, [{} for _ in range(depth + 1)], [[] for _ in range(depth)], {})
    free_from = dict.fromkeys(inputs, 0)
    first = dict(free_from)
    barriers: dict[int, list[tuple[int, ...]]] = collections.defaultdict(list)
    for (wires, what, gates), time in zip(events, times, strict=True):
        if isinstance(what, Pair):
            result.pairs[time].append(what)
        elif isinstance(what, Pause):
            result.pauses.setdefault(time, {})[wires[0]] = what
        elif isinstance(what, Fence):
            barriers[time].append(wires)
        else:
            result.pairs[time].append(Pair(*wires))
            result.pinned[time, Pair(*wires)] = what
        for wire in wires:
            if wire in gates:
                result.singles[free_from.get(wire, time)].setdefault(wire, []).extend(gates[wire])
            if isinstance(what, Fence):
                result.singles[time].setdefault(wire, []).append(what)
                if wire not in first and wire not in gates:
                    continue
            first.setdefault(wire, time)
            free_from[wire] = time + (not isinstance(what, Fence))
    for wire, gate in trailing.items():
        if not (is_identity(gate) if wire in outputs else is_diagonal(gate)):
            result.singles[free_from.setdefault(wire, depth)].setdefault(wire, []).extend(gate)
    for wire in sorted({*free_from, *outputs}):
        result.live[wire] = (first.get(wire, depth), depth if wire in outputs else free_from[wire])
    if kinds & {Pinned, Fence}:
        result = _with_kept_gates_apart(result, barriers)
    add_placeholders(result, outputs)
    return result


def add_placeholders(layers: Schedule, outputs: Collection[int]) -> None:
    """Adds virtual Z gates that do nothing, and cost nothing."""
    for wire in set(outputs).difference(
        *itertools.chain.from_iterable(layers.pairs), *layers.singles
    ):
        # Cirq knows a circuit's qubits only from its gates, and gives the others no noise.
        layers.singles[-1][wire] = [z_power(0.0)]
    for layer, (last, following) in zip(
        layers.singles[1:], itertools.pairwise(layers.pairs), strict=False
    ):
        if last and following and not layer:
            # This keeps the two kinds of layer strictly alternating.
            layer[following[0].a] = [z_power(0.0)]


def _merge_singles(
    program: Sequence[Step | Barrier], z_commutes: bool
) -> tuple[list[_Event], dict[int, list[Factor]]]:
    """Returns the events, and the merged gates after the last."""
    events = []
    waiting: dict[int, list[Factor]] = collections.defaultdict(list)

    def stop(wires: tuple[int, ...], what: Pause | Fence) -> _Event:
        gates = {wire: waiting.pop(wire, []) for wire in wires}
        return _Event(wires, what, {w: gate for w, gate in gates.items() if not is_identity(gate)})

    for step in with_progress("scheduling", program):
        if isinstance(step, Barrier):
            events.append(stop(step.wires, step.fence))
        elif not isinstance(step, Single):
            assert isinstance(step, Pair | PinnedPair)
            pair, is_own = step[:2], isinstance(step, Pair) or step.gate is None
            can_wait = is_diagonal if z_commutes and is_own else is_identity
            before = {w: waiting.pop(w) for w in pair if w in waiting and not can_wait(waiting[w])}
            events.append(_Event(pair, step, before))
        elif isinstance(step.factor, Pause | Fence):
            events.append(stop((step.wire,), step.factor))
        else:
            append_factor(waiting[step.wire], step.factor)
    return events, waiting


def _times(events: list[_Event], outputs: Collection[int]) -> list[int]:
    """Every gate as late as it can be, but the one that cleans an ancilla as early."""
    ready: dict[int, int] = collections.defaultdict(int)
    times: list[int] = []
    moment, earliest = None, 0
    for wires, what, _ in events:
        if isinstance(what, Fence):
            # A barrier takes no layer. It stands among the one-qubit gates before layer `time`.
            times.append(max(earliest, *(ready[wire] for wire in wires)))
            ready |= dict.fromkeys(wires, times[-1])
            continue
        if not isinstance(what, Pause):
            times.append(max(ready[wires[0]], ready[wires[1]], earliest))
        else:
            if what.moment != moment:
                moment, earliest = what.moment, max(ready.values(), default=0) + 1
            times.append(earliest - 1)
        ready[wires[0]] = ready[wires[-1]] = times[-1] + 1
    latest = max(ready.values(), default=0)
    needed_at = dict.fromkeys(outputs, latest)
    for index in reversed(range(len(events))):
        wires, what, _ = events[index]
        a, b = wires[0], wires[-1]
        if isinstance(what, Pause):
            latest = times[index]
        elif isinstance(what, Fence):
            if needed_at.keys() >= set(wires):
                times[index] = min(latest, *(needed_at[wire] for wire in wires))
            needed_at |= dict.fromkeys(wires, times[index])
        elif a in needed_at and b in needed_at:
            times[index] = min(needed_at[a], needed_at[b], latest) - 1
        needed_at[a] = needed_at[b] = times[index]
    return times


def _with_kept_gates_apart(
    layers: Schedule, barriers: Mapping[int, Sequence[tuple[int, ...]]]
) -> Schedule:
    """Spreads a layer of one-qubit gates over several, where pinned gates or barriers part it."""
    singles: list[dict[int, list[Factor]]] = []
    pairs: list[list[Pair]] = []
    placed: list[tuple[int, tuple[int, ...]]] = []
    firsts, lasts = [], []
    for index, following in enumerate([*layers.pairs, []]):
        spread, counts = _spread(layers.singles[index], barriers.get(index, ()))
        firsts.append(len(singles))
        befores = (2 * len(singles) + max(2 * count - 1, 0) for count in counts)
        placed += zip(befores, barriers.get(index, ()), strict=True)
        singles += spread
        pairs += [*([] for _ in spread[1:]), following]
        lasts.append(len(singles) - 1)
    return Schedule(
        layers.gateset,
        singles,
        pairs[:-1],
        {wire: (firsts[first], lasts[last]) for wire, (first, last) in layers.live.items()},
        {lasts[index]: pauses for index, pauses in layers.pauses.items()},
        {(lasts[index], pair): step for (index, pair), step in layers.pinned.items()},
        placed,
    )


def _spread(
    layer: Mapping[int, list[Factor]], barriers: Sequence[tuple[int, ...]]
) -> tuple[list[dict[int, list[Factor]]], list[int]]:
    """Returns the layers, and how many of them come before each barrier."""
    rest = {wire: iter(factors) for wire, factors in layer.items()}
    spread: dict[int, dict[int, list[Factor]]] = collections.defaultdict(dict)
    used = dict.fromkeys(layer, 0)
    counts = []
    for wires in (*barriers, tuple(layer)):
        for wire in wires:
            up_to_fence = itertools.takewhile(lambda f: not isinstance(f, Fence), rest[wire])
            for piece in _pieces(list(up_to_fence)):
                spread[used[wire]][wire] = piece
                used[wire] += 1
        counts.append(max((used[wire] for wire in wires), default=0))
        used |= dict.fromkeys(wires, counts[-1])
    return [spread[k] for k in range(max(counts[-1], 1))], counts[:-1]


def _pieces(factors: list[Factor]) -> list[list[Factor]]:
    runs = itertools.groupby(enumerate(factors), lambda f: isinstance(f[1], Pinned) and f[0] + 1)
    pieces = [[factor for _, factor in run] for _, run in runs]
    return [piece for piece in pieces if not is_identity(piece)] or pieces
