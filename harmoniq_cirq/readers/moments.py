"""Puts a program's operations into moments."""

from __future__ import annotations

import collections
from collections.abc import Iterator, Sequence

import cirq

from transpile import barrier, is_barrier


def in_moments(operations: Sequence[cirq.Operation]) -> cirq.Circuit:
    """Waits that need not follow each other share a moment, since each stops the whole chip."""
    if any(map(is_barrier, operations)):
        operations = list(_with_final_measurements_last(operations))
    if not any(isinstance(op.gate, cirq.WaitGate) for op in operations):
        return cirq.Circuit(operations)
    # Odd stages hold the waits, and even ones all else.
    stages: dict[int, list[cirq.Operation]] = collections.defaultdict(list)
    reached: dict[object, int] = collections.defaultdict(int)
    for op in operations:
        needs = [*op.qubits, *cirq.measurement_keys_touched(op)]
        is_wait = isinstance(op.gate, cirq.WaitGate)
        stage = max(map(reached.__getitem__, needs), default=0)
        stages[stage + is_wait].append(op)
        reached |= dict.fromkeys(needs, stage + 2 * is_wait)
    return cirq.Circuit(cirq.Circuit(stages[stage]).moments for stage in sorted(stages))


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
