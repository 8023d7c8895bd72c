"""Makes sure that a circuit in the user's own symbols and tags can be sent to a processor."""

from __future__ import annotations

from collections.abc import Iterator

import cirq
import cirq_google

_serialize = cirq_google.CIRCUIT_SERIALIZER.serialize
_REFUSALS = (ValueError, TypeError, NotImplementedError)


def check_serializable(circuit: cirq.Circuit) -> None:
    """Asks Google's serializer itself, about all that is not a plain gate of ours."""
    try:
        _serialize(cirq.Circuit.from_moments(*_doubtful(circuit), tags=circuit.tags))
    except _REFUSALS as error:
        culprit = next((op for op in _doubtful(circuit) if not _serializes(op)), None)
        name = "the circuit's tags" if culprit is None else " ".join(str(culprit).split())
        raise ValueError(
            f"Google's service can't be sent {name} ({error}). It takes only sums, products and "
            "powers of symbols, and plain values as tags. compile_circuit takes any formula, since "
            "its resolver works the angles out."
        ) from error


def _doubtful(circuit: cirq.Circuit) -> Iterator[cirq.Operation]:
    for op in circuit.all_operations():
        if (
            op.tags
            or isinstance(op.gate, cirq.WaitGate | cirq.MeasurementGate)
            or (isinstance(op.gate, cirq.ZPowGate) and not isinstance(op.gate.exponent, float))
        ):
            yield op


def _serializes(op: cirq.Operation) -> bool:
    try:
        _serialize(cirq.Circuit(op))
    except _REFUSALS:
        return False
    return True
