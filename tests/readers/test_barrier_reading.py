"""Barriers and the walls of boxes are read, and change nothing that a simulator sees."""

import cirq
import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qsimcirq
from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier
from qiskit.quantum_info import random_clifford

from harmoniq_cirq.readers.from_qiskit import from_qiskit
from tests.readers.qiskit_oracle import assert_same_gate, read
from transpile import barrier, is_barrier

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3]; creg c[3];'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q; bit[3] c;'
a, b, c = cirq.LineQubit.range(3)
T, CZ = cirq.T, cirq.CZ
WALLED = "gate g u, v { t u; barrier v, u; cz u, v; }"
MEASURED = cirq.measure(a, key="c_0")


def assert_holds(circuit, wanted):
    """The same operations, in the same order on each qubit."""
    found = [op for op in circuit.all_operations() if op.gate != cirq.I or is_barrier(op)]
    assert cirq.Circuit(found) == cirq.Circuit(wanted)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (TWO + "cz q[0], q[1]; barrier q; cz q[0], q[1];", [CZ(a, b), barrier(a, b, c), CZ(a, b)]),
        (TWO + "barrier q[2], q[0], q[2];", [barrier(c, a)]),
        (TWO + WALLED + "g q[2], q[0];", [T(c), barrier(a, c), CZ(c, a)]),
        (THREE + "t q[0]; barrier;", [T(a), barrier(a, b, c)]),
        (THREE + WALLED + "inv @ g q[0], q[1];", [CZ(a, b) ** -1, barrier(b, a), T(a) ** -1]),
        (
            THREE + WALLED + "ctrl @ g q[2], q[0], q[1];",
            [T(a).controlled_by(c), barrier(b, a), CZ(a, b).controlled_by(c)],
        ),
        (THREE + WALLED + "pow(2) @ g q[0], q[1];", [T(a), barrier(b, a), CZ(a, b)] * 2),
        (
            THREE + "for int k in [0:1] { t q[k]; barrier q[k]; }",
            [T(a), barrier(a), T(b), barrier(b)],
        ),
        (THREE + "def f(qubit u) { barrier u; } f(q[1]);", [barrier(b)]),
        (
            TWO + "measure q[0] -> c[0]; if (c == 1) barrier q[1]; t q[0];",
            [MEASURED, barrier(b), T(a)],
        ),
        (THREE + "if (false) barrier q; box { }", []),
        (THREE + "t q[0]; box { t q[0]; }", [T(a), barrier(a), T(a), barrier(a)]),
        (
            THREE + "box { t q[2]; box { t q[0]; } }",
            [barrier(a, c), T(c), barrier(a), T(a), barrier(a), barrier(a, c)],
        ),
    ],
    ids=lambda text: str(text)[-30:],
)
def test_openqasm(text, wanted):
    assert_holds(read(text), wanted)


def test_a_root_of_a_gate_stands_between_its_barriers():
    circuit = read(THREE + WALLED + "pow(0.5) @ g q[0], q[1];")
    assert [is_barrier(op) for op in circuit.all_operations() if b in op.qubits] == [1, 0, 1]
    plain = read(THREE + "p(pi / 8) q[0]; cp(-pi / 2) q[0], q[1];")
    np.testing.assert_allclose(circuit.unitary(), plain.unitary(), atol=1e-9)


def test_qiskit():
    inner = qiskit.QuantumCircuit(2)
    inner.t(0)
    inner.barrier(1, 0)
    circuit = qiskit.QuantumCircuit(3)
    circuit.barrier()
    circuit.append(inner.to_instruction(), [2, 0])
    modifiers = [InverseModifier(), ControlModifier(1)]
    circuit.append(AnnotatedOperation(inner.to_instruction(), modifiers), [0, 1, 2])
    with circuit.box():
        circuit.t(1)
    wanted = [barrier(a, b, c), T(c), barrier(a, c), barrier(c, b), (T(b) ** -1).controlled_by(a)]
    assert_holds(from_qiskit(circuit), [*wanted, barrier(b), T(b), barrier(b)])


def test_a_benchmarking_sequence_keeps_its_gates_and_barriers():
    source = qiskit.QuantumCircuit(2)
    for seed in range(5):
        source.compose(random_clifford(2, seed=seed).to_circuit(), inplace=True)
        source.barrier()
    circuit = read(qiskit.qasm2.dumps(source))
    assert sum(map(is_barrier, circuit.all_operations())) == 5
    assert_same_gate(circuit, source)


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ("c[0] = measure q[0]; barrier q;", [barrier(a, b, c), MEASURED]),
        (
            "c[0] = measure q[0]; barrier q; c[1] = measure q[1];",
            [barrier(a, b, c), MEASURED, cirq.measure(b, key="c_1")],
        ),
        ("box { c[0] = measure q[0]; }", [barrier(a), barrier(a), MEASURED]),
        (
            "c[0] = measure q[0]; barrier q; if (c[0]) t q[1]; barrier q;",
            [barrier(a, b, c), MEASURED, T(b).with_classical_controls("c_0"), barrier(b, c)],
        ),
    ],
)
def test_final_measurements_stay_final(body, wanted):
    circuit = read(THREE + body)
    assert circuit.are_all_measurements_terminal()
    assert_holds(circuit, wanted)


@pytest.mark.parametrize(
    ("simulator", "width"),
    [
        (cirq.Simulator, 30),
        (cirq.DensityMatrixSimulator, 30),
        (cirq.CliffordSimulator, 30),
        (qsimcirq.QSimSimulator, 9),
    ],
)
def test_wide_barriers_are_simulated(simulator, width):
    body = "x q[5]; barrier q; cx q[5], q[1]; barrier q; measure q[1] -> c[0]; barrier q;"
    circuit = read(f"OPENQASM 2.0; qreg q[{width}]; creg c[1]; {body}")
    assert len(circuit.all_qubits()) == width
    assert simulator().run(circuit, repetitions=2).measurements["c_0"].tolist() == [[1], [1]]
