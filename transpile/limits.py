"""The sizes that a circuit must keep to."""

from __future__ import annotations

from typing import NamedTuple


class Limits(NamedTuple):
    """The gates that the compiler takes on, and Quantum Engine's documented limits."""

    gates: int
    duration_ns: int
    moments: int


LIMITS = Limits(gates=1_000_000, duration_ns=40_000, moments=10_000)


class UnreadableError(Exception):
    """Carries a reason and a remedy up to the operation that the user wrote."""


def check_gates(count: int, remedy: str = "Use fewer.") -> None:
    """Call it before the gates are made."""
    if count > LIMITS.gates:
        raise UnreadableError(f"it takes the circuit past {LIMITS.gates:,} gates", remedy)
