"""Idle qubits and final resets take no room on the chip."""

import cirq
import pytest
import qiskit

import harmoniq_cirq as hq
from tests.oracles import two_qubit_gates

LINE = cirq.LineQubit.range(300)


def outcome(compiled, key="m"):
    return cirq.Simulator(seed=1).run(compiled.circuit).measurements[key][0].tolist()


@pytest.mark.parametrize("size", [127, 300])
def test_idle_qubits_are_left_out_if_they_do_not_fit(size):
    source = qiskit.QuantumCircuit(size)
    source.reset(range(size))
    source.x(90)
    source.barrier()
    source.cx(90, 7)
    with pytest.warns(UserWarning, match=f"no room for the {size - 2} idle qubits"):
        compiled = hq.compile_circuit(source, layout={source.qubits[90]: (6, 5)})
    assert (compiled.report.two_qubit_gates, compiled.report.qubits) == (1, 2)
    assert set(range(size)).difference(compiled.left_out_qubits) == {7, 90}
    assert compiled.input_qubits[1] == cirq.GridQubit(6, 5)
    assert "q[90] (6,5)" in str(compiled)
    assert hq.verify(source, compiled).equivalent is True
    source.x(100)
    assert hq.verify(source, compiled).equivalent is False
    assert hq.CompiledCircuit.from_json(compiled.to_json()).left_out_qubits[:8] == (*range(7), 8)


def test_idle_qubits_keep_their_places_if_they_fit():
    circuit = cirq.Circuit(cirq.I.on_each(LINE[:5]), cirq.CZ(LINE[1], LINE[3]))
    assert len(hq.compile_circuit(circuit, max_qubits=5).input_qubits) == 5
    with pytest.warns(UserWarning, match="3 idle qubits"):
        assert two_qubit_gates(hq.compile_to_grid(circuit, max_qubits=4)) == 1


def test_idle_qubits_make_room_for_deferred_measurements():
    a, b, c = LINE[:3]
    circuit = cirq.Circuit(cirq.I(b), cirq.measure(a), cirq.X(a), cirq.measure(a, c, key="m"))
    with pytest.warns(UserWarning, match="1 idle qubit,"):
        assert outcome(hq.compile_circuit(circuit, "line:3")) == [1, 0]


def test_a_chip_full_of_qubits_that_are_measured_and_reset():
    qubits = LINE[:53]
    circuit = cirq.Circuit(cirq.X.on_each(qubits[::3]), cirq.measure(*qubits, key="m"))
    circuit += [cirq.reset_each(*qubits), hq.barrier(*qubits)]
    with pytest.warns(UserWarning, match="no room for the 53 final resets"):
        compiled = hq.compile_circuit(circuit, "grid:6x9")
    assert (compiled.report.qubits, compiled.report.resets) == (53, 0)
    assert compiled.left_out_resets == tuple(range(53))
    assert hq.verify(circuit, compiled).equivalent is True
    assert outcome(compiled) == [k % 3 == 0 for k in range(53)]


def test_a_final_reset_ends_on_a_qubit_that_nothing_uses():
    a, b, c = LINE[:3]
    circuit = cirq.Circuit(cirq.X(a), cirq.CNOT(a, b), cirq.CNOT(b, c), cirq.reset_each(a, b))
    circuit += [cirq.wait(c, nanos=5), cirq.X(b)]
    compiled = hq.compile_circuit(circuit, max_qubits=4)
    assert (compiled.report.qubits, compiled.left_out_resets) == (4, ())
    measured = compiled.circuit + cirq.measure(*compiled.output_qubits, key="m")
    assert cirq.Simulator().run(measured).histogram(key="m") == {0b011: 1}
    assert hq.verify(circuit, compiled).equivalent is True
    assert "Your q(0) starts on q[0] and ends on q[" in compiled.to_qasm()
