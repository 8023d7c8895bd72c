"""Gates whose matrix or parts need care."""

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T

A, B, C, D, E = LINE = cirq.LineQubit.range(5)


@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_matrices_in_single_precision(qubits):
    matrix = cirq.testing.random_unitary(2**qubits, random_state=qubits).astype(np.complex64)
    circuit = cirq.Circuit(cirq.MatrixGate(matrix, unitary_check=False).on(*LINE[:qubits]))
    assert_compiles_to(hq.compile_circuit(circuit), circuit)


@pytest.mark.parametrize("exponent", [0.3, T])
def test_a_pauli_phasor_leaves_its_idle_qubits_alone(exponent):
    wide = cirq.PauliStringPhasor(cirq.Z(A), [A, B], exponent_neg=exponent)
    nothing = cirq.PauliStringPhasor(cirq.PauliString(), [B], exponent_pos=exponent)
    circuit = cirq.Circuit(
        wide,
        wide.controlled_by(C),
        cirq.CircuitOperation(cirq.FrozenCircuit(wide), 2),
        nothing.controlled_by(C),
    )
    plain = cirq.Circuit(cirq.Z(A) ** 0.9, cirq.CZ(A, C) ** 0.3, cirq.Z(C) ** 0.3, cirq.I(B))
    assert_compiles_to(hq.compile_circuit(circuit), plain, {"t": 0.3})


def test_a_boolean_hamiltonian_with_a_symbol():
    def circuit(angle):
        return cirq.Circuit(cirq.BooleanHamiltonianGate(["a", "b"], ["a & b"], angle)(A, B))

    assert_compiles_to(hq.compile_circuit(circuit(T)), circuit(0.7), {"t": 0.7})


def test_symbols_that_cirq_does_not_name():
    def gate(t):
        return cirq.PhasedFSimGate(t, 0.2, 2 * t, -t, 0.5).on(A, B)

    def twice(op, **options):
        return cirq.CircuitOperation(cirq.FrozenCircuit(op), 2, **options)

    given = {"param_resolver": {T: 0.4}}
    circuit = cirq.Circuit(gate(T).controlled_by(C), twice(gate(T)), twice(gate(T), **given))
    wanted = cirq.Circuit(gate(0.7).controlled_by(C), [gate(0.7)] * 2, [gate(0.4)] * 2)
    assert_compiles_to(hq.compile_circuit(circuit), wanted, {"t": 0.7})
    nested = twice(twice(gate(T)), **given)
    for op in (nested, nested.replace(repetitions=1)):
        with pytest.raises(ValueError, match="does not name its symbols"):
            hq.compile_circuit(cirq.Circuit(op))
