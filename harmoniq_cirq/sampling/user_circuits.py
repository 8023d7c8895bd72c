"""The user's own circuits before and after the shift."""

from __future__ import annotations

from collections.abc import Sequence

import cirq
import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import (
    check_samples,
    check_simulated_qubits,
)
from harmoniq_cirq.circuits.weyl import check_qubits
from harmoniq_cirq.signals.encoding import Ensemble
from transpile import Downstream, is_barrier


class Preparations:
    """Circuits that each prepare one state from |0...0>, to sample in place of signals."""

    def __init__(
        self,
        circuits: Sequence[cirq.AbstractCircuit],
        weights: ArrayLike | None = None,
        qubits: Sequence[cirq.Qid] | None = None,
    ) -> None:
        """Checks and copies the circuits.

        Args:
            circuits: Unitary circuits without symbols.
            weights: How often each is drawn, in any scale. By default, equally.
            qubits: The register, most significant bit first. By default, all their qubits, sorted.
        """
        if isinstance(circuits, cirq.AbstractCircuit) or not len(circuits):
            raise ValueError("Give a list of at least one preparation circuit.")
        for circuit in circuits:
            _check_unitary(circuit, "A preparation")
        used = {qubit for circuit in circuits for qubit in circuit.all_qubits()}
        register = check_qubits(sorted(used) if qubits is None else qubits)
        if outside := used - set(register):
            raise ValueError(f"A preparation uses {sorted(outside)}. Add them to qubits.")
        line = {qubit: cirq.LineQubit(i) for i, qubit in enumerate(register)}
        self._n = len(register)
        self._circuits = [c.unfreeze().transform_qubits(line.__getitem__) for c in circuits]
        values = np.ones(len(circuits)) if weights is None else np.asarray(weights)
        valid = values.shape == (len(circuits),) and values.dtype.kind in "biuf"
        if not (valid and np.isfinite(values).all() and (values >= 0).all() and values.any()):
            raise ValueError(
                f"Give {len(circuits)} finite weights, none negative, not all 0; got {weights!r}."
            )
        self._weights = values / values.max() / (values / values.max()).sum()

    def _ensemble(self) -> Ensemble:
        """The simulated states, for the exact result to compare with."""
        n = self._n
        check_simulated_qubits(n, "Use fewer.")
        check_samples(len(self._circuits) << n, "Use fewer preparations.", bytes_each=32)
        order = cirq.LineQubit.range(n)
        states = [
            c.final_state_vector(qubit_order=order, dtype=np.complex128) for c in self._circuits
        ]
        return Ensemble(np.array(states), self._weights, 1 << n)


def read_downstream(circuit: cirq.AbstractCircuit, n: int) -> Downstream:
    """Splits the user's circuit into its gates and the wires that it measures at its end."""
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(f"downstream must be a cirq.Circuit, not {type(circuit).__name__}.")
    wires: dict[cirq.Qid, int] = {
        q: q.x for q in circuit.all_qubits() if isinstance(q, cirq.LineQubit) and q.x >= 0
    }
    if len(wires) < len(circuit.all_qubits()):
        raise ValueError(
            f"A downstream circuit acts on cirq.LineQubit 0 to {n - 1} for the register, and on "
            "higher ones for ancillas in |0>. Use transform_qubits to move it there."
        )
    measurements = [
        op for op in circuit.all_operations() if isinstance(op.gate, cirq.MeasurementGate)
    ]
    readers = [op.gate for op in measurements if isinstance(op.gate, cirq.MeasurementGate)]
    plain = not any(any(gate.invert_mask) or gate.confusion_map for gate in readers)
    if not plain or not circuit.are_all_measurements_terminal():
        raise ValueError("A downstream circuit may measure only at its end, with no invert mask.")
    gates = cirq.Circuit(op for op in circuit.all_operations() if op not in measurements)
    if waits_in([circuit]):
        # The moments say which gates come before a wait.
        gates = cirq.Circuit(cirq.Moment(op for op in m if op not in measurements) for m in circuit)
    _check_unitary(gates, "A downstream circuit")
    measured = [wires[qubit] for op in measurements for qubit in op.qubits]
    return Downstream(gates, max([n - 1, *wires.values()]) + 1, measured or range(n))


def waits_in(circuits: Sequence[cirq.AbstractCircuit]) -> list[str] | None:
    """The waits and barriers, which no gate's matrix shows, or None if there are none."""
    opened = (cirq.unroll_circuit_op(c, deep=True, tags_to_check=None) for c in circuits)
    return [
        str(op.gate.duration) if isinstance(op.gate, cirq.WaitGate) else f"{position}: {op}"
        for circuit in opened
        for position, op in enumerate(circuit.all_operations())
        if isinstance(op.gate, cirq.WaitGate) or is_barrier(op)
    ] or None


def _check_unitary(circuit: cirq.AbstractCircuit, what: str) -> None:
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(f"{what} must be a cirq.Circuit, not {type(circuit).__name__}.")
    for op in circuit.all_operations():
        if not cirq.has_unitary(op):
            raise ValueError(
                f"{what} must be unitary, and {op} is not. Resolve its symbols, and remove "
                "measurements and channels."
            )
