"""OpenQASM 3's classical types, against the specification's examples and Python's integers."""

import math
import re

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.readers.qiskit_oracle import outcome, read

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit q;\n'
PI = math.pi
ANGLES = "angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 5 * (pi / 4);"
pytestmark = pytest.mark.filterwarnings("ignore:OpenQASM 3 divides")


def angles(body, **inputs):
    circuit = cirq.resolve_parameters(read(HEAD + body), inputs)
    return [op.gate.exponent * PI for op in circuit.all_operations()]


@pytest.mark.parametrize(
    ("setting", "formula", "wanted"),
    [
        (ANGLES + "uint[4] two = 2;", "a / two", 3 * PI / 8),
        (ANGLES + "uint[4] two = 2;", "two * c", PI / 2),
        (ANGLES, "a + c", PI / 8),
        (ANGLES, "b - a", 5 * PI / 4),
        (ANGLES, "c / a", 1),
        (ANGLES, "-b", 15 * PI / 8),
        (ANGLES, "a * 0.5", 7 * PI / 16),
        (ANGLES, "a & c", PI / 4),
        (ANGLES, "~a", PI),
        (ANGLES, "uint[4](bit[4](c))", 10),
        (ANGLES + "a /= 2; a += c; a[3] = 0;", "a", 5 * PI / 8),
        ("angle[4] a = 9 * (pi / 8);", "a << 2", PI / 2),
        ("angle[4] a = 9 * (pi / 8);", "a >> 2", PI / 4),
        ("angle[20] a = 0.3;", "a == 0.3", 1),
        ("angle a = 3 * pi / 2;", "a + a", PI),
        ("", 'angle[4]("0100")', PI / 2),
        ("", "angle[8](tau * (127. / 512.))", PI / 2),
        ("uint[4] n = 9;", "n << 1", 2),
        ("uint[4] n = 3;", "~n", 12),
        ("uint[4] n = 9;", "n + n", 18),
        ("uint[4] n = 9; n += n;", "n", 2),
        ("uint[4] n = 9; n <<= 1; n -= 3;", "n", 15),
        ("int[4] n = 7; n += 2;", "n >> 1", -4),
        ("const uint[4] n = 9;", "(n | 2) << 1", 6),
        ("int n = -7; n /= 2;", "n", -3),
        ("uint[6] b = 37;", "popcount(b)", 3),
        ("uint[6] b = 37;", "rotl(b, 3)", 44),
        ("uint[6] b = 37;", "rotr(b, 1)", 50),
        ('int[32] n = 15; n[4:7] = "1010";', "n", 0xAF),
        ("int[32] n = 15;", "n[0:2:31]", 3),
        ("int[4] n = -3; bit[4] b = n;", "b", 13),
        ('bit[3] b = "110";', "int[3](b)", -2),
        ('bit[3] b = "110";', "int(b) << 1", 12),
        ("bool b = 2;", "b + ~false", 2),
        ("", "int(-1.7)", -1),
        ("float[32] x = 0.1;", "x", float(np.float32(0.1))),
        ("float x = 3;", "x / 2", 1.5),
    ],
)
def test_values(setting, formula, wanted):
    assert angles(f"{{ {setting} rx({formula}) q; }}") == pytest.approx([wanted], abs=1e-12)


@pytest.mark.parametrize(
    ("loop", "wanted"),
    [
        ("for float x in {1, 3} rx(x / 2) q;", [0.5, 1.5]),
        ("for uint[2] k in [1:3] rx(k << 1) q;", [2, 0, 2]),
        ("for angle[2] a in {1.4, -1.4} rx(a) q;", [PI / 2, 3 * PI / 2]),
        ('const bit[3] c = "110"; for bit b in c rx(b + 1) q;', [1, 2, 2]),
        ("for int k in [1:2] { k *= 3; rx(k) q; }", [3, 6]),
        ("uint[3] n = 6; for uint i in [0:2] { if (bool(n[i])) rx(i) q; }", [1, 2]),
    ],
)
def test_a_loops_variable_has_its_type(loop, wanted):
    assert angles(loop) == pytest.approx(wanted)


def test_a_negative_remainder_is_that_of_c_with_a_warning():
    with pytest.warns(UserWarning, match="as in C"):
        assert angles("rx(-7 % 3) q;") == pytest.approx([-1])


@pytest.mark.parametrize(
    ("kind", "formula", "given", "wanted"),
    [
        ("float", "int(x)", [1.7, -1.7], [1, -1]),
        ("float", "angle[3](x)", [1.0, -1.0], [PI / 4, 7 * PI / 4]),
        ("float", "floor(x) / 2", [3.5], [1.5]),
        ("int", "x / 2", [3, -3], [1, -1]),
        ("int", "x / 49 + x % 4", [49, -51], [2, -4]),
        ("int", "float(x) / 2", [3], [1.5]),
        ("int", "8 / 2 ** x", [2, 4], [2, 0]),
        ("uint[4]", "uint[4](x + 9)", [3, 9], [12, 2]),
        ("int", "int[4](x)", [7, 9], [7, -7]),
        ("angle[4]", "x / 2", [7 * PI / 8, 6 * PI / 8], [3 * PI / 8, 3 * PI / 8]),
        ("angle", "-x", [1], [2 * PI - 1]),
    ],
)
def test_an_input_has_its_type(kind, formula, given, wanted):
    body = f"input {kind} x; rx({formula}) q;"
    assert [angles(body, x=x)[0] for x in given] == pytest.approx(wanted)


def test_a_rounded_input_is_compiled():
    compiled = hq.compile_circuit(read(f"{HEAD}input int n; rx(n / 2) q;"))
    found = cirq.unitary(compiled.resolve({"n": -3}))
    cirq.testing.assert_allclose_up_to_global_phase(found, cirq.unitary(cirq.rx(-1)), atol=1e-9)


CONDITIONS = {
    "int[3](c) == 1": lambda c: c == 1,
    "int[3](c) < -1": lambda c: c in (4, 5, 6),
    "int[3](c) >= uint[2](c)": lambda c: c < 4,
    "int[5](int[3](c)) >> 1 == -1": lambda c: c in (6, 7),
    "uint[4](uint[3](c)) << 1 == 10": lambda c: c == 5,
    "c << 1 == 2": lambda c: c in (1, 5),
    "int(c) << 1 > 9": lambda c: c > 4,
    "~int(c) == -4": lambda c: c == 3,
    "~uint[4](c) == 12": lambda c: c == 3,
    "(int[3](c) & -2) == -4": lambda c: c in (4, 5),
    "rotl(c, 1) == 3": lambda c: c == 5,
    "c > -1": lambda c: True,
}


@pytest.mark.parametrize("c", range(8))
def test_conditions_on_measured_bits(c):
    text = f"{HEAD}qubit[3] r; bit[3] c; qubit[{len(CONDITIONS)}] t;"
    text += "".join(f"x r[{k}];" for k in range(3) if c >> k & 1) + "c = measure r;"
    text += "".join(f"if ({condition}) x t[{k}];" for k, condition in enumerate(CONDITIONS))
    found = outcome(read(f"{text} bit[{len(CONDITIONS)}] o = measure t;"))["o"]
    assert {name: found >> k & 1 for k, name in enumerate(CONDITIONS)} == {
        name: holds(c) for name, holds in CONDITIONS.items()
    }


@pytest.mark.parametrize(("c", "wanted"), [(0, 0), (1, 0b011), (2, 0b100), (3, 0b110)])
def test_variables_are_assigned_under_a_measured_condition(c, wanted):
    flips = "".join(f"x r[{k}];" for k in range(2) if c >> k & 1)
    text = f"""{HEAD}qubit[2] r; qubit[3] t; int switch_dummy; int k = -5; uint[2] u;
        {flips} bit[2] c = measure r; u[0] = measure r[1];
        if (c[0]) {{
          switch_dummy = c; switch (switch_dummy) {{ case 1 {{ x t[0]; }} }}
          k = 1; x t[k];
        }}
        if (u == 1 && (k == 1 || k < -4)) x t[2];
        bit[3] o = measure t;"""
    assert outcome(read(text))["o"] == wanted


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("uint n = 3; rx(~n) q;", "Give its type a size"),
        ("int n = 3; if (n[0]) x q;", "Give its type a size"),
        ("uint n = 1; n -= 2;", "uint without a size"),
        ("uint[2] n; if (n[2]) x q;", "index 2 is outside"),
        ("float w; if (w[0]) x q;", "no register, integer or angle"),
        ('angle[4] a = "100";', "3 bits are cast to angle[4]"),
        ("angle[4] a; int n = a;", "can't be cast to int"),
        ("angle[4] a; rx(a & 1) q;", "another type or size"),
        ("bit[2] c = 4;", "need more than 2 bits"),
        ("bit[2] c = -1;", "may be negative"),
        ("const bit c = 1; c = 0;", "can't be changed"),
        ("input uint[4] n; rx(n << 1) q;", "depends on an input"),
        ("input int n; for int k in [0:n] x q;", "depends on an input"),
        ("input int n; int m = n; for int k in [0:99] m = m / 2 + m;", "rounded many times"),
        ("bit c = measure q; rx(angle[1](c)) q;", "depends on a measurement"),
    ],
)
def test_what_has_no_meaning_is_refused_with_its_line(body, message):
    with pytest.raises(ValueError, match=f"at line 4, .*{re.escape(message)}"):
        read(HEAD + body)
