"""Dynamical decoupling: X pulses that make slow phases cancel.

Between two of its pulses, a qubit collects a phase from its detuning, and another from each
neighbour. While it is flipped, it collects them with the other sign. So each such stretch gets the
flips that leave the least, and neighbours get different ones. A flip passes through CZ at the price
of a virtual Z, and merges into a pulse at either end for free, so one new pulse often does.

`cirq.add_dynamical_decoupling` fills every idle moment alike, which leaves the crosstalk, and emits
X and Y gates, which Google's noise models treat as perfect.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from transpile.device.chip import Chip
from transpile.ir.one_qubit import PAULI_X, PAULI_Z, Factor, Pinned, append_factor, is_diagonal
from transpile.native.schedule import Schedule

# Assumed, not measured. They decide only whether a pulse is worth its own error.
_T2_STAR_NS, _ZZ_PER_NS = 3000, 50e-6
# When to flip, as shares of a stretch. These are Walsh functions, which are orthogonal.
_PATTERNS = ((), (1 / 2,), (1 / 4, 3 / 4), (1 / 4, 1 / 2, 3 / 4), (1 / 8, 3 / 8, 5 / 8, 7 / 8))
_SWEEPS = 2


class _Stretch(NamedTuple):
    """Steps in which a wire may be flipped. Step k is `singles[k]` and then `pairs[k]`.

    Attributes:
        wire: The wire.
        steps: The steps.
        may_start_flipped: Whether it starts with a pulse that can take up a flip.
        may_end_flipped: The same for its end.
    """

    wire: int
    steps: slice
    may_start_flipped: bool
    may_end_flipped: bool


def add_decoupling(layers: Schedule, chip: Chip, *, through_gates: bool) -> None:
    """Adds pulses in place, only to layers that take time already.

    With `through_gates`, a qubit may stay flipped during a two-qubit gate.
    """
    starts, ends = layers.times(chip.single_ns, chip.pair_ns)
    edges, timed = np.r_[starts, ends[-1]], np.flatnonzero(list(map(bool, layers.pulsed_wires)))
    del layers.pulsed_wires
    widths, stretches = np.diff(edges), list(_stretches(layers, through_gates))
    # For each wire and step: 1, or -1 while it is flipped, or 0 outside any stretch.
    signs, numbers = np.zeros((2, len(chip.qubits), len(widths)), dtype=int)
    for number, (wire, steps, _, _) in enumerate(stretches):
        signs[wire, steps], numbers[wire, steps] = 1, number
    choices = [(one, *found) for one in stretches if (found := _choices(one, edges, timed))]
    choices.sort(key=lambda choice: -widths[choice[0].steps].sum())
    for (wire, steps, _, _), options, pulses in choices * _SWEEPS:
        phases = options * widths[steps]
        loss = pulses * chip.errors[wire].rates[0] + (phases.sum(axis=1) / _T2_STAR_NS) ** 2 / 2
        for other in chip.pairs[wire].keys() & layers.live.keys():
            firsts = np.flatnonzero(np.diff(numbers[other, steps], prepend=-1))
            shared = np.add.reduceat(phases * signs[other, steps], firsts, axis=1)
            loss += ((np.pi / 2 * _ZZ_PER_NS * shared) ** 2).sum(axis=1)
        signs[wire, steps] = options[np.argmin(loss.round(12))]
    _flip(layers, signs < 0)


def _stretches(layers: Schedule, through_gates: bool) -> Iterator[_Stretch]:
    # A wait that the user wrote may be the experiment, so no flip reaches into it, nor does
    # one reach across a barrier.
    closed = {(wire, step) for step, pauses in layers.pauses.items() for wire in pauses}
    fenced = {(wire, (before - 1) // 2) for before, wires in layers.barriers for wire in wires}
    closed |= fenced
    for step, pairs in enumerate(layers.pairs):
        for pair in pairs:
            following = layers.singles[step + 1]
            is_pinned = any(_is_pinned(following.get(w)) or (w, step) in fenced for w in pair)
            if is_pinned or not through_gates or (step, pair) in layers.pinned:
                closed |= {(pair.a, step), (pair.b, step)}
    for wire, (first, last) in layers.live.items():
        start, is_free = None, False
        for step in range(first, last + 1):
            gate = layers.singles[step].get(wire, [])
            is_pulse = not (_is_pinned(gate) or is_diagonal(gate))
            is_over = step == last or (wire, step) in closed
            if is_over or is_pulse or not all(isinstance(factor, np.ndarray) for factor in gate):
                if start is not None:
                    yield _Stretch(wire, slice(start, step), is_free, is_pulse)
                start = None
            if start is None and not is_over:
                start, is_free = step, is_pulse


def _is_pinned(gate: Sequence[Factor] | None) -> bool:
    return bool(gate and isinstance(gate[0], Pinned))


def _choices(
    stretch: _Stretch, edges: np.ndarray, timed: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The signs that a stretch could have, in rows, and how many new pulses each takes."""
    start, stop = stretch.steps.start, stretch.steps.stop
    room = timed[slice(*np.searchsorted(timed, [start + 1, stop]))]
    if not len(room):
        return None
    shares = (edges[room] - edges[start]) / (edges[stop] - edges[start])
    flips: dict[tuple[int, ...], None] = {}
    for pattern in _PATTERNS:
        nearest = [np.argsort(abs(shares - at), kind="stable")[:2] for at in pattern]
        for places in itertools.product(*(room[two].tolist() for two in nearest)):
            is_odd = len(places) % 2
            has_an_end = stretch.may_start_flipped or stretch.may_end_flipped
            if len(set(places)) == len(places) and (has_an_end or not is_odd):
                flips[places] = None
    options = np.ones((len(flips), stop - start), dtype=int)
    for row, places in zip(options, flips, strict=True):
        for place in places:
            row[place - start :] *= -1
    if not stretch.may_end_flipped:
        options *= options[:, -1:]
    return options, np.array(list(map(len, flips)))


def _flip(layers: Schedule, flipped: np.ndarray) -> None:
    """Changes the gates so that each wire is flipped in just these steps."""
    before = np.pad(flipped[:, :-1], [(0, 0), (1, 0)])
    for wire, step in np.argwhere(before | flipped).tolist():
        gate, sides = layers.singles[step].get(wire, []), (before[wire, step], flipped[wire, step])
        if gate or not all(sides):
            opening, closing = ([PAULI_X] * int(side) for side in sides)
            layers.singles[step][wire] = _merged([*opening, *gate, *closing])
    for step, pairs in enumerate(layers.pairs):
        following = layers.singles[step + 1]
        for wire, other in (*pairs, *(pair[::-1] for pair in pairs)):
            if flipped[wire, step]:
                following[other] = _merged([PAULI_Z, *following.get(other, [])])


def _merged(factors: Sequence[Factor]) -> list[Factor]:
    merged: list[Factor] = []
    for factor in factors:
        append_factor(merged, factor)
    return merged
