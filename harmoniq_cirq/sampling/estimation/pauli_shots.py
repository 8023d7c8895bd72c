"""Shots in random bases, stored as the readings that occur, and their chances for a state.

The state is `A A^dagger + c I`, and is never formed. The first qubits are measured on `A` itself.
Each of their outcomes leaves a small matrix for the others, which goes through `reading_tree`.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import cirq
import numpy as np
import scipy.sparse

from harmoniq_cirq.analysis.tomography import (
    PAULI_ROTATIONS,
    check_correctable,
    readout_matrix,
    undoing_readout,
)
from harmoniq_cirq.sampling.estimation import pauli_strings
from harmoniq_cirq.sampling.estimation.reading_tree import DIGIT_BITS, add_operators, find_traces

# Smaller matrices would be more work in all, and larger ones would leave the processor's cache.
_TREE_QUBITS = 9


class _Branch(NamedTuple):
    """The readings that share the first qubits' bases, and the rotation into those."""

    readings: slice
    rotation: np.ndarray


class PauliShots:
    """The counts of one run, with the readout errors to allow for, if any."""

    def __init__(
        self, counts: scipy.sparse.csr_array, readout_errors: np.ndarray | None = None
    ) -> None:
        """Takes `counts[setting, outcome]`, and each qubit's chances to misread 0 and 1."""
        self.bits = bits = counts.shape[1].bit_length() - 1
        self.by_setting = counts.sum(axis=1)
        self.readout_errors = np.zeros((bits, 2)) if readout_errors is None else readout_errors
        check_correctable(self.readout_errors)
        self._first = first = max(bits - _TREE_QUBITS, 0)
        self._measurement = self._split(list(map(readout_matrix, self.readout_errors)))
        cells, rest = counts.tocoo(), bits - first
        spread = [_spread(np.arange(base**bits), base, rest) for base in (3, 2)]
        tops = np.arange(1 << bits) >> rest << DIGIT_BITS * rest
        readings = (2 * spread[0])[cells.row] + (spread[1] + tops)[cells.col]
        ends = counts.indptr[:: 3**rest].tolist()
        self.counts, self._readings, self._branches = cells.data.astype(float), readings, []
        bases = itertools.product(PAULI_ROTATIONS, repeat=first)
        for rotations, (start, stop) in zip(bases, itertools.pairwise(ends), strict=True):
            own = slice(start, stop)
            order = np.argsort(readings[own])
            readings[own], self.counts[own] = readings[own][order], self.counts[own][order]
            self._branches += [_Branch(own, cirq.kron(*rotations))] * (stop > start)

    def chances(self, factor: np.ndarray, background: float) -> np.ndarray:
        """Each reading's chance, given its bases, for the state `A A^dagger + background I`."""
        mixing, operators = self._measurement
        chances, scratch = np.empty(len(self.counts)), np.zeros(4 ** len(operators))
        for own, rotation in self._branches:
            traces = pauli_strings.pauli_traces(
                pauli_strings.packed_squares(_cut(rotation, factor))
            )
            traces[:, 0] += background * 2 ** len(operators)
            find_traces(mixing @ traces, operators, self._readings[own], scratch, chances[own])
        return chances

    def slopes(self, weights: np.ndarray, factor: np.ndarray) -> tuple[np.ndarray, float]:
        """For the weighted sum of the readings' operators, its product with `A`, and its trace."""
        product, trace = np.zeros_like(factor), 0.0
        for rotation, blocks in self._sums(weights, *self._measurement):
            turned = pauli_strings.packed_times(blocks, _cut(rotation, factor))
            product += _cut(rotation.conj().T, turned).reshape(factor.shape)
            trace += np.trace(blocks, axis1=1, axis2=2).sum()
        return product, trace

    def sum_of_shadows(self) -> np.ndarray:
        """The sum over shots of the product of `3 U^dagger |b><b| U - I` over qubits.

        After Huang, Kueng and Preskill, arXiv:2002.08953. If the settings were drawn uniformly, a
        shot's mean is the state. It is not positive, and it is a dense matrix.
        """
        shadow = np.array([[2.0, -1], [-1, 2]])
        measurement = self._split([(shadow @ undoing_readout(e)).T for e in self.readout_errors])
        top, side = 1 << self._first, 1 << self.bits - self._first
        total = np.zeros((top, top, side * side), complex)
        for rotation, blocks in self._sums(self.counts, *measurement):
            entries = pauli_strings.unpacked(blocks).reshape(top, -1)
            for row, column in zip(total, rotation.T.conj(), strict=True):
                row += (rotation.T * column) @ entries
        return total.reshape(top, top, side, side).transpose(0, 2, 1, 3).reshape(top * side, -1)

    def _split(self, mixings: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The first qubits' joint `[bit read, true bit]`, and the tree's operators for the rest."""
        halves = np.array(mixings[self._first :]) @ [[0.5, 0.5], [0.5, -0.5]]
        return cirq.kron(*mixings[: self._first]), np.tile(halves, (1, 3, 1))

    def _sums(
        self, weights: np.ndarray, mixing: np.ndarray, operators: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yields each branch's rotation, and the packed blocks of its sum after that rotation."""
        scratch = np.zeros(4 ** len(operators))
        for own, rotation in self._branches:
            coefficients = np.zeros((len(mixing), len(scratch)))
            add_operators(coefficients, operators, self._readings[own], scratch, weights[own])
            yield rotation, pauli_strings.pauli_sums(mixing.T @ coefficients)


def _cut(rotation: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Rotates the first qubits, and returns the rows for each of their outcomes."""
    outcomes = len(rotation)
    return (rotation @ factor.reshape(outcomes, -1)).reshape(outcomes, -1, factor.shape[-1])


def _spread(numbers: np.ndarray, base: int, digits: int) -> np.ndarray:
    """Moves the last digits of each number into the places of a reading."""
    return sum(numbers // base**k % base << DIGIT_BITS * k for k in range(digits))
