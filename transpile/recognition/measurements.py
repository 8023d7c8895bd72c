"""Takes a circuit's final measurements off it, and refuses what a processor can't run."""

from __future__ import annotations

from collections.abc import Iterator

import cirq

from transpile.recognition.common_gates import is_common


def unrunnable(op: cirq.Operation, reason: str, remedy: str) -> ValueError:
    """Returns the error for an operation, which it names on one line."""
    name = " ".join(str(op.untagged).split())
    name = name if len(name) <= 120 else f"{name[:80]} ... {name[-35:]}"
    return ValueError(f"The device can't run {name}: {reason}. {remedy}")


def split_measurements(
    circuit: cirq.AbstractCircuit,
) -> tuple[list[cirq.Operation], list[cirq.Operation]]:
    """Returns the circuit's gates and its measurements."""
    gates: list[cirq.Operation] = []
    measurements: dict[cirq.Qid, cirq.Operation] = {}
    has_qudits = any(qubit.dimension != 2 for qubit in circuit.all_qubits())
    for op, is_plain in _unrolled(circuit, {}):
        if has_qudits or not is_plain:
            _check(op)
        if measurements and (
            earlier := next((measurements[q] for q in op.qubits if q in measurements), None)
        ):
            raise unrunnable(
                earlier,
                f"it is followed by {' '.join(str(op).split())[:80]}, and a processor measures "
                "each qubit once, at the end",
                "Move the measurement to the end; cirq.defer_measurements can do that.",
            )
        if is_plain or not cirq.is_measurement(op):
            gates.append(op)
        else:
            measurements |= dict.fromkeys(op.qubits, op.untagged)
    return gates, list(dict.fromkeys(measurements.values()))


def _unrolled(
    circuit: cirq.AbstractCircuit, seen: dict[int, bool]
) -> Iterator[tuple[cirq.Operation, bool]]:
    """Opens the subcircuits that measure. Says of each operation whether it is plainly a gate."""
    for op in circuit.all_operations():
        if _is_plain(op, seen):
            yield op, True
        elif not (
            isinstance(inner := op.untagged, cirq.CircuitOperation) and cirq.is_measurement(op)
        ):
            yield op, False
        elif inner.repeat_until is not None or inner.repetitions != 1:
            reason = "it measures in a loop, and a processor measures each qubit once"
            raise unrunnable(inner, reason, "Measure after the loop.")
        else:
            yield from _unrolled(inner.mapped_circuit(), {})


def _is_plain(op: cirq.Operation, seen: dict[int, bool]) -> bool:
    """Spares most operations Cirq's protocols, which are slow. `seen` remembers subcircuits."""
    if not isinstance(op, cirq.CircuitOperation):
        return is_common(op)
    if id(op.circuit) not in seen:
        seen[id(op.circuit)] = all(_is_plain(part, seen) for part in op.circuit.all_operations())
    return seen[id(op.circuit)] and op.repeat_until is None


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
