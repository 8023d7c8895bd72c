"""Evolves the density matrices of many sweep points at once, in the Pauli basis.

The noisy circuit is Cirq's. `cirq.DensityMatrixSimulator` would spend most of its time in Python,
for each small channel at each point; here channels are fused, and points share every product.
"""

from __future__ import annotations

import collections
from collections.abc import Mapping, Sequence

import cirq
import numpy as np

from harmoniq_cirq.sampling.backends.gate_matrices import symbolic_matrices

_PAULIS = np.array([cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Y, cirq.Z)])
_BASES = {2: _PAULIS, 4: np.array([np.kron(a, b) for a in _PAULIS for b in _PAULIS])}
_ZERO_STATE = np.array([1.0, 0, 0, 1])
_MEASURE = np.array([[0.5, 0, 0, 0.5], [0.5, 0, 0, -0.5]])
_DISCARD = np.array([[1.0, 0, 0, 0]])


class DensityProgram:
    """A circuit of one- and two-qubit channels, with symbolic one-qubit gates, from |0...0>."""

    def __init__(
        self, circuit: cirq.Circuit, measured: Sequence[cirq.Qid], checked: Sequence[cirq.Qid] = ()
    ) -> None:
        """Takes also the qubits that must read 0 for an outcome to count."""
        self._measured = list(measured)
        self._endings = dict.fromkeys(measured, _MEASURE) | dict.fromkeys(checked, _MEASURE[:1])
        self._steps = [
            (op, None if cirq.is_parameterized(op) else _transfer(np.array(cirq.kraus(op))))
            for op in circuit.all_operations()
            if not cirq.is_measurement(op)
        ]

    def probabilities(self, values: Mapping[str, np.ndarray], points: int) -> np.ndarray:
        """Returns `[point, outcome]` for the symbols' values."""
        blocks, trailing = self.fuse(values)
        uses_left = collections.Counter(qubit for qubits, _ in blocks for qubit in qubits)
        # A qubit joins the state at its first block, and is measured or dropped after its last.
        state: np.ndarray = np.ones(points)
        axes: list[cirq.Qid] = []

        def apply(matrix: np.ndarray, qubits: Sequence[cirq.Qid]) -> None:
            nonlocal state, axes
            for qubit in qubits:
                if qubit not in axes:
                    state, axes = np.multiply.outer(state, _ZERO_STATE), [*axes, qubit]
            front = np.moveaxis(
                state, [1 + axes.index(q) for q in qubits], range(1, len(qubits) + 1)
            )
            shape = (4, 4) if len(qubits) == 2 else (matrix.shape[-2],)
            product = matrix @ front.reshape(points, matrix.shape[-1], -1)
            state = product.reshape(points, *shape, *front.shape[1 + len(qubits) :])
            axes = [*qubits, *(qubit for qubit in axes if qubit not in qubits)]

        def finish(qubit: cirq.Qid) -> None:
            apply(self._endings.get(qubit, _DISCARD) @ trailing[qubit], [qubit])

        for qubits, matrix in blocks:
            apply(matrix, qubits)
            uses_left.subtract(qubits)
            for qubit in qubits:
                if not uses_left[qubit]:
                    finish(qubit)
        for qubit in self._endings:
            if qubit not in axes:
                finish(qubit)
        places = [1 + axes.index(qubit) for qubit in self._measured]
        return np.moveaxis(state, places, range(1, len(places) + 1)).reshape(points, -1)

    def fuse(
        self, values: Mapping[str, np.ndarray]
    ) -> tuple[list[tuple[tuple[cirq.Qid, ...], np.ndarray]], dict[cirq.Qid, np.ndarray]]:
        """Returns one matrix for each run of channels on a pair, and each qubit's last channels."""
        blocks: list[tuple[tuple[cirq.Qid, ...], np.ndarray]] = []
        last_block: dict[cirq.Qid, int] = {}
        waiting: dict[cirq.Qid, np.ndarray] = collections.defaultdict(lambda: np.eye(4))
        for op, fixed in self._steps:
            matrix = _transfer(symbolic_matrices(op, values)[:, None]) if fixed is None else fixed
            if len(op.qubits) == 1:
                waiting[op.qubits[0]] = matrix @ waiting[op.qubits[0]]
                continue
            a, b = op.qubits
            continues = a in last_block and last_block[a] == last_block.get(b)
            if continues and blocks[last_block[a]][0] == (b, a):
                a, b, matrix = (
                    b,
                    a,
                    matrix.reshape(4, 4, 4, 4).transpose(1, 0, 3, 2).reshape(16, 16),
                )
            before = waiting[a][..., :, None, :, None] * waiting[b][..., None, :, None, :]
            matrix = matrix @ before.reshape(*before.shape[:-4], 16, 16)
            del waiting[a], waiting[b]
            if continues:
                blocks[last_block[a]] = ((a, b), matrix @ blocks[last_block[a]][1])
            else:
                last_block[a] = last_block[b] = len(blocks)
                blocks.append(((a, b), matrix))
        return blocks, waiting


def _transfer(kraus: np.ndarray) -> np.ndarray:
    """The Pauli transfer matrix of Kraus operators `[..., operator, row, column]`."""
    size = kraus.shape[-1]
    paulis = _BASES[size].reshape(size**2, size**2)
    superoperator = np.einsum("...kab,...kcd->...acbd", kraus, kraus.conj())
    flat = superoperator.reshape(*kraus.shape[:-3], size**2, size**2)
    return (paulis.conj() @ flat @ paulis.T).real / size
