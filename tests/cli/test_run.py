"""`harmoniq run FILE`."""

import json
import pathlib

import cirq
import pytest
import qiskit
import qiskit.qasm3
from qiskit.providers.basic_provider import BasicSimulator

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
BELL = HEAD + "creg c[2]; h q[0]; cx q[0], q[2]; measure q[0] -> c[0]; measure q[2] -> c[1];"


@pytest.fixture
def run(harmoniq):
    def with_text(text, flags="", status=0):
        pathlib.Path("in.qasm").write_text(text)
        return harmoniq(f"run in.qasm {flags}", status)

    return with_text


def test_counts_are_keyed_as_qiskit_keys_them(run):
    registers = [
        qiskit.ClassicalRegister(size, name) for name, size in [("w", 3), ("a", 2), ("no", 1)]
    ]
    circuit = qiskit.QuantumCircuit(qiskit.QuantumRegister(4, "q"), *registers)
    circuit.ry(1, 0)
    circuit.cx(0, 3)
    circuit.x([1, 3])
    circuit.measure([2, 0, 1, 3, 1], [0, 2, 3, 4, 0])
    theirs = BasicSimulator().run(circuit, shots=4000, seed_simulator=1).result().get_counts()
    ours = json.loads(run(qiskit.qasm3.dumps(circuit), "--shots 4000 --seed 1 --json").out)
    assert ours["counts"] == pytest.approx(dict(theirs), abs=5 * 38)
    assert ours["registers"] == ["no", "a", "w"]


def test_the_observed_fidelity_stands_beside_the_estimate(run):
    flags = "--shots 100000 --seed 1 --device weber"
    ideal, noisy = (
        json.loads(run(BELL, f"{flags} --json --backend {b}").out) for b in ("sim", "qvm")
    )
    assert ideal["observed_fidelity"] == pytest.approx(1)
    agreeing = (noisy["counts"]["00"] + noisy["counts"]["11"]) / 100_000
    assert noisy["observed_fidelity"] == pytest.approx(2 * agreeing - 1)
    assert 0.8 < noisy["observed_fidelity"] < 0.99
    text = " ".join(run(BELL, f"{flags} --backend qvm").out.split())
    assert f"is {noisy['estimated_fidelity']:.3f}. The observed fidelity is" in text
    assert f"11 {noisy['counts']['11']} ####" in text


def test_a_file_without_measurements_is_measured_whole(run):
    text = "OPENQASM 3; include 'stdgates.inc'; input float t; qubit[3] q; rx(t) q[0];"
    printed = run(text, "--param t=3.14159265 --json")
    assert "measures nothing" in printed.err
    assert json.loads(printed.out)["counts"] == {"001": 1000}
    assert "--param" in run(text, status=2).err


def test_a_run_file_is_shown_again_and_belongs_to_its_command(run, harmoniq):
    first = run(BELL, "--backend qvm -o run.json --plot counts.png").out
    assert pathlib.Path("counts.png").read_bytes().startswith(b"\x89PNG")
    assert run(BELL, "--backend qvm -o run.json").out == first == harmoniq("results run.json").out
    assert "different task" in run(BELL, "--backend qvm -o run.json --shots 5", 2).err
    for command in ("report", "run"):
        assert "harmoniq results" in harmoniq(f"{command} run.json", 2).err
    assert "harmoniq run" in harmoniq("sample in.qasm", 2).err


def test_a_compiled_file_and_cirqs_keys(harmoniq):
    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(cirq.X(a), cirq.measure(a, b, key="k"), cirq.measure(c, key="l"))
    cirq.to_json(circuit, "in.json")
    harmoniq("compile in.json --device weber -o out.json")
    counts = json.loads(harmoniq("run out.json --backend qvm --seed 1 --json").out)["counts"]
    assert counts["0 01"] > 800
    assert "compiled already" in harmoniq("run out.json --max-qubits 3", 2).err
