"""A user's sympy expressions: their exact values, and a stored form that is never run as code."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import cirq
import numpy as np
import sympy

# `cirq.Linspace` misses an integer by a few roundings, which is far less than this share of it.
_ROUNDING = 1e-12
_SHORTEST_FAST_SWEEP = 4
# Past this, a float would lose digits of an angle.
_LARGEST_FAST_VALUE = 2**20
_STORABLE = (
    sympy.Add,
    sympy.Mul,
    sympy.Pow,
    sympy.Tuple,
    sympy.core.function.Application,
    sympy.core.relational.Relational,
)


def nearest_integer(value: Any) -> int | None:
    """Returns the integer that a number of any type equals but for rounding, or else None."""
    number = (
        value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value
    )
    if isinstance(number, bool) or not isinstance(number, numbers.Number | sympy.Expr):
        return None
    return _rounded(number)


def _rounded(number: Any) -> int | None:
    try:
        if isinstance(number, complex) and not number.imag:
            number = number.real
        whole = int(round(number))  # noqa: RUF046 - sympy rounds to its own Integer
        # A sweep that passes through 0 carries the rounding of its far ends.
        slack = min(_ROUNDING * max(abs(whole), 1000), 1e-3)
        return whole if abs(number - whole) <= slack else None
    except (TypeError, ValueError, OverflowError):
        return None


def substitute(value: Any, resolver: cirq.ParamResolver, recursive: bool = True) -> Any:
    """Substitutes exactly. `resolver.value_of` goes through floats, which round large shifts."""
    seen = set()
    while isinstance(value, sympy.Expr) and value not in seen:
        seen.add(value)
        known = {}
        for symbol in value.free_symbols:
            given = resolver.param_dict.get(symbol.name, resolver.param_dict.get(symbol, symbol))
            if isinstance(given, np.generic):
                given = given.item()
            if isinstance(given, str):
                known[symbol] = sympy.Symbol(given)
            else:
                known[symbol] = sympy.sympify(given, strict=True)
        value = value.xreplace(known)
        if not recursive:
            break
        if len(seen) > len(resolver.param_dict) + 1:
            raise RecursionError(f"The resolver defines {value} in terms of itself.")
    return value


def real_value(expression: sympy.Expr, resolver: cirq.ParamResolver) -> Fraction:
    """Returns an expression's value, without rounding where it is a ratio of integers."""
    given = resolver.param_dict.get(expression.name) if expression.is_Symbol else None
    if isinstance(given, int | float) and abs(given) < math.inf:
        return Fraction(given)
    try:
        value = substitute(expression, resolver)
    except (sympy.SympifyError, TypeError, ValueError) as error:
        raise ValueError(
            f"{expression} has no value at {resolver.param_dict}. Give each symbol a real number."
        ) from error
    if missing := sorted(map(str, value.free_symbols)):
        raise ValueError(f"The circuit's symbol {missing[0]!r} has no value. Give it one.")
    if value.is_Rational:
        return Fraction(value.p, value.q)
    number = complex(value) if value.is_finite else complex(math.nan)
    if not abs(number.imag) <= _ROUNDING or not math.isfinite(number.real):
        raise ValueError(
            f"{expression} is {value}, which is no angle. Give values that make it a real number."
        )
    return Fraction(number.real)


def real_values(expression: sympy.Expr, points: Sequence[cirq.ParamResolver]) -> list[Fraction]:
    """`real_value` at each point. In a sweep, functions go through NumPy, which is faster."""
    if len(points) >= _SHORTEST_FAST_SWEEP and expression.has(sympy.Function, sympy.pi):
        symbols = sorted(expression.free_symbols, key=str)
        table = np.array([[float(real_value(s, point)) for point in points] for s in symbols])
        # Whatever goes wrong here, the exact way below mends it or names the cause.
        with contextlib.suppress(Exception), np.errstate(all="raise"):
            if abs(table).max() < _LARGEST_FAST_VALUE:
                function = sympy.lambdify(symbols, expression, "numpy", dummify=True)
                return list(map(Fraction, function(*table).tolist()))
    return [real_value(expression, point) for point in points]


def is_whole_for_integers(expression: sympy.Expr) -> bool:
    """Tells whether an expression is an integer whenever its symbols are."""
    whole = {symbol: sympy.Dummy(integer=True) for symbol in expression.free_symbols}
    return bool(expression.xreplace(whole).is_integer)


def expression_to_dict(expression: sympy.Basic) -> dict[str, Any]:
    """Returns the tree that docs/formats.md describes. Cirq's JSON has no `sin` or `Mod`."""
    if isinstance(expression, sympy.Symbol):
        return {"symbol": expression.name}
    if isinstance(expression, sympy.Rational):
        return {"ratio": [int(expression.p), int(expression.q)]}
    if isinstance(expression, sympy.Float):
        return {"float": float(expression)}
    # Each branch of a Piecewise is a subclass of Tuple that sympy does not export.
    name = "Tuple" if isinstance(expression, sympy.Tuple) else type(expression).__name__
    if not expression.args and getattr(sympy.S, name, None) is expression:
        return {"constant": name}
    if _function_called(name) not in type(expression).__mro__:
        raise _unknown_function(name)
    return {"function": name, "arguments": list(map(expression_to_dict, expression.args))}


def expression_from_dict(fields: Mapping[str, Any]) -> sympy.Basic:
    if "symbol" in fields:
        return sympy.Symbol(fields["symbol"])
    if "ratio" in fields:
        return sympy.Rational(*map(int, fields["ratio"]))
    if "float" in fields:
        return sympy.Float(float(fields["float"]))
    if "constant" in fields:
        return sympy.sympify(getattr(sympy.S, fields["constant"]), strict=True)
    return _function_called(fields["function"])(*map(expression_from_dict, fields["arguments"]))


def _function_called(name: str) -> type:
    found = getattr(sympy, name, None)
    if not (isinstance(found, type) and issubclass(found, _STORABLE)):
        raise _unknown_function(name)
    return found


def _unknown_function(name: str) -> ValueError:
    return ValueError(f"an angle uses {name}, which is none of sympy's own functions")
