"""Evolves the density matrices of many sweep points at once, in the Pauli basis.

The noisy circuit is Cirq's. `cirq.DensityMatrixSimulator` would spend most of its time in Python,
for each small channel at each point; here channels are fused, and points share every product.
"""

from __future__ import annotations

import collections
from collections.abc import Mapping, Sequence

import cirq
import numpy as np

from harmoniq_cirq.execution.backends.gate_matrices import symbolic_matrices

_PAULIS = np.array([cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Y, cirq.Z)])
_BASES = {2: _PAULIS, 4: np.array([np.kron(a, b) for a in _PAULIS for b in _PAULIS])}
_ZERO_STATE = np.array([1.0, 0, 0, 1])
_MEASURE = np.array([[0.5, 0, 0, 0.5], [0.5, 0, 0, -0.5]])
_ENTRIES, _CACHED_ENTRIES = 2**22, 2**16
_DISCARD, _NOTHING = np.array([[1.0, 0, 0, 0]]), np.eye(4)

_Blocks = list[tuple[tuple[cirq.Qid, cirq.Qid], np.ndarray]]


class DensityProgram:
    """A circuit of one- and two-qubit channels, with symbolic one-qubit gates, from |0...0>."""

    def __init__(
        self, circuit: cirq.Circuit, measured: Sequence[cirq.Qid], checked: Sequence[cirq.Qid] = ()
    ) -> None:
        """Takes also the qubits that must read 0 for an outcome to count."""
        self._measured, self._checked = list(measured), list(checked)
        self._qubits = {*circuit.all_qubits(), *measured, *checked}
        self._width = len(self._qubits)
        self._steps: list[tuple[cirq.Operation, np.ndarray | None]] = []
        self._last_steps: list[tuple[cirq.Operation, np.ndarray | None]] = []
        ending = set(measured)
        # A wait does nothing but for the channels that follow it.
        skipped = cirq.MeasurementGate | cirq.WaitGate
        for op in reversed(
            [op for op in circuit.all_operations() if not isinstance(op.gate, skipped)]
        ):
            if len(op.qubits) > 1:
                ending.difference_update(op.qubits)
            fixed = None if cirq.is_parameterized(op) else _transfer(np.array(cirq.kraus(op)))
            (self._last_steps if op.qubits[0] in ending else self._steps).append((op, fixed))
        self._steps.reverse()
        self._last_steps.reverse()
        symbolic = (op for op, fixed in self._steps if fixed is None)
        self._shared = sorted({name for op in symbolic for name in cirq.parameter_names(op)})

    def probabilities(self, values: Mapping[str, np.ndarray], points: int) -> np.ndarray:
        """Returns `[point, outcome]` for the symbols' values.

        Points that differ only in the last gates on the measured qubits, such as a change of basis,
        share one evolution of the state.
        """
        columns = {name: np.broadcast_to(column, points) for name, column in values.items()}
        shared = np.column_stack([np.zeros(points), *(columns[name] for name in self._shared)])
        kinds: dict[bytes, list[int]] = {}
        for point, row in enumerate(shared):
            kinds.setdefault(row.tobytes(), []).append(point)
        groups, endings = list(kinds.values()), self._last_channels(values, points)
        result = np.empty((points, 1 << len(self._measured)))
        size = max(_ENTRIES // (64 * len(self._steps) + 1), 1)
        # Few states at a time stay in the processor's cache.
        few = max(_CACHED_ENTRIES >> 2 * self._width, 1)
        for start in range(0, len(groups), size):
            own = groups[start : start + size]
            firsts = [group[0] for group in own]
            blocks, trailing = self.fuse({name: columns[name][firsts] for name in self._shared})
            for first in range(0, len(own), few):
                part = slice(first, first + few)
                states = self._evolve(
                    [(pair, _of_points(matrix, part)) for pair, matrix in blocks],
                    {qubit: _of_points(trailing[qubit], part) for qubit in self._qubits},
                    len(own[part]),
                )
                for state, group in zip(states, own[part], strict=True):
                    result[group] = _read_out(state, endings[:, group])
        return result

    def _last_channels(self, values: Mapping[str, np.ndarray], points: int) -> np.ndarray:
        """Each measured qubit's last gates and its reading, as `[qubit, point, 2, 4]`."""
        channels = dict.fromkeys(self._measured, np.eye(4))
        for op, fixed in self._last_steps:
            channels[op.qubits[0]] = _matrix_of(op, fixed, values) @ channels[op.qubits[0]]
        return np.array([np.broadcast_to(_MEASURE @ c, (points, 2, 4)) for c in channels.values()])

    def _evolve(
        self, blocks: _Blocks, trailing: Mapping[cirq.Qid, np.ndarray], points: int
    ) -> np.ndarray:
        """Returns the measured qubits' Pauli coefficients before their last gates."""
        uses_left = collections.Counter(qubit for qubits, _ in blocks for qubit in qubits)
        # A qubit joins the state at its first block. An ancilla leaves it after its last.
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
            if qubit not in self._measured:
                apply(
                    (_MEASURE[:1] if qubit in self._checked else _DISCARD) @ trailing[qubit],
                    [qubit],
                )
            elif qubit not in axes:
                apply(np.eye(4), [qubit])

        for qubits, matrix in blocks:
            apply(matrix, qubits)
            uses_left.subtract(qubits)
            for qubit in qubits:
                if not uses_left[qubit]:
                    finish(qubit)
        for qubit in (*self._measured, *self._checked):
            if qubit not in axes:
                finish(qubit)
        places = [1 + axes.index(qubit) for qubit in self._measured]
        return np.moveaxis(state, places, range(1, len(places) + 1)).reshape(points, -1)

    def fuse(self, values: Mapping[str, np.ndarray]) -> tuple[_Blocks, dict[cirq.Qid, np.ndarray]]:
        """Returns one matrix for each run of channels on a pair, and each qubit's last channels."""
        blocks: _Blocks = []
        latest: dict[cirq.Qid, int] = {}
        waiting = _identities()
        for op, fixed in self._steps:
            matrix = _matrix_of(op, fixed, values)
            if len(op.qubits) == 1:
                waiting[op.qubits[0]] = matrix @ waiting[op.qubits[0]]
                continue
            a, b = op.qubits
            if (index := latest.get(a, -1)) < 0 or index != latest.get(b):
                index = latest[a] = latest[b] = len(blocks)
                blocks.append(((a, b), np.eye(16)))
            pair, earlier = blocks[index]
            if pair != op.qubits:
                matrix = matrix.reshape(4, 4, 4, 4).transpose(1, 0, 3, 2).reshape(16, 16)
            if a in waiting or b in waiting:
                first, second = (waiting.pop(qubit, _NOTHING) for qubit in pair)
                both = first[..., :, None, :, None] * second[..., None, :, None, :]
                matrix = matrix @ both.reshape(*both.shape[:-4], 16, 16)
            blocks[index] = pair, matrix @ earlier
        return blocks, waiting


def _of_points(matrix: np.ndarray, points: slice) -> np.ndarray:
    """A matrix may be one for all points."""
    return matrix[points] if matrix.ndim == 3 and len(matrix) > 1 else matrix


def _identities() -> dict[cirq.Qid, np.ndarray]:
    return collections.defaultdict(lambda: _NOTHING)


def _matrix_of(
    op: cirq.Operation, fixed: np.ndarray | None, values: Mapping[str, np.ndarray]
) -> np.ndarray:
    return _transfer(symbolic_matrices(op, values)[:, None]) if fixed is None else fixed


def _read_out(state: np.ndarray, endings: np.ndarray) -> np.ndarray:
    """Returns `[point, outcome]` for one state, and each point's own `endings[qubit, point]`."""
    # Few points at a time keep the arrays in the processor's cache.
    size, parts = max(2**18 // len(state), 1), []
    for start in range(0, endings.shape[1], size):
        tensor = state[None, None]
        for done, matrices in enumerate(endings[:, start : start + size]):
            tensor = matrices[:, None] @ tensor.reshape(len(tensor), 1 << done, 4, -1)
        parts.append(tensor.reshape(len(tensor), -1))
    return np.concatenate(parts)


def _transfer(kraus: np.ndarray) -> np.ndarray:
    """The Pauli transfer matrix of Kraus operators `[..., operator, row, column]`."""
    size = kraus.shape[-1]
    paulis = _BASES[size].reshape(size**2, size**2)
    superoperator = np.einsum("...kab,...kcd->...acbd", kraus, kraus.conj())
    flat = superoperator.reshape(*kraus.shape[:-3], size**2, size**2)
    return (paulis.conj() @ flat @ paulis.T).real / size
