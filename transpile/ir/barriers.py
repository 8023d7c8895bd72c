"""The barrier as users write it, in a Cirq circuit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np


@cirq.value_equality
class BarrierGate(cirq.Gate):
    """The gate of `barrier`. It is no tagged identity, since `cirq.inverse` drops all tags."""

    def __init__(self, num_qubits: int) -> None:
        """Makes the gate.

        Args:
            num_qubits: How many qubits it spans.
        """
        if not (isinstance(num_qubits, int | np.integer) and num_qubits > 0):
            raise ValueError(f"A barrier spans 1 or more qubits, not {num_qubits!r}.")
        self._size = int(num_qubits)

    def _num_qubits_(self) -> int:
        return self._size

    def _value_equality_values_(self) -> int:
        return self._size

    def _has_unitary_(self) -> bool:
        return True

    def _has_stabilizer_effect_(self) -> bool:
        return True

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray:
        return args.target_tensor

    def _act_on_(self, sim_state: cirq.SimulationStateBase[Any], qubits: Any) -> bool:
        return True

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> list[cirq.Operation]:
        return cirq.I.on_each(qubits)

    def __pow__(self, exponent: Any) -> BarrierGate:
        return self

    def _qasm_(self, args: cirq.QasmArgs, qubits: Sequence[cirq.Qid]) -> str:
        return f"barrier {','.join(args.format('{0}', qubit) for qubit in qubits)};\n"

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return ("|",) * self._size

    def __str__(self) -> str:
        return "barrier"

    def __repr__(self) -> str:
        return f"harmoniq_cirq.BarrierGate({self._size})"

    @classmethod
    def _json_namespace_(cls) -> str:
        return "harmoniq_cirq"

    def _json_dict_(self) -> dict[str, Any]:
        return {"num_qubits": self._size}


def barrier(*qubits: cirq.Qid) -> cirq.Operation:
    """Returns a barrier: no gate on these qubits is merged across it, or moved past it.

    A compiler cancels a gate against its inverse, which would empty a benchmarking sequence or a
    circuit that was folded to amplify its noise. A barrier between them prevents that. To a
    simulator it is the identity.

    Args:
        *qubits: One or more different qubits. Gates on all others pass freely.

    Returns:
        The operation.

    Example:
        >>> a, b = cirq.LineQubit.range(2)
        >>> twice = cirq.Circuit(cirq.CZ(a, b), hq.barrier(a, b), cirq.CZ(a, b))
        >>> hq.compile_circuit(twice).report.two_qubit_gates
        2
    """
    if not qubits or not all(isinstance(qubit, cirq.Qid) for qubit in qubits):
        raise ValueError(
            f"A barrier takes one or more qubits, not {qubits!r}. Write barrier(a, b), or "
            "barrier(*qubits) for a list."
        )
    return BarrierGate(len(qubits)).on(*qubits)


def is_barrier(op: cirq.Operation) -> bool:
    return isinstance(op.gate, BarrierGate)
