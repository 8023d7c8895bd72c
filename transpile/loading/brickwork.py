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

import cirq
import numpy as np
import scipy.linalg

from transpile.ir.one_qubit import kron
from transpile.native.synthesis import NATIVE_GATES

_CONVERGED = 1e-15
_MOST_STEPS = 150
# A fit that gains less than this share of its infidelity in a few steps has found its minimum.
_STALLED, _STALLED_STEPS = 0.02, 5
# Layers are applied to this many qubits at once, which balances arithmetic against memory traffic.
_GROUP = 4
_PAULIS = np.array([cirq.unitary(gate) for gate in (cirq.X, cirq.Y, cirq.Z)])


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
        state = np.eye(1 << self.n, 1, dtype=complex)
        for layer in self._layers(gates):
            state = _apply(layer, state)
        return state[:, 0]

    def fit(
        self, target: np.ndarray, seed: int, spread: float, start: np.ndarray | None = None
    ) -> np.ndarray:
        """Returns gates at a minimum of the infidelity, found by Levenberg and Marquardt's method.

        Args:
            target: A unit vector.
            seed: Fixes the random gates that the search starts from.
            spread: Their typical angle, in radians.
            start: The gates of a shallower brickwork, to go on from.
        """
        gates = self._first_guess(np.random.default_rng(seed), spread, start)
        free = self.free_gates()
        history, damping = [_distance(self.state(gates), target)], 1.0
        while history[-1] > _CONVERGED and len(history) < _MOST_STEPS and not _has_stalled(history):
            solve = _DampedSolver(*self._linearized(gates, target))
            for _ in range(12):
                trial = gates.copy()
                trial[free] = gates[free] @ _rotations(solve(damping).reshape(free.sum(), -1))
                if (distance := _distance(self.state(trial), target)) < history[-1]:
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
        gates = _rotations(spread * rng.normal(size=(self.depth + 1, self.n, 3)))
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
        """Each layer with the gates after it, as the factors of a Kronecker product."""
        native = cirq.unitary(NATIVE_GATES[self.gateset])
        layers: list[list[np.ndarray]] = [[] for _ in gates]
        # Layers of one parity have the same pairs, so they are built together.
        for indices in ([0], range(1, self.depth + 1, 2), range(2, self.depth + 1, 2)):
            if not indices:
                continue
            own, groups = gates[indices], list[np.ndarray]()
            firsts = self.pairs(indices[0]) if indices[0] else ()
            for qubit in (q for q in range(self.n) if q - 1 not in firsts):
                block = own[:, qubit]
                block = kron(block, own[:, qubit + 1]) @ native if qubit in firsts else block
                if groups and groups[-1].shape[-1] * block.shape[-1] <= 1 << _GROUP:
                    block = kron(groups.pop(), block)
                groups.append(block)
            for index, factors in zip(indices, zip(*groups, strict=True), strict=True):
                layers[index] = list(factors)
        return layers

    def _linearized(self, gates: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the Jacobian and the residual as real arrays, seen from the circuit's middle.

        Each half carries its derivatives to the middle, which is half the work of carrying all to
        the end. Single precision is enough for them, since the residual has double.
        """
        layers, middle = self._layers(gates), self.depth // 2
        # A Z rotation before a gate passes through CZ and SYC, so the gate before covers it.
        paulis = _PAULIS if self.gateset == "sqrt_iswap" else _PAULIS[:2]
        turns = -1j * gates[:, :, None] @ paulis @ gates.conj().swapaxes(-1, -2)[:, :, None]
        state = np.eye(len(target), 1, dtype=complex)
        early = late = np.empty((len(target), 0), dtype=np.complex64)
        for index in range(middle + 1):
            state = _apply(layers[index], state)
            fresh = _derivatives(state, turns[index], self.turned(index))
            early = np.concatenate([_apply(layers[index], early), fresh], axis=1)
        states = [state]
        for layer in layers[middle + 1 :]:
            states.append(_apply(layer, states[-1]))
        wanted = target[:, None] * np.exp(1j * np.angle(np.vdot(target, states[-1])))
        for index in range(self.depth, middle, -1):
            undo = [factor.conj().T for factor in layers[index]]
            fresh = _derivatives(states[index - middle], turns[index], self.turned(index))
            late, wanted = _apply(undo, np.concatenate([fresh, late], axis=1)), _apply(undo, wanted)
        jacobian = np.concatenate([early, late], axis=1)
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


def _derivatives(state: np.ndarray, turns: np.ndarray, qubits: Sequence[int]) -> np.ndarray:
    """Each of `turns[qubit]` applied to a state, in columns ordered by qubit."""
    values, partners = _bit_tables(len(state))
    own, other = state, state[partners[:, qubits], 0]
    rows, bit = np.asarray(qubits), values[:, qubits]
    columns = (
        turns[rows, :, bit, bit] * own[..., None] + turns[rows, :, bit, 1 - bit] * other[..., None]
    )
    return columns.reshape(len(state), -1).astype(np.complex64)


@functools.cache
def _bit_tables(size: int) -> tuple[np.ndarray, np.ndarray]:
    """For each basis state and qubit, that qubit's value, and the state with it flipped."""
    basis, masks = np.arange(size)[:, None], size >> np.arange(1, size.bit_length())
    return (basis & masks != 0).astype(int), basis ^ masks


def _rotations(angles: np.ndarray) -> np.ndarray:
    """`exp(-i (a X + b Y + c Z))` for angles `[..., 2 or 3]`."""
    size = np.linalg.norm(angles, axis=-1)[..., None, None]
    generator = np.tensordot(angles, _PAULIS[: angles.shape[-1]], 1)
    return np.cos(size) * np.eye(2) - 1j * np.sinc(size / np.pi) * generator
