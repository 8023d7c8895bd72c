"""A brickwork on a path, and the fit of its one-qubit gates to a state.

The circuit starts with a free gate on each qubit. Then come layers of the device's two-qubit gate,
on the even and on the odd pairs in turn, each followed by a free gate on both its qubits. Gates are
kept as an array `[layer, qubit, 2, 2]`, with the identity where a qubit waits.
"""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Sequence

import numpy as np
import scipy.linalg

from transpile.ir.one_qubit import kron, rotations
from transpile.native.synthesis import NATIVE_MATRICES

_CONVERGED = 1e-15
_MOST_STEPS = 150
# A fit that gains less than this share of its infidelity in a few steps has found its minimum.
_STALLED, _STALLED_STEPS = 0.02, 5
# Layers are applied to this many qubits at once, which balances arithmetic against memory traffic.
_GROUP = 4


@dataclasses.dataclass(frozen=True)
class Brickwork:
    """The structure, which is one for all states: `depth` layers of a gate on `n` qubits."""

    n: int
    depth: int
    gateset: str

    @classmethod
    def for_any_state(cls, n: int, gateset: str) -> Brickwork:
        """The shallowest with a few more parameters than a state. Each gate adds four."""
        needed = (2 ** (n + 1) - 2 - 2 * n) / 4
        gates = math.ceil(needed) if n < 3 else math.ceil(1.05 * needed) + 2 * (n > 3)
        depth = 0
        while cls(n, depth, gateset).two_qubit_gates < gates:
            depth += 1
        return cls(n, depth, gateset)

    def pairs(self, layer: int) -> range:
        """The first qubit of each pair in a layer from 1 to `depth`."""
        # Counted from the end, so that layers can be added at the start, where they do nothing.
        return range((self.depth - layer) % 2 if self.n > 2 else 0, self.n - 1, 2)

    def turned(self, layer: int) -> Sequence[int]:
        """The qubits with a free gate after a layer. Layer 0 is the start."""
        return [q + k for q in self.pairs(layer) for k in (0, 1)] if layer else range(self.n)

    @property
    def two_qubit_gates(self) -> int:
        return sum(len(self.pairs(layer)) for layer in range(1, self.depth + 1))

    @property
    def work(self) -> int:
        """The entries of its Jacobian, which a fit's time and memory follow."""
        return (4 * self.two_qubit_gates + 2 * self.n) << self.n

    def state(self, gates: np.ndarray) -> np.ndarray:
        """Returns what the circuit makes of |0...0>."""
        return _states(self._layers(gates), self.n)[-1][:, 0]

    def fit(
        self,
        target: np.ndarray,
        seed: int,
        spread: float,
        start: np.ndarray | None = None,
        most_steps: int = _MOST_STEPS,
    ) -> np.ndarray:
        """Returns gates at a minimum of the infidelity, found by Levenberg and Marquardt's method.

        Args:
            target: A unit vector.
            seed: Fixes the random gates that the search starts from.
            spread: Their typical angle, in radians.
            start: The gates of a shallower brickwork, to go on from.
            most_steps: When to stop short of the minimum.
        """
        gates = self._first_guess(np.random.default_rng(seed), spread, start)
        free = self.free_gates()
        states = _states(layers := self._layers(gates), self.n)
        history, damping = [_distance(states[-1][:, 0], target)], 1.0
        while history[-1] > _CONVERGED and len(history) < most_steps and not _has_stalled(history):
            solve = _DampedSolver(*self._linearized(layers, states, target))
            for _ in range(12):
                trial = gates.copy()
                trial[free] = gates[free] @ rotations(solve(damping).reshape(free.sum(), -1))
                states = _states(layers := self._layers(trial), self.n)
                if (distance := _distance(states[-1][:, 0], target)) < history[-1]:
                    break
                damping *= 4
            else:
                break
            gates, damping = trial, max(damping / 5, 1e-6)
            history.append(distance)
        return gates

    def free_gates(self) -> np.ndarray:
        """Which entries `[layer, qubit]` are gates of the circuit."""
        free = np.zeros((self.depth + 1, self.n), dtype=bool)
        for layer, row in enumerate(free):
            row[self.turned(layer)] = True
        return free

    def _first_guess(
        self, rng: np.random.Generator, spread: float, start: np.ndarray | None
    ) -> np.ndarray:
        gates = rotations(spread * rng.normal(size=(self.depth + 1, self.n, 3)))
        if start is not None:
            # The new layers act on |0...0>. Each qubit's first gate moves behind the last of them.
            added = self.depth + 1 - len(start)
            gates[added + 1 :] = start[1:]
            for qubit in range(self.n):
                layer = max(k for k in range(added + 1) if qubit in self.turned(k))
                gates[layer, qubit] = start[0, qubit]
        gates[~self.free_gates()] = np.eye(2)
        return gates

    def _layers(self, gates: np.ndarray) -> list[list[np.ndarray]]:
        """Each layer of free gates with the two-qubit gates after it, as Kronecker factors."""
        layers: list[list[np.ndarray]] = [[] for _ in gates]
        # Layers of one parity have the same pairs, so they are built together.
        for indices in (range(0, self.depth, 2), range(1, self.depth, 2), [self.depth]):
            if not indices:
                continue
            own, groups = gates[indices], list[np.ndarray]()
            firsts = self.pairs(indices[0] + 1) if indices[0] < self.depth else ()
            for qubit in (q for q in range(self.n) if q - 1 not in firsts):
                block = own[:, qubit]
                if qubit in firsts:
                    block = NATIVE_MATRICES[self.gateset] @ kron(block, own[:, qubit + 1])
                if groups and groups[-1].shape[-1] * block.shape[-1] <= 1 << _GROUP:
                    block = kron(groups.pop(), block)
                groups.append(block)
            for index, factors in zip(indices, zip(*groups, strict=True), strict=True):
                layers[index] = list(factors)
        return layers

    def _linearized(
        self, layers: list[list[np.ndarray]], states: list[np.ndarray], target: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns the Jacobian and the residual as real arrays, seen from the circuit's middle.

        Each half carries its derivatives to the middle, which is half the work of carrying all to
        the end. Single precision is enough for them, since the residual has double.
        """
        middle = (self.depth + 1) // 2
        # A Z rotation before a gate passes through CZ and SYC, so the gate before covers it.
        axes = 3 if self.gateset == "sqrt_iswap" else 2

        def derivatives(index: int) -> np.ndarray:
            rows, factors = _turns(self.n, tuple(self.turned(index)), axes)
            return states[index].astype(np.complex64).take(rows) * factors

        early = late = np.empty((len(target), 0), dtype=np.complex64)
        for index in range(middle):
            early = _apply(layers[index], np.concatenate([early, derivatives(index)], axis=1))
        wanted = target[:, None] * np.exp(1j * np.angle(np.vdot(target, states[-1])))
        for index in range(self.depth, middle - 1, -1):
            undo = [factor.conj().T for factor in layers[index]]
            late = np.concatenate([derivatives(index), _apply(undo, late)], axis=1)
            wanted = _apply(undo, wanted)
        jacobian, state = np.concatenate([early, late], axis=1), states[middle]
        # The global phase is free.
        single = state.astype(np.complex64)
        jacobian -= single * (single.conj().T @ jacobian)
        residual = (wanted - state)[:, 0]
        return np.concatenate([jacobian.real, jacobian.imag]), np.r_[residual.real, residual.imag]


def infidelity(state: np.ndarray, target: np.ndarray) -> float:
    return max(1 - abs(np.vdot(target, state)) ** 2, 0.0)


class _DampedSolver:
    """Solves `(J^T J + damping) step = J^T residual` in the smaller of its two dimensions."""

    def __init__(self, jacobian: np.ndarray, residual: np.ndarray) -> None:
        self._jacobian, self._is_wide = jacobian, jacobian.shape[0] < jacobian.shape[1]
        self._gram = jacobian @ jacobian.T if self._is_wide else jacobian.T @ jacobian
        self._side = residual if self._is_wide else residual @ jacobian

    def __call__(self, damping: float) -> np.ndarray:
        matrix = self._gram + np.diag(np.full(len(self._gram), damping, dtype=np.float32))
        factor, failed = scipy.linalg.lapack.spotrf(matrix.T, lower=True, overwrite_a=True)
        if failed:
            return self(4 * damping)
        solution, _ = scipy.linalg.lapack.spotrs(factor, self._side, lower=True)
        return (solution @ self._jacobian if self._is_wide else solution).astype(float)


def _has_stalled(history: list[float]) -> bool:
    return len(history) > _STALLED_STEPS and history[-1] > (1 - _STALLED) * history[-_STALLED_STEPS]


def _distance(state: np.ndarray, target: np.ndarray) -> float:
    """The squared distance at the best phase, which keeps the digits that 1 - overlap loses."""
    difference = state - target * np.exp(1j * np.angle(np.vdot(target, state)))
    return np.vdot(difference, difference).real


def _apply(factors: Sequence[np.ndarray], columns: np.ndarray) -> np.ndarray:
    """Applies a Kronecker product to each column, in the columns' own precision."""
    result, before = columns, 1
    for factor in factors if columns.size else ():
        result = factor.astype(columns.dtype, copy=False) @ result.reshape(before, len(factor), -1)
        before *= len(factor)
    return result.reshape(columns.shape)


def _states(layers: Sequence[Sequence[np.ndarray]], n: int) -> list[np.ndarray]:
    """The state, as a column, before each layer and after the last."""
    states = [np.eye(1 << n, 1, dtype=complex)]
    for layer in layers:
        states.append(_apply(layer, states[-1]))
    return states


@functools.lru_cache(maxsize=16)
def _turns(n: int, qubits: tuple[int, ...], axes: int) -> tuple[np.ndarray, np.ndarray]:
    """`state[rows] * factors` is `-i P` on the state, with a column for each qubit and Pauli."""
    basis, masks = np.arange(1 << n)[:, None], 1 << (n - 1 - np.array(qubits, dtype=int))
    signs = np.where(basis & masks, -1, 1)
    rows = [basis ^ masks, basis ^ masks, basis + 0 * masks]
    factors = [-1j * signs**2, -signs, -1j * signs]
    rows_by_qubit, factors_by_qubit = (
        np.stack(t[:axes], axis=-1).reshape(len(basis), -1) for t in (rows, factors)
    )
    return rows_by_qubit, factors_by_qubit.astype(np.complex64)
