"""A program together with the places of its register, which is what every construction returns."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence

from transpile.ir.program import Program, relabel, wires_of


@dataclasses.dataclass(frozen=True)
class Block:
    """A program, and where its register stands.

    Attributes:
        program: The gates. Wires outside the register start and end in |0>.
        inputs: The register before, most significant bit first.
        outputs: The register after.
        path: Neighbouring wires that hold the register, in order, after `gather`. A searched
            network has its register there too, but in another order.
        gather: Takes the register from `outputs` to `path`. Only an in-place block has one.
        error_bound: A bound on the operator-norm distance from the exact operation.
        ancillas: The wires that hold a shift's carries, which are mostly |0>.
        scrambled: The wires of a searched network, whose moves entangle even a product state.
    """

    program: Program
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    path: tuple[int, ...] = ()
    gather: Program = dataclasses.field(default_factory=list)
    error_bound: float = 0.0
    ancillas: frozenset[int] = frozenset()
    scrambled: frozenset[int] = frozenset()

    def on(self, wires: Sequence[int] | Mapping[int, int]) -> Block:
        """Returns the same block with wire `w` on `wires[w]`."""
        return Block(
            relabel(self.program, wires),
            tuple(wires[w] for w in self.inputs),
            tuple(wires[w] for w in self.outputs),
            tuple(wires[w] for w in self.path),
            relabel(self.gather, wires),
            self.error_bound,
            frozenset(wires[w] for w in self.ancillas),
            frozenset(wires[w] for w in self.scrambled),
        )

    def wires(self) -> set[int]:
        """Every wire in use, ancillas included."""
        return wires_of(self.program) | {*self.inputs, *self.outputs}
