"""Qubits that a circuit names, but does nothing to."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator

import cirq

from transpile.ir.barriers import barrier, is_barrier


def idle_qubits(
    circuit: cirq.AbstractCircuit, tags_to_ignore: Collection[Hashable]
) -> set[cirq.Qid]:
    """Those with nothing but identities, barriers and resets. If all are so, none counts."""
    busy = {
        qubit
        for op in circuit.all_operations()
        if not (is_barrier(op) or isinstance(op.gate, cirq.IdentityGate | cirq.ResetChannel))
        or any(tag in tags_to_ignore for tag in op.tags)
        for qubit in op.qubits
    }
    return set(circuit.all_qubits() - busy) if busy else set()


def without_qubits(circuit: cirq.AbstractCircuit, idle: Collection[cirq.Qid]) -> cirq.Circuit:
    def kept(moment: cirq.Moment) -> Iterator[cirq.Operation]:
        for op in moment:
            if len(rest := [qubit for qubit in op.qubits if qubit not in idle]) == len(op.qubits):
                yield op
            elif rest and is_barrier(op):
                yield barrier(*rest)

    return cirq.Circuit.from_moments(*map(cirq.Moment, map(kept, circuit)), tags=circuit.tags)
