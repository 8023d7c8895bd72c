"""What a circuit is read as, beside plain steps: shifts, networks of phases, and Toffoli gates."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from transpile.ir.one_qubit import HADAMARD, Exponent
from transpile.ir.program import (
    Phase,
    Program,
    Single,
    bind,
    clock,
    controlled_x,
    z_rotation,
)


@dataclasses.dataclass(frozen=True, eq=False)
class ShiftPattern:
    """`X^x` on wires, most significant bit first.

    Attributes:
        wires: The wires.
        x: The shift.
        parts: If it is made of others, each of the user's time shifts in it, with its multiple.
            Only those keep to a window, so a frequency shift in it stands here as None.
    """

    wires: tuple[int, ...]
    x: int | sympy.Expr
    parts: Mapping[sympy.Expr | None, int] | None = None

    @classmethod
    def unlimited(cls, wires: tuple[int, ...], x: Any) -> ShiftPattern:
        """A shift that no window limits."""
        return cls(wires, _simplest(x), {None: 1})

    @property
    def is_known(self) -> bool:
        return isinstance(self.x, int)

    @property
    def time_shifts(self) -> Mapping[sympy.Expr | None, int]:
        return {} if self.is_known else {self.x: 1} if self.parts is None else self.parts

    def plus(self, other: ShiftPattern) -> ShiftPattern:
        """The sum with a shift of the same bits, or only of the higher ones."""
        weight, parts = 1 << len(self.wires) - len(other.wires), dict(self.time_shifts)
        for part, multiple in other.time_shifts.items():
            parts[part] = parts.get(part, 0) + weight * multiple
        return ShiftPattern(self.wires, _simplest(self.x + weight * other.x), parts)

    @property
    def steps(self) -> Program:
        """The same as gates between any pairs: a QFT, Z rotations and the inverse QFT."""
        phases = bind(clock(self.wires[::-1], "x"), {"x": self.x})
        return [*fourier_steps(self.wires), *phases, *fourier_steps(self.wires, inverse=True)]


def _simplest(x: Any) -> int | sympy.Expr:
    x = sympy.expand_mul(x)
    return x if x.free_symbols else int(x)


@dataclasses.dataclass(frozen=True, eq=False)
class ControlledPhases:
    """Phases that act where all of two or more controls are 1. Only the reader has these.

    Attributes:
        controls: The controls.
        phases: For each phase, the one further wire that must be 1 or none, and its half turns.
    """

    controls: tuple[int, ...]
    phases: tuple[tuple[tuple[int, ...], Exponent], ...]

    @property
    def wires(self) -> tuple[int, ...]:
        return (*self.controls, *(wire for target, _ in self.phases for wire in target))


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


def phase_on_three(a: int, b: int, c: int, t: float) -> Program:
    """`CCZ ** t` in six CZ. Only the last step, `CZ ** (t / 2)`, acts on `a` and `b` together."""
    up, down = z_rotation(c, t / 4), z_rotation(c, -t / 4)
    half: Program = [up, controlled_x(b, c), down, controlled_x(a, c)]
    return [*half, *half, Phase(a, b, t / 2)]


def fourier_steps(wires: Sequence[int], *, inverse: bool = False) -> Program:
    """The QFT without its reversal of the bits."""
    steps: Program = []
    for i, wire in enumerate(wires):
        steps.append(Single(wire, HADAMARD))
        later = enumerate(wires[i + 1 :], start=1)
        steps += [Phase(wire, other, (-1) ** inverse * 0.5**gap) for gap, other in later]
    return steps[::-1] if inverse else steps


def without_even_part(wires: Sequence[int], x: Any) -> tuple[Sequence[int], Any]:
    """The same shift on the fewest wires: an even one leaves the lowest bit alone."""
    while isinstance(x, int) and x % 2 == 0 and wires:
        x, wires = x // 2, wires[:-1]
    return wires, x
