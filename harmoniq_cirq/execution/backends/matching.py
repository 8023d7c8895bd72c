"""Pairs results with the points that were sent, by the symbols' values that each result names."""

from __future__ import annotations

import collections
import numbers
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq._errors import BackendError

# Several times the rounding of a float32, and far less than any shots can tell apart.
_TOLERANCE = 1e-6


class MismatchError(BackendError):
    """Results hold shots, but can't be paired with the points that were sent."""


def in_order_sent(
    results: Iterable[cirq.Result],
    params: Sequence[Mapping[Any, Any]],
    repetitions: Sequence[int],
    *,
    may_alter_values: bool,
) -> list[cirq.Result]:
    """Returns one result for each point. Results that name no values are taken as they come.

    Args:
        results: The results, in any order.
        params: The symbols' values at each point.
        repetitions: The shots of each point.
        may_alter_values: Only warn of values that no point has, as from a sampler that models
            errors by changing them.
    """
    found = list(results)
    shots = [result.repetitions for result in found]
    if sorted(shots) != sorted(repetitions):
        raise MismatchError(
            f"There are {len(found)} results with {sum(shots):,} shots for {len(params)} points "
            f"with {sum(repetitions):,}. Each point needs one result, with its own repetitions."
        )
    names = sorted(map(str, params[0]))
    sent = _table(params, repetitions, names)
    named = _table([result.params.param_dict for result in found], shots, names)
    fits = np.isclose(named, sent, rtol=_TOLERANCE, atol=_TOLERANCE) | np.isnan(named)
    if fits.all() and shots == list(repetitions):
        return found
    if np.isnan(named).any():
        raise MismatchError(
            "The results are not those of the points in their order, and name too few of the "
            "symbols' values to be sorted. Each result needs its point's values as its params."
        )
    # Points with equal values and shots are one circuit, so either may take the other's result.
    by_point = collections.defaultdict(list)
    for key, result in zip(_keys(named), found, strict=True):
        by_point[key].append(result)
    wanted = _keys(sent)
    if all(len(by_point.get(key, ())) == n for key, n in collections.Counter(wanted).items()):
        return [by_point[key].pop(0) for key in wanted]
    misplaced = _keys(named[~fits.all(axis=1)])
    cause = f"{len(misplaced)} of {len(found)} results name other values than their points have"
    if may_alter_values and shots == list(repetitions) and set(wanted).isdisjoint(misplaced):
        warnings.warn(
            f"{cause}. They are counted in the order given, so check that it is that of the "
            "points, and that they come from the same job.",
            stacklevel=2,
        )
        return found
    raise MismatchError(f"{cause}, and no order of them gives each point a result of its own.")


def _table(
    points: Sequence[Mapping[Any, Any]], shots: Sequence[int], names: list[str]
) -> np.ndarray:
    """A row for each point: its values as Engine carries them, or NaN, and then its shots."""
    rows = []
    for point in points:
        values = {str(k): v for k, v in point.items() if isinstance(v, float | numbers.Real)}
        rows.append([values.get(name, np.nan) for name in names])
    return np.column_stack([np.array(rows, np.float32), np.array(shots, np.float64)])


def _keys(table: np.ndarray) -> list[tuple[float, ...]]:
    return list(map(tuple, table.tolist()))
