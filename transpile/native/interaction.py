"""What is left of a two-qubit gate when its one-qubit parts are taken off, and its circuit in CZ.

Any such gate is `exp(i (x XX + y YY + z ZZ))` between one-qubit gates (Kraus and Cirac,
quant-ph/0011050). Cirq has these steps too, but takes milliseconds for each gate, and a circuit may
hold thousands.
"""

from __future__ import annotations

import cmath
import functools
import itertools
import math

import numpy as np

from transpile.ir.one_qubit import HADAMARD, IDENTITY, NEGLIGIBLE, PAULI_X, PAULI_Z, kron
from transpile.ir.program import CZ

# In this basis, one-qubit gates are real, and the interaction is diagonal.
_MAGIC = np.array([[1, 0, 0, 1j], [0, 1j, 1, 0], [0, 1j, -1, 0], [1, 0, 0, -1j]]) / math.sqrt(2)
_FROM_MAGIC = _MAGIC.conj().T
# The eigenvalues of XX, YY and ZZ there.
_SIGNS = np.array([[1, 1, -1, -1], [-1, 1, -1, 1], [1, -1, -1, 1]])
# For two of x, y and z, the order of the basis that exchanges them.
_EXCHANGES = {(0, 1): [3, 1, 2, 0], (1, 2): [1, 0, 2, 3], (0, 2): [0, 3, 2, 1]}
_S = np.diag([1, 1j])
# Takes each of the three axes to the next.
_CYCLE = HADAMARD @ _S


def interactions(unitaries: np.ndarray) -> np.ndarray:
    """Returns `|x| >= |y| >= |z|` for each of `[..., 4, 4]`, in units of a CZ's pi / 4."""
    magic = _FROM_MAGIC @ unitaries @ _MAGIC
    halves = np.angle(np.linalg.eigvals(magic.swapaxes(-1, -2) @ magic)) / 2
    # The angles must add up to that of the determinant, and each is known only up to pi.
    excess = np.rint((halves.sum(axis=-1) - np.angle(np.linalg.det(magic))) / math.pi)
    halves[..., 0] -= math.pi * excess
    return -np.sort(-abs((halves @ _SIGNS.T / math.pi + 1) % 2 - 1), axis=-1)


def cz_layers(unitary: np.ndarray, count: int) -> np.ndarray:
    """The one-qubit gates `[layer, wire, 2, 2]` round `count` CZ, if so few make the unitary.

    The circuits are those of Vatan and Williams, quant-ph/0308006. The caller checks the result.
    """
    # The decomposition below has a free angle for a Clifford gate, which rounding would pick.
    circuits, inverses = _clifford_circuits(count)
    rests = unitary @ inverses
    tables = _by_wire(rests)
    beyond_rank_one = abs(tables @ tables.conj().swapaxes(1, 2) @ tables - 4 * tables).max(
        axis=(1, 2)
    )
    best = beyond_rank_one.argmin()
    if count == 0 or beyond_rank_one[best] < 10 * NEGLIGIBLE:
        return np.concatenate([circuits[best, :-1], [_factors(rests[best])]])
    magic = _FROM_MAGIC @ unitary @ _MAGIC
    square = magic.T @ magic
    # Its real and imaginary parts commute, so a generic mix has the eigenvectors of both.
    basis = np.linalg.eigh(square.real + 0.7548776662 * square.imag)[1]
    halves = np.angle(((square @ basis) * basis).sum(axis=0)) / 2
    halves[0] -= math.pi * round((halves.sum() - cmath.phase(np.linalg.det(magic))) / math.pi)
    # The circuits below want x the largest, and y the smallest.
    for larger, smaller in ((0, 1), (0, 2), (2, 1)):
        sizes = abs((_SIGNS @ halves / math.pi + 1) % 2 - 1)
        if sizes[larger] < sizes[smaller]:
            order = _EXCHANGES[min(larger, smaller), max(larger, smaller)]
            basis, halves = basis[:, order], halves[order]
    basis[:, 0] *= np.sign(np.linalg.det(basis))
    # Whole multiples of pi / 2 are one-qubit gates, and stay in what is left at the end.
    x, y, z = angles = (_SIGNS @ halves / 4 + math.pi / 4) % (math.pi / 2) - math.pi / 4
    layers = np.array(_core(x, y, z, count))
    undone = (magic @ basis) * np.exp(-1j * (angles @ _SIGNS))
    layers[0] = layers[0] @ _factors(_MAGIC @ basis.T @ _FROM_MAGIC)
    layers[-1] = _factors(_MAGIC @ undone @ _FROM_MAGIC) @ layers[-1]
    return layers


@functools.cache
def _clifford_circuits(count: int) -> tuple[np.ndarray, np.ndarray]:
    """The layers and inverse of each Clifford gate of `count` CZ, less its last layer."""
    turns = [IDENTITY, _CYCLE, _CYCLE.conj().T] if count in (1, 2) else [IDENTITY]
    rest = [(HADAMARD, HADAMARD)] * (count - 1) + [(IDENTITY, IDENTITY)] * bool(count)
    circuits = np.array([[first, *rest] for first in itertools.product(turns, repeat=2)])
    return circuits, np.array([with_gate_between(c, CZ)[-1].conj().T for c in circuits])


def _core(x: float, y: float, z: float, count: int) -> list[tuple[np.ndarray, np.ndarray]]:
    if count == 1:
        turn = _exp(x, PAULI_Z) @ HADAMARD
        return [(turn, turn), (HADAMARD, HADAMARD)]
    # A CNOT turns XX into XI, ZZ into IZ, and YY into -XZ.
    outer, middle = (IDENTITY, HADAMARD), (_exp(x, PAULI_X), _exp(z, PAULI_Z))
    if count == 2:
        return [outer, (middle[0], HADAMARD @ middle[1] @ HADAMARD), outer]
    return [
        (IDENTITY, HADAMARD @ _S.conj()),
        (_exp(-y, PAULI_X) @ _S, _S @ HADAMARD),
        (middle[0], HADAMARD @ middle[1]),
        outer,
    ]


def _exp(angle: float, pauli: np.ndarray) -> np.ndarray:
    return math.cos(angle) * IDENTITY + 1j * math.sin(angle) * pauli


def _by_wire(matrices: np.ndarray) -> np.ndarray:
    """With one wire's indices as the row and the other's as the column, a product has rank 1."""
    return matrices.reshape(-1, 2, 2, 2, 2).transpose(0, 1, 3, 2, 4).reshape(-1, 4, 4)


def _factors(product: np.ndarray) -> np.ndarray:
    """The two unitaries of a Kronecker product, up to a phase."""
    table = _by_wire(product)[0]
    row, column = divmod(int(abs(table).argmax()), 4)
    both = np.array([table[:, column], table[row]])
    return (both * (math.sqrt(2) / np.linalg.norm(both, axis=1))[:, None]).reshape(2, 2, 2)


def with_gate_between(layers: np.ndarray, gate: np.ndarray) -> list[np.ndarray]:
    """The unitary up to and with each layer, of a circuit with a two-qubit gate between them."""
    first, *others = kron(layers[:, 0], layers[:, 1])
    products = [first]
    for layer in others:
        products.append(layer @ gate @ products[-1])
    return products
