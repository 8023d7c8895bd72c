"""Where a block may go, and what to tell the user when it can't."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import networkx as nx

from transpile.device.chip import Chip
from transpile.ir.block import Block

# The loss of fidelity from having a wire on a qubit.
WireLoss = Callable[[int, int], float]


class DoesNotFitError(ValueError):
    """The circuit has no layout on the usable qubits."""


class Room(NamedTuple):
    """The qubits that a block may take.

    Attributes:
        chip: The chip, with only those qubits free.
        budget: How many of them the block may take.
        pull: If the register stands somewhere already, the loss from bringing one of its bits to a
            qubit. For the bit None, it is the loss from clearing that qubit for an ancilla.
        backward: Whether the register stands there after the block, not before.
        waiting: How many other qubits hold data meanwhile, which makes depth cost more.
    """

    chip: Chip
    budget: int
    pull: Callable[[int | None, int], float] = lambda bit, qubit: 0.0
    backward: bool = False
    waiting: int = 0

    def pull_on(self, block: Block) -> WireLoss:
        """Returns `pull` for the block's own wires."""
        register = block.outputs if self.backward else block.inputs
        bit_on = {wire: bit for bit, wire in enumerate(register)}
        return lambda wire, qubit: self.pull(bit_on.get(wire), qubit)


def describe_pieces(chip: Chip) -> str | None:
    """Says how the free qubits fall apart into pieces that no pair joins, if they do."""
    pieces = sorted(nx.connected_components(chip.graph()), key=lambda p: (-len(p), min(p)))
    if len(pieces) < 2:
        return None
    listed = [f"{{{name_qubits(chip, sorted(piece))}}}" for piece in pieces[:4]]
    more = ["..."] * (len(pieces) > 4)
    return (
        f"they fall into {len(pieces)} groups that no usable pair joins: {', '.join(listed + more)}"
    )


def name_qubits(chip: Chip, qubits: list[int]) -> str:
    names = [str(chip.qubits[qubit]) for qubit in qubits[:6]]
    return ", ".join(names) + (f" and {len(qubits) - 6} more" if len(qubits) > 6 else "")
