"""Neither a sampler's memory nor its file answers for a circuit that does something else."""

import pathlib
import shutil

import cirq
import numpy as np
import pytest
import sympy
from cirq.contrib.acquaintance import SwapPermutationGate

import harmoniq_cirq as hq
from harmoniq_cirq.grid_sampling import programs
from harmoniq_cirq.grid_sampling.identity import keys_of
from tests.transpile.decomposition.test_every_gate import with_an_angle

DATA = pathlib.Path(__file__).parents[1] / "data"
Q = cirq.LineQubit.range(7)
A, B = Q[:2]


class Flip(cirq.Gate):
    """Flips its first qubit if it is on. Neither its repr nor its arguments show that."""

    def __init__(self, width=1):
        self.width, self.is_on = width, False

    def _num_qubits_(self):
        return self.width

    def _unitary_(self):
        return np.kron(cirq.unitary(cirq.X**self.is_on), np.eye(1 << self.width - 1))

    def __repr__(self):
        return "Flip()"


class InParts(cirq.testing.SingleQubitGate):
    is_on = False

    def _decompose_(self, qubits):
        yield cirq.X(*qubits) ** self.is_on


class Boxed(cirq.testing.SingleQubitGate):
    def __init__(self, gate):
        self.box = cirq.FrozenCircuit(gate(A))

    def on(self, qubit):
        return cirq.CircuitOperation(self.box)


class Twin(cirq.NamedQubit):
    def __repr__(self):
        return "Twin()"


def changed_in_place(gate, wrap=lambda gate: gate):
    circuit = cirq.FrozenCircuit(wrap(gate).on(*Q[: cirq.num_qubits(wrap(gate))]), cirq.measure(A))
    for gate.is_on in (False, True, False):
        yield circuit


def changed_matrix():
    matrix = np.eye(2, dtype=complex)
    circuit = cirq.Circuit(
        cirq.MatrixGate(matrix)(A), cirq.rz(sympy.Symbol("t"))(A), cirq.measure(A)
    )
    for _ in range(3):
        yield circuit
        matrix[:] = matrix[::-1].copy()


def equal_but_for_a_phase():
    for x, axis in ((0.5, 0), (-0.5, 1)):
        gate = cirq.PhasedXZGate(x_exponent=x, z_exponent=0, axis_phase_exponent=axis)
        twice = [gate.controlled()(A, B)] * 2
        yield cirq.Circuit(cirq.H.on_each(A, B), twice, cirq.H(A), cirq.measure(A))


def one_key_twice():
    for order in ((A, B), (B, A)):
        yield cirq.Circuit(cirq.X(A), cirq.Moment(cirq.measure(q, key="m") for q in order))


def qubits_that_print_alike():
    a, b = Twin("a"), Twin("b")
    for flipped in (a, b):
        yield cirq.Circuit(cirq.X(flipped), cirq.measure(a, b, key="m"))


CASES = {
    "a matrix": lambda: changed_in_place(Flip()),
    "parts": lambda: changed_in_place(InParts()),
    "a wide matrix": lambda: changed_in_place(Flip(7)),
    "in a subcircuit": lambda: changed_in_place(Flip(), Boxed),
    "in another's gate": lambda: changed_in_place(Flip(2), SwapPermutationGate),
    "an array": changed_matrix,
    "a controlled phase": equal_but_for_a_phase,
    "a repeated key": one_key_twice,
    "twins": qubits_that_print_alike,
}


@pytest.mark.parametrize("store", ["memory", "file"])
@pytest.mark.parametrize("case", CASES)
def test_each_circuit_gets_its_own_answer(tmp_path, case, store):
    sampler, answers = hq.GridSampler(), set()
    for circuit in CASES[case]():
        if store == "file":
            sampler = hq.GridSampler(output=tmp_path / "run.json")
        wanted = cirq.Simulator().run(circuit, {"t": 1}, 8)
        assert sampler.run(circuit, {"t": 1}, 8) == wanted
        answers.add(str(wanted.records))
    assert len(answers) == 2


def test_each_of_cirqs_gates_is_known_by_its_angle():
    angles = (0.3, 0.3 + 1e-9, *sympy.symbols("s t"))
    for gates in zip(*map(with_an_angle, angles), strict=True):
        circuits = (cirq.Circuit(gate.on(*Q[: cirq.num_qubits(gate)])) for gate in gates)
        assert len({keys_of(one, for_a_file=False).key for one in circuits}) == 4, gates[0]


def test_a_qiskit_gate_that_is_changed_in_place_is_compiled_again():
    qiskit = pytest.importorskip("qiskit")
    gate, circuit, sampler = (
        qiskit.circuit.Gate("mine", 1, []),
        qiskit.QuantumCircuit(1),
        hq.GridSampler(),
    )
    gate.definition = qiskit.QuantumCircuit(1)
    circuit.append(gate, [0], copy=False)
    circuit.measure_all()
    for bit in (0, 1, 0):
        assert sampler.run(circuit).data.values.tolist() == [[bit]]
        gate.definition.x(0)


def test_a_plain_qiskit_circuit_is_converted_once_until_it_changes(monkeypatch):
    qiskit, seen, convert = pytest.importorskip("qiskit"), [], programs.from_qiskit
    monkeypatch.setattr(programs, "from_qiskit", lambda one: seen.append(one) or convert(one))
    angle, circuit, sampler = (
        qiskit.circuit.Parameter("t"),
        qiskit.QuantumCircuit(2),
        hq.GridSampler(),
    )
    circuit.rx(angle, 0)
    circuit.measure_all()
    first = circuit.data[0]
    changes = [{}, {"params": [2 * angle]}, {"qubits": circuit.qubits[1:]}, {}]
    for change, bits in zip(changes, ([1, 0], [0, 0], [0, 1], [1, 0]), strict=True):
        circuit.data[0] = first.replace(**change)
        assert sampler.run(circuit, {"t": np.pi}).data.values.tolist() == [bits]
    assert len(seen) == 3
    gate = qiskit.circuit.library.RXGate(0.0)
    circuit.data[0] = first.replace(operation=gate)
    for gate.params[0] in (0.0, np.pi):
        assert sampler.run(circuit).data.values.tolist() == [[bool(gate.params[0]), 0]]


def test_a_gate_that_cant_be_described_gets_the_compilers_words():
    class Endless(cirq.testing.SingleQubitGate):
        def _decompose_(self, qubits):
            yield self.on(*qubits)

    doubled = cirq.FrozenCircuit(cirq.X(A))
    for _ in range(22):
        doubled = cirq.FrozenCircuit([cirq.CircuitOperation(doubled)] * 2)
    for circuit, message in ((Endless()(A), "without end"), (doubled, "1,000,000 gates")):
        with pytest.raises(ValueError, match=message):
            hq.GridSampler().compile(cirq.Circuit(circuit))


QASM = """OPENQASM 3; include "stdgates.inc"; input float _v_2_; input float _v_10_;
qubit q; bit c; rx(_v_2_) q; rz(_v_10_) q; c = measure q;"""


def older_script(path, is_on=True):
    """It has the circuits whose keys or places have changed since its file was written."""
    sampler, wide = hq.GridSampler(seed=1, output=path), Flip(7)
    wide.is_on = is_on
    (source := path.with_name("source.qasm")).write_text(QASM)
    ring = [cirq.H.on_each(Q[:3]), cirq.CZ(A, B), cirq.CZ(B, Q[2]), cirq.CZ(A, Q[2])]
    batch = [cirq.Circuit(ring * k, cirq.measure(Q[:3])) for k in (0, 1, 2)]
    batch.append(cirq.Circuit(cirq.Moment(moment.operations[::-1]) for moment in batch[1]))
    return [
        sampler.run(cirq.Circuit(wide(*Q), cirq.measure(A, key="m")), repetitions=20),
        sampler.run(hq.load_compiled(DATA / "compiled-circuit-v4.json"), repetitions=20),
        sampler.run(hq.read_circuit(source), {"_v_2_": 1, "_v_10_": 2}, 20),
        *sampler.run_batch(batch, repetitions=20),
    ]


@pytest.mark.filterwarnings("ignore:The batch's circuits read")
def test_an_older_file_resumes_but_not_for_a_gate_that_has_changed(tmp_path):
    path = pathlib.Path(shutil.copy(DATA / "circuit-run-v1-older-keys.json", tmp_path))
    before = path.read_text().splitlines()
    assert older_script(path)[0].data["m"].all()
    *kept, added = path.read_text().splitlines()
    assert kept == before
    assert '"event":"counts"' in added
    assert not older_script(path, is_on=False)[0].data["m"].any()
