"""Where a circuit goes if it has no layout."""

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import X

A, B, C, D = LINE = cirq.LineQubit.range(4)


def test_named_qubits_need_no_path():
    star = [(6, 5), (6, 4), (6, 6), (5, 5)]
    # Cirq's router fails on these: moving A and moving B look equally good for a long way ahead.
    ahead = [[cirq.CNOT(A, B), cirq.CNOT(C, D), cirq.CNOT(A, C), cirq.CNOT(B, D)]] * 6
    circuit = cirq.Circuit(ahead, hq.WeylGate(4, X, 1).on(*LINE), cirq.qft(*LINE))
    compiled = hq.compile_circuit(circuit, qubits=star)
    assert compiled.circuit.all_qubits() == {cirq.GridQubit(*place) for place in star}
    assert_compiles_to(compiled, circuit, {"x": 5})


@pytest.mark.parametrize("extra", [[], [cirq.CNOT(A, C)]], ids=["as it is", "with swaps"])
def test_routed_gates_are_placed_by_calibration(extra):
    circuit = cirq.Circuit(cirq.CNOT(A, B), cirq.CNOT(B, C), extra, cirq.CNOT(C, D))
    qubit = hq.compile_circuit(circuit).output_qubits[1]
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    moved = hq.compile_circuit(circuit, calibration=noise.with_params(t1_ns={qubit: 500}))
    assert qubit not in moved.output_qubits


def test_readout_counts_only_measured_qubits():
    gates = cirq.Circuit(cirq.CZ(A, B))
    compiled = hq.compile_circuit(gates + cirq.measure(B))
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    wanted = 1 - np.mean(noise.readout_errors[compiled.output_qubits[1]])
    assert compiled.report.readout_fidelity == pytest.approx(wanted)
    assert "paper" not in str(compiled.report)


def test_a_chain_that_nearly_fills_the_chip_needs_no_swap():
    line = cirq.LineQubit.range(90)
    circuit = cirq.Circuit(map(cirq.CNOT, line[:-1], line[1:]))
    assert hq.compile_circuit(circuit).report.two_qubit_gates == 89
