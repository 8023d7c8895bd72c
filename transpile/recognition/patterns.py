"""What a circuit is read as, beside plain steps: shifts, networks of phases, and Toffoli gates."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import cirq
import numpy as np
import sympy

from transpile.ir.one_qubit import HADAMARD, Exponent
from transpile.ir.program import (
    Joint,
    Phase,
    Program,
    Single,
    Step,
    bind,
    clock,
    relabel,
    z_rotation,
)

_CNOT = cirq.unitary(cirq.CNOT).astype(complex)


@dataclasses.dataclass(frozen=True, eq=False)
class ShiftPattern:
    """`X^x` on wires, most significant bit first."""

    wires: tuple[int, ...]
    x: int | sympy.Expr

    @property
    def steps(self) -> Program:
        """The same as gates between any pairs: a QFT, Z rotations and the inverse QFT."""
        transform: list[Single | Phase] = []
        for i, wire in enumerate(self.wires):
            transform.append(Single(wire, HADAMARD))
            later = enumerate(self.wires[i + 1 :], start=1)
            transform += [Phase(wire, other, 0.5**gap) for gap, other in later]
        undo = [s if isinstance(s, Single) else Phase(s.a, s.b, -s.exponent) for s in transform]
        return [*transform, *bind(clock(self.wires[::-1], "x"), {"x": self.x}), *undo[::-1]]


@dataclasses.dataclass(frozen=True, eq=False)
class NetworkPattern:
    """Each wire in turn gets a one-qubit gate, and then controlled phases with later wires.

    Attributes:
        wires: The wires, in that order. If none has a gate, any order will do.
        gates: The gate of each wire that has one.
        exponents: The exponent of CZ for each pair of wires that has one.
        before: Z rotations that act before their wire's gate.
        after: Z rotations that act after it.
        steps: The gates as the user wrote them.
    """

    wires: tuple[int, ...]
    gates: Mapping[int, np.ndarray]
    exponents: Mapping[frozenset[int], Exponent]
    before: Program
    after: Program
    steps: Program


class Toffoli(NamedTuple):
    """Flips `target` where `a` and `b` are 1."""

    a: int
    b: int
    target: int

    @property
    def steps(self) -> Program:
        turn = Single(self.target, HADAMARD)
        return [turn, *phase_on_three(*self, 1), turn]


Pattern = ShiftPattern | NetworkPattern
Operation = Step | Pattern | Toffoli


def controlled_x(control: int, target: int) -> Joint:
    """A CNOT in one step, which `is_controlled_x` knows again."""
    return Joint(control, target, _CNOT)


def is_controlled_x(operation: Operation) -> bool:
    return isinstance(operation, Joint) and operation.matrix is _CNOT


def phase_on_three(a: int, b: int, c: int, t: float) -> Program:
    """`CCZ ** t` in six CZ. Only the last step, `CZ ** (t / 2)`, acts on `a` and `b` together."""
    up, down = z_rotation(c, t / 4), z_rotation(c, -t / 4)
    half: Program = [up, controlled_x(b, c), down, controlled_x(a, c)]
    return [*half, *half, Phase(a, b, t / 2)]


def shift_operations(wires: Sequence[int], x: int | sympy.Expr) -> list[Operation]:
    """Returns `X^x` on the fewest wires: an even shift leaves the lowest bit alone."""
    while isinstance(x, int) and x % 2 == 0 and wires:
        x, wires = x // 2, wires[:-1]
    pattern = ShiftPattern(tuple(wires), x)
    return [pattern] if len(wires) > 1 else [*pattern.steps]


def operation_wires(operation: Operation) -> tuple[int, ...]:
    if isinstance(operation, Single):
        return operation[:1]
    if isinstance(operation, Toffoli):
        return operation[:]
    return operation[:2] if isinstance(operation, tuple) else operation.wires


def on_wires(operation: Operation, wires: Mapping[int, int]) -> Operation:
    """Puts wire `w` of an operation that was just read on `wires[w]`."""
    if isinstance(operation, Toffoli):
        return Toffoli(*(wires[wire] for wire in operation))
    if isinstance(operation, ShiftPattern):
        return ShiftPattern(tuple(wires[wire] for wire in operation.wires), operation.x)
    assert not isinstance(operation, NetworkPattern)
    return relabel([operation], wires)[0]


def written_out(operations: Iterable[Operation]) -> Program:
    """Replaces each pattern with its gates."""
    steps: Program = []
    for op in operations:
        if isinstance(op, Step):
            steps.append(op)
        else:
            steps += op.steps
    return steps
