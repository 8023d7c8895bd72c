"""Backend `sim`: state vectors without noise, for all of a batch's points at once."""

from __future__ import annotations

from collections.abc import Sequence

import cirq
import numpy as np

from harmoniq_cirq._limits import MAX_SHOTS
from harmoniq_cirq.execution.backends.base import Backend, draw_counts
from harmoniq_cirq.execution.backends.gate_matrices import symbolic_matrices
from harmoniq_cirq.execution.batch import Batch, Counts, Executable, Values
from harmoniq_cirq.execution.capacity import Capacity

_AMPLITUDES_A_BATCH = 2**22


class StateVectorBackend(Backend):
    name = "sim"
    takes_state = True
    perfect = True

    def capacity(self, executable: Executable) -> Capacity:
        points = max(_AMPLITUDES_A_BATCH >> len(executable.qubits), 1)
        return Capacity(points, MAX_SHOTS, one_circuit=True)

    def run(self, batch: Batch) -> Counts:
        return draw_counts(batch, ideal_probabilities(batch))


def ideal_probabilities(batch: Batch) -> np.ndarray:
    """Returns `[point, outcome]`. Points share all their work up to their last gates."""
    executable, values = batch.executable, batch.values()
    qubits, row_of_point = executable.qubits, batch.kinds
    states, register = np.ones((row_of_point.max() + 1, 1)), list[cirq.Qid]()
    if batch.states is not None and batch.state_of_point is not None:
        states, row_of_point, register = batch.states, batch.state_of_point, [*executable.inputs]
    tensor = np.zeros((*states.shape, 1 << len(qubits) - len(register)), complex)
    tensor[..., 0] = states
    order = [*register, *(qubit for qubit in qubits if qubit not in register)]
    tensor = tensor.reshape(-1, *(2,) * len(order))
    tensor = tensor.transpose(0, *(1 + order.index(qubit) for qubit in qubits))

    firsts = np.unique(row_of_point, return_index=True)[1]
    shared, last = _split(executable, {name for name, v in values.items() if len(v) > 1})
    of_rows = {name: v[firsts] if len(v) > 1 else v for name, v in values.items()}
    tensor = _applied(shared, qubits, of_rows, np.ascontiguousarray(tensor))
    measured, states = executable.measured, tensor.reshape(len(tensor), -1)
    if not last:
        chances = abs(states.reshape(len(states), 1 << len(measured), -1)) ** 2
        return chances.sum(axis=2)[row_of_point]
    # Runs without such gates do not wait for Numba.
    from harmoniq_cirq.execution.last_gates import after_last_gates

    return after_last_gates(states, row_of_point, _products(last, measured, values, len(batch)))


def _products(
    gates: Sequence[cirq.Operation], measured: Sequence[cirq.Qid], values: Values, points: int
) -> np.ndarray:
    """Multiplies one-qubit gates out, as `[point, qubit, 2, 2]`. Other qubits' gates don't show."""
    products = dict.fromkeys(measured, np.eye(2))
    for op in (op for op in gates if op.qubits[0] in products):
        matrix = symbolic_matrices(op, values) if cirq.is_parameterized(op) else cirq.unitary(op)
        products[op.qubits[0]] = matrix @ products[op.qubits[0]]
    return np.stack([np.broadcast_to(one, (points, 2, 2)) for one in products.values()], axis=1)


def _split(
    executable: Executable, varying: set[str]
) -> tuple[list[cirq.Operation], list[cirq.Operation]]:
    """The gates that points share, and those after a wire's last pair that they don't."""
    gates = [
        op
        for op in executable.circuit[:-1].all_operations()
        if not isinstance(op.gate, cirq.WaitGate)
    ]
    busy_until = {q: k for k, op in enumerate(gates) if len(op.qubits) > 1 for q in op.qubits}
    shared: list[cirq.Operation] = []
    last: list[cirq.Operation] = []
    parted: set[cirq.Qid] = set()
    for index, op in enumerate(gates):
        is_trailing = index > busy_until.get(op.qubits[0], -1)
        if is_trailing and not varying.isdisjoint(cirq.parameter_names(op)):
            parted.add(op.qubits[0])
        (last if op.qubits[0] in parted else shared).append(op)
    return shared, last


def _applied(
    gates: Sequence[cirq.Operation], qubits: Sequence[cirq.Qid], values: Values, tensor: np.ndarray
) -> np.ndarray:
    """The tensor's first axis has a state for each of the values, and its others are `qubits`."""
    axis_of, spare = {qubit: k + 1 for k, qubit in enumerate(qubits)}, np.empty_like(tensor)
    for op in gates:
        axes = [axis_of[qubit] for qubit in op.qubits]
        if not cirq.is_parameterized(op):
            result = cirq.apply_unitary(op, cirq.ApplyUnitaryArgs(tensor, spare, axes))
        else:
            result, matrices = spare, symbolic_matrices(op, values)
            entries = matrices.reshape(-1, 2, 2, *(1,) * (len(qubits) - 1))
            zero, one = np.moveaxis(tensor, axes[0], 0)
            for row, half in enumerate(np.moveaxis(result, axes[0], 0)):
                np.multiply(entries[:, row, 0], zero, out=half)
                half += entries[:, row, 1] * one
        if result is not tensor:
            tensor, spare = result, tensor
    return tensor
