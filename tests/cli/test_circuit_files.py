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
    assert compiled.report.two_qubit_gates <= 27
    assert len(compiled.circuit[-1]) == 6
    assert_compiles_to(compiled, gates)


def test_the_output_says_where_each_qubit_went(harmoniq):
    pathlib.Path("in").write_text("OPENQASM 2.0; qreg b[1]; qreg a[2]; x b; swap b[0],a[1];")
    line = "compile in --initial-layout 6,4:2,5:8,8 --format qasm"
    printed = harmoniq(line)
    assert "b[0] (6,4) to (8,8), a[0] (2,5), a[1] (8,8) to (6,4)." in " ".join(printed.err.split())
    assert "// Your a[1] starts on q[2] and ends on q[0]." in printed.out


def test_idle_qubits_make_way_only_if_they_must(harmoniq):
    pathlib.Path("in").write_text("OPENQASM 2.0; qreg q[127]; cx q[120],q[3];")
    printed = harmoniq("compile in")
    assert "no room for the 125 idle qubits" in printed.err
    assert json.loads(printed.out)["qubit_names"] == ["q[3]", "q[120]"]
    assert len(json.loads(harmoniq("compile in --device grid:12x12").out)["qubit_names"]) == 127


def test_a_folded_file_stays_folded_unless_its_barriers_are_ignored(harmoniq):
    pathlib.Path("in").write_text(HEAD + "h q;" + "cz q[0],q[1]; barrier q;" * 3 + "h q[1];")
    assert "keeps 3 barriers" in harmoniq("compile in -o out.qasm").err
    for line, count in (("in", 3), ("out.qasm", 3), ("in --ignore-barriers", 1)):
        (report,) = json.loads(harmoniq(f"report {line} --json").out)
        assert report["two_qubit_gates"] == count


def test_ignored_tags_and_a_symbol_that_cirq_does_not_list(harmoniq):
    phase = cirq.BooleanHamiltonianGate(["a", "b"], ["a ^ b"], T).on(*LINE[:2])
    cirq.to_json(cirq.Circuit(phase, [cirq.X(LINE[0]).with_tags("echo")] * 2), "in.json")
    stored = json.loads(harmoniq("compile in.json --ignore-tag echo --param t=0.3").out)
    assert (stored["report"]["ignored_operations"], stored["values"]) == (2, {"t": 0.3})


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
        (HEAD + "h q; reset q; h q;", "report in --max-qubits 3", "resets before that take 2 more"),
        (HEAD + "h q;", "compile in --initial-layout 6,4", "lists 1 qubits, and the circuit has 2"),
        ("", "compile -n 2 --initial-layout 6,4", "--initial-layout is for a circuit FILE"),
        (HEAD + "h q;", "sample in", "it holds a circuit"),
        (cirq.to_json(CIRCUIT), "sample in", "it holds a circuit"),
        (cirq.to_json(CIRCUIT), "denoise in", "it holds a circuit"),
        (HEAD + "barrier\nq;\nfoo q[0];", "compile in", "at line 7, the gate 'foo' is unknown"),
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
