"""Puts a program's operations into moments."""

from __future__ import annotations

import collections
from collections.abc import Iterator, Sequence

import cirq

from transpile import barrier, is_barrier


def in_moments(operations: Sequence[cirq.Operation]) -> list[cirq.Moment]:
    """Waits that need not follow each other share a moment, since each stops the whole chip."""
    if any(map(is_barrier, operations)):
        operations = list(_with_final_measurements_last(operations))
    if not any(issubclass(kind, cirq.WaitGate) for kind in {type(op.gate) for op in operations}):
        return _earliest(operations)
    # Odd stages hold the waits, and even ones all else.
    stages: dict[int, list[cirq.Operation]] = collections.defaultdict(list)
    reached: dict[object, int] = collections.defaultdict(int)
    for op in operations:
        needs = [*op.qubits, *cirq.measurement_keys_touched(op)]
        is_wait = isinstance(op.gate, cirq.WaitGate)
        stage = max(map(reached.__getitem__, needs), default=0)
        stages[stage + is_wait].append(op)
        reached |= dict.fromkeys(needs, stage + 2 * is_wait)
    return [moment for stage in sorted(stages) for moment in _earliest(stages[stage])]


def _earliest(operations: Sequence[cirq.Operation]) -> list[cirq.Moment]:
    """The moments of `cirq.Circuit(operations)`, which is slow since it asks each gate for keys."""
    moments: list[list[cirq.Operation]] = []
    # The first moment after the last use of a qubit or measurement of a key, and after its reading.
    free_from: dict[object, int] = {}
    read_until: dict[object, int] = {}
    for op in operations:
        taken: Sequence[object] = op.qubits
        read = () if isinstance(op, cirq.GateOperation) else cirq.control_keys(op)
        index = 0
        if type(gate := op.gate) is cirq.MeasurementGate:
            taken, index = (*taken, gate.mkey), read_until.get(gate.mkey, 0)
        for need in (*taken, *read):
            if (free := free_from.get(need, 0)) > index:
                index = free
        if index == len(moments):
            moments.append([])
        moments[index].append(op)
        for need in taken:
            free_from[need] = index + 1
        for key in read:
            read_until[key] = max(read_until.get(key, 0), index + 1)
    return [cirq.Moment.from_ops(*moment) for moment in moments]


def _with_final_measurements_last(operations: Sequence[cirq.Operation]) -> Iterator[cirq.Operation]:
    """A barrier after a measurement would make simulators run the circuit anew for each shot.

    So a qubit's final measurement waits until a condition needs its result, or else until the end,
    and barriers after that leave the qubit out.
    """
    last = {q: k for k, op in enumerate(operations) if not is_barrier(op) for q in op.qubits}
    waiting: dict[cirq.MeasurementKey, cirq.Operation] = {}
    done: set[cirq.Qid] = set()
    for index, op in enumerate(operations):
        if is_barrier(op):
            if rest := [qubit for qubit in op.qubits if qubit not in done]:
                yield barrier(*rest)
        elif isinstance(op.gate, cirq.MeasurementGate) and last[op.qubits[0]] == index:
            waiting[op.gate.mkey] = op
        else:
            for key in sorted(waiting.keys() & cirq.control_keys(op)) if waiting else ():
                done.update(waiting[key].qubits)
                yield waiting.pop(key)
            yield op
    yield from waiting.values()
