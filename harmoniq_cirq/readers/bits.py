"""Classical bits, whose values may be known only once the circuit runs, and logic on them."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

# Most bits are constants, on which sympy is slow.
_GATES = {
    sign: functools.lru_cache(maxsize=64)(gate)
    for sign, gate in {"&": sympy.And, "|": sympy.Or, "^": sympy.Xor}.items()
}
_CONSTANTS = (sympy.false, sympy.true)


@dataclasses.dataclass(eq=False)
class Bit:
    """A place for one bit. Its value is a formula, with a symbol for each measurement.

    It was declared under `depth` conditions, which therefore hold wherever it is used.
    """

    value: Boolean = sympy.false
    depth: int = 0


@dataclasses.dataclass(frozen=True)
class Word:
    """The values of some bits, the least significant first. A sign is in two's complement.

    A word without a size is a whole number, which has as many bits as it needs.
    """

    bits: tuple[Boolean, ...]
    is_signed: bool = False
    has_size: bool = True

    @classmethod
    def of(cls, value: Any) -> Word:
        if isinstance(value, Word):
            return value
        if not isinstance(value, int):
            raise ValueError(f"{value} is no row of bits. Give a whole number")
        width = value.bit_length() + (value < 0) or 1
        bits = tuple(_CONSTANTS[value >> k & 1] for k in range(width))
        return cls(bits, value < 0, isinstance(value, bool))

    @property
    def is_known(self) -> bool:
        return all(bit is sympy.false or bit is sympy.true for bit in self.bits)

    @property
    def sign(self) -> Boolean:
        """Whether the number is negative, which is also the value of all bits past the last."""
        return self.bits[-1] if self.is_signed else sympy.false

    def number(self) -> int:
        if not self.is_known:
            raise depends_on_a_measurement()
        unsigned = sum(1 << k for k, bit in enumerate(self.bits) if bit is sympy.true)
        return unsigned - (bool(self.sign) << len(self.bits))

    def resized(self, size: int, is_signed: bool = False) -> Word:
        return Word((self.bits + (self.sign,) * size)[:size], is_signed)

    def truth(self) -> Boolean:
        return sympy.Or(*self.bits)

    def equals(self, other: Word) -> Boolean:
        return sympy.And(*(~(a ^ b) for a, b in _side_by_side(self, other)[0]))

    def flipped(self) -> Word:
        return dataclasses.replace(self, bits=tuple(~bit for bit in self.bits))


def depends_on_a_measurement() -> ValueError:
    return ValueError(
        "this value depends on a measurement, and a processor computes nothing while it runs. Use "
        "measured bits only in the condition of an if"
    )


def either(condition: Boolean, then: Boolean, otherwise: Boolean) -> Boolean:
    return then if then == otherwise else (condition & then) | (~condition & otherwise)


def either_word(condition: Boolean, then: Word, otherwise: Word) -> Word:
    pairs, shape = _side_by_side(then, otherwise)
    return Word(tuple(either(condition, a, b) for a, b in pairs), *shape)


def logic(operator: str, left: Word, right: Word) -> Word | None:
    """Compares or combines two words. Returns None if the operator is one of arithmetic."""
    pairs, (is_signed, has_size) = _side_by_side(left, right)
    if operator in _GATES:
        return Word(tuple(_GATES[operator](a, b) for a, b in pairs), is_signed, has_size)
    if operator in ("&&", "||"):
        return Word((_GATES[operator[0]](left.truth(), right.truth()),))
    if operator in ("==", "!="):
        return Word((left.equals(right) if operator == "==" else ~left.equals(right),))
    if operator in ("<", ">=", ">", "<="):
        if is_signed:
            pairs[-1] = pairs[-1][::-1]
        less = sympy.false
        for a, b in pairs if operator in ("<", ">=") else (pair[::-1] for pair in pairs):
            less = (~a & b) | ((~a | b) & less)
        return Word((~less if "=" in operator else less,))
    if operator in ("<<", ">>"):
        return _shifted(left, right.number(), operator == "<<")
    return None


def _shifted(word: Word, count: int, is_upwards: bool) -> Word:
    if count < 0:
        raise ValueError(f"bits are shifted by {count}. Give a number from 0 up")
    size = len(word.bits)
    count = count if is_upwards and not word.has_size else min(count, size)
    if is_upwards:
        bits = (sympy.false,) * count + word.bits
    else:
        bits = word.bits[count:] + (word.sign,) * count
    return dataclasses.replace(word, bits=bits[:size] if word.has_size else bits)


def _side_by_side(
    left: Word, right: Word
) -> tuple[list[tuple[Boolean, Boolean]], tuple[bool, bool]]:
    """Their bits at a width that holds both values, and whether that has a sign and a size."""
    words, is_signed = (left, right), left.is_signed or right.is_signed
    width = max(len(word.bits) + (is_signed != word.is_signed) for word in words)
    has_size = any(word.has_size and len(word.bits) == width for word in words)
    pairs = zip(left.resized(width).bits, right.resized(width).bits, strict=True)
    return list(pairs), (is_signed, has_size)
