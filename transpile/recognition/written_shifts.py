"""Finds shifts that are written out as a QFT, Z rotations and the inverse QFT.

Every gate and every angle is checked, so that a circuit that differs in any way is left as it is.
On each wire of a shift stand, with nothing between them: its phases with the higher bits, a
Hadamard, its phases with the lower bits with their inverses and its Z rotation, a Hadamard, and
the inverses of the first phases.
"""

from __future__ import annotations

import cmath
import collections
import math
from collections.abc import Iterable, Sequence

import numpy as np
import sympy

from transpile.ir.expressions import is_whole_for_integers
from transpile.ir.one_qubit import Angle, Exponent, is_diagonal
from transpile.ir.operations import Operation, as_pattern, operation_wires
from transpile.ir.program import Phase, Single
from transpile.ir.reading import Reading

ROUNDING = 1e-12


def find_shifts(reading: Reading, *, symbolic: bool = True) -> Reading:
    """Replaces each written-out shift with a pattern. Without `symbolic`, only those by numbers."""
    # Every shift has a phase that is no CZ, and many circuits have none.
    if not any(isinstance(op, Phase) and op.exponent != 1 for op in reading.operations):
        return reading
    matcher = _Matcher(reading.operations)
    replaced: dict[int, list[Operation]] = {}
    shifts = dict.fromkeys(reading.shifts)
    for start, op in enumerate(reading.operations):
        if start in replaced or not _is_hadamard(op):
            continue
        if not (found := matcher.match(start, 1) or matcher.match(start, -1)):
            continue
        register, x, members, middle = found
        if members.isdisjoint(replaced) and (symbolic or isinstance(x, int)):
            replaced |= {index: [] for index in members}
            replaced[middle] = as_pattern(register, x)
            shifts |= {} if isinstance(x, int) else {x: None}
    operations = [new for i, op in enumerate(reading.operations) for new in replaced.get(i, [op])]
    return reading._replace(operations=operations, shifts=tuple(shifts))


class _Matcher:
    """Works with the operations' indices, and with `lines`, which lists those on each wire."""

    def __init__(self, operations: Sequence[Operation]) -> None:
        self._operations = operations
        self._lines: dict[int, list[int]] = collections.defaultdict(list)
        self._position: dict[tuple[int, int], int] = {}
        for index, op in enumerate(operations):
            for wire in operation_wires(op):
                self._position[wire, index] = len(self._lines[wire])
                self._lines[wire].append(index)

    def match(
        self, start: int, sign: int
    ) -> tuple[list[int], int | sympy.Expr, set[int], int] | None:
        """Matches the shift that opens with this Hadamard: of a QFT, or for -1 of its inverse.

        Returns:
            Its register, `x` and gates, and one of these that follows all that comes before the
            shift and precedes all that comes after it.
        """
        (top,) = operation_wires(self._operations[start])
        first_phases = sorted(
            (-sign * op.exponent, op.a + op.b - top, index)
            for index in self._up_to_hadamard(top, start) or ()
            if isinstance(op := self._operations[index], Phase)
            and isinstance(op.exponent, float)
            and sign * op.exponent > 0
        )
        register = [top, *(wire for _, wire, _ in first_phases)]
        if len(register) < 2 or len(set(register)) < len(register):
            return None
        openings = [start]
        for _, wire, index in first_phases:
            if (rest := self._up_to_hadamard(wire, index)) is None:
                return None
            openings.append(self._lines[wire][self._position[wire, index] + len(rest) + 1])
        seen: collections.Counter[int] = collections.Counter()
        turns = []
        for bit, opening in enumerate(openings):
            if (found := self._match_wire(register, bit, opening, sign)) is None:
                return None
            seen.update(found[0])
            turns.append(sign * found[1])
        if any(seen[i] != len(operation_wires(self._operations[i])) for i in seen):
            return None
        x = shift_of(turns[::-1])
        return None if x is None else (register, x, set(seen), openings[-1])

    def _match_wire(
        self, register: list[int], bit: int, opening: int, sign: int
    ) -> tuple[list[int], Exponent] | None:
        """Returns the shift's gates on one wire, and the exponent of its Z rotation."""
        wire = register[bit]
        if (inner := self._up_to_hadamard(wire, opening)) is None:
            return None
        line, first = self._lines[wire], self._position[wire, opening]
        last = first + len(inner) + 1
        higher = [(register[i], sign * 0.5 ** (bit - i)) for i in range(bit)]
        lower = [(other, 0.5**gap) for gap, other in enumerate(register[bit + 1 :], start=1)]
        rotations = [op for i in inner if isinstance(op := self._operations[i], Single)]
        phases = [i for i in inner if isinstance(self._operations[i], Phase)]
        if not (
            self._are_phases(wire, line[max(first - bit, 0) : first], higher)
            and self._are_phases(wire, phases, lower + [(other, -t) for other, t in lower])
            and self._are_phases(wire, line[last + 1 :][:bit], [(o, -t) for o, t in higher])
        ):
            return None
        turn = _total_exponent(rotations)
        return None if turn is None else (line[first - bit : last + 1 + bit], turn)

    def _up_to_hadamard(self, wire: int, after: int) -> list[int] | None:
        """The diagonal gates that follow an operation on a wire, if a Hadamard ends them."""
        line, first = self._lines[wire], self._position[wire, after] + 1
        for position in range(first, len(line)):
            op = self._operations[line[position]]
            if not (isinstance(op, Phase) or (isinstance(op, Single) and is_diagonal([op.factor]))):
                return line[first:position] if _is_hadamard(op) else None
        return None

    def _are_phases(self, wire: int, indices: list[int], wanted: list[tuple[int, float]]) -> bool:
        """Tells whether these gates are, in any order, phases with just these wires and angles."""
        found = [
            (op.a + op.b - wire, op.exponent)
            for index in indices
            if isinstance(op := self._operations[index], Phase) and isinstance(op.exponent, float)
        ]
        return len(indices) == len(found) == len(wanted) and all(
            a == b and math.isclose(s, t, rel_tol=ROUNDING)
            for (a, s), (b, t) in zip(sorted(found), sorted(wanted), strict=True)
        )


def _is_hadamard(op: Operation) -> bool:
    if not (isinstance(op, Single) and isinstance(op.factor, np.ndarray)):
        return False
    a, b, c, d = op.factor.ravel().tolist()
    return max(abs(b - a), abs(c - a), abs(d + a)) < ROUNDING


def _total_exponent(rotations: Iterable[Single]) -> Exponent | None:
    total: Exponent = 0
    for _, factor in rotations:
        if isinstance(factor, Angle):
            total += sympy.Rational(factor.numerator, factor.denominator) * factor.variable
        elif not isinstance(factor, np.ndarray):
            return None
        elif turn := cmath.phase(factor[1, 1] / factor[0, 0]) / math.pi:
            total += turn
    return total


def shift_of(turns: Sequence[Exponent]) -> int | sympy.Expr | None:
    """Returns the integer `x` for which `turns[k]` is `x / 2^k`, if there is one."""
    if any(isinstance(turn, sympy.Expr) for turn in turns):
        x = sympy.sympify(turns[0])
        matches = all(sympy.expand(turn * 2**k - x) == 0 for k, turn in enumerate(turns))
        return x if matches and x.free_symbols and is_whole_for_integers(x) else None
    # Each rotation gives one more bit, since a float can't hold all of a long shift.
    x = 0
    for k, turn in enumerate(turns):
        excess = turn - x / 2**k
        if abs(excess - round(excess)) > ROUNDING:
            return None
        x |= round(excess) % 2 << k
    return x
