"""A wire's part in a wait or a barrier, which nothing may merge with, or move past."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable

import cirq


@dataclasses.dataclass(frozen=True, eq=False)
class Wait:
    """One of the user's waits, with its tags."""

    gate: cirq.WaitGate
    tags: tuple[Hashable, ...]

    @property
    def ns(self) -> float:
        """Its length. One that a symbol gives counts as 0."""
        is_known = not cirq.is_parameterized(self.gate)
        return float(self.gate.duration.total_nanos()) if is_known else 0.0


@dataclasses.dataclass(frozen=True, eq=False)
class Pause:
    """A wire's part in a moment of waits. The whole chip stands still, so each wire has one.

    Attributes:
        moment: A number that the moment's pauses share, and that is higher for a later moment.
        wait: The wait that names this wire, if any does.
        position: The wire's place among that wait's qubits.
    """

    moment: int
    wait: Wait | None = None
    position: int = 0


@dataclasses.dataclass(frozen=True, eq=False)
class Fence:
    """A wire's part in a barrier. The `size` wires of one barrier share the same fence."""

    size: int
