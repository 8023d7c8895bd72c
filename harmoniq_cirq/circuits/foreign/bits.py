"""Classical bits, whose values may be known only once the circuit runs, and logic on them."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

_GATES = {"&": sympy.And, "|": sympy.Or, "^": sympy.Xor}


@dataclasses.dataclass(eq=False)
class Bit:
    """A place for one bit. Its value is a formula, with a symbol for each measurement."""

    value: Boolean = sympy.false


@dataclasses.dataclass(frozen=True)
class Word:
    """The values of some bits, the least significant first."""

    bits: tuple[Boolean, ...]

    @classmethod
    def of(cls, value: Any) -> Word:
        if isinstance(value, Word):
            return value
        if not isinstance(value, int) or value < 0:
            raise ValueError(f"{value} is no row of bits. Give a whole number from 0 up")
        return cls(tuple(sympy.S(bool(value >> k & 1)) for k in range(value.bit_length() or 1)))

    @property
    def is_known(self) -> bool:
        return not any(bit.free_symbols for bit in self.bits)

    def number(self) -> int:
        if not self.is_known:
            raise ValueError(
                "this value depends on a measurement, and a processor computes nothing while it "
                "runs. Use measured bits only in the condition of an if"
            )
        return sum(bool(bit) << k for k, bit in enumerate(self.bits))

    def truth(self) -> Boolean:
        return sympy.Or(*self.bits)

    def equals(self, other: Word) -> Boolean:
        return sympy.And(*(~(a ^ b) for a, b in _side_by_side(self, other)))

    def flipped(self) -> Word:
        return Word(tuple(~bit for bit in self.bits))


def logic(operator: str, left: Word, right: Word) -> Word | None:
    """Compares or combines two words. Returns None if the operator is one of arithmetic."""
    if operator in _GATES:
        return Word(tuple(_GATES[operator](a, b) for a, b in _side_by_side(left, right)))
    if operator in ("&&", "||"):
        return Word((_GATES[operator[0]](left.truth(), right.truth()),))
    if operator in ("==", "!="):
        return Word((left.equals(right) if operator == "==" else ~left.equals(right),))
    if operator in ("<", ">=", ">", "<="):
        low, high = (left, right) if operator in ("<", ">=") else (right, left)
        less = sympy.false
        for a, b in _side_by_side(low, high):
            less = (~a & b) | ((~a | b) & less)
        return Word((~less if "=" in operator else less,))
    if operator in ("<<", ">>") and right.is_known:
        count, size = min(right.number(), len(left.bits)), len(left.bits)
        zeros = (sympy.false,) * count
        return Word((zeros + left.bits)[:size] if operator == "<<" else left.bits[count:] + zeros)
    return None


def _side_by_side(left: Word, right: Word) -> Iterator[tuple[Boolean, Boolean]]:
    return itertools.zip_longest(left.bits, right.bits, fillvalue=sympy.false)
