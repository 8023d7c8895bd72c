"""The OpenQASM reader, against Qiskit's two readers and Python's arithmetic."""

import contextlib
import math
import random
import re
import warnings

import cirq
import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qiskit.qasm3
import sympy
from qiskit.circuit.random import random_circuit

import harmoniq_cirq as hq
from tests.readers.qiskit_oracle import assert_same_gate, qiskit_reads, read

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
ANGLES = [(0.7, -1.9, 2.6, 0.4), (-0.7, 0, 0, 0), (7.3, -8.1, 13.9, -6.9), (-15.2, 6.5, -7, 9.5)]
ANGLES += [(2 * math.pi, math.pi, -math.pi, 0), (-2 * math.pi, 0, 4 * math.pi, math.pi)]
QELIB = [
    (gate.name, gate.num_params, gate.num_qubits)
    for gate in qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    if gate.name not in ("delay", "u0")
]
STDGATES = [(g.name, g.num_params, g.num_qubits) for g in qiskit.qasm3.STDGATES_INC_GATES]


def call(name, angles, qubits):
    listed = f"({','.join(map(repr, angles))})" if angles else ""
    return f"{name}{listed} {','.join(f'q[{k}]' for k in qubits)};"


def gates(circuit):
    return [op for op in circuit.all_operations() if op.gate != cirq.I]


@pytest.mark.parametrize(("name", "angles", "qubits"), [*QELIB, ("U", 3, 1), ("CX", 0, 2)])
def test_every_gate_of_qelib1(name, angles, qubits):
    for values in ANGLES if angles else [()]:
        text = f"{TWO}qreg q[{qubits}];{call(name, values[:angles], np.roll(range(qubits), 1))}"
        assert_same_gate(read(text), qiskit_reads(text))


@pytest.mark.filterwarnings("ignore:A control or a root")
@pytest.mark.parametrize(("name", "angles", "qubits"), [*STDGATES, ("U", 3, 1), ("gphase", 1, 0)])
def test_every_gate_of_stdgates_with_its_global_phase(name, angles, qubits):
    for values, modifier in zip(ANGLES, ["ctrl @ ", "negctrl @ inv @ "] * 3, strict=True):
        line = call(modifier + name, values[:angles], range(qubits, -1, -1))
        text = f"{THREE}qubit[{qubits + 1}] q;{line}"
        circuit = read(text)
        assert_same_gate(circuit, qiskit_reads(text))
        assert cirq.read_json(json_text=cirq.to_json(circuit)) == circuit


@pytest.mark.parametrize(
    "body",
    [
        "gate g(t) a,b { rx(t) a; gphase(t/2); cx a,b; }"
        "ctrl(2) @ inv @ g(0.4) q[3],q[1],q[0],q[2];",
        "pow(0.5) @ x q[0]; pow(-3) @ t q[1]; ctrl @ pow(0.25) @ z q[0],q[1];"
        "pow(0.3) @ swap q[0],q[3];",
        "let r = q[1:2] ++ q[{3, 0}]; h r[0]; cx r[0], r[3]; ry(tau/5) q[-1]; sx q[0:2:3];",
        "for int k in [0:2] { h q[0]; rz(k * 0.3) q[0]; cx q[0], q[2]; }",
    ],
)
def test_version_3_as_qiskit_reads_it(body):
    text = f"{THREE}qubit[4] q; {body}"
    theirs = qiskit.transpiler.passes.UnrollForLoops()(qiskit_reads(text))
    assert_same_gate(read(text), theirs)


@pytest.mark.parametrize(
    ("body", "plain"),
    [
        ("const int n = 3; for uint k in [0:n-2] cx q[k], q[k+1];", "cx q[0],q[1]; cx q[1],q[2];"),
        ("for int k in [2:-2:0] h q[k]; for int k in {1} { t q[k]; }", "h q[2]; h q[0]; t q[1];"),
        ("float w = 0.5; w *= 3; if (w > 1) rx(w) q[0]; else x q[1];", "rx(1.5) q[0];"),
        ("int k = 5 ^ 4; switch (k) { case 0 { x q[0]; } case 1, 2 { y q[k]; } }", "y q[1];"),
        ("angle a = 3 * π; uint[2] k = 0b110; crz(a) q[0], q[k];", "crz(pi) q[0], q[2];"),
        (
            "box { /* x q[0]; */ h q[1]; }const float c = 1_0.0; gate g a { rx(c) a; } g q[0];",
            "h q[1]; rx(10) q[0];",
        ),
        ("gate h a { x a; } h q[0]; cu(1, 2, 3) q[0], q[1];", "x q[0]; cu3(1, 2, 3) q[0], q[1];"),
    ],
)
def test_what_is_known_before_the_run_is_worked_out(body, plain):
    assert_same_gate(read(f"{THREE}qubit[3] q;\n{body}"), qiskit_reads(f"{TWO}qreg q[3]; {plain}"))


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["pi", "2", "3", "0.5", "12.5e-1", ".25", "1.", "2E0"])
    a, b = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    forms = ["{}+{}", "{} - {}", "{}*{}", "{}/{}", "{}^{}", "-{}", "({})", "sin({})", "cos({})"]
    return rng.choice(forms).format(a, b)


def test_formulas_bind_as_in_python():
    rng = random.Random(1)
    formulas = ["pi/-2/2", "2^-1*3", "-2^2", "2^3^2", "1-2-3", "ln(exp(2))*sqrt(4)*tan(1)"]
    names = {name: getattr(math, name) for name in ("pi", "sin", "cos", "tan", "exp", "sqrt")}
    checked = 0
    for formula in formulas + [random_formula(rng, 4) for _ in range(400)]:
        with contextlib.suppress(ArithmeticError, TypeError):
            as_floats = re.sub(r"(?<![\w.-])(\d)(?![\w.])", r"\1.0", formula.replace("^", "**"))
            wanted = float(eval(as_floats, names | {"ln": math.log}))
            (op,) = gates(read(f"{TWO}qreg q[1]; gate g(t) a {{ rx(t) a; }} g({formula}) q;"))
            assert op.gate.exponent * math.pi == pytest.approx(wanted, rel=1e-9, abs=1e-12), formula
            checked += 1
    assert checked > 350


@pytest.mark.parametrize("seed", range(12))
def test_random_programs_go_there_and_back(seed):
    circuit = random_circuit(4, 5, max_operands=4, seed=seed)
    for text in (qiskit.qasm2.dumps(circuit), qiskit.qasm3.dumps(circuit)):
        assert_same_gate(read(text), circuit)
    ours = cirq.testing.random_circuit(4, 6, 0.9, random_state=seed)
    for version in ("2.0", "3.0"):
        back = read(ours.to_qasm(version=version, precision=14)).unitary()
        cirq.testing.assert_allclose_up_to_global_phase(back, ours.unitary(), atol=1e-9)


def test_version_2_has_few_keywords():
    body = """qreg angle[1]; qreg input[2]; creg bit[1]; gate box() end { h end; barrier end; }
        gate for(in, pow) inv, ctrl { crx(sin(in) * pow) inv, ctrl; }
        box() angle; for(1, 2) angle[0], input;"""
    assert_same_gate(read(TWO + body), qiskit_reads(TWO + body))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\x85"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_line_ends_and_encodings(line_end, encoding):
    text = f"// Größe\n{TWO}qreg q[1];\nh q[0];\n// undo it\nt q[0];\n".replace("\n", line_end)
    assert [op.gate for op in gates(read(text.encode(encoding)))] == [cirq.H, cirq.T]


def test_qubits_keep_their_order_and_idle_ones_stay():
    circuit = read(f"{TWO}qreg b[1]; qreg a[11]; x b[0]; h a[10];")
    qubits = sorted(circuit.all_qubits())
    assert (len(qubits), gates(circuit)) == (12, [cirq.X(qubits[0]), cirq.H(qubits[11])])
    physical = read(f"{THREE}cx $10, $9;")
    assert gates(physical) == [cirq.CX(*sorted(physical.all_qubits())[::-1])]


def test_inputs_keep_their_names():
    text = f"{THREE}input float t; input angle[32] θ; qubit[2] q; ctrl @ U(t, θ, 1) q[0], q[1];"
    with pytest.warns(UserWarning, match="takes Qiskit's"):
        circuit = read(text + "ctrl @ gphase(2 * t) q[1]; ry(t) q[1];")
    assert cirq.parameter_names(circuit) == {"t", "θ"}
    plain = "qreg q[2]; cu3(-7, 0.3, 1) q[0], q[1]; p(-14) q[1]; ry(-7) q[1];"
    compiled = hq.compile_circuit(circuit, layout=[(6, 4), (6, 5)])
    for resolved in (
        cirq.resolve_parameters(circuit, {"t": -7, "θ": 0.3}),
        compiled.resolve({"t": -7, "θ": 0.3}),
    ):
        assert_same_gate(resolved, qiskit_reads(TWO + plain))


def test_delays_that_can_run_together_share_a_moment():
    body = (
        "input duration d; qubit[3] q; x q[0]; delay[20us] q[0]; h q[1]; t q[1]; delay[2 * d] q[1];"
    )
    (moment,) = (m for m in read(THREE + body) if isinstance(m.operations[0].gate, cirq.WaitGate))
    lengths = [op.gate.duration.total_nanos() for op in moment]
    assert (lengths[0], sympy.simplify(lengths[1] / sympy.Symbol("d"))) == (20_000, 2)
    with pytest.warns(UserWarning, match="taken as nanoseconds"):
        old = read(f"{TWO}opaque delay(param0) q0; qreg q[1]; delay(100) q[0];")
    assert gates(old) == [cirq.wait(cirq.LineQubit(0), nanos=100)]


def test_whole_numbers_divide_as_the_version_says():
    with pytest.warns(UserWarning, match="7/2 is 3"):
        assert gates(read(f"{THREE}qubit q; rx(7/2) q;"))[0].gate == cirq.rx(3)
    assert gates(read(f"{TWO}qreg q[1]; rx(7/2) q;"))[0].gate == cirq.rx(3.5)


def test_an_included_file(tmp_path):
    (tmp_path / "mine.inc").write_text('include "mine.inc";\ngate g a { t a; }')
    (tmp_path / "in.qasm").write_text(f'{TWO}include "mine.inc"; qreg q[1]; g q;')
    assert gates(hq.read_circuit(tmp_path / "in.qasm")) == [cirq.T(cirq.LineQubit(0))]


def doubling(first):
    return f"gate g0 a {{ {first} }}" + "".join(
        f"gate g{k + 1} a {{ g{k} a; g{k} a; }}" for k in range(40)
    )


@pytest.mark.parametrize(
    "body",
    [
        doubling("x a;") + "g40 q[0];",
        doubling("") + "g40 q[0];",
        "pow(2**40) @ x q[0];",
        "for int k in [0:2**40] { }",
        "for int i in [0:999] for int j in [0:999] for int k in [0:999] x q[0];",
    ],
    ids=lambda body: body[-12:],
)
def test_a_short_file_for_endless_gates_is_refused_before_they_are_made(body, monkeypatch):
    made = []
    on = cirq.Gate.on
    monkeypatch.setattr(type(cirq.X), "on", lambda *args: made.append(1) or on(*args))
    with pytest.raises(ValueError, match="past 1,000,000 gates"):
        read(f"{THREE}qubit[2] q; {body}")
    assert len(made) < 20_000


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("h q[0]\nh q[1];", "at line 5, 'h' stands where ',' or ';' should"),
        ("h q[2];", "at line 4, the index 2 is outside"),
        ("h r;", "'r' is not declared"),
        ("h c;", "stands where a qubit should"),
        ("cx q[0], q[0];", "one qubit twice"),
        ("rx q[0];", "0 angles and 1 qubits. Give it 1 and 1"),
        ("qubit[3] r; cx q, r;", "sizes [2, 3]"),
        ("c[0] = measure q;", "2 qubits are measured into 1"),
        ("qubit q;", "declared twice"),
        ("qubit[10**9] r;", "has the size 1,000,000,000"),
        ("rx(1/0) q;", "divided by 0"),
        ("rx(9**9**9) q;", "too large"),
        ("rx(1e999) q;", "finite"),
        ("rx(sqrt(-1)) q;", "no real number"),
        ("rx(pi^2) q;", "For a power, write **"),
        ("gate g a { g a; }", "'g' is unknown"),
        ("gate g a { h q[0]; } g q[1];", "'q' is not declared"),
        ("gate g a { reset a; }", "more than gates"),
        ("opaque g a; g q;", "is opaque"),
        ("while (c[0]) { x q; }", "while is not read"),
        ("c = measure q; rx(c) q;", "depends on a measurement"),
        ("c = measure q; float k = 0; if (c[0]) k = 1;", "would depend on a measurement"),
        ("c = measure q; int k = 0; if (c[0]) k = 1; rx(k) q;", "depends on a measurement"),
        ("delay[5] q;", "is no duration"),
        ('include "other.inc";', "'other.inc' is missing"),
        ("h q; /* x q;", "'/*' stands where a statement should"),
        ("if (c[0]) { x q;", "the end of the file stands where"),
        (f"rx({'(' * 2000}1{')' * 2000}) q;", "nested too deeply"),
    ],
    ids=lambda text: text[:24],
)
def test_mistakes_are_named(body, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(f"{THREE}qubit[2] q; bit[2] c;\n{body}")


SPOILT = """qreg q[2]; qreg r[1]; gate g(a, b) x, y { rx(a / 2) x; cu1(-b ^ 2) x, y; }
h q; g(pi * 0.3, 1 + sin(2)) q[1], r[0]; u3(1, -2, 3.5e-1) r; cx q[0], r; barrier q, r;"""
SPOILT_IN_VERSION_3 = """input float t; const int n = 2; qubit[n] q; bit[2] c = "01";
let a = q[0:1]; for int k in [0:n - 1] { ctrl @ pow(2) @ rz(t * k) a[k], q[1 - k]; }
c[0] = measure q[0]; if (!c[0] && c < 2) { delay[3ns] q; reset q[1]; } else c ^= 1;
def f(qubit a, angle[4] w) -> bit { box { rx(w * 2) a; } return measure a; } uint[3] u = 5;
u[1] = f(q[0], t); switch (int(c) | u >> 1) { case 1 { x q; barrier; } }"""


def spoilt(program, rng):
    words = re.findall(r"[\w.]+(?:-1)?|\S", program.replace("&&", "&"))
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(words))
        words[at : at + rng.randint(0, 1)] = rng.sample(words, rng.randint(0, 1))
    return " ".join(words).replace("^ =", "^=")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_fuzzed_files_are_read_as_qiskit_reads_them_or_refused(seed):
    rng, agreed = random.Random(seed), 0
    for _ in range(1000):
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(ValueError):
            read(THREE + spoilt(SPOILT_IN_VERSION_3, rng))
        text = TWO + spoilt(SPOILT, rng)
        try:
            theirs = qiskit_reads(text)
            qiskit.quantum_info.Operator(theirs)
        except (qiskit.QiskitError, ArithmeticError, TypeError):
            with contextlib.suppress(ValueError):
                read(text)
        else:
            assert_same_gate(read(text), theirs)
            agreed += 1
    assert agreed > 100
