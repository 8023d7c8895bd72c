"""Runs of gates on one pair become the fewest of the device's own."""

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, two_qubit_gates

A, B, C, D = LINE = cirq.LineQubit.range(4)


@pytest.mark.parametrize("gate", [cirq_google.SYC, cirq.SQRT_ISWAP])
def test_native_gates_stay_as_few(gate):
    circuit = cirq.Circuit(gate(A, B), cirq.rx(0.3)(A), cirq.ry(0.8)(B), gate(B, A))
    compiled = hq.compile_circuit(circuit, "weber", gateset=gate)
    assert two_qubit_gates(compiled.circuit) == 2
    assert_compiles_to(compiled, circuit)


def test_a_long_run_on_one_pair_shrinks_to_three_gates():
    circuit = cirq.Circuit(
        [cirq.CZ(A, B), cirq.rx(k)(A), cirq.ry(k * k)(B), cirq.H(A), cirq.T(B)] for k in range(1200)
    )
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates == 3
    assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize("gate", [cirq.SWAP**0.5, cirq.ISWAP**0.7, cirq.FSimGate(np.pi / 2, 1.5)])
def test_no_digits_are_lost_at_the_edge_of_sqrt_iswaps_reach(gate):
    circuit = cirq.Circuit(cirq.CNOT(A, B), cirq.rx(0.3)(B), cirq.CNOT(A, B), cirq.rx(-0.3)(B))
    circuit += [cirq.ry(0.4)(A), gate(A, B)]
    compiled = hq.compile_circuit(circuit, "line:2", gateset="sqrt_iswap")
    assert compiled.report.two_qubit_gates == (2 if isinstance(gate, cirq.ISwapPowGate) else 3)
    found = compiled.circuit.unitary(compiled.input_qubits)
    cirq.testing.assert_allclose_up_to_global_phase(found, circuit.unitary(), rtol=0, atol=1e-11)
