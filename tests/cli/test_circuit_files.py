"""`compile FILE` and `report FILE`."""

import io
import json
import pathlib
import sys

import cirq
import cirq_google
import pytest
import qiskit
import qiskit.qasm2
import qiskit.synthesis
from cirq.contrib.qasm_import import circuit_from_qasm
from cirq_google.api import v2

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T, X

LINE = cirq.LineQubit.range(4)
CIRCUIT = cirq.Circuit(hq.WeylGate(4, X, 1).on(*LINE), cirq.rx(T)(LINE[0]), cirq.measure(*LINE))
HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\n'


def test_cirq_json_in_and_every_format_out(harmoniq):
    cirq.to_json(CIRCUIT, "in.json")
    assert "ripple" in harmoniq("compile in.json -o out.json --plot chip.png").err
    compiled, values = hq.load_compiled("out.json"), {"x": -3, "t": 0.25}
    assert_compiles_to(compiled, CIRCUIT, values)

    harmoniq("compile in.json --x -3 --param t=0.25 -o out.pb")
    stored = cirq.read_json("out.pb.json")
    assert (stored["circuit"], stored["values"]) == (compiled.resolve(values), values)
    assert hq.load_compiled("out.pb.json") == compiled
    proto = v2.program_pb2.Program.FromString(pathlib.Path("out.pb").read_bytes())
    sent = cirq_google.CIRCUIT_SERIALIZER.deserialize(proto)
    assert cirq.approx_eq(sent, compiled.resolve(values), atol=1e-5)

    qasm = harmoniq("compile in.json --param x=-3 --param t=0.25 --format qasm").out
    assert qasm.strip() == compiled.to_qasm(values).strip()


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\n"), ("utf-16", "\r\n")])
def test_qiskits_qft_with_its_barrier(harmoniq, encoding, line_end):
    circuit = qiskit.synthesis.synth_qft_full(6)
    gates = circuit_from_qasm(qiskit.qasm2.dumps(circuit))
    circuit.measure_all()
    text = "// A barrier; in a comment.\n" + qiskit.qasm2.dumps(circuit)
    pathlib.Path("qft").write_bytes(text.replace("\n", line_end).encode(encoding))
    compiled = hq.CompiledCircuit.from_json(harmoniq("compile qft").out)
    assert compiled.report.two_qubit_gates == 6**2 - 1
    assert len(compiled.circuit[-1]) == 6
    assert_compiles_to(compiled, gates)


def test_report(harmoniq, monkeypatch):
    text = cirq.to_json(hq.weyl_circuit(LINE, X, 0) + cirq.CNOT(*LINE[:2]))
    pathlib.Path("in.json").write_text(text)
    assert "ripple+routed" in harmoniq("report in.json --layout --plot depth.png").out
    assert harmoniq("report in.json --csv").out.startswith("n,device,strategy")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    (report,) = json.loads(harmoniq("report - --json --fractional-shifts").out)
    assert (report["n"], report["paper"], "ripple" in report["strategy"]) == (4, None, False)


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        (HEAD + "reset q[1];", "report in", "can't run reset(q_1)"),
        (HEAD + "measure q[0] -> c[0]; h q[0];", "compile in", "followed by H(q_0)"),
        (HEAD + "barrier\nq;\nfoo q[0];", "compile in", 'Unknown gate "foo" at line 7'),
        (HEAD + "h q[0];", "compile in --param t=1", "no symbol 't'. It has none"),
        (HEAD + "h q[0];", "compile in -o in", "named twice"),
        (HEAD + "h q[0];", "report in -n 4", "Give one"),
        (cirq.to_json(CIRCUIT), "compile in --x 1 -o out.qasm", "Add --param t=VALUE"),
        (cirq.to_json(CIRCUIT), "compile in --param t", "Write NAME=VALUE"),
        (cirq.to_json(CIRCUIT)[:-9], "compile in", "not whole Cirq JSON"),
        (cirq.to_json([CIRCUIT]), "compile in", "it holds a list"),
        ('{"format": "harmoniq-compiled-weyl"}', "compile in", "as it was before compiling"),
        ("1,2,3", "compile in", "neither Cirq JSON nor OpenQASM"),
        ("", "compile missing", "Check the path"),
        ("", "compile", "Name a circuit FILE"),
    ],
    ids=lambda value: value[-24:],
)
def test_mistakes(harmoniq, content, line, message):
    pathlib.Path("in").write_text(content)
    printed = harmoniq(line, status=2)
    assert message in printed.err
    assert (printed.out, printed.err.count("Error: ")) == ("", 1)
