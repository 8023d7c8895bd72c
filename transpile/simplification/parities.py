"""Rebuilds a stretch of CNOTs from what it does, where that takes far fewer.

CNOTs alone turn bits into parities of bits, which is a matrix over GF(2). A CNOT on every pair of
`n` qubits, for one, has the matrix of a chain of `n - 1`.
"""

from __future__ import annotations

import collections
from collections.abc import Sequence

import numpy as np

from transpile.ir.operations import Operation, operation_wires
from transpile.ir.program import controlled_x, is_controlled_x

# New gates may join wires that lie far apart, so a small saving would be lost again in routing.
_WORTH_REBUILDING = 0.75

_Cnots = list[tuple[int, ...]]


def shorten_cnot_stretches(operations: Sequence[Operation]) -> list[Operation]:
    # Odd stages hold the CNOTs, and even ones all else.
    stages: dict[int, list[Operation]] = collections.defaultdict(list)
    reached: dict[int, int] = collections.defaultdict(int)
    for op in operations:
        wires = operation_wires(op)
        stage = reached[wires[0]] if len(wires) == 1 else max(map(reached.__getitem__, wires))
        stage += stage % 2 != is_controlled_x(op)
        stages[stage].append(op)
        for wire in wires:
            reached[wire] = stage
    shorter = {
        stage: [controlled_x(*pair) for pair in found]
        for stage, gates in stages.items()
        if stage % 2
        and len(gates) > 2
        and (found := _rebuilt(list(map(operation_wires, gates)))) is not None
    }
    if not shorter:
        return list(operations)
    return [op for stage in sorted(stages) for op in shorter.get(stage, stages[stage])]


def _rebuilt(cnots: _Cnots) -> _Cnots | None:
    most = int(_WORTH_REBUILDING * len(cnots))
    wires = sorted({wire for pair in cnots for wire in pair})
    rows = {wire: 1 << index for index, wire in enumerate(wires)}
    undone = dict(rows)
    for (control, target), (last_control, last_target) in zip(cnots, cnots[::-1], strict=True):
        rows[target] ^= rows[control]
        undone[last_target] ^= undone[last_control]
    # Each wire that changes takes a gate.
    if sum(rows[wire] != 1 << index for index, wire in enumerate(wires)) > most:
        return None
    found: list[_Cnots] = []
    # The gates that clear a matrix are its inverse's, and one of the two is often much sparser.
    for matrix, direction in ((rows, -1), (undone, 1)):
        if (clearing := _clearing(list(matrix.values()), most)) is not None:
            found.append(
                [(wires[control], wires[target]) for control, target in clearing[::direction]]
            )
    return min(found, key=len, default=None)


def _clearing(rows: list[int], most: int) -> _Cnots | None:
    """Adds rows to rows, always removing the most ones, if that soon leads to the identity."""
    matrix = np.array(
        [[row >> column & 1 for column in range(len(rows))] for row in rows], dtype=float
    )
    steps: _Cnots = []
    while len(steps) <= most:
        gains = 2 * matrix @ matrix.T - matrix.sum(axis=1, keepdims=True)
        np.fill_diagonal(gains, 0)
        control, target = divmod(int(gains.argmax()), len(rows))
        if gains[control, target] <= 0:
            return steps if np.array_equal(matrix, np.eye(len(rows))) else None
        matrix[target] = matrix[target] != matrix[control]
        steps.append((control, target))
    return None
