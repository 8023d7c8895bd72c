"""A circuit as matrices on numbered wires, which is all that the simulations see."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

FLIP = np.array([[0, 1], [1, 0]], dtype=complex)
SWAP = np.eye(4, dtype=complex)[[0, 2, 1, 3]]
# Entries that differ by less are taken as equal. It is rounding, even after a million gates.
ROUNDING = 1e-12


class Step(NamedTuple):
    """A matrix, whose first target is its highest bit. It acts where each control has its value."""

    matrix: np.ndarray
    targets: tuple[int, ...]
    controls: tuple[tuple[int, int], ...] = ()

    @property
    def wires(self) -> tuple[int, ...]:
        return (*(wire for wire, _ in self.controls), *self.targets)

    def renamed(self, names: Mapping[int, int]) -> Step:
        targets = tuple(names.get(wire, wire) for wire in self.targets)
        return Step(self.matrix, targets, tuple((names.get(w, w), v) for w, v in self.controls))

    def as_one_matrix(self) -> Step:
        size = len(self.matrix)
        start = size * sum(value << k for k, (_, value) in enumerate(reversed(self.controls)))
        matrix = np.eye(size << len(self.controls), dtype=complex)
        matrix[start : start + size, start : start + size] = self.matrix
        return Step(matrix, self.wires)


class Reading(NamedTuple):
    """What a circuit does. Measurements copy bits onto wires, which are all read at the end.

    Attributes:
        steps: The gates.
        width: The number of wires.
        inputs: The wire on which each qubit starts. All others start in |0>.
        outputs: The wire on which each qubit ends.
        records: For each key and each time it is measured, each bit's wire and inversion.
        measured: The wires that are read, also those whose result is thrown away.
        starts_in_zero: The inputs that are reset before anything else happens to them.
        has_leftovers: Whether a wire that is no output and no record may end in any state.
        ancillas: The wires on which qubits end that are no outputs and were not just measured.
        blank_keys: The keys of Qiskit's bits that nothing writes, which therefore read 0.
    """

    steps: list[Step]
    width: int
    inputs: list[int]
    outputs: list[int]
    records: dict[str, list[list[tuple[int, bool]]]]
    measured: frozenset[int]
    starts_in_zero: frozenset[int]
    has_leftovers: bool
    ancillas: Sequence[int] = ()
    blank_keys: frozenset[str] = frozenset()


def copy_of(wire: int, onto: int) -> Step:
    return Step(FLIP, (onto,), ((wire, 1),)).as_one_matrix()


def is_multiple(matrix: np.ndarray, of: np.ndarray) -> bool:
    """Whether a unitary is another one up to a phase. The other's first entry is 1."""
    return matrix.shape == of.shape and abs(matrix - matrix[0, 0] * of).max() < ROUNDING


def is_identity(step: Step) -> bool:
    return not step.controls and is_multiple(step.matrix, np.eye(len(step.matrix)))


def applied(matrix: np.ndarray, tensor: np.ndarray, axes: Sequence[int]) -> np.ndarray:
    """The matrix on these axes of the tensor, which keep their places."""
    forth, back = _axes_to_front(tuple(axes), tensor.ndim)
    moved = tensor.transpose(forth)
    return (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape).transpose(back)


@functools.lru_cache(maxsize=4096)
def _axes_to_front(axes: tuple[int, ...], count: int) -> tuple[list[int], list[int]]:
    forth = [*axes, *(axis for axis in range(count) if axis not in axes)]
    return forth, np.argsort(forth).tolist()
