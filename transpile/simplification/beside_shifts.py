"""Finds what stands on either side of a shift: a frequency shift, or a Fourier transform.

A transform is known by what its gates do. Going away from the shift, each bit has a controlled
phase with each higher bit, then a gate that is a Hadamard between Z rotations, and then its phases
with the lower bits. Those rotations belong to what stands beside the transform.
"""

from __future__ import annotations

import cmath
import dataclasses
import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from transpile.ir.one_qubit import HADAMARD, IDENTITY, Angle, Clock, is_diagonal, z_power
from transpile.ir.program import Phase, Single
from transpile.recognition.written_shifts import ROUNDING, shift_of
from transpile.simplification.lines import LATER, Node


class Frequency(NamedTuple):
    """`Z^z` on a register, and the expressions that must be integers for that to be so."""

    z: Any
    integers: tuple[sympy.Expr, ...]


@dataclasses.dataclass
class Transform:
    """A Fourier transform beside a shift.

    Attributes:
        sign: 1 for a QFT, and -1 for its inverse.
        between: The frequency shift between the two.
        inner: The nodes of its phases, and of the rotations between the two.
        gates: For each bit, the nodes of its one-qubit gate.
        beyond: For each bit, the part of that gate which lies beyond the transform.
    """

    sign: int
    between: Frequency
    inner: list[Node]
    gates: list[list[Node]]
    beyond: list[np.ndarray]


def is_rotation(node: Node) -> bool:
    return isinstance(node.op, Single) and is_diagonal([node.op.factor])


def frequency_in(
    rotations: Sequence[Sequence[Node]], symbolic: bool, more: Sequence[float] = ()
) -> Frequency | None:
    """The frequency shift that Z rotations on each bit make, with `more` half turns, if any.

    Unless `symbolic`, a rotation that the user wrote with a symbol is no part of one.
    """
    constants = [_turn(nodes) + (more[bit] if more else 0) for bit, nodes in enumerate(rotations)]
    angles, clocks = ([sympy.S.Zero] * len(rotations) for _ in range(2))
    for bit, nodes in enumerate(rotations):
        for factor in _factors(nodes):
            if isinstance(factor, Clock) and factor.bits == bit + 1:
                clocks[bit] += factor.variable
            elif isinstance(factor, Angle) and symbolic:
                angles[bit] += (
                    sympy.Rational(factor.numerator, factor.denominator) * factor.variable
                )
            elif not isinstance(factor, np.ndarray):
                return None
    fixed, written = shift_of(constants), shift_of(angles) if any(a != 0 for a in angles) else 0
    if fixed is None or written is None or len(set(clocks)) > 1:
        return None
    return Frequency(fixed + written + clocks[0], () if isinstance(written, int) else (written,))


def transform_beside(
    shift: Node, register: Sequence[int], direction: int, symbolic: bool
) -> Transform | None:
    inner: list[list[Node]] = []
    gates: list[list[Node]] = []
    outer: list[set[Node]] = []
    signs: set[int | None] = set()
    for bit, wire in enumerate(register):
        near, gate, far = _three_parts(shift.along(wire, direction))
        phases = [node for node in near if not is_rotation(node)]
        signs.update(_sign_of(phases, register[: bit + 1], outer))
        if None in signs or len(signs) > 1:
            return None
        inner.append(near)
        gates.append(gate)
        outer.append(set(far))
    matrices = [_product(gate, direction) for gate in gates]
    if not signs or any(abs(abs(m.item(0)) ** 2 - 0.5) > ROUNDING for m in matrices[:-1]):
        return None
    rotations = [list(filter(is_rotation, near)) for near in inner]
    turns = [cmath.phase(m[0, 1] / m[0, 0]) / math.pi for m in matrices[:-1]]
    if (higher := shift_of([t + _turn(r) for t, r in zip(turns, rotations, strict=False)])) is None:
        return None
    # The last bit's gate may have merged with any other, so its rotation is ours to choose.
    turns.append(higher / 2 ** len(turns) - _turn(rotations[-1]))
    if (between := frequency_in(rotations, symbolic, turns)) is None:
        return None
    beyond = [m @ z_power(-t) @ HADAMARD for m, t in zip(matrices, turns, strict=True)]
    beyond = beyond if direction == LATER else [matrix.T for matrix in beyond]
    return Transform(signs.pop() or 0, between, [*itertools.chain(*inner)], gates, beyond)


def _three_parts(line: Iterator[Node]) -> tuple[list[Node], list[Node], list[Node]]:
    """A wire's diagonal gates, then its constant one-qubit gates, and then diagonal ones again."""

    def is_diagonal_step(node: Node) -> bool:
        return isinstance(node.op, Phase) or is_rotation(node)

    def is_constant_single(node: Node) -> bool:
        return isinstance(node.op, Single) and isinstance(node.op.factor, np.ndarray)

    parts: tuple[list[Node], list[Node], list[Node]] = ([], [], [])
    node = next(line, None)
    tests = (is_diagonal_step, is_constant_single, is_diagonal_step)
    for part, belongs in zip(parts, tests, strict=True):
        while node is not None and belongs(node):
            part.append(node)
            node = next(line, None)
    return parts


def _sign_of(
    phases: Sequence[Node], register: Sequence[int], outer: Sequence[set[Node]]
) -> Iterator[int | None]:
    """Yields the sign of the last bit's phase with each higher one, or None if one is amiss."""
    totals = dict.fromkeys(register[:-1], 0.0)
    for node in phases:
        assert isinstance(node.op, Phase)
        other = node.op.a + node.op.b - register[-1]
        is_between = other in totals and node in outer[register.index(other)]
        if is_between and isinstance(node.op.exponent, float):
            totals[other] += node.op.exponent
        else:
            yield None
    for gap, total in enumerate(reversed(totals.values()), start=1):
        signs = (sign for sign in (1, -1) if abs(total - sign * 0.5**gap) < _slack(gap))
        yield next(signs, None)


def _slack(gap: int) -> float:
    return min(ROUNDING, 0.5**gap / 4)


def _product(gate: Sequence[Node], direction: int) -> np.ndarray:
    """The gates' matrix. Looking back in time, it is the transpose, which a QFT equals."""
    matrices = (f if direction == LATER else f.T for f in _factors(gate))
    return functools.reduce(lambda total, matrix: matrix @ total, matrices, IDENTITY)


def _turn(rotations: Iterable[Node]) -> float:
    """The half turns of those rotations that are constant."""
    constants = (factor for factor in _factors(rotations) if isinstance(factor, np.ndarray))
    return sum(cmath.phase(factor[1, 1] / factor[0, 0]) / math.pi for factor in constants)


def _factors(nodes: Iterable[Node]) -> Iterator[Any]:
    return (node.op.factor for node in nodes if isinstance(node.op, Single))
