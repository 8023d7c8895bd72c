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
from typing import NamedTuple

import numpy as np
import scipy.linalg

from transpile.ir.one_qubit import rotations
from transpile.loading.layers import Columns, Layer, layers_of

_CONVERGED = 1e-15
_MOST_STEPS = 150
# A fit that gains less than this share of its infidelity in a few steps has found its minimum.
_STALLED, _STALLED_STEPS = 0.02, 5
_FIRST_DAMPING, _EASING, _DAMPING_A_DISTANCE = 0.3, 2.0, 3.0
# A correction that leaves more than this share of the distance is the last.
_CORRECTIONS, _SLOW, _WORK_WORTH_CORRECTIONS = 9, 0.8, 20_000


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
        return _states(self._layers(gates), self.n)[-1]

    def fit(
        self,
        target: np.ndarray,
        gates: np.ndarray,
        *,
        resolution: float = 0.0,
        most_steps: int = _MOST_STEPS,
    ) -> np.ndarray:
        """Returns gates at a minimum of the infidelity, found by Levenberg and Marquardt's method.

        Args:
            target: A unit vector.
            gates: Where the search starts.
            resolution: A gain in fidelity that is not worth a few more steps.
            most_steps: When to stop short of the minimum.
        """
        point = self._point(gates, target)
        history, damping = [point.distance], _FIRST_DAMPING
        while len(history) < most_steps and not _is_over(history, resolution):
            solve = _DampedSolver(self._jacobian(point))
            for _ in range(12):
                if (trial := self._step(point, solve, damping, target)).distance < point.distance:
                    break
                damping *= 4
            else:
                break
            point = trial
            damping = max(min(damping / _EASING, _DAMPING_A_DISTANCE * point.distance), 1e-6)
            history.append(point.distance)
        return point.gates

    def _step(
        self, point: _Point, solve: _DampedSolver, damping: float, target: np.ndarray
    ) -> _Point:
        """A damped step, corrected with the same Jacobian for as long as that gains much."""
        free, best, step = self.free_gates(), point, np.zeros(1)
        # A small Jacobian costs hardly more than a correction does.
        for _ in range(_CORRECTIONS if self.work > _WORK_WORTH_CORRECTIONS else 1):
            step = step + solve(damping, self._residual(best, target))
            gates = point.gates.copy()
            gates[free] = gates[free] @ rotations(step.reshape(free.sum(), -1))
            last, trial = best, self._point(gates, target)
            if trial.distance >= last.distance:
                break
            best = trial
            if best.distance < _CONVERGED or (
                last is not point and best.distance > _SLOW * last.distance
            ):
                break
        return best

    def _point(self, gates: np.ndarray, target: np.ndarray) -> _Point:
        states = _states(layers := self._layers(gates), self.n)
        return _Point(gates, layers, states, _distance(states[-1], target))

    def free_gates(self) -> np.ndarray:
        """Which entries `[layer, qubit]` are gates of the circuit."""
        free = np.zeros((self.depth + 1, self.n), dtype=bool)
        for layer, row in enumerate(free):
            row[self.turned(layer)] = True
        return free

    def first_guess(self, seed: int, spread: float, start: np.ndarray | None = None) -> np.ndarray:
        """Random gates of this typical angle, before those of a shallower brickwork if given."""
        rng = np.random.default_rng(seed)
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

    def _layers(self, gates: np.ndarray) -> list[Layer]:
        """Each layer of free gates, with the two-qubit gates after it."""
        firsts = [*map(self.pairs, range(1, self.depth + 1)), range(0)]
        return layers_of(gates, firsts, self.gateset)

    def _residual(self, point: _Point, target: np.ndarray) -> np.ndarray:
        """What the state lacks, as a real array, seen from the circuit's middle."""
        wanted = target * np.exp(1j * np.angle(np.vdot(target, point.states[-1])))
        for layer in point.layers[self._middle :][::-1]:
            wanted = layer.undone_on(wanted)
        return (wanted - point.states[self._middle]).view(float)

    @property
    def _middle(self) -> int:
        """A layer near the middle that has no crossings, as every other one from the end."""
        return self.depth - 1 - self.depth // 4 * 2 if self.depth else 0

    def _jacobian(self, point: _Point) -> np.ndarray:
        """The state's derivative by each angle, as real rows, seen from the circuit's middle.

        Each half carries its derivatives to the middle, which is half the work of carrying all to
        the end, and through two layers at a time. Single precision is enough for them, since the
        residual has double.
        """
        # A Z rotation before a gate passes through CZ and SYC, so the gate before covers it.
        axes, layers = 3 if self.gateset == "sqrt_iswap" else 2, point.layers
        early, late = (
            Columns(1 << self.n, axes * (self.depth // 2 + 3) * self.n) for _ in range(2)
        )
        few = Columns(1 << self.n, axes * self.n)

        def derivatives(index: int) -> np.ndarray:
            places, factors = _turns(self.n, tuple(self.turned(index)), axes)
            return point.states[index].astype(np.complex64).take(places) * factors

        def before(block: range) -> tuple[list[np.ndarray], Layer]:
            """The derivatives of one or two layers as seen before them, and their product."""
            if len(block) == 1:
                return [derivatives(block[0])], layers[block[0]]
            few.count = 0
            few.add([derivatives(block[1])])
            few.apply(layers[block[0]], inverse=True)
            return [derivatives(block[0]), few.array()], layers[block[0]].then(layers[block[1]])

        blocks = [range(max(k - 1, 0), k + 1) for k in range(self.depth % 2, self.depth + 1, 2)]
        for block in (block for block in blocks if block[0] < self._middle):
            columns, layer = before(block)
            early.add(columns)
            early.apply(layer)
        for block in (block for block in reversed(blocks) if block[0] >= self._middle):
            columns, layer = before(block)
            late.apply(layer, inverse=True)
            late.add(columns, in_front=True)
        jacobian = np.empty((early.count + late.count, 1 << self.n), dtype=np.complex64)
        np.concatenate([early.array().T, late.array().T], out=jacobian)
        # The global phase is free.
        state = point.states[self._middle].astype(np.complex64)
        overlaps = jacobian @ state.conj()
        scipy.linalg.blas.cgeru(-1, state, overlaps, a=jacobian.T, overwrite_a=True)
        return jacobian.view(np.float32)


class _Point(NamedTuple):
    """Gates, with the layers and the states that they make, and their distance from the target."""

    gates: np.ndarray
    layers: list[Layer]
    states: list[np.ndarray]
    distance: float


def infidelity(state: np.ndarray, target: np.ndarray) -> float:
    return max(1 - abs(np.vdot(target, state)) ** 2, 0.0)


class _DampedSolver:
    """Solves `(J J^T + damping) step = J residual` in the smaller of its two dimensions."""

    def __init__(self, jacobian: np.ndarray) -> None:
        self._jacobian, self._has_spare_angles = jacobian, len(jacobian) > jacobian.shape[1]
        trans = not self._has_spare_angles
        self._gram = scipy.linalg.blas.ssyrk(1, jacobian.T, trans=trans, lower=True)
        self._factors: dict[float, np.ndarray] = {}

    def __call__(self, damping: float, residual: np.ndarray) -> np.ndarray:
        side = residual.astype(np.float32)
        side = side if self._has_spare_angles else self._jacobian @ side
        solution, _ = scipy.linalg.lapack.spotrs(self._factor(damping), side, lower=True)
        return (self._jacobian @ solution if self._has_spare_angles else solution).astype(float)

    def _factor(self, damping: float) -> np.ndarray:
        if damping not in self._factors:
            matrix = self._gram.copy(order="F")
            np.einsum("ii->i", matrix)[:] += damping
            factor, failed = scipy.linalg.lapack.spotrf(
                matrix, lower=True, clean=False, overwrite_a=True
            )
            self._factors = {damping: self._factor(4 * damping) if failed else factor}
        return self._factors[damping]


def _is_over(history: list[float], resolution: float) -> bool:
    if history[-1] <= max(_CONVERGED, resolution):
        return True
    earlier = history[-_STALLED_STEPS] if len(history) > _STALLED_STEPS else math.inf
    return earlier - history[-1] < max(_STALLED * history[-1], resolution)


def _distance(state: np.ndarray, target: np.ndarray) -> float:
    """The squared distance at the best phase, which keeps the digits that 1 - overlap loses."""
    difference = state - target * np.exp(1j * np.angle(np.vdot(target, state)))
    return np.vdot(difference, difference).real


def _states(layers: Sequence[Layer], n: int) -> list[np.ndarray]:
    """The state before each layer, and after the last."""
    states = [np.eye(1, 1 << n, dtype=complex)[0]]
    for layer in layers:
        states.append(layer.applied_to(states[-1]))
    return states


@functools.lru_cache(maxsize=16)
def _turns(n: int, qubits: tuple[int, ...], axes: int) -> tuple[np.ndarray, np.ndarray]:
    """`state[places] * factors` is `-i P` on the state, with a column for each qubit and Pauli."""
    basis, masks = np.arange(1 << n)[:, None], 1 << (n - 1 - np.array(qubits, dtype=int))
    signs = np.where(basis & masks, -1, 1)
    rows = [basis ^ masks, basis ^ masks, basis + 0 * masks]
    factors = [-1j * signs**2, -signs, -1j * signs]
    rows_by_qubit, factors_by_qubit = (
        np.stack(t[:axes], axis=-1).reshape(len(basis), -1) for t in (rows, factors)
    )
    return rows_by_qubit, factors_by_qubit.astype(np.complex64)
