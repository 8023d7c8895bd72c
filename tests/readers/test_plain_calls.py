"""The reader's short cuts, against its general parser and Cirq's own placing of operations."""

import random
import types
import warnings

import cirq
import pytest

from harmoniq_cirq.readers import builder, moments
from harmoniq_cirq.readers.openqasm import gates, parser, program
from harmoniq_cirq.readers.openqasm.program import from_qasm
from harmoniq_cirq.readers.standard_gates import STANDARD_GATES

HEADS = {
    2: "OPENQASM 2.0;\nqreg q[5];\nqreg r[2];\ncreg c[2];\n",
    3: "OPENQASM 3;\nqubit[5] q;\nqubit[2] r;\nbit[2] c;\n",
}
ANGLES = [
    *("0", "-0", "-0.0", "007", "1.", "-2.5e-3", "0.1"),
    *("pi", "-pi", "pi/3", "-7*pi/13", "11*pi", "-0*pi/2", "123456789*pi/7"),
]
ODD_ANGLES = [
    *("pi/0", "pi/02", "1/2", "1e999", "1_0", "pi*2", "2*3"),
    *("--1", "(1)", "tau", "1ns", "0x1", "2**pi", ".5", "1 2"),
]
ODD_QUBITS = [
    *("q", "r", "q[5]", "q[-1]", "c[0]", "s[0]"),
    *("q[0][0]", "q[0:1]", "q[01]", "$1", "q[1.0]", "both[1]", "both[2]"),
]
OTHER_LINES = [
    *("gate h a { x a; }", "gate mine a { z a; }", "mine q[0];", "opaque x a;", "qreg pi[1];"),
    *("float pi = 3;", "def x(qubit a) { h a; }", "let both = r ++ c;", "delay(5) q[0];"),
    *("measure q[0] -> c[0];", "if (c == 1) x q[1];", "reset q[1];", "barrier q[0], q[1];"),
    *("cu(1, 2, 3) q[0], q[1];", "inv @ s q[0];", "inv q[0];", "end q[0];", "h q[0]", "h q[0],;"),
    *("cx q[1], q[1];", "cx q[1];", "rx q[1];", "h(1) q[1];", "h /* ; */ q[\n0];", "gphase(1);"),
]


def random_program(rng):
    def pick(usual, odd):
        return rng.choice(odd) if rng.random() < 0.03 else usual

    lines = []
    for name in rng.choices(sorted(STANDARD_GATES), k=4):
        angle_count, qubit_count, _ = STANDARD_GATES[name]
        angles = ",".join(pick(rng.choice(ANGLES), ODD_ANGLES) for _ in range(angle_count))
        qubits = rng.sample([*(f"q[{k}]" for k in range(5)), "r[0]", "r[1]"], qubit_count)
        call = f"{name}({angles})" if angles else name
        lines.append(f"{call} {', '.join(pick(qubit, ODD_QUBITS) for qubit in qubits)};")
    lines += [lines[0], "h q[0];", "x q[1];", rng.choice(OTHER_LINES)]
    rng.shuffle(lines)
    return HEADS[rng.choice([2, 3])] + "\n".join(lines)


def reading_of(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = repr(from_qasm(text))
        except ValueError as error:
            found = str(error)
    return found, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("count", [300, pytest.param(5000, marks=pytest.mark.slow)])
def test_the_short_cuts_give_the_same_circuits_errors_and_warnings(monkeypatch, count):
    texts = [random_program(random.Random(seed)) for seed in range(count)]
    texts += [f"{HEADS[3]}{line}\nrx(pi) q[0]; x q[0]; h both[2];" for line in OTHER_LINES]
    texts += [f"{HEADS[3]}{line}\nrx(pi) q[0]; x q[0]; h q[0];" for line in OTHER_LINES]
    texts += [f"{HEADS[3]}rz({angle}) q[0];" for angle in ANGLES + ODD_ANGLES]
    quick = list(map(reading_of, texts))
    assert count / 3 < sum(found.startswith("cirq.") for found, _ in quick) < count
    monkeypatch.setattr(parser, "plain_calls", lambda *_: [])
    monkeypatch.setattr(moments, "_earliest", lambda operations: cirq.Circuit(operations).moments)
    for text, found in zip(texts, quick, strict=True):
        assert found == reading_of(text), text


@pytest.mark.parametrize("version", HEADS)
def test_plain_calls_take_the_short_cut(monkeypatch, version):
    monkeypatch.delattr(gates.Gates, "operations")
    text = HEADS[version] + "".join(f"cp({angle}) q[0], r[1];" for angle in ANGLES)
    assert len(from_qasm(text)) == len(ANGLES)


def test_the_limit_on_gates_names_the_line_that_passes_it(monkeypatch):
    for module in (builder, program):
        monkeypatch.setattr(module, "LIMITS", types.SimpleNamespace(gates=6))
    # Each of the three declarations counts as one.
    from_qasm(HEADS[2] + "h q[0];\n" * 3)
    with pytest.raises(ValueError, match="at line 8, it takes the circuit past 6 gates"):
        from_qasm(HEADS[2] + "h q[0];\n" * 5)


def test_moments_keep_the_order_of_a_keys_measurements_and_conditions():
    rng, qubits = random.Random(1), cirq.LineQubit.range(6)
    operations = [
        rng.choice([cirq.measure(q, key=key), cirq.X(q).with_classical_controls(key), cirq.H(q)])
        for q, key in zip(rng.choices(qubits, k=150), rng.choices("ab", k=150), strict=True)
    ]
    assert moments.in_moments(operations) == cirq.Circuit(operations).moments


def test_what_is_appended_to_a_read_circuit_comes_after_its_gates():
    circuit = from_qasm("OPENQASM 2.0; qreg q[2]; h q[0]; cx q[0], q[1];")
    circuit.append(cirq.Z(cirq.LineQubit(1)))
    assert [op.gate for op in circuit.all_operations()] == [cirq.H, cirq.CX, cirq.Z]
