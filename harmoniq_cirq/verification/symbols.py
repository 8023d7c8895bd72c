"""Draws values for the symbols, which both circuits must take."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import cirq
import numpy as np

from harmoniq_cirq.verification.budget import UndecidedError

Values = dict[str, Any]
# A written-out shift by more has angles that a float holds to too few digits.
_MOST_BITS = 30
_TRIES = 300


class Demands(NamedTuple):
    """What a compiled circuit asks of its symbols.

    Attributes:
        names: All symbols that it needs.
        integers: Those that stand in shifts.
        suggest: Draws values for some of them, which its window probably holds.
        check: Raises a ValueError for values that it does not take.
    """

    names: Collection[str] = ()
    integers: Collection[str] = ()
    suggest: Callable[[np.random.Generator], Values] = lambda _: {}
    check: Callable[[Values], object] = lambda _: None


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


def draw_values(
    names: Collection[str],
    given: Values,
    demands: Demands,
    bits: int,
    previous: Values,
    rng: np.random.Generator,
) -> Values:
    """Integers are the complements of the `previous` ones, so that each bit takes both values."""
    reach = 1 << min(bits, _MOST_BITS)
    for attempt in range(_TRIES if set(demands.integers).difference(given) else 1):
        values: Values = {}
        for name in sorted(names):
            if name not in demands.integers:
                # A wait can't be negative. This covers the period of an angle, and of an exponent.
                values[name] = float(rng.uniform(0, 4 * np.pi))
            elif name in previous and not attempt:
                values[name] = -1 - int(previous[name])
            else:
                values[name] = int(rng.integers(-reach, reach))
        values |= demands.suggest(rng) | given
        try:
            demands.check(values)
        except ValueError as error:
            refusal = error
        else:
            return values
    if not given.keys().isdisjoint(demands.integers):
        raise refusal
    raise UndecidedError(f"No values were found that the circuit takes. {refusal} Give `values`.")
