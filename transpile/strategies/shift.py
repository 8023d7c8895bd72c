"""What every strategy returns."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from transpile.one_qubit import Clock
from transpile.program import Program, Single, relabel


@dataclasses.dataclass(frozen=True)
class Shift:
    """A program for W(x, z), and where its register stands.

    Attributes:
        program: The gates. Wires outside the register start and end in |0>.
        inputs: The register before, most significant bit first.
        outputs: The register after.
        path: Neighbouring wires that hold the register, in order, after `gather`.
        gather: Takes the register from `outputs` to `path`. Only an in-place shift has one.
        error_bound: A bound on the operator-norm distance from the exact W(x, z).
    """

    program: Program
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    path: tuple[int, ...]
    gather: Program = dataclasses.field(default_factory=list)
    error_bound: float = 0.0

    def on(self, wires: Sequence[int]) -> Shift:
        """Returns the same shift with wire `w` on `wires[w]`."""
        return Shift(
            relabel(self.program, wires),
            tuple(wires[w] for w in self.inputs),
            tuple(wires[w] for w in self.outputs),
            tuple(wires[w] for w in self.path),
            relabel(self.gather, wires),
            self.error_bound,
        )


def clock(register: Sequence[int], variable: str = "z") -> Program:
    """Z^variable on a big-endian register: one virtual rotation a qubit."""
    return [Single(wire, Clock(variable, index + 1)) for index, wire in enumerate(register)]
