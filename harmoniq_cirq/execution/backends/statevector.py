"""Backend `sim`: Cirq applies the compiled circuit to all signals of one displacement at once."""

from __future__ import annotations

from typing import Any

import cirq
import numpy as np
import scipy.sparse

from harmoniq_cirq._limits import MAX_SHOTS
from harmoniq_cirq.execution.backends.base import Backend, Batch, draw_counts
from harmoniq_cirq.execution.backends.gate_matrices import symbolic_matrices
from harmoniq_cirq.execution.capacity import Capacity
from transpile import Pipeline

_AMPLITUDES_A_BATCH = 2**22


class StateVectorBackend(Backend):
    name = "sim"
    takes_state = True
    perfect = True

    def capacity(self, pipeline: Pipeline) -> Capacity:
        points = max(_AMPLITUDES_A_BATCH >> len(pipeline.qubits()), 1)
        return Capacity(points, MAX_SHOTS, one_displacement=True)

    def run(self, batch: Batch) -> scipy.sparse.coo_array:
        pipeline, values = batch.pipeline, batch.values()
        qubits, register = pipeline.qubits(), pipeline.input_qubits
        tensor = np.zeros(
            (len(batch.states), 1 << len(register), 1 << len(qubits) - len(register)), complex
        )
        tensor[..., 0] = batch.states
        order = [*register, *(qubit for qubit in qubits if qubit not in register)]
        tensor = tensor.reshape(-1, *(2,) * len(order))

        # Only the rotations into random bases differ between points, and they end their wires.
        shared: dict[Any, Any] = {name: float(v[0]) for name, v in values.items() if len(v) == 1}
        resolver = cirq.ParamResolver(shared)
        fixed: list[cirq.Operation] = []
        last: list[cirq.Operation] = []
        for symbolic in pipeline.template.circuit.all_operations():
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
        amplitudes = final.reshape(len(final), 1 << len(pipeline.measured_qubits), -1)
        return draw_counts(batch, (abs(amplitudes) ** 2).sum(axis=2))
