"""The values of OpenQASM's expressions, and what its operators and functions do to them.

A value is a number, a sympy expression of the program's inputs, a `cirq.Duration`, a `Word` of
bits, or `Members` of a register.
"""

from __future__ import annotations

import dataclasses
import math
import operator
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import cirq
import sympy

from harmoniq_cirq.circuits.foreign.bits import Bit, Word, logic

CONSTANTS = {"pi": math.pi, "π": math.pi}
CONSTANTS_OF_VERSION_3 = {
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
    **{"true": True, "false": False},
}
SCALAR_TYPES = ("bool", "int", "uint", "float", "angle", "duration")
_FUNCTIONS = {
    **{name: name for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ln": "log", "floor": "floor"},
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"%": operator.mod, "==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge, "&": operator.and_},
    **{"|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift},
    **{"&&": lambda a, b: bool(a and b), "||": lambda a, b: bool(a or b)},
}
# Past this many bits, a whole number is no angle, index or register's value.
_WIDEST = 10_000


@dataclasses.dataclass(frozen=True, slots=True)
class Members:
    """Qubits or bits: a register, a part of one, or one alone."""

    items: Sequence[Any]
    is_single: bool = False

    def at(self, index: int | Sequence[int]) -> Members:
        size = len(self.items)
        for one in [index] if isinstance(index, int) else index:
            if not -size <= one < size:
                raise ValueError(f"the index {one} is outside a register of {size}. Count from 0")
        if isinstance(index, int):
            return Members((self.items[index],), True)
        return Members([self.items[one] for one in index])


def plain(value: Any) -> Any:
    """What the bits of a register hold now. Any other value stays as it is."""
    if not isinstance(value, Members):
        return value
    if not all(isinstance(item, Bit) for item in value.items):
        raise ValueError("a qubit stands where a number should. Correct that")
    return Word(tuple(bit.value for bit in value.items))


def number(value: Any) -> Any:
    value = plain(value)
    return value.number() if isinstance(value, Word) else value


def whole(value: Any) -> int:
    if not isinstance(value := number(value), int):
        raise ValueError(f"{value} stands where a whole number should. Correct that")
    return int(value)


def angle(value: Any) -> float | sympy.Expr:
    if isinstance(value := number(value), sympy.Expr) and value.free_symbols:
        return value
    if isinstance(value, cirq.Duration) or not math.isfinite(value):
        raise ValueError(f"an angle is {value}. Give a finite number")
    return float(value)


def truth(value: Any) -> Any:
    if isinstance(value := plain(value), sympy.Basic):
        raise ValueError("a condition depends on an input. Give that a value, as a const")
    return value.truth() if isinstance(value, Word) else sympy.S(bool(value))


def unary(sign: str, value: Any) -> Any:
    if sign == "!":
        return Word((~truth(value),))
    if sign == "~":
        return word.flipped() if isinstance(word := plain(value), Word) else ~whole(value)
    return number(value) * (-1 if sign == "-" else 1)


def binary(sign: str, left: Any, right: Any) -> Any:
    """`//` stands for version 3's division, which keeps whole numbers whole."""
    if sign == "++":
        return Members([*left.items, *right.items])
    left, right = plain(left), plain(right)
    kinds = {type(left), type(right)}
    is_logic = Word in kinds and kinds <= {Word, int, bool}
    if is_logic and (word := logic(sign, Word.of(left), Word.of(right))):
        return word
    left, right = number(left), number(right)
    if sign == "**":
        return _power(left, right)
    if sign == "//":
        return _quotient(left, right)
    if sign == "^" and not (isinstance(left, int) and isinstance(right, int)):
        raise ValueError("^ is XOR in OpenQASM 3, and takes whole numbers. For a power, write **")
    if sign in ("<<", "*") and isinstance(left, int) and isinstance(right, int):
        _check_width(left.bit_length() + (right if sign == "<<" else right.bit_length()))
    if any(isinstance(side, sympy.Basic) for side in (left, right)) and sign not in "+-*/%":
        raise ValueError(f"{sign} is applied to an input. Give that a value, as a const")
    return _OPERATORS[sign](left, right)


def call(name: str, arguments: Sequence[Any]) -> Any:
    if name in ("pow", "mod") and len(arguments) == 2:
        return binary("**" if name == "pow" else "%", *arguments)
    if (name not in _FUNCTIONS and name != "ceiling") or len(arguments) != 1:
        raise ValueError(
            f"{name} with {len(arguments)} arguments is no function that is read. Use "
            f"{', '.join(_FUNCTIONS)}, ceiling, pow or mod"
        )
    if isinstance(value := angle(arguments[0]), sympy.Expr):
        return getattr(sympy, _FUNCTIONS.get(name, name))(value)
    try:
        return float(getattr(math, _FUNCTIONS.get(name, "ceil"))(value))
    except ValueError:
        raise ValueError(f"{name}({value:g}) is no real number. Correct that") from None


def converted(kind: str, size: int | None, value: Any) -> Any:
    """The value as one of `SCALAR_TYPES`, of that many bits."""
    value = plain(value)
    if size is not None and not 0 < size <= _WIDEST:
        raise ValueError(f"{kind}[{size}] has no such size. Give one from 1 to {_WIDEST:,}")
    if kind == "bool":
        return Word((truth(value),))
    if kind == "uint" and isinstance(value, Word) and not value.is_known:
        return Word(value.bits[:size])
    if kind == "int" and isinstance(value, Word) and not value.is_known:
        if size is not None and size <= len(value.bits):
            raise ValueError(f"int[{size}] would give measured bits a sign. Use uint[{size}]")
        return value
    if isinstance(value, cirq.Duration) != (kind == "duration"):
        raise ValueError(f"{number(value)} is no {kind}. Only a duration has a unit, such as ns")
    if kind == "duration" or isinstance(value := number(value), sympy.Expr):
        return value
    if kind in ("int", "uint"):
        lowest = -(1 << size - 1) if size and kind == "int" else 0
        return int(value) if size is None else (int(value) - lowest) % (1 << size) + lowest
    if kind == "angle" and size is not None and size < 53:
        return round(value / math.tau * (1 << size)) % (1 << size) * math.tau / (1 << size)
    return float(value) % math.tau if kind == "angle" else float(value)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, int) and isinstance(exponent, int):
        _check_width((abs(base).bit_length() - 1) * exponent)
    if isinstance(result := base**exponent, complex):
        raise ValueError(f"{base} to the power {exponent} is no real number. Correct that")
    return result


def _quotient(left: Any, right: Any) -> Any:
    if not (isinstance(left, int) and isinstance(right, int)):
        return left / right
    if left % right:
        warnings.warn(
            f"OpenQASM 3 divides whole numbers without a remainder, so {left}/{right} is "
            f"{left // right}. For the fraction, write {left}.0/{right}.",
            stacklevel=2,
        )
    return left // right


def _check_width(bits: int) -> None:
    if bits > _WIDEST:
        raise OverflowError
