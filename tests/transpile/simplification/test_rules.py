"""What is saved before routing, with a near miss for each rule, against Cirq's own unitary."""

import itertools

import cirq
import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qiskit.synthesis
from cirq.circuits.qasm_output import QasmUGate
from cirq.contrib.qasm_import import circuit_from_qasm

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T, adder, textbook_qft
from transpile import CompilerOptions, load_chip
from transpile.ir.program import Phase
from transpile.reading.reader import read_circuit
from transpile.simplification.passes import simplify

LINE = cirq.LineQubit.range(12)
A, B, C, D, E = LINE[:5]
CX, CCX, H, X = cirq.CNOT, cirq.CCX, cirq.H, cirq.X


def cz_before_routing(circuit):
    reading = read_circuit(circuit, sorted(circuit.all_qubits()), load_chip(CompilerOptions()))
    phases = [op for op in simplify(reading).operations if isinstance(op, Phase)]
    return sum(1 if phase.exponent in (1, -1) else 2 for phase in phases)


CASES = {
    "a shared control": ([CX(A, B), CX(A, C), cirq.T(A), CX(A, B)], 1),
    "a shared target": ([CX(A, B), CX(C, B), cirq.rx(0.3)(B), CX(A, B)], 1),
    "not through the target's phase": (
        [CX(A, B), CX(C, B), cirq.T(B), CX(D, B), cirq.T(B), CX(A, B)],
        4,
    ),
    "not through a flip of the control": ([CX(A, B), CX(C, A), cirq.T(A), CX(A, B)], 3),
    "through X": ([cirq.CZ(A, B) ** 0.3, X(A), cirq.CZ(B, C), cirq.CZ(A, B) ** 0.3], 1),
    "from the inside out": (
        [CX(A, B), CX(B, C), H(C), CX(C, D), CX(C, D), H(C), CX(B, C), CX(A, B)],
        0,
    ),
    "symbols": ([cirq.CZ(A, B) ** T, cirq.CZ(B, C), cirq.Z(B) ** T, cirq.CZ(A, B) ** -T], 1),
    "not through a symbolic tilt": ([cirq.CZ(A, B), X(B) ** T, cirq.CZ(A, B)], 2),
    "a tilt stays before a symbol": ([H(A), CX(A, B), cirq.Z(A) ** T, CX(A, B), H(A)], 0),
    "phases written in CNOTs": ([[CX(A, B), cirq.rz(0.4)(B), CX(A, B), cirq.CZ(B, C)]] * 2, 2),
    "a lone Toffoli": ([CCX(A, B, C)], 6),
    "a Toffoli twice": ([CCX(A, B, C), CX(D, C), X(C), CCX(B, A, C)], 1),
    "and undone": ([CCX(A, B, C), CX(C, D), H(D), CCX(B, A, C)], 7),
    "between double Hadamards": ([CCX(A, B, C), H(C), H(C), CX(C, D), CCX(A, B, C)], 7),
    "on bits that have moved": (
        [CCX(A, B, C), CX(C, D), CX(A, E), CX(E, A), CX(A, E), CCX(E, B, C)],
        10,
    ),
    "its controls on another target": ([CCX(A, B, C), CX(C, E), CCX(A, B, D)], 9),
    "its controls flipped": ([CCX(A, B, C), X(A), CX(C, E), X(B), CCX(B, A, D)], 9),
    "one control flipped": ([CCX(A, B, C), X(B), CX(C, E), CCX(A, B, D)], 9),
    "its target tilted": ([CCX(A, B, C), CX(C, D), cirq.ry(0.3)(C), CX(D, C), CCX(A, B, C)], 10),
    "not with a control tilted": (
        [CCX(A, B, C), CX(C, D), cirq.ry(0.3)(A), CX(D, B), CCX(A, B, C)],
        14,
    ),
    "CNOTs on all pairs": (list(itertools.starmap(CX, itertools.combinations(LINE[:7], 2))), 6),
    "not with a phase among them": ([CX(A, B), CX(A, C), cirq.T(C), CX(B, C)], 3),
}


@pytest.mark.parametrize("name", CASES)
def test_a_rule(name):
    circuit, count = cirq.Circuit(CASES[name][0]), CASES[name][1]
    assert_compiles_to(hq.compile_circuit(circuit), circuit, {"t": 0.37})
    assert cz_before_routing(circuit) == count


def test_an_adder_takes_three_cz_for_each_toffoli():
    assert cz_before_routing(adder(5)) <= 10 * (3 + 2)
    assert_compiles_to(hq.compile_circuit(adder(5), max_qubits=13), adder(5))


def test_a_transform_in_cnots_keeps_its_tiny_phases_in_line():
    circuit, line = cirq.Circuit(), cirq.LineQubit.range(24)
    for op in textbook_qft(line).all_operations():
        if len(op.qubits) == 1:
            circuit.append(op)
            continue
        (a, b), half = op.qubits, cirq.Z ** (np.angle(cirq.unitary(op)[3, 3]) / np.pi / 2)
        circuit.append([half(a), CX(a, b), half(b) ** -1, CX(a, b), half(b)])
    assert hq.compile_circuit(circuit).report.two_qubit_gates == 24**2 - 1


@pytest.mark.parametrize("t", [1, -1, 0.5, -0.3, 2.7, 1e-6])
def test_the_common_gates_are_read_as_cirq_defines_them(t):
    singles = [
        kind(exponent=t, global_shift=0.2)
        for kind in (cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate, cirq.HPowGate)
    ]
    singles += [cirq.rx(t), cirq.ry(t), cirq.rz(t), QasmUGate(t, -0.4, 1.3 * t), X, cirq.Y, cirq.Z]
    gates = [*singles, *map(cirq.ControlledGate, singles), cirq.CSWAP]
    gates += [g**t for g in (cirq.CZ, CX, cirq.CY, cirq.XX, cirq.YY, cirq.ZZ, CCX, cirq.CCZ)]
    for gate in gates:
        circuit = cirq.Circuit(gate.on(*[B, C, A][: gate.num_qubits()]))
        assert_compiles_to(hq.compile_circuit(circuit, "line:3", gateset="cz"), circuit)


def test_subcircuits_with_other_qubits_and_values():
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.rx(T)(A), cirq.SWAP(A, B), CX(A, B)))
    outer = cirq.FrozenCircuit(inner.with_qubits(C, A).with_params({"t": 2 * T}), inner, cirq.T(C))
    moved = cirq.CircuitOperation(outer).with_qubits(D, A, B)
    circuit = cirq.Circuit(
        moved.with_params({"t": 0.2}), moved, moved.with_params({"t": 1.1}) ** -1
    )
    assert_compiles_to(hq.compile_circuit(circuit), circuit, {"t": 0.7})


@pytest.mark.parametrize(
    "theirs",
    [
        qiskit.synthesis.synth_mcx_n_dirty_i15(4),
        qiskit.synthesis.synth_mcx_1_clean_kg24(5),
        qiskit.synthesis.adder_ripple_v95(2),
        qiskit.synthesis.adder_qft_d00(4),
        qiskit.synthesis.synth_integer_comparator_2s(4, 5),
    ],
    ids=lambda circuit: str(circuit.num_qubits),
)
def test_files_that_qiskit_wrote(theirs):
    circuit = circuit_from_qasm(qiskit.qasm2.dumps(theirs))
    assert_compiles_to(hq.compile_circuit(circuit, max_qubits=12), circuit)


def test_qiskits_relative_phase_toffoli_takes_three_cz():
    circuit = circuit_from_qasm('OPENQASM 2.0;include "qelib1.inc";qreg q[3];rccx q[2],q[0],q[1];')
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates == 3
    assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize("seed", range(150))
def test_random_words_that_are_partly_undone(seed):
    rng = np.random.default_rng(seed)
    line = LINE[: rng.integers(3, 7)]
    gates = [X, H, cirq.T, CX, CX, CCX, CCX, cirq.CCZ, cirq.CSWAP, cirq.CZ**0.3, cirq.Z**T]
    gates = [gates[k] for k in rng.choice(len(gates), rng.integers(2, 8))]

    def word(length):
        chosen = (gates[k] for k in rng.integers(len(gates), size=length))
        return [gate.on(*rng.permutation(line)[: gate.num_qubits()]) for gate in chosen]

    first = word(10)
    circuit = cirq.Circuit(first, word(2), cirq.inverse(first), word(3))
    assert_compiles_to(hq.compile_circuit(circuit), circuit, {"t": 0.37})
