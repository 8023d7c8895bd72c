"""The terms of a circuit that is rotations about Pauli strings, and then one Clifford gate.

A Clifford gate turns each Pauli string into another. So all of a circuit's Clifford gates can move
to its end, past its rotations, and new ones may be put in between that make each string short.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from transpile.ir.one_qubit import Angle, Clock, Lookup

# A letter has one bit for X and one for Z.
X, Z, Y = 1, 2, 3
# The search keeps a string's qubits in one machine word, together with its cost.
MOST_QUBITS = 54
SymbolicTurn = Angle | Clock | Lookup


class String(NamedTuple):
    """A product of X, Y and Z, with a bit for each wire in `x` and `z`. A Y has both."""

    x: int
    z: int
    is_negative: bool = False

    @property
    def support(self) -> int:
        """The mask of the wires that it acts on."""
        return self.x | self.z

    def commutes_with(self, other: String) -> bool:
        return not (self.x & other.z ^ self.z & other.x).bit_count() & 1

    def times(self, other: String, quarter_turns: int = 0) -> String:
        """`i ** quarter_turns * self * other`, which must be Hermitian."""
        (x, z, minus), (u, v, other_minus) = self, other
        quarter_turns += (x & z).bit_count() + (u & v).bit_count() + 2 * (z & u).bit_count()
        quarter_turns -= ((x ^ u) & (z ^ v)).bit_count()
        return String(x ^ u, z ^ v, minus ^ other_minus ^ bool(quarter_turns & 2))

    def negated(self) -> String:
        return String(self.x, self.z, not self.is_negative)


@dataclasses.dataclass(slots=True)
class Rotation:
    """What a Z rotation does about Z, about another string.

    Attributes:
        string: The string.
        exponent: The constant part of the angle, in half turns.
        symbols: The further parts, each with whether it turns the other way.
    """

    string: String
    exponent: float = 0.0
    symbols: tuple[tuple[SymbolicTurn, bool], ...] = ()


class Rotations(NamedTuple):
    """A circuit, up to a global phase, on the wires 0, 1, ...

    Attributes:
        rotations: Its rotations in the order of time.
        ends: For each wire, the two strings that the final Clifford gate turns into its X and Z.
    """

    rotations: Sequence[Rotation]
    ends: Sequence[tuple[String, String]]

    @property
    def joined_wires(self) -> int:
        """How many wires that Clifford gate joins to others. Exchanging two joins neither."""
        return sum((x.support | z.support).bit_count() > 1 for x, z in self.ends)


class Move(NamedTuple):
    """A CZ in other bases: it negates the states in which both qubits' letters are -1."""

    a: int
    b: int
    letter_a: int
    letter_b: int


class Plan(NamedTuple):
    """Moves under which each rotation's string shrinks to one qubit, and at last each end's.

    Attributes:
        start: Each wire's qubit before the moves. These are the numbers 0, 1, ... in some order.
        moves: The moves.
    """

    start: Sequence[int]
    moves: Sequence[Move]
