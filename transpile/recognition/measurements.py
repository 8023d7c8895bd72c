"""Takes a circuit's final measurements off it, and refuses what a processor can't run."""

from __future__ import annotations

from collections.abc import Iterator

import cirq


def unrunnable(op: cirq.Operation, reason: str, remedy: str) -> ValueError:
    """Returns the error for an operation, which it names on one line."""
    name = " ".join(str(op.untagged).split())
    name = name if len(name) <= 120 else f"{name[:80]} ... {name[-35:]}"
    return ValueError(f"The device can't run {name}: {reason}. {remedy}")


def split_measurements(circuit: cirq.AbstractCircuit) -> tuple[cirq.Circuit, list[cirq.Operation]]:
    """Returns the circuit's gates in their moments, and its measurements."""
    moments: list[cirq.Moment] = []
    measurements: dict[cirq.Qid, cirq.Operation] = {}
    for moment in _unrolled(circuit):
        for op in moment:
            _check(op)
            if earlier := next((measurements[q] for q in op.qubits if q in measurements), None):
                raise unrunnable(
                    earlier,
                    f"it is followed by {' '.join(str(op).split())[:80]}, and a processor measures "
                    "each qubit once, at the end",
                    "Move the measurement to the end; cirq.defer_measurements can do that.",
                )
            if cirq.is_measurement(op):
                measurements |= dict.fromkeys(op.qubits, op.untagged)
        moments.append(cirq.Moment(op for op in moment if not cirq.is_measurement(op)))
    return cirq.Circuit.from_moments(*moments), list(dict.fromkeys(measurements.values()))


def _unrolled(circuit: cirq.AbstractCircuit) -> Iterator[cirq.Moment]:
    """Opens the subcircuits that measure. The others are read like any gate."""
    for moment in circuit:
        inner = {
            op: op.untagged
            for op in moment
            if isinstance(op.untagged, cirq.CircuitOperation) and cirq.is_measurement(op)
        }
        yield cirq.Moment(op for op in moment if op not in inner) if inner else moment
        for subcircuit in inner.values():
            if subcircuit.repeat_until is not None or subcircuit.repetitions != 1:
                reason = "it measures in a loop, and a processor measures each qubit once"
                raise unrunnable(subcircuit, reason, "Measure after the loop.")
            yield from _unrolled(subcircuit.mapped_circuit())


def _check(op: cirq.Operation) -> None:
    if any(qubit.dimension != 2 for qubit in op.qubits):
        raise unrunnable(op, "it acts on a qudit", "Encode each qudit in qubits.")
    if cirq.control_keys(op):
        reason = "it depends on a measurement, and Google's processors have no feed-forward"
        raise unrunnable(op, reason, "Use a quantum control; cirq.defer_measurements makes one.")
    if not cirq.is_measurement(op):
        return
    if not isinstance(op.gate, cirq.MeasurementGate):
        reason = "a processor measures only single qubits in the computational basis"
        raise unrunnable(op, reason, "Rotate the qubits, and then use cirq.measure.")
    if op.gate.confusion_map:
        raise unrunnable(op, "a confusion map is simulated noise", "Leave the map out.")
