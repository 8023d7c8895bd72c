"""Fits a chain of native gates to a matrix on three or four wires.

Formulas take 19 and 95 CZ between any pairs, and a third more on a grid. A circuit with a few more
free angles than the matrix has reaches it from almost any start (Madden and Simonetto,
arXiv:2106.05649), and can keep to neighbours on a path.
"""

from __future__ import annotations

import functools
import itertools
import math

import numpy as np
import scipy.linalg

from transpile.ir.one_qubit import PAULIS, kron, rotations
from transpile.ir.program import Joint, Phase, Program, Single
from transpile.native.synthesis import NATIVE_MATRICES

MOST_WIRES = 4
_SPARE_GATES = {3: 1, 4: 2}
_CONVERGED = 1e-24
_STARTS, _MOST_STEPS = 6, 200


def fitted_steps(matrix: np.ndarray, gateset: str) -> Program | None:
    """Returns the matrix up to a phase, on the path 0, 1, ..., or None if no fit reaches it."""
    return _fitted_steps(matrix.astype(complex).tobytes(), len(matrix).bit_length() - 1, gateset)


@functools.lru_cache(maxsize=256)
def _fitted_steps(data: bytes, n: int, gateset: str) -> Program | None:
    target = np.frombuffer(data, complex).reshape(1 << n, 1 << n)
    # The one-qubit gates after a native gate have six angles, of which some pass through it.
    new_angles = 5 if gateset == "sqrt_iswap" else 4
    count = math.ceil((4**n - 1 - 3 * n) / new_angles) + _SPARE_GATES[n]
    for start in range(_STARTS):
        bricks = itertools.cycle([*range(0, n - 1, 2), *range(1, n - 1, 2)])
        chain = _Chain(n, list(itertools.islice(bricks, count + start // 2)), gateset)
        if (gates := chain.fit(target, np.random.default_rng(start))) is not None:
            return chain.steps(gates)
    return None


class _Chain:
    """A free gate on each wire, and then native gates, each followed by one on both its wires."""

    def __init__(self, n: int, firsts: list[int], gateset: str) -> None:
        self._n, self._firsts, self._gateset = n, firsts, gateset
        self._wires = [*range(n), *(first + k for first in firsts for k in (0, 1))]
        paulis = [kron(kron(np.eye(1 << w), PAULIS), np.eye(1 << n - 1 - w)) for w in range(n)]
        self._generators = np.array(paulis)[self._wires]
        # For each free gate, the index of the partial product that it ends.
        self._stages = [0] * n + [k + 1 for k in range(len(firsts)) for _ in (0, 1)]

    def fit(self, target: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
        """Levenberg and Marquardt's method, with each step a small rotation after each gate."""
        gates = rotations(rng.normal(size=(len(self._wires), 3)))
        products, damping = self._products(gates), 10.0
        distance, error = _mismatch(products[-1], target)
        for _ in range(_MOST_STEPS):
            if distance < _CONVERGED:
                return gates
            before = products[self._stages, None]
            seen = before.conj().swapaxes(-1, -2) @ self._generators @ before
            jacobian = (seen.real + seen.imag).reshape(-1, target.size)
            gram, wanted = jacobian.T @ jacobian, (error.real + error.imag).ravel()
            while True:
                damped = scipy.linalg.cho_factor(gram + damping * np.eye(len(gram)))
                step = jacobian @ scipy.linalg.cho_solve(damped, wanted)
                trial = rotations(step.reshape(-1, 3)) @ gates
                products = self._products(trial)
                if (closer := _mismatch(products[-1], target))[0] < distance:
                    break
                if (damping := 4 * damping) > 1e8:
                    return None
            gates, (distance, error), damping = trial, closer, max(damping / 5, 1e-9)
        return None

    def steps(self, gates: np.ndarray) -> Program:
        singles = [Single(wire, gate) for wire, gate in zip(self._wires, gates, strict=True)]
        steps: Program = [*singles[: self._n]]
        native = NATIVE_MATRICES[self._gateset]
        for k, a in enumerate(self._firsts):
            steps.append(Phase(a, a + 1, 1.0) if self._gateset == "cz" else Joint(a, a + 1, native))
            steps += singles[self._n + 2 * k :][:2]
        return steps

    def _products(self, gates: np.ndarray) -> np.ndarray:
        """The circuit's matrix after its first gates, and after each native gate's free ones."""
        n = self._n
        blocks = kron(gates[n::2], gates[n + 1 :: 2]) @ NATIVE_MATRICES[self._gateset]
        products = [functools.reduce(kron, gates[:n])]
        for first, block in zip(self._firsts, blocks, strict=True):
            products.append((block @ products[-1].reshape(1 << first, 4, -1)).reshape(1 << n, -1))
        return np.array(products)


def _mismatch(found: np.ndarray, target: np.ndarray) -> tuple[float, np.ndarray]:
    """The squared distance at the best phase, and to first order `H` in `target = found e^-iH`."""
    ratio = found.conj().T @ target
    ratio = ratio * np.exp(-1j * np.angle(np.trace(ratio)))
    return float(np.linalg.norm(ratio - np.eye(len(ratio))) ** 2), 0.5j * (ratio - ratio.conj().T)
