"""OpenQASM 3's def, against Qiskit on the same programs written out."""

import re

import cirq
import pytest

import harmoniq_cirq as hq
from tests.readers.qiskit_oracle import (
    assert_same_counts,
    assert_same_gate,
    outcome,
    qiskit_reads,
    read,
)

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n'


@pytest.mark.parametrize(
    ("body", "plain"),
    [
        (
            "const int n = 2; def fan(qubit a, qubit[n] r, float t) { cry(t / 2) a, r; }"
            "def twice(qreg r[3]) { fan(r[2], r[0:1], 1); fan(r[0], r[{2, 1}], 3); } twice(q);",
            "cry(0.5) q[2],q[0]; cry(0.5) q[2],q[1]; cry(1.5) q[0],q[2]; cry(1.5) q[0],q[1];",
        ),
        (
            "def low(uint[2] k) -> float { return k; } gate g a { rx(low(7) / 2) a; } g q[1];",
            "rx(1.5) q[1];",
        ),
        (
            "def f(int k, bit[2] b) { k += 1; b[1] = 1; }"
            '{ int k = 1; bit[2] b = "01"; f(k, b); rx(k) q[0]; ry(b) q[1]; }',
            "rx(1) q[0]; ry(1) q[1];",
        ),
        (
            "const float t = 0.3; def f(qubit a) { rx(t) a; }"
            "for float t in {2} { f(q[1]); ry(t) q[1]; }",
            "rx(0.3) q[1]; ry(2) q[1];",
        ),
        (
            "def f(qubit a) { for int k in [1:9] { if (k == 3) return; rx(k) a; h a; } x a; }"
            "f(q[2]); t q[2];",
            "rx(1) q[2]; h q[2]; rx(2) q[2]; h q[2]; t q[2];",
        ),
        (
            "def f(qubit a) -> int { t a; return 2; }"
            "switch (f(q[0])) { case 0 { x q; } case 1 { y q; } case 2 { h q[0]; } }",
            "t q[0]; h q[0];",
        ),
        ("def f(float t, qubit a) { rx(t) a; } f(0.4) q[1];", "rx(0.4) q[1];"),
        (
            "def unused(readonly array[int, 2] a) { while (true) { unused(a); } } h q[1];",
            "h q[1];",
        ),
    ],
)
def test_calls_are_written_out(body, plain):
    assert_same_gate(read(HEAD + body), qiskit_reads(HEAD + plain))


@pytest.mark.parametrize(
    ("body", "plain"),
    [
        (
            "def m(qubit a) -> bit { h a; return measure a; } if (m(q[0])) x q[1]; c[1] = m(q[1]);",
            "h q[0]; c[1] = measure q[0]; if (c[1]) x q[1]; h q[1]; c[1] = measure q[1];",
        ),
        (
            "def f(qubit a, qubit b) -> bit { bit r = measure a; if (r) return 1; rx(1) b;"
            "return measure b; } c[0] = f(q[0], q[1]); c[1] = measure q[1];",
            "c[0] = measure q[0]; if (!c[0]) { rx(1) q[1]; c[0] = measure q[1]; }"
            "c[1] = measure q[1];",
        ),
        (
            "def f(qubit a) { float t = 0; for int k in [1:2] t += k; rx(t) a; }"
            "c[0] = measure q[0]; if (c[0]) f(q[1]); c[1] = measure q[1];",
            "c[0] = measure q[0]; if (c[0]) rx(3) q[1]; c[1] = measure q[1];",
        ),
    ],
)
def test_measurements_in_subroutines(body, plain):
    start = f"{HEAD}bit[2] c; ry(1.1) q[0]; ry(0.7) q[1];"
    compiled = hq.compile_circuit(read(start + body), "grid:3x3")
    assert_same_counts(compiled.to_qasm(), qiskit_reads(start + plain))


@pytest.mark.parametrize(("flips", "first"), [("", 3), ("x q[1]; x q[2];", 1), ("x q[0:1];", 0)])
def test_a_loop_returns_at_the_first_measured_one(flips, first):
    text = f"""{HEAD}def all(qubit[3] r) -> bit[3] {{ return measure r; }}
        def first(bit[3] b) -> uint[2] {{ for int k in [0:2] if (b[k]) return k; return 3; }}
        {flips} bit[2] c = first(all(q));"""
    assert outcome(read(text))["c"] == first


def test_a_returned_measurement_needs_no_helper():
    circuit = read(f"{HEAD}def m(qubit a) -> bit {{ return measure a; }} bit b = m(q[2]);")
    assert cirq.measure(cirq.LineQubit(2), key="b_0") in circuit.all_operations()
    assert len(circuit.all_qubits()) == 3


DOUBLING = "def f0() { }" + "".join(f"def f{k + 1}() {{ f{k}(); f{k}(); }}" for k in range(40))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("def f(qubit a) { f(a); } f(q[0]);", "recursion is not read"),
        ("def f() { g(); } def g() { f(); } g();", "recursion is not read"),
        (DOUBLING + "f40();", "past 1,000,000 gates"),
        ("def f(qubit a) { while (true) x a; }\nf(q[0]);", "while is not read"),
        ("def f(qubit[2] r) { } f(q);", "given 3 qubits. Give it 2"),
        ("def f(int k) { } f();", "given 0 arguments. Give it 1"),
        ("def f() { rx(k) $0; } for int k in [0:1] f();", "'k' is not declared"),
        ("def f() { int k; } f(); rx(k) q;", "'k' is not declared"),
        ("def f() { } float t = f();", "returns nothing"),
        ("def f() { return 1; } f();", "does not match"),
        ("def f(bit b) -> int { if (b) return 1; } bit b = measure q[0]; f(b);", "may end without"),
        ("def f(qubit a) { x a; } inv @ f q[0];", "takes no modifier"),
        ("def f(qubit a) -> bit { return measure a; } bit b = true || f(q[0]);", "after && or ||"),
        ("def f() { qubit a; } f();", "inside a block"),
        ("def f() { } def f() { }", "defined twice"),
        ("def f() { x q;", "the end of the file"),
        ("return;", "outside a subroutine"),
    ],
    ids=lambda text: text[-24:],
)
def test_mistakes_are_named_with_their_line(body, message):
    with pytest.raises(ValueError, match=f"at line 4, .*{re.escape(message)}"):
        read(HEAD + body)
