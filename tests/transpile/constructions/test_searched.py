"""Every shipped network against its matrix, and what the compiler makes of them."""

import itertools
import json

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from benchmarks.common import fidelity_of
from tests.oracles import (
    assert_acts_as_weyl,
    assert_compiles_to,
    assert_within_shot_noise,
    literal_probabilities,
    random_signals,
    weyl_matrix,
)
from tests.transpile.circuits import T, X, Z, chirp, textbook_qft
from transpile.constructions.blocks import block_on, shift_on
from transpile.constructions.searched import NETWORKS_FILE, Network, networks_for
from transpile.ir.one_qubit import HADAMARD, product
from transpile.ir.program import CZ, Pair, Single

STORED = json.loads(NETWORKS_FILE.read_text("utf-8"))
SIZES = [(kind, int(n)) for kind, n in map(str.split, STORED)]


def applied(gate, state, wires):
    return cirq.targeted_left_multiply(np.reshape(gate, (2,) * 2 * len(wires)), state, wires)


def assert_does(network, block, state, wanted, **values):
    n = len(network.cells)
    found = state.reshape((2,) * n).transpose(np.argsort(block.inputs))
    for step in block.program:
        if isinstance(step, Single):
            found = applied(product([step.factor], values, {}), found, step[:1])
        else:
            assert isinstance(step, Pair)
            assert abs(network.cells[step.a] - network.cells[step.b]) == 1
            found = applied(CZ, found, step)
    assert abs(np.vdot(found.transpose(block.outputs), wanted)) == pytest.approx(1, abs=1e-10)
    assert (block.inputs, block.outputs) == (tuple(network.plan.start), tuple(network.end))
    assert len(set(network.cells)) == n


@pytest.mark.parametrize(
    ("kind", "n"),
    [pytest.param(*size, marks=[pytest.mark.slow] * (size[1] > 12)) for size in SIZES],
)
def test_each_network_against_its_matrix(kind, n):
    rng, state = np.random.default_rng(n), cirq.testing.random_superposition(2**n, random_state=n)
    exponents = {pair: rng.uniform(-1, 1) for pair in itertools.combinations(range(n), 2)}
    exponents |= {(0, 1): 1.0, (0, n - 1): 0.0}
    gates = {i: cirq.testing.random_unitary(2, random_state=i) for i in range(n)}
    for i in range(1, n - 1):
        turns = [np.diag(np.exp(1j * rng.uniform(0, 6, 2))) for _ in range(2)]
        if kind == "fourier":
            gates[i] = turns[0] @ HADAMARD @ turns[1]
        elif kind == "phases" or i == 2:
            del gates[i]
    wanted = state.reshape((2,) * n)
    for i in range(n):
        wanted = applied(gates.get(i, np.eye(2)), wanted, [i])
        for j in range(i + 1, n):
            wanted = applied(cirq.unitary(cirq.CZ ** exponents[i, j]), wanted, [i, j])
    for network, fields in zip(networks_for(kind, n, "cz"), STORED[f"{kind} {n}"], strict=True):
        assert Network.from_dict(kind, fields).to_dict() == fields
        if kind != "shift":
            assert_does(network, block_on(network, gates, exponents), state, wanted)
        for x, z in ((1, 0), (-2, 3), (2**n - 3, -5), (86, 1)) * (kind == "shift"):
            shifted = weyl_matrix(n, x, z) @ state
            assert_does(network, shift_on(network), state, shifted, x=[x], z=[z])


@pytest.mark.parametrize(
    ("n", "gates", "depth"), [(5, 17, 12), (6, 27, 17), (7, 38, 21), (8, 47, 23), (9, 66, 32)]
)
def test_the_transform_on_willow(n, gates, depth):
    qubits = cirq.LineQubit.range(n)
    for circuit in (cirq.Circuit(cirq.qft(*qubits)), cirq.inverse(textbook_qft(qubits))):
        compiled = hq.compile_circuit(circuit)
        assert compiled.report.two_qubit_gates <= gates
        assert compiled.report.two_qubit_depth <= depth
        assert_compiles_to(compiled, circuit)


def test_a_near_tie_goes_to_the_path():
    circuit = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(10)))
    assert hq.compile_circuit(circuit).report.two_qubit_gates == 10**2 - 1
    assert hq.compile_circuit(circuit, "grid:5x5").report.two_qubit_gates <= 0.8 * (10**2 - 1)


def test_a_six_bit_shift_on_six_qubits():
    compiled = hq.compile_weyl(6, max_qubits=6)
    assert compiled.report.two_qubit_gates <= 40
    assert compiled.report.two_qubit_depth <= 27
    assert_acts_as_weyl(compiled, -11, 7)


def test_a_searched_shift_is_estimated_as_if_its_state_were_entangled():
    compiled = hq.compile_weyl(6, max_qubits=6)
    states = (cirq.testing.random_superposition(2**6, random_state=seed) for seed in range(4))
    simulated = np.mean([fidelity_of(compiled, state) for state in states])
    # The shares for a product state would promise 0.02 too much.
    assert compiled.report.fidelity == pytest.approx(simulated, abs=0.012)


def test_a_symbolic_chirp_and_a_block_with_any_gates():
    qubits = cirq.LineQubit.range(7)
    tilted = cirq.Circuit(
        cirq.ry(0.4 + op.qubits[0].x).on(*op.qubits) if op.gate == cirq.H else op
        for op in textbook_qft(qubits).all_operations()
    )
    for circuit in (chirp(qubits, T), tilted):
        compiled = hq.compile_circuit(circuit)
        assert (compiled.report.strategy, compiled.report.qubits) == ("network", 7)
        assert compiled.report.two_qubit_gates <= 38
        assert_compiles_to(compiled, circuit, {"t": 0.71})


def test_placement_follows_the_qubits_that_are_left():
    circuit = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(6)))
    row = [(6, column) for column in range(3, 9)]
    assert hq.compile_circuit(circuit, qubits=row).report.two_qubit_gates == 6**2 - 1
    used = hq.compile_circuit(circuit).input_qubits
    elsewhere = hq.compile_circuit(circuit, exclude_qubits=used[:3])
    assert elsewhere.report.two_qubit_gates <= 27
    assert not elsewhere.circuit.all_qubits() & set(used[:3])


@pytest.mark.parametrize("n", [5, 7, 8])
def test_a_network_among_other_gates_is_no_worse_than_the_one_on_a_path(monkeypatch, n):
    qubits = cirq.LineQubit.range(n)
    chain = [
        cirq.ry(0.3).on_each(qubits),
        *itertools.starmap(cirq.CNOT, itertools.pairwise(qubits)),
    ]
    circuit = cirq.Circuit(chain, cirq.ry(0.3).on_each(qubits), cirq.qft(*qubits), chain)
    compiled = hq.compile_circuit(circuit)
    assert_compiles_to(compiled, circuit)
    monkeypatch.setattr("transpile.mapping.sites.networks_for_block", lambda *_: [])
    assert compiled.report.fidelity >= hq.compile_circuit(circuit).report.fidelity


@pytest.mark.parametrize("n", [9, 11, 12])
def test_a_large_transform_is_no_worse_than_the_one_on_a_path(monkeypatch, n):
    circuit = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(n)))
    fidelity = hq.compile_circuit(circuit).report.fidelity
    monkeypatch.setattr("transpile.mapping.sites.networks_for_block", lambda *_: [])
    assert fidelity >= hq.compile_circuit(circuit).report.fidelity


def test_a_searched_shift_before_and_after_other_patterns():
    qubits = cirq.LineQubit.range(5)
    shift, turns = hq.WeylGate(5, X, Z).on(*qubits), cirq.ry(0.3).on_each(qubits)
    circuit = cirq.Circuit(chirp(qubits, T), turns, shift, turns, shift, turns, cirq.qft(*qubits))
    compiled = hq.compile_circuit(circuit, max_qubits=5)
    assert_compiles_to(compiled, circuit, {"t": 0.3, "x": 13, "z": -4})


@pytest.mark.parametrize(
    ("basis", "options", "stage", "gates"),
    [
        ("frequency", {}, "measure", 17),
        ("frequency", {"backend": "qsim", "loader": "fitted"}, "measure", 17),
        ("time", {"strategy": "qft"}, "shift", 27),
        ("time", {"strategy": "qft", "backend": "qsim", "loader": "fitted"}, "shift", 27),
        ("frequency", {"strategy": "qft"}, "shift", 39),
    ],
)
def test_whole_shots(basis, options, stage, gates):
    signals, window = random_signals(2, 32), hq.Window.gaussian(5)
    result = hq.sample(signals, 40_000, basis=basis, window=window, seed=1, **options)
    assert result.report.stages[stage].two_qubit_gates <= gates
    assert_within_shot_noise(result, literal_probabilities(signals, window, basis))
