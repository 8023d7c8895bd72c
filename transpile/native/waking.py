"""Wakes each qubit as late as it can, since a qubit in |0> does not decay."""

from __future__ import annotations

import bisect
import dataclasses
from collections.abc import Collection

from transpile.ir.one_qubit import Pinned
from transpile.native.schedule import Schedule, add_placeholders


def with_late_first_pulses(layers: Schedule, outputs: Collection[int]) -> Schedule:
    """Moves each wire's first pulse up to what follows it, into a layer that takes time already.

    The circuit does the same to any state, and gets no longer.
    """
    timed = [index for index, wires in enumerate(layers.pulsed_wires) if wires]
    singles = [dict(layer) for layer in layers.singles]
    for wire, index in _first_uses(layers).items():
        if wire in layers.pulsed_wires[index] and not isinstance(singles[index][wire][0], Pinned):
            latest = timed[bisect.bisect(timed, _last_chance(layers, wire, index)) - 1]
            singles[latest][wire] = singles[index].pop(wire)
    moved = dataclasses.replace(layers, singles=singles)
    add_placeholders(moved, outputs)
    return moved


def from_zero(layers: Schedule) -> Schedule:
    """The same gates for a run from |0...0>, in which a wire is live only from its first use."""
    uses = _first_uses(layers)
    live = {w: (min(uses.get(w, last), last), last) for w, (_, last) in layers.live.items()}
    asleep = dataclasses.replace(layers, live=live)
    asleep.pulsed_wires = layers.pulsed_wires
    return asleep


def _first_uses(layers: Schedule) -> dict[int, int]:
    """The layer of each wire's first pulse, or the one before its first two-qubit gate."""
    uses: dict[int, int] = {}
    for index, (wires, pairs) in enumerate(
        zip(layers.pulsed_wires, [*layers.pairs, []], strict=True)
    ):
        for wire in (*wires, *(wire for pair in pairs for wire in pair)):
            uses.setdefault(wire, index)
        if len(uses) == len(layers.live):
            break
    return uses


def _last_chance(layers: Schedule, wire: int, index: int) -> int:
    """The last layer that a gate in this one can reach without passing anything on its wire."""
    fences = ((before - 1) // 2 for before, wires in layers.barriers if wire in wires)
    last = min((fence for fence in fences if fence >= index), default=len(layers.pairs))
    for step in range(index, last):
        is_paired = any(wire in pair for pair in layers.pairs[step])
        if is_paired or step in layers.pauses or wire in layers.singles[step + 1]:
            return step
    return last
