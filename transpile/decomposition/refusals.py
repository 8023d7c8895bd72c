"""The errors for what a processor can't run."""

from __future__ import annotations

import cirq

from transpile.limits import LIMITS


class UnreadableError(Exception):
    """Carries a reason and a remedy up to the operation that the user wrote."""


def unrunnable(op: cirq.Operation, reason: str, remedy: str) -> ValueError:
    """Returns the error for an operation, which it names on one line."""
    name = " ".join(str(op.untagged).split())
    name = name if len(name) <= 120 else f"{name[:80]} ... {name[-35:]}"
    return ValueError(f"The device can't run {name}: {reason}. {remedy}")


def not_finite() -> UnreadableError:
    return UnreadableError("an angle is infinite or not a number", "Give a finite one.")


def too_long() -> UnreadableError:
    return UnreadableError(f"it takes the circuit past {LIMITS.gates:,} gates", "Use fewer.")


def check_repetitions(loop: cirq.CircuitOperation) -> None:
    if loop.repeat_until is not None:
        raise UnreadableError(
            "it repeats until a measurement succeeds, and a processor runs a fixed circuit",
            "Give a number of repetitions.",
        )
    if cirq.is_parameterized(loop.repetitions):
        raise UnreadableError("its number of repetitions is a symbol", "Give a number.")
    if abs(loop.repetitions) * len(loop.circuit) > LIMITS.gates:
        raise too_long()
