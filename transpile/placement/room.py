"""Where a block may go, and what to tell the user when it can't."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from transpile.device.chip import Chip
from transpile.ir.block import Block

# For a wire, the loss of fidelity from having it on each qubit, or one loss for all.
WireLoss = Callable[[int], np.ndarray | float]


class DoesNotFitError(ValueError):
    """The circuit has no layout on the usable qubits."""


class Room(NamedTuple):
    """The qubits that a block may take.

    Attributes:
        chip: The chip, with only those qubits free.
        budget: How many of them the block may take.
        pull: If the register stands somewhere already, the loss from bringing one of its bits to
            each qubit. For the bit None, it is the loss from clearing each qubit for an ancilla.
        backward: Whether the register stands there after the block, not before.
        waiting: How many other qubits hold data meanwhile, which makes depth cost more.
        in_order: Whether the register must end in order along a path, which rules searched networks
            out.
    """

    chip: Chip
    budget: int
    pull: Callable[[int | None], np.ndarray | float] = lambda bit: 0.0
    backward: bool = False
    waiting: int = 0
    in_order: bool = False

    def pull_on(self, block: Block) -> WireLoss:
        """Returns `pull` for the block's own wires."""
        register = block.outputs if self.backward else block.inputs
        bit_on = {wire: bit for bit, wire in enumerate(register)}
        return lambda wire: self.pull(bit_on.get(wire))


def describe_pieces(chip: Chip) -> str | None:
    """Says how the free qubits fall apart into pieces that no pair joins, if they do."""
    pieces = sorted(chip.pieces, key=lambda p: (-len(p), min(p)))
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
