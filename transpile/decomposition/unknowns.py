"""What the compiler can't use is refused with its true reason, or left out with a warning."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable

import cirq
import cirq_google

from transpile.decomposition.matrices import MOST_MATRIX_QUBITS
from transpile.limits import UnreadableError

# Stim's notes on the measurements. They describe a circuit, and do nothing in it.
_ANNOTATIONS = {"DetAnnotation", "CumulativeObservableAnnotation", "ShiftCoordsAnnotation"}


def check_may_leave_out(op: cirq.Operation) -> None:
    """For an operation with no qubits, or no parts. Its class may mean more than Cirq shows."""
    kind = type(op.untagged if op.gate is None else op.gate)
    if _package_of(kind) == "cirq":
        return
    is_note = _package_of(kind) == "stimcirq" and kind.__name__ in _ANNOTATIONS
    is_phase = op.gate is not None and cirq.has_unitary(op)
    if isinstance(op.gate, cirq_google.InternalGate) or not (op.qubits or is_note or is_phase):
        raise not_a_gate(op)
    warnings.warn(
        f"{kind.__name__} does nothing to the qubits, as far as Cirq can tell, so the compiled "
        "circuit leaves it out.",
        stacklevel=2,
    )


def not_a_gate(op: cirq.Operation) -> UnreadableError:
    if isinstance(op.gate, cirq_google.InternalGate):
        return UnreadableError(
            "it is one of Google's internal gates, whose action only the processor knows",
            "Compile the circuit without it, and add it to the result.",
        )
    if 0 < len(op.qubits) <= MOST_MATRIX_QUBITS and cirq.has_kraus(op):
        return UnreadableError(
            "it is not unitary, and neither a measurement nor a reset",
            "Remove the channel. To draw a random shift for each shot, use sample.",
        )
    return UnreadableError(
        "it tells Cirq neither its matrix nor its parts, so what it does is unknown",
        "Write it in Cirq's own gates, measurements and classical controls.",
    )


def not_taken_apart(op: cirq.Operation, error: NotImplementedError) -> UnreadableError:
    """For an operation that refuses to give its parts, as a loop over a condition must."""
    if cirq.control_keys(op):
        return UnreadableError(
            "what it runs depends on a measurement in a way that can't be unrolled, as in a while "
            "loop, and a processor runs a fixed circuit",
            "Write out a fixed number of rounds, and give their gates with_classical_controls.",
        )
    return UnreadableError(
        f"it does not implement what Cirq asks of it ({error!r})", "Write it in other gates."
    )


def warn_of_dropped_tags(tags: Iterable[Hashable]) -> None:
    """Most tags are labels. Google's change how a processor runs the gate."""
    for tag in tags:
        if _package_of(type(tag)) == "cirq_google":
            warnings.warn(
                f"The tag {tag!r} tells the processor how to run a gate, and the compiled circuit "
                "leaves it out. To keep it, name it in tags_to_ignore.",
                stacklevel=2,
            )


def _package_of(kind: type) -> str:
    return kind.__module__.partition(".")[0]
