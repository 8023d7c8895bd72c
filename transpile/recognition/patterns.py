"""Shifts and networks of controlled phases, as they stand among a circuit's other gates."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import sympy

from transpile.ir.one_qubit import HADAMARD, Exponent
from transpile.ir.program import Phase, Program, Single, Step, bind, clock, step_wires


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


Pattern = ShiftPattern | NetworkPattern
Operation = Step | Pattern


def shift_operations(wires: Sequence[int], x: int | sympy.Expr) -> list[Operation]:
    """Returns `X^x` on the fewest wires: an even shift leaves the lowest bit alone."""
    while isinstance(x, int) and x % 2 == 0 and wires:
        x, wires = x // 2, wires[:-1]
    pattern = ShiftPattern(tuple(wires), x)
    return [pattern] if len(wires) > 1 else [*pattern.steps]


def operation_wires(operation: Operation) -> tuple[int, ...]:
    return operation.wires if isinstance(operation, Pattern) else step_wires(operation)


def written_out(operations: Iterable[Operation]) -> Program:
    """Replaces each pattern with its gates."""
    parts = (op.steps if isinstance(op, Pattern) else [op] for op in operations)
    return list(itertools.chain.from_iterable(parts))
