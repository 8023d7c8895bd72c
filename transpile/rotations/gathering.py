"""Reads a program as rotations and a Clifford gate, and merges the rotations about one string."""

from __future__ import annotations

import cmath
import dataclasses
import functools
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from transpile.ir.one_qubit import Angle
from transpile.ir.program import (
    Pair,
    Phase,
    PinnedPair,
    Program,
    Single,
    Step,
    is_controlled_x,
    is_symbolic,
)
from transpile.native.lowering import lowered
from transpile.rotations.strings import Rotation, Rotations, String, SymbolicTurn

# An angle this near to a quarter turn differs from it by rounding alone.
_ROUNDING = 1e-12
# A rotation merges with one at most this far back, which keeps the time linear.
_REACH = 1024


def is_rotation(step: object) -> bool:
    """Tells that a step is a plain gate: no barrier or wait, and none that a tag protects."""
    if isinstance(step, Single):
        return isinstance(step.factor, np.ndarray | SymbolicTurn)
    return isinstance(step, Step) and not isinstance(step, PinnedPair)


def gather_rotations(program: Program, wires: Sequence[int]) -> Rotations:
    """The result numbers the wires by their position in `wires`."""
    written = _Frame(wires, rounds=False).read(program)
    is_large = any(abs(math.remainder(r.exponent, 1)) > 0.25 + _ROUNDING for r in written.rotations)
    if not (is_large and written.joined_wires):
        return written
    # Another compiler may have merged a small rotation with a ladder's Clifford gate.
    return min(written, _Frame(wires, rounds=True).read(program), key=_letters)


def _letters(circuit: Rotations) -> int:
    strings = (*(r.string for r in circuit.rotations), *itertools.chain(*circuit.ends))
    return sum(string.support.bit_count() for string in strings)


@functools.lru_cache(maxsize=4096)
def _euler_exponents(matrix: bytes) -> tuple[float, float, float]:
    """Those of Z, X and Z in the order of time, of which the first is 0 if it can be."""
    a, b, c, d = np.frombuffer(matrix, complex).tolist()
    if abs(c) < _ROUNDING:
        return 0.0, 0.0, cmath.phase(d / a) / math.pi
    if abs(a) < _ROUNDING:
        return 0.0, 1.0, cmath.phase(c / b) / math.pi
    tilt, after = 2 * math.atan2(abs(c), abs(a)), cmath.phase(1j * c / a)
    # Of the two ways to find it, this is the one that rounding can't spoil.
    before = cmath.phase(d / a) - after if abs(a) > abs(c) else after - cmath.phase(c / b)
    return before / math.pi, tilt / math.pi, after / math.pi


def euler_exponents(matrix: np.ndarray) -> tuple[float, float, float]:
    return _euler_exponents(np.asarray(matrix, complex).tobytes())


def is_clifford_angle(exponent: float) -> bool:
    return abs(math.remainder(exponent, 0.5)) < _ROUNDING


class _Frame:
    """The strings at the circuit's start that each wire's X and Z stand for, as gates go by."""

    def __init__(self, wires: Sequence[int], *, rounds: bool) -> None:
        """If it `rounds`, each rotation leaves the Clifford gate nearest to it to the frame."""
        self._rounds = rounds
        self._x = {wire: String(1 << k, 0) for k, wire in enumerate(wires)}
        self._z = {wire: String(0, 1 << k) for k, wire in enumerate(wires)}
        self._rotations: list[Rotation | None] = []
        self._latest: dict[tuple[int, int], int] = {}

    def read(self, program: Program) -> Rotations:
        for step in program:
            self._add(step)
        kept = [rotation for rotation in self._rotations if rotation is not None]
        return Rotations(kept, list(zip(self._x.values(), self._z.values(), strict=True)))

    def _add(self, step: Step) -> None:
        if isinstance(step, Single):
            if isinstance(step.factor, np.ndarray):
                self._add_matrix(step.wire, step.factor)
            else:
                assert isinstance(step.factor, SymbolicTurn)
                self._turn(step.wire, step.factor)
        elif is_controlled_x(step):
            self._cnot(step.a, step.b)
        elif isinstance(step, Pair) or (isinstance(step, Phase) and step.exponent in (1, -1)):
            x, z = self._x, self._z
            x[step.a], x[step.b] = x[step.a].times(z[step.b]), x[step.b].times(z[step.a])
        elif isinstance(step, Phase):
            half = step.exponent / 2
            up, down = (Angle.of(t) if is_symbolic(t) else float(t) for t in (half, -half))
            self._turn(step.a, up)
            self._turn(step.b, up)
            self._cnot(step.a, step.b)
            self._turn(step.b, down)
            self._cnot(step.a, step.b)
        else:
            assert not isinstance(step, PinnedPair)
            for part in lowered([step], "cz"):
                self._add(part)

    def _cnot(self, control: int, target: int) -> None:
        self._x[control] = self._x[control].times(self._x[target])
        self._z[target] = self._z[target].times(self._z[control])

    def _add_matrix(self, wire: int, matrix: np.ndarray) -> None:
        before, tilt, after = euler_exponents(matrix)
        if tilt:
            x, z = self._x, self._z
            self._turn(wire, before)
            x[wire], z[wire] = z[wire], x[wire]
            self._turn(wire, tilt)
            x[wire], z[wire] = z[wire], x[wire]
        self._turn(wire, after)

    def _turn(self, wire: int, angle: float | SymbolicTurn) -> None:
        """A Z rotation. If it is a Clifford gate, alone or once merged, it joins the frame."""
        string = self._z[wire]
        if not (isinstance(angle, float) and is_clifford_angle(angle)):
            index = self._index_for(string)
            rotation = self._rotations[index]
            assert rotation is not None
            is_opposite = string.is_negative != rotation.string.is_negative
            _extend(rotation, angle, is_opposite)
            angle = round(2 * rotation.exponent) / 2
            if not rotation.symbols and is_clifford_angle(rotation.exponent):
                self._rotations[index] = None
                del self._latest[string[:2]]
            elif self._rounds and abs(rotation.exponent - angle) < 0.25 - _ROUNDING:
                rotation.exponent -= angle
            else:
                return
            angle = -angle if is_opposite else angle
        quarter_turns = round(2 * angle)
        if quarter_turns & 1:
            self._x[wire] = self._x[wire].times(string, 3)
        if quarter_turns & 2:
            self._x[wire] = self._x[wire].negated()

    def _index_for(self, string: String) -> int:
        """That of an earlier rotation about it which commutes with all since, or of a new one."""
        rotations, index = self._rotations, self._latest.get(string[:2], -_REACH - 1)
        if len(rotations) - index > _REACH or not all(
            other is None or string.commutes_with(other.string)
            for other in map(rotations.__getitem__, range(len(rotations) - 1, index, -1))
        ):
            index = self._latest[string[:2]] = len(rotations)
            rotations.append(Rotation(string))
        return index


def _extend(rotation: Rotation, angle: float | SymbolicTurn, is_opposite: bool) -> None:
    if isinstance(angle, float):
        rotation.exponent = math.remainder(
            rotation.exponent + (-angle if is_opposite else angle), 2
        )
    elif not isinstance(angle, Angle):
        rotation.symbols += ((angle, is_opposite),)
    else:
        total = Fraction(angle.numerator, angle.denominator) * (-1 if is_opposite else 1)
        others = []
        for other, is_reversed in rotation.symbols:
            if isinstance(other, Angle) and other.variable == angle.variable:
                total += Fraction(other.numerator, other.denominator)
            else:
                others.append((other, is_reversed))
        merged = dataclasses.replace(
            angle, numerator=total.numerator, denominator=total.denominator
        )
        rotation.symbols = (*others, *[(merged, False)] * bool(total))
