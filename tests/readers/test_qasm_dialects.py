"""Braket's and Quantinuum's gates, against their documented matrices; pragmas and annotations."""

import math
import re

import cirq
import numpy as np
import pytest
from scipy.linalg import block_diag, expm
from scipy.stats import unitary_group

from tests.readers.qiskit_oracle import outcome, read
from transpile import barrier

BRAKET = "OPENQASM 3.0;\nbit[3] b;\nqubit[3] q;\n"
QUANTINUUM = 'OPENQASM 2.0;\ninclude "hqslib1.inc";\nqreg q[3];\n'
ONE, X, Y, Z = (cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Y, cirq.Z))
XX, YY, ZZ = (np.kron(pauli, pauli) for pauli in (X, Y, Z))
S, T, U = 0.7, -4.1, 8.3
PHASE, ROOT = np.exp(1j * S), np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def turn(angle, generator):
    return expm(-0.5j * angle * generator)


def axis(angle):
    return math.cos(angle) * X + math.sin(angle) * Y


BRAKETS_GATES = {
    "i": ONE,
    "si": np.diag([1, -1j]),
    "ti": np.diag([1, (-1j) ** 0.5]),
    "v": ROOT,
    "vi": ROOT.conj(),
    f"phaseshift({S})": np.diag([1, PHASE]),
    f"prx({S}, {T})": turn(S, axis(T)),
    f"gpi({T})": axis(T),
    f"gpi2({T})": turn(math.pi / 2, axis(T)),
    "cnot": block_diag(ONE, X),
    "ccnot": block_diag(ONE, ONE, ONE, X),
    "cv": block_diag(ONE, ROOT),
    f"cphaseshift({S})": np.diag([1, 1, 1, PHASE]),
    f"cphaseshift00({S})": np.diag([PHASE, 1, 1, 1]),
    f"cphaseshift01({S})": np.diag([1, PHASE, 1, 1]),
    f"cphaseshift10({S})": np.diag([1, 1, PHASE, 1]),
    f"xx({T})": turn(T, XX),
    f"yy({T})": turn(T, YY),
    f"zz({T})": turn(T, ZZ),
    f"xy({T})": block_diag(1, turn(-T, X), 1),
    f"pswap({S})": block_diag(1, PHASE * X, 1),
    "iswap": block_diag(1, 1j * X, 1),
    "ecr": (np.kron(X, ONE) - np.kron(Y, X)) / 2**0.5,
    f"ms({S}, {T}, {U})": turn(U, np.kron(axis(S), axis(T))),
}
QUANTINUUMS_GATES = {
    f"Rz({T})": turn(T, Z),
    f"U1q({S}, {T})": turn(S, axis(T)),
    "ZZ()": turn(math.pi / 2, ZZ),
    f"RZZ({T})": turn(T, ZZ),
    f"Rxxyyzz({S}, {T}, {U})": turn(1, S * XX + T * YY + U * ZZ),
}


def assert_acts_as(text, matrix):
    """With its global phase, on qubits out of order."""
    order = [2, 0, 1][: len(matrix).bit_length() - 1]
    circuit = read(text.format(", ".join(f"q[{k}]" for k in order)))
    wanted = cirq.Circuit(cirq.MatrixGate(matrix).on(*map(cirq.LineQubit, order)))
    qubits = cirq.LineQubit.range(3)
    np.testing.assert_allclose(circuit.unitary(), wanted.unitary(qubits), atol=1e-9)


@pytest.mark.parametrize(("gate", "matrix"), BRAKETS_GATES.items(), ids=BRAKETS_GATES)
def test_brakets_gates(gate, matrix):
    assert_acts_as(f"{BRAKET}{gate} {{}};", matrix)


@pytest.mark.parametrize(("gate", "matrix"), QUANTINUUMS_GATES.items(), ids=QUANTINUUMS_GATES)
def test_quantinuums_gates(gate, matrix):
    assert_acts_as(f"{QUANTINUUM}{gate} {{}};", matrix)


def test_quantinuums_assignments_and_conditions():
    body = """creg a[2]; creg t[2]; creg o[1]; x q[0]; measure q[0] -> a[1]; barrier q[0], a[1];
        t = 2; t[0] = (a[0] ^ a[1]); if(t>=3) U1q(2^0*pi,0.2*pi) q[1]; measure q[1] -> o[0];"""
    assert outcome(read(QUANTINUUM + body)) == {"a": 2, "t": 3, "o": 1}


def pragma(matrix, digits=17):
    rows = (", ".join(f"{z.real:.{digits}} {z.imag:+.{digits}}im" for z in row) for row in matrix)
    return f"#pragma braket unitary([[{'], ['.join(rows)}]])"


def test_brakets_matrix_has_its_first_qubit_most_significant():
    matrix = unitary_group.rvs(8, random_state=1)
    assert_acts_as(f"{BRAKET}{pragma(matrix)} {{}}\ni q[0];", matrix)
    flip = "#pragma braket unitary([[0, -1.0im], [1.0im, 0]]) q[1]\nb = measure q;"
    assert outcome(read(BRAKET + flip)) == {"b": 2}


def test_a_rounded_matrix_is_made_unitary():
    matrix = unitary_group.rvs(2, random_state=2)
    found = read(f"OPENQASM 3; qubit q;\n{pragma(matrix, 6)} q").unitary()
    np.testing.assert_allclose(found, matrix, atol=1e-6)
    np.testing.assert_allclose(found @ found.conj().T, ONE, atol=1e-14)


def test_a_verbatim_box_keeps_each_gate():
    with pytest.warns(UserWarning, match="verbatim box at line 2"):
        circuit = read("OPENQASM 3.0;\n#pragma braket verbatim\nbox{\nx $4;\nx $4;\n}\nx $4; x $4;")
    wall, flip = barrier(cirq.LineQubit(0)), cirq.X(cirq.LineQubit(0))
    assert list(circuit.all_operations()) == [wall, flip, wall, flip, wall, wall, flip, flip]


@pytest.mark.parametrize(
    "line", ["#pragma braket result expectation x(q[0]) @ y(q[1])", "@reversible", "@bind port[1]"]
)
def test_what_is_harmless_is_left_out_with_a_warning(line):
    with pytest.warns(UserWarning, match="at line 4 is left out"):
        assert read(f"{BRAKET}{line}\nx q[0];") == read(f"{BRAKET}x q[0];")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("#pragma braket noise bit_flip(0.1) q[0]", "simulated noise"),
        ("#pragma braket results", "pragma 'braket results' is unknown"),
        ("pragma mine.flip q", "pragma 'mine.flip q' is unknown"),
        ("@twirl", "annotation 'twirl' is unknown"),
        ("#pragma braket verbatim", "no box follows"),
        ("#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "not unitary"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0], q[1]", "not 4 by 4"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0] x q[1];", "exactly one line"),
        ("#pragma braket unitary([[0, 1], [1, 0]])", "exactly one line"),
        (f"{pragma(np.eye(4) + 0j)} q[0], q[0]", "one qubit twice"),
        ('include "stdgates.inc"; gpi(0.25) q[0];', "'gpi' is unknown"),
        ("ZZ q[0], q[1];", "'ZZ' is unknown"),
    ],
    ids=lambda text: text[-24:],
)
def test_all_else_is_refused_with_its_line(line, message):
    with pytest.raises(ValueError, match=f"at line 4, .*{re.escape(message)}"):
        read(f"{BRAKET}{line}\nx q[0];")
