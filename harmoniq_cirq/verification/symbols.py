"""Draws values for the symbols, which both circuits must take."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

import cirq
import numpy as np
import sympy

from harmoniq_cirq.verification.branches import Branches, Values, number_at
from harmoniq_cirq.verification.budget import Budget, UndecidedError

# The kinds of values, in the order in which they are tried. The opposite of a set gives each symbol
# the other sign, each two the other order, and each bit of an integer the other value.
_KINDS = ("any", "opposite", "large", "opposite", "zero", "equal", "round", "opposite", "small")
_ROUND = (0, 0.25, 0.5, 1, 2, 4, np.pi / 4, np.pi / 2, np.pi, 2 * np.pi)
# This covers the period of an angle, and of an exponent.
_PERIOD = 4 * np.pi
# Rounding in a larger angle could pass for a difference.
_LARGEST_ANGLE = 1e7
# A written-out shift by more has angles that a float holds to too few digits.
_MOST_BITS = 30
_TRIES, _FRUITLESS_TRIES, _BLIND_DRAWS = 300, 100, 16
_EXPRESSION_SECONDS = 1e-4


class Demands(NamedTuple):
    """What a compiled circuit asks of its symbols.

    Attributes:
        names: All symbols that it needs.
        integers: Those that stand in shifts.
        suggest: Draws values for some of them, which its window probably holds.
        check: Raises a ValueError for values that it does not take.
        expressions: The expressions in the symbols that its gates follow.
    """

    names: Collection[str] = ()
    integers: Collection[str] = ()
    suggest: Callable[[np.random.Generator], Values] = lambda _: {}
    check: Callable[[Values], object] = lambda _: None
    expressions: Collection[sympy.Expr] = ()


def names_in(expressions: Collection[sympy.Expr]) -> set[str]:
    return {symbol.name for expression in expressions for symbol in expression.free_symbols}


def given_values(values: Any, names: Collection[str]) -> Values:
    pairs = values.param_dict if isinstance(values, cirq.ParamResolver) else values
    if not isinstance(pairs, Mapping | None):
        raise ValueError(f"Give values as a dictionary, such as {{'x': 3}}, not {values!r}.")
    given = {str(name): value for name, value in (pairs or {}).items()}
    for name, value in given.items():
        if name not in names:
            known = f"Their symbols are {', '.join(sorted(names))}" if names else "They have none"
            raise ValueError(f"The circuits have no symbol {name!r}. {known}.")
        if not (isinstance(value, numbers.Real) and math.isfinite(value)):
            raise ValueError(f"The value of {name!r} must be a real number, not {value!r}.")
    return given


class Symbols:
    """Draws values for those of `demands.names` that are not given. `bits` is a shift's size."""

    def __init__(
        self, demands: Demands, given: Values, bits: int, rng: np.random.Generator, budget: Budget
    ) -> None:
        self._demands, self._given, self._rng, self._budget = demands, given, rng, budget
        self._size = 1 << min(bits, _MOST_BITS)
        self._free = sorted(set(demands.names).difference(given))
        self._reals = set(self._free).difference(demands.integers)
        expressions = [e for e in dict.fromkeys(demands.expressions) if not e.is_Atom]
        self._angles = [e for e in expressions if self._reals_in(e)]
        self._branches = Branches(expressions, set(self._free), budget)
        self._last: Values = {}

    def draw(self, index: int) -> Values:
        """Values of the kind that has this place in the order."""
        self._last = self._taken(_KINDS[index % len(_KINDS)])
        self._branches.meet(self._last)
        return self._last

    def plain(self) -> Values:
        """Positive values, for a gate that has refused others."""
        return self._taken("positive")

    def in_other_branches(self) -> Iterator[Values]:
        """Values at which some expression is in a branch that no earlier ones have reached."""
        for _ in range(0 if self._branches.are_countable else _BLIND_DRAWS):
            yield self.draw(0)
        fruitless = 0
        while self._branches.edges and fruitless < _FRUITLESS_TRIES:
            fruitless += 1
            values = self._branches.moved(self._of_kind(self._rng.choice(_KINDS)), self._rng)
            if self._branches.is_new(values) and not (self._unfit(values) or self._refusal(values)):
                fruitless = 0
                self._branches.meet(values)
                yield values

    def _taken(self, kind: str) -> Values:
        for attempt in range(_TRIES if self._free else 1):
            values = self._fitted(self._of_kind(kind if attempt < 3 else "positive"))
            if (refusal := self._refusal(values)) is None:
                return values
            if attempt > 3 and self._reals.issuperset(self._free):
                break
        if not self._given.keys().isdisjoint(self._demands.integers):
            raise ValueError(refusal)
        raise UndecidedError(
            f"No values were found that the circuit takes. {refusal} Give `values`."
        )

    def _of_kind(self, kind: str) -> Values:
        rng, common = self._rng, int(self._rng.integers(1, 4))
        values: Values = {}
        for name in self._free:
            if kind == "opposite":
                values[name] = -self._last[name] - (name not in self._reals)
            elif kind in ("zero", "equal"):
                values[name] = common * (kind == "equal")
            else:
                values[name] = self._real(kind) if name in self._reals else self._integer(kind)
        values |= {name: float(values[name]) for name in self._reals}
        return values | self._demands.suggest(rng) | self._given

    def _real(self, kind: str) -> float:
        rng = self._rng
        sizes = {"large": _PERIOD * 40 ** rng.random(), "small": 0.01 ** rng.random()}
        size = rng.choice(_ROUND) if kind == "round" else sizes.get(kind, _PERIOD * rng.random())
        return size if kind == "positive" else size * rng.choice([-1, 1])

    def _integer(self, kind: str) -> int:
        rng, size = self._rng, self._size
        if kind == "round":
            return int(rng.choice([1, size // 2, size - 1, size]) * rng.choice([-1, 1]))
        if kind == "large" and 8 * size <= 1 << _MOST_BITS:
            return int(rng.integers(size, 8 * size) * rng.choice([-1, 1]))
        reach = 4 if kind == "small" else size
        return int(rng.integers(-reach, reach))

    def _fitted(self, values: Values) -> Values:
        """Draws again, ever more widely, for the symbols of each expression that is no angle."""
        for reach in np.linspace(0.5, 10, 40):
            if not (names := self._unfit(values)):
                break
            for name in sorted(names):
                sign = 1 if self._rng.random() < 0.8 else -1
                values[name] = float(sign * 10 ** self._rng.uniform(-reach, reach / 2))
        return values

    def _unfit(self, values: Values) -> set[str]:
        self._budget.spend(_EXPRESSION_SECONDS * len(self._angles))
        unfit = (angle for angle in self._angles if not _is_angle(angle, values))
        return {name for angle in unfit for name in self._reals_in(angle)}

    def _refusal(self, values: Values) -> str | None:
        try:
            self._demands.check(values)
        except ValueError as error:
            return str(error)
        return None

    def _reals_in(self, expression: sympy.Expr) -> set[str]:
        return self._reals & names_in([expression])


def _is_angle(expression: sympy.Expr, values: Values) -> bool:
    # The innermost come first, since a function of a huge number takes long.
    inner = (node for node in sympy.postorder_traversal(expression) if node.is_Function)
    arguments = (a for node in inner for a in node.args if isinstance(a, sympy.Expr))
    if any(abs(number_at(argument, values)) > _LARGEST_ANGLE for argument in arguments):
        return False
    number = number_at(expression, values)
    return abs(number) < _LARGEST_ANGLE and (not number.imag or expression.has(sympy.I))
