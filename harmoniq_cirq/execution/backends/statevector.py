"""Backend `sim`: Cirq applies the circuit to all of a batch's initial states at once."""

from __future__ import annotations

from typing import Any

import cirq
import numpy as np
import scipy.sparse

from harmoniq_cirq._limits import MAX_SHOTS
from harmoniq_cirq.execution.backends.base import Backend, draw_counts
from harmoniq_cirq.execution.backends.gate_matrices import symbolic_matrices
from harmoniq_cirq.execution.batch import Batch, Executable
from harmoniq_cirq.execution.capacity import Capacity

_AMPLITUDES_A_BATCH = 2**22


class StateVectorBackend(Backend):
    name = "sim"
    takes_state = True
    perfect = True

    def capacity(self, executable: Executable) -> Capacity:
        points = max(_AMPLITUDES_A_BATCH >> len(executable.qubits), 1)
        return Capacity(points, MAX_SHOTS, one_circuit=True)

    def run(self, batch: Batch) -> scipy.sparse.coo_array:
        assert batch.states is not None
        executable, values = batch.executable, batch.values()
        qubits, register = executable.qubits, executable.inputs
        tensor = np.zeros(
            (len(batch.states), 1 << len(register), 1 << len(qubits) - len(register)), complex
        )
        tensor[..., 0] = batch.states
        order = [*register, *(qubit for qubit in qubits if qubit not in register)]
        tensor = tensor.reshape(-1, *(2,) * len(order))

        # The gates that differ between points end their wires.
        shared: dict[Any, Any] = {name: float(v[0]) for name, v in values.items() if len(v) == 1}
        resolver = cirq.ParamResolver(shared)
        fixed: list[cirq.Operation] = []
        last: list[cirq.Operation] = []
        for symbolic in executable.circuit[:-1].all_operations():
            op = cirq.resolve_parameters(symbolic, resolver)
            (last if cirq.is_parameterized(op) else fixed).append(op)
        arguments = cirq.ApplyUnitaryArgs(tensor, np.empty_like(tensor), range(1, len(order) + 1))
        final = np.asarray(cirq.apply_unitaries(fixed, order, arguments))

        final = final.transpose(0, *(1 + order.index(qubit) for qubit in qubits))[
            batch.state_of_point
        ]
        for op in last:
            final = final.reshape(len(final), 1 << qubits.index(op.qubits[0]), 2, -1)
            final = np.einsum("pij,pajb->paib", symbolic_matrices(op, values), final)
        amplitudes = final.reshape(len(final), 1 << len(executable.measured), -1)
        return draw_counts(batch, (abs(amplitudes) ** 2).sum(axis=2))
