"""The two-qubit gates that a circuit with `z_phases` was compiled for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cirq
import numpy as np

from harmoniq_cirq.verification.steps import SWAP

# A gate, its qubits, and the matrix that it has there.
StandIns = Sequence[tuple[cirq.Gate | None, tuple[cirq.Qid, ...], np.ndarray]]


def gates_with_phases(
    circuit: cirq.AbstractCircuit, measured: Iterable[tuple[cirq.Qid, cirq.Qid, Sequence[float]]]
) -> StandIns:
    """Each measured pair's native gate with its Z phases, but not its errors in theta and phi."""
    pairs = (op for op in circuit.all_operations() if len(op.qubits) == 2)
    others = cirq.IdentityGate | cirq.WaitGate | cirq.MeasurementGate
    if (first := next((op for op in pairs if not isinstance(op.gate, others)), None)) is None:
        return []
    native = cirq.unitary(first)
    found = []
    for a, b, angles in measured:
        matrix = abs(native) * np.exp(1j * np.angle(cirq.unitary(cirq.PhasedFSimGate(*angles))))
        # Z phases change the last entry as they change the determinant of the middle block.
        middle = (slice(1, 3), slice(1, 3))
        matrix[3, 3] = native[3, 3] * np.linalg.det(matrix[middle]) / np.linalg.det(native[middle])
        found += [(first.gate, (a, b), matrix), (first.gate, (b, a), SWAP @ matrix @ SWAP)]
    return found
