"""A compiled file gives the counts of its source, in the same registers."""

import cirq
import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qiskit.qasm3
from qiskit.circuit import library
from qiskit.circuit.classical import expr
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import random_clifford, random_unitary

import harmoniq_cirq as hq
from harmoniq_cirq.readers.from_qiskit import from_qiskit
from tests.readers.qiskit_oracle import assert_same_counts, assert_same_gate, qiskit_reads, read

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def written(circuit, device="grid:3x4"):
    stored = hq.compile_circuit(circuit, device).to_json()
    return hq.CompiledCircuit.from_json(stored).to_qasm()


@pytest.mark.parametrize(
    "body",
    [
        "qreg q[3]; creg c[3]; x q[0]; ry(1) q[1]; measure q -> c;",
        "qreg b[1]; qreg a[2]; creg z1[12]; creg none[2]; creg q[1]; x b; h a[0];"
        "measure b[0] -> z1[10]; measure a[0] -> z1[2]; measure a[1] -> q[0];",
        "qreg q[2]; creg c[1]; ry(1) q; measure q[0] -> c[0]; if (c == 1) h q[1];"
        "measure q[1] -> c[0];",
        "qreg q[2]; creg c[2]; ry(2) q; measure q[0] -> c[0]; if (c == 1) measure q[1] -> c[0];"
        "if (c == 0) reset q[1]; if (c == 7) x q[1]; measure q[1] -> c[1];",
    ],
)
def test_registers_come_back(body):
    assert_same_counts(written(read(TWO + body)), qiskit_reads(TWO + body))


def test_a_name_that_version_2_forbids_is_changed_with_a_remark():
    text = written(read('OPENQASM 3; qubit q; bit Ω = measure q; bit[2] s = "10";'))
    loaded = qiskit.qasm2.loads(text)
    assert [register.size for register in loaded.cregs] == [1, 2]
    assert "// Holds Ω" in text
    assert cirq.Simulator().run(read(text)).measurements["c_s_1"].tolist() == [[1]]


def dynamic_circuit(seed):
    rng = np.random.default_rng(seed)
    c, d = qiskit.ClassicalRegister(2, "c"), qiskit.ClassicalRegister(1, "b")
    circuit = qiskit.QuantumCircuit(qiskit.QuantumRegister(3, "q"), c, d)
    conditions = [
        *((c, 2), (d[0], 0), (c[1], 1), expr.less(c, 2), expr.not_equal(c, 1)),
        *(expr.bit_xor(c[0], d[0]), expr.logic_or(c[1], expr.logic_not(d[0]))),
    ]

    def add_gates():
        circuit.compose(random_circuit(3, 1, 2, seed=rng.integers(1000)), inplace=True)

    circuit.ry(1.1, range(3))
    for kind in [*rng.permutation(["measure"] * 3 + ["reset", "gates"]), "if", "if"]:
        qubit = int(rng.integers(3))
        if kind == "measure":
            circuit.measure(qubit, int(rng.integers(3)))
        elif kind == "reset":
            circuit.reset(qubit)
        elif kind == "gates":
            add_gates()
        else:
            with circuit.if_test(conditions[rng.integers(len(conditions))]) as otherwise:
                add_gates()
            with otherwise:
                circuit.rx(0.8, qubit)
    circuit.measure([0, 1], c[::-1])
    return circuit


@pytest.mark.parametrize("seed", range(10))
def test_random_dynamic_circuits(seed):
    source = dynamic_circuit(seed)
    assert_same_counts(written(source if seed % 2 else read(qiskit.qasm3.dumps(source))), source)


def test_qiskits_loops_and_switches():
    source, plain = qiskit.QuantumCircuit(2, 2), qiskit.QuantumCircuit(2, 2)
    with source.for_loop(range(1, 3)) as k:
        source.ry(k, 0)
    plain.ry(3, 0)
    for circuit in (source, plain):
        circuit.h(0)
        circuit.measure(0, 0)
    with source.switch(source.cregs[0]) as case:
        with case(1, 3):
            source.rx(1, 1)
        with case(case.DEFAULT):
            source.rx(2, 1)
    with plain.if_test((plain.clbits[0], 1)) as otherwise:
        plain.rx(1, 1)
    with otherwise:
        plain.rx(2, 1)
    for circuit in (source, plain):
        circuit.measure(1, 1)
    for given in (source, read(qiskit.qasm3.dumps(source))):
        assert_same_counts(written(given), plain)


def own_gate(name):
    inner = qiskit.QuantumCircuit(1, name=name, global_phase=0.4)
    inner.ry(0.3, 0)
    return inner.to_gate()


@pytest.mark.parametrize(
    "gate",
    [
        *(
            gate.base_class(*(0.7, -7.1, 2.3, 0.4)[: len(gate.params)])
            for gate in library.get_standard_gate_name_mapping().values()
            if isinstance(gate, qiskit.circuit.Gate) and gate.num_qubits
        ),
        library.UnitaryGate(random_unitary(8, seed=1)),
        library.MCXGate(3, ctrl_state="011"),
        library.MCPhaseGate(0.3, 2, ctrl_state=1),
        library.CUGate(1, 2, 3, 4, ctrl_state=0),
        library.CUGate(1, 2, 3, 4).control(1, annotated=False),
        library.QFTGate(3),
        library.PermutationGate([2, 3, 1, 4, 0]),
        library.LinearFunction([[1, 1, 0], [0, 1, 0], [1, 0, 1]]),
        library.StatePreparation([0.6, 0, 0.48j, -0.64]),
        library.DiagonalGate([1, 1j, -1, 1j]),
        library.PauliEvolutionGate(qiskit.quantum_info.SparsePauliOp("XIY"), 0.4),
        library.RYGate(1).control(2, ctrl_state=2, annotated=True).power(0.5, annotated=True),
        library.SGate().inverse(annotated=True),
        own_gate("h"),
        own_gate("mine").control(2, ctrl_state=1, annotated=False),
        random_clifford(2, seed=1),
    ],
    ids=lambda gate: gate.name,
)
def test_qiskits_gates(gate):
    circuit = qiskit.QuantumCircuit(gate.num_qubits)
    circuit.append(gate, np.roll(range(gate.num_qubits), 1).tolist())
    assert_same_gate(from_qiskit(circuit), circuit)


def test_qiskits_parameters_delays_and_qubits_as_a_layout():
    angles, circuit = qiskit.circuit.ParameterVector("θ", 2), qiskit.QuantumCircuit(2)
    circuit.cry(2 * angles[0] - angles[1].sin(), 1, 0)
    bound = circuit.assign_parameters([0.4, 2.5])
    circuit.delay(2, 0, unit="us")
    layout = dict(zip(circuit.qubits, [(6, 4), (6, 5)], strict=True))
    compiled = hq.compile_circuit(circuit=circuit, layout=layout)
    assert_same_gate(compiled.resolve({"θ[0]": 0.4, "θ[1]": 2.5}), bound)
    assert 2000 < compiled.report.duration_ns < 2300


def test_what_qiskit_can_say_and_no_processor_can_run():
    circuit = qiskit.QuantumCircuit(1, 1)
    with circuit.while_loop((circuit.clbits[0], 0)):
        circuit.measure(0, 0)
    with pytest.raises(ValueError, match="'while_loop' is no fixed sequence"):
        hq.compile_circuit(circuit)
