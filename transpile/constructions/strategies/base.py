"""What the compiler asks of a strategy."""

from __future__ import annotations

import abc

from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.placement.room import Room


class Strategy(abc.ABC):
    """One way to build W(x, z), and to put it on a chip."""

    # Whether it can use the option `approximation`.
    approximates = False

    @abc.abstractmethod
    def place(self, room: Room, n: int, approximation: int | None) -> Block | None:
        """Returns W(x, z) on the chip's qubit numbers, or None if `n` bits do not fit the room."""

    @abc.abstractmethod
    def fewest_qubits(self, n: int) -> int:
        """Returns how many qubits it needs for `n` bits, ancillas included."""

    @abc.abstractmethod
    def largest_register(self, chip: Chip, budget: int) -> int:
        """Returns the most bits that are sure to fit on `budget` of the chip's qubits."""
