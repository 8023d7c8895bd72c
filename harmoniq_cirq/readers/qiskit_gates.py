"""Turns Qiskit's gates into Cirq's. Each is told by its type, since a user may give it any name."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq.readers.builder import barrier_on
from harmoniq_cirq.readers.standard_gates import (
    STANDARD_GATES,
    Angle,
    Operations,
    controlled,
    global_phase,
    inverted,
    matrix_gate,
    powered,
)
from transpile import is_barrier

# Up to this many qubits, a definition is held against what the gate says of itself.
_WIDEST_CHECKED = 6
_TOLERANCE = 1e-7


class QiskitGates:
    def __init__(self, spend: Callable[[int], None]) -> None:
        self._spend, self._qiskit = spend, sys.modules["qiskit.circuit"]
        self._library = self._qiskit.library
        self._clifford = sys.modules["qiskit.quantum_info"].Clifford
        gates = self._library.get_standard_gate_name_mapping().values()
        self._standard = {gate.base_class: gate for gate in gates}

    def is_gate(self, op: Any) -> bool:
        qiskit = self._qiskit
        return isinstance(
            op, qiskit.Gate | qiskit.AnnotatedOperation | qiskit.Barrier | self._clifford
        )

    def operations(self, op: Any, qubits: Sequence[cirq.Qid]) -> Operations:
        qiskit, library = self._qiskit, self._library
        if isinstance(op, qiskit.Barrier):
            return barrier_on(qubits)
        if isinstance(op, qiskit.AnnotatedOperation):
            return self._modified(op.base_op, op.modifiers, qubits)
        if standard := self._standard.get(getattr(op, "base_class", None)):
            is_closed = getattr(op, "ctrl_state", None) == getattr(standard, "ctrl_state", None)
            if is_closed and standard.name in STANDARD_GATES:
                return STANDARD_GATES[standard.name].build(*map(angle, op.params), *qubits)
            return self._inlined(definition_of(op), qubits)
        if isinstance(op, library.UnitaryGate):
            return matrix_gate(op.to_matrix(), qubits[::-1])
        if isinstance(op, library.PermutationGate):
            return _swaps([qubits[source] for source in op.pattern], qubits)
        if self._is_its_base_with_controls(op):
            parts = self.operations(op.base_gate, qubits[op.num_ctrl_qubits :])
            return _controlled(op, parts, qubits)
        if isinstance(op, library.PauliEvolutionGate):
            _warn_unless_terms_commute(op.operator)
            return self._inlined(op.definition, qubits)
        return self._checked(op, qubits)

    def _is_its_base_with_controls(self, op: Any) -> bool:
        """The base of some, such as a controlled CUGate, does not say all that they do."""
        library = self._library
        kinds = library.MCXGate | library.C3XGate | library.C4XGate | library.MCPhaseGate
        is_plain = getattr(op, "base_class", None) is self._qiskit.ControlledGate
        if not (is_plain or isinstance(op, kinds)):
            return False
        base = op.base_gate
        if op.num_ctrl_qubits + base.num_qubits != op.num_qubits:
            return False
        if standard := self._standard.get(base.base_class):
            return len(op.params) == len(standard.params)
        if isinstance(base, library.UnitaryGate) or not base.params:
            return True
        # assign_parameters changes the base's parameters, and leaves its definition as it was.
        symbols = list(getattr(base.definition, "parameters", ()))
        return not symbols or symbols == list(base.params)

    def _checked(self, op: Any, qubits: Sequence[cirq.Qid]) -> Operations:
        """The gate's definition, unless its own matrix says otherwise."""
        is_clifford = isinstance(op, self._clifford)
        definition = op.to_circuit() if is_clifford else getattr(op, "definition", None)
        is_cheap = len(qubits) <= _WIDEST_CHECKED
        matrix = _own_matrix(op) if is_cheap or definition is None else None
        if definition is None and matrix is not None:
            return matrix_gate(matrix, qubits[::-1])
        parts = self._inlined(definition_of(op) if definition is None else definition, qubits)
        if is_cheap and isinstance(op, self._library.StatePreparation):
            _check_state(op, parts, qubits)
        if matrix is None or cirq.is_parameterized(parts):
            return parts
        found = _as_circuit(parts).unitary(qubit_order=qubits[::-1])
        phase = float(np.angle(np.vdot(found, matrix)))
        if (error := abs(found * np.exp(1j * phase) - matrix).max()) < _TOLERANCE:
            return parts + global_phase(phase * (abs(phase) > _TOLERANCE))
        warnings.warn(
            f"The definition of Qiskit's gate {op.name!r} differs from its matrix by {error:.1g}. "
            "The matrix is used. For the definition, decompose the circuit first.",
            stacklevel=2,
        )
        walls = [part for part in parts if is_barrier(part)]
        return [*walls, *matrix_gate(matrix, qubits[::-1]), *walls]

    def _inlined(self, definition: Any, qubits: Sequence[cirq.Qid]) -> Operations:
        own = places(definition.qubits, qubits)
        self._spend(len(definition.data))
        parts = global_phase(angle(definition.global_phase))
        for part in definition.data:
            parts += self.operations(part.operation, [own[qubit] for qubit in part.qubits])
        return parts

    def _modified(
        self, base: Any, modifiers: Sequence[Any], qubits: Sequence[cirq.Qid]
    ) -> Operations:
        if not modifiers:
            return self.operations(base, qubits)
        (*inner, last), qiskit = modifiers, self._qiskit
        if isinstance(last, qiskit.ControlModifier):
            parts = self._modified(base, inner, qubits[last.num_ctrl_qubits :])
            return _controlled(last, parts, qubits)
        if not isinstance(last, qiskit.PowerModifier | qiskit.InverseModifier):
            raise ValueError(f"the modifier {type(last).__name__} is unknown. Write its gates out")
        parts, power = self._modified(base, inner, qubits), getattr(last, "power", -1)
        if power % 1:
            return powered(parts, qubits, power)
        self._spend(abs(int(power)) * len(parts))
        return (inverted(parts) if power < 0 else parts) * abs(int(power))


def definition_of(op: Any) -> Any:
    if (definition := getattr(op, "definition", None)) is None:
        raise ValueError(
            f"its {op.name!r} is no fixed sequence of gates, measurements and resets. Write it in "
            "those, for instance with qiskit.transpile"
        )
    return definition


def places(members: Sequence[Any], given: Sequence[Any]) -> dict[Any, Any]:
    """A definition may leave out its gate's last qubits, as that of MCXVChain does."""
    if len(members) > len(given):
        raise ValueError("a definition has more qubits or bits than its instruction. Correct that")
    return dict(zip(members, given, strict=False))


def angle(value: Any) -> Angle:
    return value.sympify() if getattr(value, "parameters", None) else float(value)


def _own_matrix(op: Any) -> Any:
    if any(getattr(value, "parameters", None) for value in getattr(op, "params", ())):
        return None
    try:
        return op.to_matrix() if hasattr(op, "to_matrix") else None
    except sys.modules["qiskit.exceptions"].QiskitError:
        return None


def _as_circuit(parts: Operations) -> cirq.Circuit:
    return cirq.Circuit(part for part in parts if not is_barrier(part))


def _check_state(op: Any, parts: Operations, qubits: Sequence[cirq.Qid]) -> None:
    """A preparation has no matrix, but it has its amplitudes. Its inverse has the same ones."""
    if len(op.params) != 1 << len(qubits):
        return
    wanted = np.array(op.params, dtype=complex)
    found = _as_circuit(parts).unitary(qubit_order=qubits[::-1])
    overlap = max(abs(np.vdot(state, wanted)) for state in (found[:, 0], found[0].conj()))
    if overlap < 1 - _TOLERANCE:
        raise ValueError(
            "Qiskit's gates for a StatePreparation don't prepare its state. Use initialize"
        )


def _warn_unless_terms_commute(hamiltonian: Any) -> None:
    if isinstance(hamiltonian, list):
        hamiltonian = sum(hamiltonian[1:], start=hamiltonian[0])
    paulis = getattr(hamiltonian, "paulis", None)
    if len(hamiltonian) > 1 and (
        paulis is None or not all(paulis.commutes(p).all() for p in paulis)
    ):
        warnings.warn(
            "A PauliEvolutionGate is read as its product formula, as Qiskit compiles it. That is "
            "exact only if its terms commute. For less error, give its synthesis more steps.",
            stacklevel=2,
        )


def _controlled(how: Any, parts: Operations, qubits: Sequence[cirq.Qid]) -> Operations:
    values = [how.ctrl_state >> k & 1 for k in range(how.num_ctrl_qubits)]
    return controlled(parts, qubits[: len(values)], values)


def _swaps(sources: list[cirq.Qid], targets: Sequence[cirq.Qid]) -> Operations:
    """Brings what each source holds to its target."""
    swaps: Operations = []
    for index, target in enumerate(targets):
        if (source := sources[index]) != target:
            swaps.append(cirq.SWAP(source, target))
            sources[sources.index(target, index)] = source
    return swaps
