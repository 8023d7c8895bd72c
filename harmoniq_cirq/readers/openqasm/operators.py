"""What OpenQASM's operators and functions do to values of each type.

As in C, arithmetic promotes integers to `int`, which here has no limit. They wrap round only when
they are stored or cast. Operations on bits, and those on angles, keep their operand's size.
"""

from __future__ import annotations

import dataclasses
import math
import operator
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import sympy

from harmoniq_cirq.readers.bits import Word, logic
from harmoniq_cirq.readers.openqasm import types as types
from harmoniq_cirq.readers.openqasm import values as values
from harmoniq_cirq.readers.openqasm.values import Members, Number, is_angle, is_integer

_FUNCTIONS = {
    **{name: name for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ln": "log", "floor": "floor"},
}
_Operators = dict[str, Callable[[Any, Any], Any]]
_ARITHMETIC: _Operators = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod},
    **dict.fromkeys(("/", "//"), operator.truediv),
}
_COMPARISONS: _Operators = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le},
    **{">": operator.gt, ">=": operator.ge},
}
_ON_BITS = ("&", "|", "^", "<<", ">>")


def unary(sign: str, value: Any) -> Any:
    value = values.plain(value)
    if sign == "!":
        return Word((~values.truth(value),))
    if sign != "~":
        return value if sign == "+" else binary("*", value, -1)
    if type(value) is int:
        return ~value
    if not ((word := values.word(value)).has_size or word.is_signed):
        raise values.lacks_a_size()
    return _like(value, word.flipped())


def binary(sign: str, left: Any, right: Any) -> Any:
    """`//` stands for version 3's division, which keeps whole numbers whole."""
    if sign == "++":
        return Members([*left.items, *right.items])
    left, right = values.plain(left), values.plain(right)
    if sign in ("&&", "||"):
        return logic(sign, Word((values.truth(left),)), Word((values.truth(right),)))
    if sign in _COMPARISONS:
        return _compared(sign, left, right)
    if sign in _ON_BITS:
        return _on_bits(sign, left, right)
    if (found := _on_angles(sign, left, right)) is not None:
        return found
    if sign != "/" and is_integer(left) and is_integer(right):
        return _on_integers(sign, values.number(left), values.number(right))
    left, right = values.number(left), values.number(right)
    return _power(left, right) if sign == "**" else _ARITHMETIC[sign](left, right)


def call(name: str, arguments: Sequence[Any]) -> Any:
    match name, [values.plain(argument) for argument in arguments]:
        case "pow" | "mod", [left, right]:
            return binary("**" if name == "pow" else "%", left, right)
        case "popcount", [value]:
            return Word(values.sized_word(value).bits).number().bit_count()
        case "rotl" | "rotr", [value, distance]:
            word = values.sized_word(value)
            cut = values.whole(distance) * (1 if name == "rotr" else -1) % len(word.bits)
            return _like(value, dataclasses.replace(word, bits=word.bits[cut:] + word.bits[:cut]))
        case _, [value] if name in _FUNCTIONS or name == "ceiling":
            if isinstance(value := values.angle(value), sympy.Expr):
                return getattr(sympy, _FUNCTIONS.get(name, name))(value)
            try:
                return float(getattr(math, _FUNCTIONS.get(name, "ceil"))(value))
            except ValueError:
                raise ValueError(f"{name}({value:g}) is no real number. Correct that") from None
    raise ValueError(
        f"{name} with {len(arguments)} arguments is no function that is read. Define it first with "
        f"def, or use {', '.join(_FUNCTIONS)}, ceiling, pow, mod, popcount, rotl or rotr"
    )


def _compared(sign: str, left: Any, right: Any) -> Any:
    if is_integer(left) and is_integer(right) and any(map(values.is_measured, (left, right))):
        return logic(sign, values.word(left), values.word(right))
    if sign in ("==", "!=") and is_angle(left) != is_angle(right):
        size = (left if is_angle(left) else right).size
        left, right = (types.converted("angle", size, side) for side in (left, right))
    sides = [values.number(side) for side in (left, right)]
    if any(isinstance(side, sympy.Basic) for side in sides):
        raise values.needs_an_input("a comparison")
    return _COMPARISONS[sign](*sides)


def _on_bits(sign: str, left: Any, right: Any) -> Any:
    if not all(isinstance(side, int | Word | Number) for side in (left, right)):
        if sign == "^":
            raise ValueError(
                "^ is XOR in OpenQASM 3, and takes whole numbers. For a power, write **"
            )
        raise ValueError(f"{sign} is given what has no bits. Give it bits or whole numbers")
    first, second, is_shift = values.word(left), values.word(right), sign in ("<<", ">>")
    if is_angle(left) or is_angle(right):
        are_alike = is_angle(left) and is_angle(right) and left.size == right.size
        if is_angle(right) if is_shift else not are_alike:
            raise ValueError(f"{sign} combines an angle with another type or size. Cast one")
    if sign == "<<" and not first.has_size:
        _check_width(len(first.bits) + second.number())
    return _like(left, logic(sign, first, second))


def _like(operand: Any, result: Any) -> Any:
    """The result of an operation on bits, as the kind of value that its first operand was."""
    if is_angle(operand):
        return types.converted("angle", operand.size, result)
    if isinstance(operand, Word) or not result.is_known:
        return result
    if result.has_size:
        return Number("int" if result.is_signed else "uint", len(result.bits), result.number())
    return (
        result.number()
        if isinstance(operand, int)
        else dataclasses.replace(operand, size=None, value=result.number())
    )


def _on_angles(sign: str, left: Any, right: Any) -> Any:
    """None for what the specification leaves out, such as an angle times a float: that is real."""
    if is_angle(left) and is_angle(right):
        size = left.size and right.size and max(left.size, right.size)
        if sign in ("+", "-"):
            return types.angle_of(_ARITHMETIC[sign](left.value, right.value), size)
        if sign == "//":
            if any(isinstance(side.value, sympy.Expr) for side in (left, right)):
                raise values.needs_an_input("a quotient of angles")
            return Number("uint", size, left.value // right.value)
    elif sign == "*" and is_angle(right):
        return _on_angles(sign, right, left)
    elif is_angle(left) and is_integer(right) and sign in ("*", "//"):
        count = values.number(right)
        if sign == "*":
            return types.angle_of(left.value * count, left.size)
        if isinstance(count, int) and count < 1:
            raise ValueError(f"an angle is divided by {count}. Divide it by a uint from 1 up")
        return types.angle_divided(left, count)
    return None


def _on_integers(sign: str, left: Any, right: Any) -> Any:
    is_known = isinstance(left, int) and isinstance(right, int)
    if sign == "**":
        if is_known:
            _check_width((abs(left).bit_length() - 1) * right)
        result = left**right
        if isinstance(right, int) and right < 0:
            return result
    elif sign in ("//", "%"):
        quotient = types.quotient(left, right)
        result = quotient if sign == "//" else left - quotient * right
        if is_known and left % right:
            _warn_of_rounding(sign, left, right, result)
    else:
        if is_known and sign == "*":
            _check_width(left.bit_length() + right.bit_length())
        result = _ARITHMETIC[sign](left, right)
    if is_known:
        return result
    return int(result) if result.is_Integer else Number("int", None, result)


def _warn_of_rounding(sign: str, left: int, right: int, result: int) -> None:
    if sign == "//":
        warnings.warn(
            f"OpenQASM 3 divides whole numbers without a remainder, so {left}/{right} is "
            f"{result}. For the fraction, write {left}.0/{right}.",
            stacklevel=2,
        )
    elif result != left % right:
        warnings.warn(
            f"{left} % {right} is taken as {result}, as in C. Programs in Python make it "
            f"{left % right}. To be sure, keep both numbers positive.",
            stacklevel=2,
        )


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(result := base**exponent, complex):
        raise ValueError(f"{base} to the power {exponent} is no real number. Correct that")
    return result


def _check_width(bits: int) -> None:
    if bits > types.WIDEST:
        raise OverflowError
