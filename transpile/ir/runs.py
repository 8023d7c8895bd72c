"""Groups gates that follow each other on one pair, since together they are one two-qubit gate."""

from __future__ import annotations

import collections
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

_Gate = TypeVar("_Gate")


class Run(NamedTuple, Generic[_Gate]):
    """Gates in a row on one pair.

    Attributes:
        wires: The pair, in the order of its first gate.
        before: The one-qubit gates on these wires since their last runs.
        gates: The two-qubit gates, with the one-qubit gates between them.
    """

    wires: Sequence[Any]
    before: list[_Gate]
    gates: list[_Gate]


def pair_runs(
    gates: Iterable[_Gate],
    wires_of: Callable[[_Gate], Sequence[Hashable]],
    may_continue: Callable[[Run[_Gate], list[_Gate], _Gate], bool] = lambda *_: True,
) -> tuple[list[Run[_Gate]], list[_Gate]]:
    """Returns the runs in the order of their starts, and the one-qubit gates after them all.

    Args:
        gates: Gates of any kind, each on one or two wires.
        wires_of: Gives a gate's wires.
        may_continue: Tells whether a run may go on past some one-qubit gates to a further gate.
    """
    runs: list[Run[_Gate]] = []
    latest: dict[Hashable, Run[_Gate]] = {}
    waiting: dict[Hashable, list[_Gate]] = collections.defaultdict(list)
    for gate in gates:
        wires = wires_of(gate)
        if len(wires) == 1:
            waiting[wires[0]].append(gate)
            continue
        a, b = wires
        between = waiting.pop(a, [])
        between += waiting.pop(b, ())
        run = latest.get(a)
        if run is not None and run is latest.get(b) and may_continue(run, between, gate):
            run.gates.extend(between)
            run.gates.append(gate)
        else:
            latest[a] = latest[b] = run = Run(wires, between, [gate])
            runs.append(run)
    return runs, [gate for last in waiting.values() for gate in last]
