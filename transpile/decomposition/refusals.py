"""The errors for what a processor can't run."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import cirq

from transpile.decomposition.common_gates import is_common
from transpile.decomposition.sizes import bare, fewest_gates
from transpile.limits import UnreadableError, check_gates

# To write out an operation of more gates could take as long as to compile it.
_MOST_GATES_TO_QUOTE = 1000


def unrunnable(op: cirq.Operation | str, reason: str, remedy: str) -> ValueError:
    """Returns the error for an operation, which it names on one line."""
    if isinstance(op, str):
        name = op
    elif sum(fewest_gates([op])) > _MOST_GATES_TO_QUOTE:
        name = f"{type(op.gate or op.untagged).__name__}({', '.join(map(str, op.qubits))})"
    else:
        name = " ".join(str(op.untagged).split())
    name = name if len(name) <= 120 else f"{name[:80]} ... {name[-35:]}"
    return ValueError(f"The device can't run {name}: {reason}. {remedy}")


def not_finite() -> UnreadableError:
    return UnreadableError("an angle is infinite or not a number", "Give a finite one.")


def check_length(operations: Sequence[cirq.Operation]) -> None:
    """Names the operation with which a circuit passes the limit, as far as a count can tell."""
    for op, total in zip(operations, itertools.accumulate(fewest_gates(operations)), strict=True):
        try:
            check_gates(total)
        except UnreadableError as error:
            raise unrunnable(op, *error.args) from None


def check_loop(loop: cirq.CircuitOperation) -> None:
    """Refuses a subcircuit that can't be unrolled."""
    check_values(loop)
    if loop.repeat_until is not None:
        raise UnreadableError(
            "it repeats until a measurement succeeds, and a processor runs a fixed circuit",
            "Give a number of repetitions.",
        )
    if cirq.is_parameterized(loop.repetitions):
        raise UnreadableError("its number of repetitions is a symbol", "Give a number.")
    # A subcircuit round this one may have given its repetitions a value only now.
    check_gates(sum(fewest_gates([loop])))


def check_values(loop: cirq.CircuitOperation) -> None:
    """Cirq hands a subcircuit's values on to one inside it only for the symbols that it can see."""
    inside = map(bare, loop.circuit.all_operations()) if loop.param_resolver else ()
    if any(_hides_symbols(op) for op in inside if isinstance(op, cirq.CircuitOperation)):
        raise UnreadableError(
            "its values would miss a gate in an inner subcircuit that does not name its symbols, "
            "such as cirq.PhasedFSimGate",
            "Take that gate out of the inner subcircuit, or give it numbers.",
        )


def _hides_symbols(op: cirq.Operation) -> bool:
    if isinstance(op := bare(op), cirq.CircuitOperation):
        return any(map(_hides_symbols, op.circuit.all_operations()))
    return not is_common(op) and cirq.is_parameterized(op) and not cirq.parameter_names(op)
