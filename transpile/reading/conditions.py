"""Turns a condition on measured bits into quantum controls.

A condition is a function from bits to 0 or 1, and so a sum of terms such as `2 a (1 - b)`. The gate
that it governs is then a product, with one factor a term: here the gate's square, controlled on
`a` being 1 and `b` being 0.
"""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import cirq
import sympy

from transpile.limits import UnreadableError

_MOST_TERMS = 1024


class Bit(NamedTuple):
    """A measured bit: the qubit that stands for it, and whether a mask inverts its reading."""

    qubit: cirq.Qid
    is_inverted: bool


# For each product of wishes that a qubit has a value, its multiple in the sum.
Terms = dict[frozenset[tuple[cirq.Qid, int]], int]
Records = Mapping[cirq.MeasurementKey, Sequence[Sequence[Bit]]]

_ALWAYS: Terms = {frozenset(): 1}


def terms_of(
    conditions: Iterable[cirq.Condition], records: Records, *, is_own_inverse: bool
) -> Terms:
    """The terms for all conditions together. A gate that is its own inverse needs the odd ones."""
    algebra = _Algebra(records, is_own_inverse)
    return algebra.all_of(map(algebra.of_condition, sorted(conditions, key=str)))


class _Algebra:
    def __init__(self, records: Records, modulo_two: bool) -> None:
        self._records, self._modulo_two = records, modulo_two

    def of_condition(self, condition: cirq.Condition) -> Terms:
        if isinstance(condition, cirq.KeyCondition):
            return self._negated(self._equals(self._bits(condition.key, condition.index), 0))
        if isinstance(condition, cirq.BitMaskKeyCondition):
            bits = self._bits(condition.key, condition.index)
            equal = self._equals(bits, condition.target_value, condition.bitmask)
            return equal if condition.equal_target else self._negated(equal)
        if isinstance(condition, cirq.SympyCondition):
            return self._of_formula(condition.expr)
        return self._by_trying(condition)

    def all_of(self, parts: Iterable[Terms]) -> Terms:
        return functools.reduce(self._product, parts, _ALWAYS)

    def _of_formula(self, formula: Any) -> Terms:
        if isinstance(formula, sympy.Symbol):
            return self._of_formula(sympy.Ne(formula, 0))
        if isinstance(formula, sympy.Eq | sympy.Ne) and (
            formula.lhs.is_Symbol and formula.rhs.is_Integer
        ):
            key = cirq.MeasurementKey.parse_serialized(formula.lhs.name)
            equal = self._equals(self._bits(key), int(formula.rhs))
            return equal if isinstance(formula, sympy.Eq) else self._negated(equal)
        if not isinstance(formula, sympy.And | sympy.Or | sympy.Not | sympy.Xor):
            return self._by_trying(cirq.SympyCondition(formula))
        parts = list(map(self._of_formula, formula.args))
        if isinstance(formula, sympy.Or):
            return self._negated(self.all_of(map(self._negated, parts)))
        if isinstance(formula, sympy.Xor):
            return functools.reduce(self._either, parts)
        return self._negated(parts[0]) if isinstance(formula, sympy.Not) else self.all_of(parts)

    def _by_trying(self, condition: cirq.Condition) -> Terms:
        """Asks the condition itself, for every value of its bits."""
        registers = {key: self._bits(key) for key in sorted(set(condition.keys))}
        bits = [bit for register in registers.values() for bit in register]
        if 2 ** len(bits) > _MOST_TERMS:
            raise _too_involved()

        def given(values: tuple[int, ...]) -> Terms:
            if len(values) < len(bits):
                low, high = given((*values, 0)), given((*values, 1))
                if low == high:
                    return low
                zero, one = (self._equals([bits[len(values)]], value) for value in (0, 1))
                return self._product(zero, low) | self._product(one, high)
            data, rest = cirq.ClassicalDataDictionaryStore(), iter(values)
            for key, register in registers.items():
                digits = list(itertools.islice(rest, len(register)))
                data.record_measurement(key, digits, [bit.qubit for bit in register])
            return _ALWAYS if condition.resolve(data) else {}

        return given(())

    def _bits(self, key: cirq.MeasurementKey, index: int = -1) -> Sequence[Bit]:
        found = self._records.get(key, ())
        if not -len(found) <= index < len(found):
            raise UnreadableError(
                f"it depends on the key {str(key)!r}, which no earlier measurement gives",
                "Measure first, under that key.",
            )
        return found[index]

    def _equals(self, bits: Sequence[Bit], value: int, mask: int | None = None) -> Terms:
        mask = (1 << len(bits)) - 1 & (-1 if mask is None else mask)
        if value & ~mask:
            return {}
        places = ((k, bit) for k, bit in enumerate(reversed(bits)) if mask >> k & 1)
        return {frozenset((bit.qubit, value >> k & 1 ^ bit.is_inverted) for k, bit in places): 1}

    def _negated(self, terms: Terms) -> Terms:
        if list(terms.values()) == [1] and len(wishes := next(iter(terms))) == 1:
            return {frozenset((qubit, 1 - value) for qubit, value in wishes): 1}
        return self._sum([*_ALWAYS.items(), *((wishes, -k) for wishes, k in terms.items())])

    def _either(self, first: Terms, second: Terms) -> Terms:
        both = self._product(first, second).items()
        return self._sum([*first.items(), *second.items(), *((w, -2 * k) for w, k in both)])

    def _product(self, first: Terms, second: Terms) -> Terms:
        joined = ((a | b, j * k) for a, j in first.items() for b, k in second.items())
        return self._sum((wishes, k) for wishes, k in joined if len(dict(wishes)) == len(wishes))

    def _sum(self, parts: Iterable[tuple[frozenset[tuple[cirq.Qid, int]], int]]) -> Terms:
        total: Terms = collections.defaultdict(int)
        for wishes, multiple in parts:
            total[wishes] += multiple
        reduced = ((wishes, k % 2 if self._modulo_two else k) for wishes, k in total.items())
        terms = {wishes: multiple for wishes, multiple in reduced if multiple}
        if len(terms) > _MOST_TERMS:
            raise _too_involved()
        return terms


def _too_involved() -> UnreadableError:
    return UnreadableError(
        f"its condition has more than {_MOST_TERMS:,} cases, each of which takes a controlled gate",
        "Let it depend on fewer bits.",
    )
