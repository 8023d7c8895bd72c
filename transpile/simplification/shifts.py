"""The algebra of shifts and Fourier transforms, each rule exact up to a global phase.

With `F` a QFT for `s = 1` and its inverse for `s = -1`, and with time running from right to left:

    X^b Z^z X^a = X^(a + b) Z^z
    F X^x = Z^(s x) F        X^x F = F Z^(-s x)
    F^-1 Z^z X^x F = X^(s z) Z^(-s x)        F F = X NOT, which takes k to -k

A frequency shift is free, so a time shift beside a transform costs nothing.
"""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from transpile.ir.one_qubit import PAULI_X
from transpile.ir.operations import Operation, shift_operations
from transpile.ir.patterns import ShiftPattern
from transpile.ir.program import Program, Single, bind, clock
from transpile.ir.reading import Reading
from transpile.simplification.beside_shifts import (
    Frequency,
    Transform,
    frequency_in,
    is_rotation,
    transform_beside,
)
from transpile.simplification.lines import EARLIER, LATER, Lines, Node


def combine_shifts(reading: Reading, *, symbolic: bool, absorbs: bool) -> Reading:
    """Applies the rules until none fits: that for one transform only if it `absorbs`.

    `symbolic` is as for `find_shifts`.
    """
    if not any(isinstance(op, ShiftPattern) for op in reading.operations):
        return reading
    algebra = _Algebra(reading, symbolic)
    # Merging goes first, since two shifts that cancel leave their neighbours to meet.
    rules = [algebra.merge, algebra.turn_between_transforms, algebra.drop]
    rules += [algebra.move_through_a_transform] * absorbs
    while any(algebra.apply_everywhere(rule) for rule in rules):
        pass
    return reading._replace(
        operations=algebra.lines.operations(), shifts=tuple(algebra.integers), tally=+algebra.tally
    )


def on_fewest_wires(reading: Reading) -> Reading:
    """Lets even shifts leave their low bits alone, and drops those by 0."""
    parts: Iterable[Sequence[Operation]] = (
        shift_operations(op.wires, op.x) if isinstance(op, ShiftPattern) and op.is_known else [op]
        for op in reading.operations
    )
    return reading._replace(operations=list(itertools.chain.from_iterable(parts)))


class _Algebra:
    """Each rule takes a shift's node, and tells whether it has changed the circuit."""

    def __init__(self, reading: Reading, symbolic: bool) -> None:
        self.lines, self._symbolic = Lines(reading.operations), symbolic
        self.integers = dict.fromkeys(reading.shifts)
        self.tally = collections.Counter(reading.tally)

    def apply_everywhere(self, rule: Any) -> bool:
        shifts = [node for node in self.lines.nodes if isinstance(node.op, ShiftPattern)]
        return sum(node in self.lines.nodes and rule(node, node.op) for node in shifts) > 0

    def merge(self, node: Node, shift: ShiftPattern) -> bool:
        """Adds a shift to its neighbour, whose register may have further low bits."""
        for direction in (LATER, EARLIER):
            rotations, ends = [], set()
            for wire in shift.wires:
                rotations.append([*itertools.takewhile(is_rotation, node.along(wire, direction))])
                ends.add(next(itertools.dropwhile(is_rotation, node.along(wire, direction)), None))
            other = ends.pop()
            if ends or other is None or not isinstance(wider := other.op, ShiftPattern):
                continue
            is_within = wider.wires[: len(shift.wires)] == shift.wires
            if is_within and (between := frequency_in(rotations, self._symbolic)):
                self.lines.replace(node, [])
                other.op = wider.plus(shift)
                self._note("merged_shifts", between, other.op.x)
                return True
        return False

    def drop(self, node: Node, shift: ShiftPattern) -> bool:
        if is_zero := shift.is_known and not shift.x % (1 << len(shift.wires)):
            self.lines.replace(node, [])
        return is_zero

    def turn_between_transforms(self, node: Node, shift: ShiftPattern) -> bool:
        before = transform_beside(node, shift.wires, EARLIER, self._symbolic)
        after = before and transform_beside(node, shift.wires, LATER, self._symbolic)
        if not (before and after and all(before.gates + after.gates)):
            return False
        sign, register = before.sign, shift.wires[::-1]
        x = sign * (before.between.z + after.between.z)
        steps: list[Operation] = [*self._clock(register, -sign * shift.x)]
        if after.sign == sign:
            steps, x = steps + [Single(wire, PAULI_X) for wire in register], 1 - x
        turned = ShiftPattern.unlimited(register, x)
        for transform in (before, after):
            self._take_out(transform, shift.wires)
        self.lines.replace(node, [*steps, turned])
        self._note("merged_transforms", before.between, turned.x)
        self._note("merged_transforms", after.between)
        return True

    def move_through_a_transform(self, node: Node, shift: ShiftPattern) -> bool:
        for direction in (LATER, EARLIER):
            found = transform_beside(node, shift.wires, direction, self._symbolic)
            if found is None or not all(found.gates):
                continue
            phases = self._clock(shift.wires[::-1], direction * found.sign * shift.x)[::-1]
            for wire, gate, beyond, phase in zip(
                shift.wires, found.gates, found.beyond, phases, strict=True
            ):
                # The phase goes between the transform and the rest of this gate.
                extra = [Single(wire, beyond.conj().T), phase, Single(wire, beyond)][::direction]
                extra = extra if wire == shift.wires[-1] else [phase]
                self.lines.replace(gate[-1], [gate[-1].op, *extra[::direction]][::direction])
            self.lines.replace(node, [])
            self._note("absorbed_shifts", found.between)
            return True
        return False

    def _take_out(self, transform: Transform, register: Sequence[int]) -> None:
        for node in transform.inner:
            self.lines.replace(node, [])
        for wire, gate, beyond in zip(register, transform.gates, transform.beyond, strict=True):
            for node in gate:
                self.lines.replace(node, [Single(wire, beyond)] * (node is gate[0]))

    def _clock(self, register: Sequence[int], z: Any) -> Program:
        if isinstance(z, sympy.Expr):
            self.integers[z] = None
        return bind(clock(register), {"z": z})

    def _note(self, field: str, between: Frequency, x: Any = 0) -> None:
        self.tally[field] += 1
        self.integers |= dict.fromkeys([*between.integers, *[x] * isinstance(x, sympy.Expr)])
