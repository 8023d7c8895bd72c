"""The sizes that a circuit must keep to."""

from __future__ import annotations

from typing import NamedTuple


class Limits(NamedTuple):
    """The gates that the compiler takes on, and Quantum Engine's documented limits."""

    gates: int
    duration_ns: int
    moments: int


LIMITS = Limits(gates=1_000_000, duration_ns=40_000, moments=10_000)
