"""OpenQASM as two readers see it: Qiskit's, which knows only the standard's gates, and Cirq's."""

import cirq
import pytest
import qiskit
import qiskit.qasm2
import qiskit.quantum_info
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit_aer import AerSimulator

import harmoniq_cirq as hq


@pytest.mark.parametrize("gateset", ["cz", "syc", "sqrt_iswap"])
@pytest.mark.parametrize("strategy", ["qft", "ripple"])
def test_each_native_gate_stays_one_gate(gateset, strategy):
    compiled = hq.compile_weyl(3, "grid:2x3", strategy, gateset, decouple=True)
    text, circuit = compiled.to_qasm(3, -2), compiled.resolve(3, -2)
    order = [*compiled.input_qubits, *sorted(circuit.all_qubits() - set(compiled.input_qubits))]
    loaded = qiskit.qasm2.loads(text)
    assert (
        loaded.num_nonlocal_gates()
        == loaded.count_ops()[gateset]
        == compiled.report.two_qubit_gates
    )
    for unitary in (
        qiskit.quantum_info.Operator(loaded.reverse_bits()).data,
        circuit_from_qasm(text).unitary(),
    ):
        cirq.testing.assert_allclose_up_to_global_phase(unitary, circuit.unitary(order), atol=1e-9)


@pytest.mark.parametrize("key", ["m", "k\n", "a\rx q[0];\n", 'include "qelib1.inc";'])
def test_a_measurement_key_stays_text(key):
    a, b = cirq.LineQubit.range(2)
    circuit = cirq.Circuit(cirq.CZ(a, b), cirq.measure(b, a, key=key))
    text = hq.compile_circuit(circuit, "weber").to_qasm()
    counts = qiskit.qasm2.loads(text).count_ops()
    assert "\r" not in text
    assert (counts["measure"], counts["syc"], counts.get("x", 0)) == (2, 2, 0)


def test_a_key_that_is_measured_twice_fills_two_bits():
    qubit = cirq.LineQubit(0)
    circuit = cirq.Circuit([cirq.X(qubit), cirq.measure(qubit, key="m")] * 2)
    loaded = qiskit.qasm2.loads(hq.compile_circuit(circuit).to_qasm())
    assert AerSimulator().run(loaded, shots=5).result().get_counts() == {"0 1": 5}
