"""Applies the layers of a brickwork to one state or to many, a few qubits at a time."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transpile.ir.one_qubit import kron
from transpile.native.synthesis import NATIVE_MATRICES

# Layers are applied to this many qubits at once, which balances arithmetic against memory traffic.
_GROUP = 4


class Layer(NamedTuple):
    """A matrix on each group of qubits, and after them the native gates between two groups.

    Attributes:
        factors: The matrices.
        crossings: The first qubit of each pair that has its second in the next group.
        gateset: The native gate.
    """

    factors: Sequence[np.ndarray]
    crossings: Sequence[int]
    gateset: str

    def then(self, following: Layer) -> Layer:
        """Two layers as one, if this one has no crossings."""
        products = [b.dot(a) for a, b in zip(self.factors, following.factors, strict=True)]
        return following._replace(factors=products)

    def applied_to(self, state: np.ndarray) -> np.ndarray:
        # Each product moves the first axis to the end.
        for factor in self.factors:
            state = state.reshape(len(factor), -1).T.dot(factor.T)
        return self.crossed(state.ravel(), inverse=False)

    def undone_on(self, state: np.ndarray) -> np.ndarray:
        state = self.crossed(state.copy(), inverse=True)
        for factor in self.factors:
            state = state.reshape(len(factor), -1).T.dot(factor.conj())
        return state.ravel()

    def crossed(self, array: np.ndarray, *, inverse: bool) -> np.ndarray:
        """Applies the crossings in place, to a state or to states in columns."""
        for first in self.crossings:
            view = array.reshape(1 << first, 4, -1)
            if self.gateset == "cz":
                view[:, 3] *= -1
            else:
                gate = NATIVE_MATRICES[self.gateset].astype(array.dtype)
                view[:] = (gate.conj().T if inverse else gate) @ view
        return array


def layers_of(gates: np.ndarray, firsts: Sequence[range], gateset: str) -> list[Layer]:
    """Layer k is the one-qubit gates `gates[k]`, and then a native gate at each of `firsts[k]`."""
    n, groups = gates.shape[1], []
    for start in range(0, n, _GROUP):
        stop = min(start + _GROUP, n)
        singles = functools.reduce(kron, gates[:, start:stop].swapaxes(0, 1))
        groups.append(_entanglers(tuple(firsts), start, stop, gateset) @ singles)
    crossings = ([q for q in pairs if q % _GROUP == _GROUP - 1] for pairs in firsts)
    return [Layer(f, c, gateset) for f, c in zip(zip(*groups, strict=True), crossings, strict=True)]


@functools.lru_cache(maxsize=64)
def _entanglers(firsts: tuple[range, ...], start: int, stop: int, gateset: str) -> np.ndarray:
    """For each layer, the product of the native gates that lie within one group."""
    matrices = np.array([np.eye(1 << stop - start, dtype=complex)] * len(firsts))
    for matrix, pairs in zip(matrices, firsts, strict=True):
        for first in (q for q in pairs if start <= q < stop - 1):
            view = matrix.reshape(1 << first - start, 4, -1)
            view[:] = NATIVE_MATRICES[gateset] @ view
    return matrices


class Columns:
    """A growing set of states in single precision. It has two buffers, as fresh memory is slow."""

    def __init__(self, length: int, most: int) -> None:
        self._length, self.count = length, 0
        self._held, self._spare = np.empty((2, length * most), dtype=np.complex64)

    def array(self) -> np.ndarray:
        return self._held[: self._length * self.count].reshape(self._length, self.count)

    def add(self, more: Sequence[np.ndarray], *, in_front: bool = False) -> None:
        parts = [*more, self.array()] if in_front else [self.array(), *more]
        self._held, self._spare = self._spare, self._held
        self.count += sum(part.shape[1] for part in more)
        np.concatenate(parts, axis=1, out=self.array())

    def apply(self, layer: Layer, *, inverse: bool = False) -> None:
        if not self.count:
            return
        if inverse:
            layer.crossed(self.array(), inverse=True)
        before = 1
        for factor in layer.factors:
            source = self.array().reshape(before, len(factor), -1)
            matrix = (factor.conj().T if inverse else factor).astype(np.complex64)
            self._held, self._spare = self._spare, self._held
            np.matmul(matrix, source, out=self.array().reshape(source.shape))
            before *= len(factor)
        if not inverse:
            layer.crossed(self.array(), inverse=False)
