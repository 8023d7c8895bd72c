"""Merges and cancels controlled phases across all that they commute with.

A CNOT, like any controlled gate, is a controlled phase between one-qubit gates. Once those are
multiplied together, one rule covers every basis: phases commute, until a one-qubit gate tilts the Z
axis of a wire that they share.
"""

from __future__ import annotations

import collections
import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from transpile.ir.one_qubit import (
    HADAMARD,
    IDENTITY,
    NEGLIGIBLE,
    Exponent,
    eigen,
    is_diagonal,
    is_identity,
    z_power,
)
from transpile.ir.operations import Operation, operation_wires
from transpile.ir.program import Phase, Single, is_controlled_x, is_symbolic
from transpile.progress import with_progress

_ROUNDING = 1e-13


def merge_commuting(operations: Sequence[Operation]) -> list[Operation]:
    """Returns the circuit with each CNOT as a `Phase`, and with no Toffoli touched."""
    merger = _Merger()
    for op in with_progress("merging gates", operations):
        if isinstance(op, Single) and isinstance(op.factor, np.ndarray):
            merger.turn(op.wire, op.factor)
        elif isinstance(op, Phase):
            merger.add_phase(op.a, op.b, op.exponent)
        elif is_controlled_x(op):
            control, target = operation_wires(op)
            merger.turn(target, HADAMARD)
            merger.add_phase(control, target, 1.0)
            merger.turn(target, HADAMARD)
        else:
            merger.add_as_it_is(op)
    return merger.finish()


@dataclasses.dataclass(slots=True)
class _Stretch:
    """A wire's gates between two that tilt it. They all commute.

    Attributes:
        opening: The index of the tilt before it, if that can be taken back once no phase is left.
        phases: For each other wire, the indices of the phases with it.
        size: How many phases it holds.
    """

    opening: int | None = None
    phases: dict[int, list[int]] = dataclasses.field(default_factory=dict)
    size: int = 0


class _Merger:
    """Keeps each wire's constant one-qubit gates waiting, for as long as phases let them pass."""

    def __init__(self) -> None:
        self._done: list[Any] = []
        self._waiting: dict[int, np.ndarray] = collections.defaultdict(lambda: IDENTITY)
        self._stretches: dict[int, list[_Stretch]] = collections.defaultdict(lambda: [_Stretch()])

    def turn(self, wire: int, matrix: np.ndarray) -> None:
        self._waiting[wire] = matrix.dot(self._waiting[wire])

    def add_as_it_is(self, op: Operation) -> None:
        if isinstance(op, Single) and is_diagonal([op.factor]):
            if self._is_tilted(op.wire):
                self._open(op.wire)
            self._stretches[op.wire][-1].opening = None
        else:
            for wire in operation_wires(op):
                self._open(wire)
                self._stretches[wire] = [_Stretch()]
        self._done.append(op)

    def add_phase(self, a: int, b: int, t: Exponent) -> None:
        is_number = isinstance(t, float)
        if is_number and not t:
            return
        tilted = [wire for wire in (a, b) if self._is_tilted(wire)]
        for wire in tilted if is_number else ():
            if abs(self._waiting[wire].item(0)) < NEGLIGIBLE:
                # A flip passes too, and leaves the opposite phase and a Z rotation behind.
                flip = self._waiting.pop(wire)
                self.add_phase(a, b, t if abs(t) == 1 else -t)
                self.turn(wire, flip)
                self.turn(a + b - wire, z_power(t))
                return
        on_a, on_b = self._stretches[a][-1].phases.get(b), self._stretches[b][-1].phases.get(a)
        if on_a and on_b and (index := on_a[-1]) == on_b[-1]:
            if not tilted:
                self._add_to(index, t)
                return
            if len(tilted) == 1 and is_number and self._merge_across_tilt(index, tilted[0], t):
                return
        for wire in tilted:
            self._open(wire)
        for wire, other in ((a, b), (b, a)):
            stretch = self._stretches[wire][-1]
            stretch.phases.setdefault(other, []).append(len(self._done))
            stretch.size += 1
        self._done.append(Phase(a, b, t))

    def finish(self) -> list[Operation]:
        for wire in list(self._waiting):
            self._open(wire)
        return [op for op in self._done if op is not None]

    def _is_tilted(self, wire: int) -> bool:
        return abs(self._waiting[wire].item(1)) >= NEGLIGIBLE

    def _open(self, wire: int) -> None:
        """Writes down the gate that waits on a wire, which starts a new stretch."""
        matrix = self._waiting.pop(wire, IDENTITY)
        if abs(matrix.item(1)) >= NEGLIGIBLE or not is_identity([matrix]):
            self._stretches[wire].append(_Stretch(len(self._done)))
            self._done.append(Single(wire, matrix))

    def _add_to(self, index: int, t: Exponent) -> None:
        a, b, earlier = self._done[index]
        total = earlier + t if is_symbolic(earlier + t) else _reduced(float(earlier + t))
        if isinstance(total, float) and not total:
            self._remove(index)
        else:
            self._done[index] = Phase(a, b, total)

    def _remove(self, index: int) -> None:
        """Takes a phase out. Where it was the last of its stretch, the one before opens again."""
        a, b, _ = self._done[index]
        self._done[index] = None
        for wire, other in ((a, b), (b, a)):
            stretch = self._stretches[wire][-1]
            stretch.phases[other].pop()
            stretch.size -= 1
            if not stretch.size and stretch.opening is not None:
                self._waiting[wire] = self._waiting[wire].dot(self._done[stretch.opening].factor)
                self._done[stretch.opening] = None
                self._stretches[wire].pop()

    def _merge_across_tilt(self, index: int, target: int, t: float) -> bool:
        """Two phases with a gate between them on one wire only are still one controlled gate."""
        a, b, earlier = self._done[index]
        if not isinstance(earlier, float):
            return False
        if self._stretches[target][-1].size > 1 and not abs(earlier) == abs(t) == 1:
            # This would tear a phase out of what may be a Fourier transform.
            return False
        control, tilt = a + b - target, self._waiting[target]
        axes, low, high = eigen(tilt.conj().T.dot(z_power(t)).dot(tilt).dot(z_power(earlier)))
        if abs(HADAMARD.dot(tilt).dot(axes).item(0)) < NEGLIGIBLE:
            # The Hadamard that ends a CNOT would leave a flip behind, which hides a QFT's form.
            axes, low, high = axes[:, ::-1], high, low
        self._waiting[target] = axes.conj().T
        self._remove(index)
        self.add_phase(control, target, _reduced(high - low))
        self.turn(control, z_power(low))
        self.turn(target, tilt.dot(axes))
        return True


def _reduced(t: float) -> float:
    """The same phase, from -1 to 1, and whole if only rounding says otherwise."""
    t = math.remainder(t, 2)
    return float(round(t) % 2) if abs(t - round(t)) < _ROUNDING else t
