"""Barriers, which no gate on their qubits crosses."""

from __future__ import annotations

import cirq

BARRIER_TAG = "barrier"


def barrier(*qubits: cirq.Qid) -> cirq.Operation:
    """Returns a barrier: no gate on these qubits is merged across it, or moved past it.

    A compiler cancels a gate against its inverse, which would empty a benchmarking sequence or a
    circuit that was folded to amplify its noise. A barrier between them prevents that. It is an
    identity with the tag `"barrier"`, so Cirq simulates and stores it like any other operation.

    Args:
        *qubits: One or more different qubits. Gates on all others pass freely.

    Returns:
        The operation.

    Example:
        >>> a, b = cirq.LineQubit.range(2)
        >>> twice = cirq.Circuit(cirq.CZ(a, b), hq.barrier(a, b), cirq.CZ(a, b))
        >>> hq.compile_circuit(twice).report.two_qubit_gates
        2
    """
    if not qubits or not all(isinstance(qubit, cirq.Qid) for qubit in qubits):
        raise ValueError(
            f"A barrier takes one or more qubits, not {qubits!r}. Write barrier(a, b), or "
            "barrier(*qubits) for a list."
        )
    return cirq.identity_each(*qubits).with_tags(BARRIER_TAG)


def is_barrier(op: cirq.Operation) -> bool:
    return BARRIER_TAG in op.tags and isinstance(op.gate, cirq.IdentityGate)
