"""A Qiskit circuit as the compiled one."""

import cirq
import pytest
import qiskit
import sympy
from qiskit.circuit import Parameter

import harmoniq_cirq as hq

THETA = Parameter("θ")


def circuit(angle=THETA, bits=()):
    made = qiskit.QuantumCircuit(4, 4)
    for k, (a, b) in enumerate([(0, 3), (1, 3), (2, 0), (0, 1), (3, 2)]):
        made.ry(angle + k, a)
        made.cx(a, b)
    made.swap(0, 2)
    made.cp(0.4, 0, 1)
    made.t(3)
    for qubit, bit in enumerate(bits):
        made.measure(qubit, bit)
    return made


def transpiled(source, level):
    line = qiskit.transpiler.CouplingMap.from_line(6)
    places = {"coupling_map": line, "initial_layout": [4, 1, 5, 2], "seed_transpiler": 1}
    gates = ["cz", "rz", "sx", "x"]
    return qiskit.transpile(source, basis_gates=gates, optimization_level=level, **places)


@pytest.mark.parametrize(("level", "bits"), [(0, ()), (3, ()), (3, (2, 0, 3, 1))])
def test_a_layout_says_where_qubits_start_and_end(level, bits):
    theirs = transpiled(circuit(bits=bits), level)
    assert theirs.layout.final_index_layout() != [4, 1, 5, 2]
    assert hq.verify(circuit(bits=bits), theirs).equivalent
    capped = (THETA + 900 - abs(THETA - 900)) / 2
    assert hq.verify(circuit(capped, bits), theirs).values["θ"] > 900
    if bits:
        assert hq.verify(circuit(bits=sorted(bits)), theirs).equivalent is False
    theirs.x(min({*range(6)} - {*theirs.layout.final_index_layout()}))
    assert hq.verify(circuit(bits=bits), theirs).equivalent is False


def test_without_a_layout_further_qubits_are_ancillas():
    source, other = qiskit.QuantumCircuit(2), qiskit.QuantumCircuit(3)
    source.cp(0.3, 0, 1)
    other.ccx(0, 1, 2)
    other.p(0.3, 2)
    assert hq.verify(source, other).equivalent is False
    other.ccx(0, 1, 2)
    assert hq.verify(source, other).equivalent


def test_cirq_against_qiskit_either_way():
    a, b = cirq.LineQubit.range(2)
    theirs = qiskit.QuantumCircuit(2, 1)
    theirs.crx(THETA, 0, 1)
    theirs.measure(1, 0)
    for pair in ((a, b), (b, a)):
        gate = cirq.rx(sympy.Symbol("θ")).controlled().on(*pair)
        ours = cirq.Circuit(gate, cirq.measure(b, key="c_0"))
        for order in ((ours, theirs), (theirs, ours)):
            assert hq.verify(*order).equivalent is (pair == (a, b))


def test_a_bit_that_nothing_writes_reads_zero():
    source = qiskit.QuantumCircuit(1, 2)
    with source.if_test((source.clbits[0], 1)):
        source.measure(0, 1)
    assert hq.verify(source, hq.compile_circuit(source, "line:2")).equivalent
    other = source.copy()
    other.measure(0, 1)
    assert hq.verify(source, other).equivalent is False


def test_what_can_not_be_lined_up_is_refused():
    theirs = transpiled(circuit(), 0)
    with pytest.raises(ValueError, match="The source has a layout"):
        hq.verify(theirs, theirs)
    for source, other in ((qiskit.QuantumCircuit(6), theirs), (cirq.Circuit(), circuit())):
        with pytest.raises(ValueError, match="can't be lined up"):
            hq.verify(source, other)
