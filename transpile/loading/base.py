"""What the compiler asks of a loader."""

from __future__ import annotations

import abc
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from transpile.block import Block
from transpile.chip import Chip
from transpile.program import Program


class Loader(abc.ABC):
    """One circuit that loads any state from |0...0>, by the gates that fill its slots."""

    @classmethod
    @abc.abstractmethod
    def place(cls, chip: Chip, shift: Block, taken: Collection[int], spare: int) -> Loader:
        """Plans to load the shift's inputs, on the qubits `taken` and up to `spare` others."""

    @abc.abstractmethod
    def program(self) -> Program:
        """Returns the gates, on the chip's qubit numbers."""

    @abc.abstractmethod
    def slots(self, states: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Returns the slots' matrices for states in rows, and the global phases they leave out."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Returns what a run file stores of it."""

    @classmethod
    @abc.abstractmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Loader:
        """Reads what `to_dict` wrote."""
