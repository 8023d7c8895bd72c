"""Finds values on every side of the places where an expression jumps or has a kink.

Smooth expressions that agree at random values agree everywhere. Others need values in each branch.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import sympy

from harmoniq_cirq.verification.budget import Budget

Values = dict[str, Any]
_SMOOTH = (sympy.sin, sympy.cos, sympy.tan, sympy.exp, sympy.sinh, sympy.cosh, sympy.tanh)
_EDGE_SECONDS = 3e-4


class Branches:
    """An edge is an expression that changes its sign where another one changes its branch."""

    def __init__(
        self, expressions: Collection[sympy.Expr], free: Collection[str], budget: Budget
    ) -> None:
        self._free, self._budget = free, budget
        groups = (tuple(e for e in _edges(one) if self._movable(e)) for one in expressions)
        self.edges = [group for group in dict.fromkeys(groups) if group]
        # There is no telling how many branches the other edges make.
        self.are_countable = all(edge.is_polynomial() for group in self.edges for edge in group)
        self._met: set[tuple[Any, ...]] = set()

    def is_new(self, values: Values) -> bool:
        return not self._met.issuperset(self._sides(values))

    def meet(self, values: Values) -> None:
        self._met.update(self._sides(values))

    def moved(self, values: Values, rng: np.random.Generator) -> Values:
        """Puts the values on some of the edges, or just beside them."""
        values = dict(values)
        for edge in itertools.chain(*self.edges):
            self._budget.spend(2 * _EDGE_SECONDS)
            symbols = self._movable(edge)
            symbol = symbols[rng.integers(len(symbols))]
            if rng.random() < 0.5 and (roots := _roots(edge, symbol, values)):
                root, side = rng.choice(roots), rng.integers(-1, 2)
                if isinstance(values[symbol.name], int):
                    values[symbol.name] = round(root + side)
                else:
                    values[symbol.name] = float(root + side * 10 ** rng.uniform(-3, 0))
        return values

    def _movable(self, edge: sympy.Expr) -> list[sympy.Symbol]:
        return sorted((s for s in edge.free_symbols if s.name in self._free), key=str)

    def _sides(self, values: Values) -> Iterator[tuple[Any, ...]]:
        for index, group in enumerate(self.edges):
            self._budget.spend(_EDGE_SECONDS * len(group))
            numbers = [number_at(edge, values).real for edge in group]
            yield index, *((number > 0) - (number < 0) for number in numbers)


def number_at(expression: sympy.Expr, values: Mapping[str, Any]) -> complex:
    """It is NaN where the expression has no value."""
    try:
        return complex(expression.xreplace({s: values[s.name] for s in expression.free_symbols}))
    except (ArithmeticError, KeyError, TypeError, ValueError):
        return complex(math.nan)


def _edges(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    for node in sympy.preorder_traversal(expression):
        if isinstance(node, sympy.Rel):
            # Each side is rounded by itself, as it is in the relation.
            yield sympy.Add(node.lhs, -node.rhs, evaluate=False)
        elif isinstance(node, sympy.Pow) and not node.exp.is_integer:
            yield node.base
        elif isinstance(node, sympy.Function | sympy.Max | sympy.Min):
            parts = [a for a in node.args if isinstance(a, sympy.Expr)]
            if not isinstance(node, _SMOOTH):
                yield from parts + [a - b for a, b in itertools.combinations(parts, 2)]


def _roots(edge: sympy.Expr, symbol: sympy.Symbol, values: Values) -> list[float]:
    """Those of a polynomial. The other edges are left to chance."""
    if (polynomial := edge.as_poly(symbol)) is None:
        return []
    factors = np.array([number_at(factor, values).real for factor in polynomial.all_coeffs()])
    if not np.isfinite(factors).all():
        return []
    return [root.real for root in np.roots(factors) if not root.imag]
