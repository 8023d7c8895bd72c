"""OpenQASM 3's classical types, and the casts between them."""

from __future__ import annotations

import math
import struct
from fractions import Fraction
from typing import Any

import cirq
import sympy

from harmoniq_cirq.readers.bits import Word
from harmoniq_cirq.readers.openqasm import values as values
from harmoniq_cirq.readers.openqasm.values import Number

TYPES = ("bit", "bool", "int", "uint", "float", "angle", "duration")
# Past this many bits, a whole number is no angle, index or register's value.
WIDEST = 10_000
_BITS_OF_AN_ANGLE = 64
# From this size on, what depends on an input gets no formula for rounding or signed overflow.
_AMPLE = 32
_SHORT_FLOATS = {16: "e", 32: "f"}
_LONGEST_FORMULA = 200


def of_input(kind: str, size: int | None, name: str) -> Any:
    """A symbol, which the user will give a value that its type can hold."""
    _check_size(kind, size)
    symbol = sympy.Symbol(name)
    if kind in ("bit", "bool"):
        raise ValueError(f"the input {name!r} is no number. Give it a value, as a const")
    if kind in ("float", "duration"):
        return symbol if kind == "float" else cirq.Duration(nanos=symbol)
    return Number(kind, size, symbol / (2 * sympy.pi) if kind == "angle" else symbol)


def converted(kind: str, size: int | None, value: Any) -> Any:
    """The value as one of `TYPES`, of that many bits."""
    _check_size(kind, size)
    value = values.plain(value)
    if isinstance(value, cirq.Duration) != (kind == "duration"):
        raise ValueError(
            f"{values.number(value)} is no {kind}. Only a duration has a unit, such as ns"
        )
    if isinstance(value, Number) and (value.kind, value.size) == (kind, size):
        return value
    match kind:
        case "bit":
            return _as_bits(size or 1, values.word(value))
        case "bool":
            return Word((values.truth(value),))
        case "int" | "uint":
            return _as_integer(kind, size, value)
        case "angle":
            return _as_angle(size, value)
        case "float":
            return _as_float(size, values.number(value))
    return value


def angle_of(turns: Any, size: int | None) -> Number:
    """The nearest angle of this size, from 0 to below a full turn."""
    steps = 1 << (size or _BITS_OF_AN_ANGLE)
    if not isinstance(turns, sympy.Expr):
        turns = Fraction(round(Fraction(turns) * steps), steps)
    elif size and size < _AMPLE:
        turns = sympy.floor(turns * steps + sympy.S.Half) / steps
    return Number("angle", size, turns % 1)


def angle_divided(angle: Number, divisor: Any) -> Number:
    """Divides the angle's bits as a `uint`, which rounds down."""
    steps = 1 << (angle.size or _BITS_OF_AN_ANGLE)
    if not isinstance(exact := angle.value / divisor, sympy.Expr):
        exact = Fraction(math.floor(exact * steps), steps)
    elif angle.size and angle.size < _AMPLE:
        exact = sympy.floor((angle.value * steps + sympy.S.Half) / divisor) / steps
    return Number("angle", angle.size, exact)


def quotient(left: Any, right: Any) -> Any:
    """Divides whole numbers, and rounds towards zero."""
    if isinstance(left, int) and isinstance(right, int):
        return math.trunc(Fraction(left, right))
    if right == 0:
        raise ZeroDivisionError
    # The half keeps a whole quotient from being rounded to just below itself.
    return _with_sign_of(left * right, (abs(left) + sympy.S.Half) / abs(right))


def _with_sign_of(signed: sympy.Expr, magnitude: sympy.Expr) -> sympy.Expr:
    if sympy.count_ops(signed) > _LONGEST_FORMULA:
        raise values.needs_an_input("a number that is rounded many times")
    return sympy.sign(signed) * sympy.floor(magnitude)


def _check_size(kind: str, size: int | None) -> None:
    if size is not None and not 0 < size <= WIDEST:
        raise ValueError(f"{kind}[{size}] has no such size. Give one from 1 to {WIDEST:,}")


def _as_bits(size: int, word: Word) -> Word:
    is_copy = word.has_size and len(word.bits) == size
    if not is_copy and any(bit is not sympy.false for bit in (*word.bits[size:], word.sign)):
        raise ValueError(
            f"a value that may be negative, or need more than {size} bits, is put in {size}. Cast "
            f"it to uint[{size}] first"
        )
    return word.resized(size)


def _as_integer(kind: str, size: int | None, value: Any) -> Any:
    is_signed = kind == "int"
    if values.is_angle(value):
        raise ValueError(f"an angle can't be cast to {kind}. Cast it to bits of its size first")
    if values.is_measured(value):
        if size is not None:
            return value.resized(size, is_signed)
        if not is_signed and value.sign is not sympy.false:
            raise values.lacks_a_size()
        width = len(value.bits) + (is_signed and not value.is_signed)
        return Word(value.resized(width).bits, is_signed, has_size=False)
    found = values.number(value)
    if not isinstance(found, sympy.Expr):
        found = int(found)
        if size is None and is_signed:
            return found
        if size is None and found < 0:
            raise ValueError(f"{found} is put in a uint without a size. Use int, or give a size")
    elif not values.is_integer(value):
        found = _with_sign_of(found, abs(found))
    if size is None or (is_signed and size >= _AMPLE and isinstance(found, sympy.Expr)):
        return Number(kind, size, found)
    lowest = -(1 << size - 1) if is_signed else 0
    return Number(kind, size, (found - lowest) % (1 << size) + lowest)


def _as_angle(size: int | None, value: Any) -> Number:
    if values.is_angle(value):
        return angle_of(value.value, size)
    if isinstance(value, Word):
        count = len(value.bits)
        if size not in (None, count):
            raise ValueError(f"{count} bits are cast to angle[{size}]. Use angle[{count}]")
        return angle_of(Fraction(value.number(), 1 << count), size)
    radians = values.angle(value)
    return angle_of(radians / (math.tau if isinstance(radians, float) else 2 * sympy.pi), size)


def _as_float(size: int | None, number: Any) -> Any:
    if isinstance(number, sympy.Expr):
        return number
    if size in _SHORT_FLOATS:
        return struct.unpack(_SHORT_FLOATS[size], struct.pack(_SHORT_FLOATS[size], number))[0]
    return float(number)
