"""Circuits of rotations about Pauli strings, through `compile_circuit`."""

import itertools
import pathlib

import cirq
import hypothesis
import numpy as np
import pytest
import qiskit
import qiskit.quantum_info
from hypothesis import strategies

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, two_qubit_gates
from tests.transpile.circuits import T, X, Z, adder, hopping, rotation
from transpile.mapping import efforts
from transpile.mapping import rotations as mapping
from transpile.rotations import parts

LINE = cirq.LineQubit.range(8)
VALUES = {"t": 0.377, "x": 5, "z": -2}
EXCITATION = ["XXZXY", "XXZYX", "XYZXX", "YXZXX", "YYZYX", "YYZXY", "YXZYY", "XYZYY"]


def excitation(angle=0.21):
    return cirq.Circuit(rotation(word, angle * (k + 1) / 4) for k, word in enumerate(EXCITATION))


def spellings():
    strings = [cirq.DensePauliString(word).on(*LINE[:5]) for word in EXCITATION]
    total = sum((0.1 + k / 30) * string for k, string in enumerate(strings))
    operator = qiskit.quantum_info.SparsePauliOp(EXCITATION, np.linspace(0.1, 0.3, 8))
    evolution = qiskit.QuantumCircuit(5)
    evolution.append(qiskit.circuit.library.PauliEvolutionGate(operator), range(5))
    ladders = qiskit.transpile(evolution, basis_gates=["u3", "cx"], optimization_level=1)
    yield excitation()
    yield excitation(T)
    yield cirq.Circuit(cirq.PauliSumExponential(total, 0.7))
    yield cirq.Circuit(cirq.decompose(excitation()))
    yield evolution
    yield ladders


@pytest.mark.filterwarnings("ignore:A PauliEvolutionGate")
@pytest.mark.parametrize("source", spellings())
def test_any_spelling_is_searched(source):
    compiled = hq.compile_circuit(source)
    assert compiled.report.strategy == "rotations"
    assert compiled.report.two_qubit_gates <= 18
    assert hq.verify(source, compiled).equivalent
    assert hq.compile_circuit(source, effort=0.5).report.fidelity < compiled.report.fidelity


@strategies.composite
def pieces(draw):
    words = strategies.text("IXYZ", min_size=6, max_size=6).filter(lambda word: word != "I" * 6)
    angles = strategies.sampled_from([T, -T, T * X / 7, 0.25, 0.5, -0.31, 0.77])
    terms = draw(strategies.lists(strategies.tuples(words, angles), min_size=1, max_size=6))
    a, b, c, *_ = draw(strategies.permutations(LINE[:6]))
    between = [
        [],
        [cirq.H(a), cirq.CNOT(a, b), cirq.S(b), cirq.SWAP(b, c)],
        cirq.FSimGate(0.3, 0.9).on(a, b),
        hq.barrier(a, b),
        hq.barrier(*LINE[:6]),
        cirq.wait(a, nanos=20),
        cirq.CZ(a, c).with_tags("keep"),
        (cirq.X(b) ** 0.3).with_tags("keep"),
        hq.WeylGate(3, X, Z).on(a, b, c),
        cirq.TOFFOLI(a, b, c),
    ]
    return [list(itertools.starmap(rotation, terms)), draw(strategies.sampled_from(between))]


OPTIONS = [
    {},
    {"max_qubits": 6},
    {"layout": [(6, 3), (6, 5), (7, 4), (5, 6), (6, 4), (7, 6)], "max_qubits": 10},
    {"layout": {LINE[2]: (6, 6)}, "max_qubits": 9},
    {"device": "weber", "max_qubits": 9},
    {"device": "line:7"},
]


def assert_any_circuit_is_right(drawn, options):
    circuit = cirq.Circuit(cirq.I.on_each(LINE[:6]), drawn)
    with pytest.MonkeyPatch.context() as patch:
        # The search's circuit is checked whether or not it wins.
        patch.setattr(efforts, "_is_a_gain", lambda *_: True)
        compiled = hq.compile_circuit(circuit, effort=2, tags_to_ignore="keep", **options)
    assert_compiles_to(compiled, circuit, VALUES)
    assert compiled.report.qubits <= options.get("max_qubits", 105)
    for kind in (lambda op: "keep" in op.tags, lambda op: isinstance(op.gate, cirq.WaitGate)):
        assert sum(map(kind, compiled.circuit.all_operations())) >= sum(
            map(kind, circuit.all_operations())
        )


CIRCUITS = strategies.lists(pieces(), min_size=1, max_size=3)


@hypothesis.settings(max_examples=8)
@hypothesis.given(CIRCUITS, strategies.sampled_from(OPTIONS))
def test_random_rotations_among_other_things(drawn, options):
    assert_any_circuit_is_right(drawn, options)


@pytest.mark.slow
@hypothesis.settings(max_examples=60)
@hypothesis.given(CIRCUITS, strategies.sampled_from(OPTIONS))
def test_many_more_of_those(drawn, options):
    assert_any_circuit_is_right(drawn, options)


@pytest.mark.parametrize(
    "stop",
    [hq.barrier(*LINE[:5]), cirq.wait(*LINE[:5], nanos=9), (cirq.Z**0.1).on(LINE[2]).with_tags(1)],
)
def test_nothing_cancels_across_a_barrier_a_wait_or_a_tag(stop):
    there = excitation()
    circuit = there + cirq.Circuit(stop) + cirq.inverse(there)
    compiled = hq.compile_circuit(circuit, tags_to_ignore=[1])
    assert "rotations" in compiled.report.strategy
    assert 24 <= compiled.report.two_qubit_gates <= 44
    assert_compiles_to(compiled, circuit)
    assert hq.compile_circuit(there + cirq.inverse(there)).report.two_qubit_gates == 0


def test_it_starts_from_a_layout_and_returns_to_it_in_a_transformer():
    layout = [cirq.GridQubit(*at) for at in ((6, 3), (6, 5), (7, 4), (5, 5), (6, 4))]
    compiled = hq.compile_circuit(excitation(), layout=layout)
    assert (compiled.report.strategy, list(compiled.input_qubits)) == ("rotations", layout)
    assert_compiles_to(compiled, excitation())
    placed = excitation(T).transform_qubits(dict(zip(LINE, layout, strict=False)))
    native = hq.compile_to_grid(placed)
    assert two_qubit_gates(native) < two_qubit_gates(hq.compile_to_grid(placed, effort=0.5))
    found, wanted = (cirq.resolve_parameters(c, VALUES).unitary(layout) for c in (native, placed))
    cirq.testing.assert_allclose_up_to_global_phase(found, wanted, atol=1e-8)


def test_without_simplify_the_gates_are_only_routed():
    for effort in (1, 4):
        report = hq.compile_circuit(excitation(), simplify=False, effort=effort).report
        assert report.strategy == "routed"


@pytest.mark.parametrize("gateset", ["syc", "sqrt_iswap"])
def test_sycamore_gains_too(gateset):
    routed, searched = (
        hq.compile_circuit(excitation(), "weber", gateset=gateset, effort=effort)
        for effort in (0.5, 1)
    )
    assert searched.report.fidelity > routed.report.fidelity
    assert_compiles_to(searched, excitation())


@pytest.mark.parametrize("joined", [[], [cirq.CNOT(LINE[0], LINE[1]), cirq.SWAP(*LINE[6:]) ** 0.5]])
def test_a_circuit_in_many_parts_is_right(monkeypatch, joined):
    monkeypatch.setattr(mapping, "MOST_QUBITS", 7)
    monkeypatch.setattr(parts, "_WIRES_A_PART", 5)
    monkeypatch.setattr(parts, "_ROTATIONS_A_PART", 12)
    circuit = cirq.Circuit(cirq.H.on_each(LINE), hopping(8, 4, T), joined, cirq.S(LINE[3]))
    compiled = hq.compile_circuit(circuit, max_qubits=10)
    assert compiled.report.strategy == "rotations"
    assert_compiles_to(compiled, circuit, VALUES)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::harmoniq_cirq.HardwareWarning")
def test_a_circuit_too_wide_for_one_search():
    circuit = hopping(64, 4, T, 0)
    compiled, routed = (hq.compile_circuit(circuit, effort=effort) for effort in (1, 0.5))
    assert compiled.report.two_qubit_gates < 0.8 * routed.report.two_qubit_gates
    # At a quarter turn all gates are Clifford gates, so tableaux can decide at any width.
    assert hq.verify(circuit, compiled, {"t": 0.5}).equivalent


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::harmoniq_cirq.HardwareWarning")
def test_lithium_hydride_with_its_clifford():
    lines = (pathlib.Path(__file__).parents[2] / "data" / "lithium-hydride.txt").read_text()
    terms = [line.split() for line in lines.splitlines()[2:]]
    circuit = cirq.Circuit(rotation(word, 2 * float(weight) / np.pi) for word, weight in terms)
    compiled = hq.compile_circuit(circuit)
    # pytket's GreedyPauliSimp, routed by Qiskit, takes 3146 CZ at a depth of 1938.
    assert compiled.report.two_qubit_gates < 0.7 * 3146
    assert compiled.report.two_qubit_depth < 0.65 * 1938
    # Cirq would take minutes to simulate the source.
    state = wanted = cirq.testing.random_superposition(2**12, random_state=0).reshape((2,) * 12)
    for word, weight in terms:
        turned = wanted
        for axis, letter in enumerate(word):
            turned = cirq.targeted_left_multiply(
                cirq.unitary(getattr(cirq, letter)), turned, [axis]
            )
        wanted = np.cos(float(weight)) * wanted - 1j * np.sin(float(weight)) * turned
    order = compiled.input_qubits
    found = compiled.circuit.final_state_vector(
        initial_state=state, qubit_order=order, dtype=complex
    )
    found = found.reshape(state.shape).transpose([*map(order.index, compiled.output_qubits)])
    assert abs(np.vdot(wanted, found)) == pytest.approx(1, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["preparations", "downstream"])
def test_the_samplers_own_circuits_are_searched(stage):
    circuit = cirq.Circuit(cirq.H.on_each(LINE[:5]), excitation())
    source = hq.Preparations([circuit]) if stage == "preparations" else hq.generate_signals(5, 2)
    given = {"downstream": circuit} if stage == "downstream" else {}
    routed, searched = (
        hq.sample(source, 20_000, "qsim", seed=1, effort=effort, **given) for effort in (0.5, 1)
    )
    assert searched.report.two_qubit_gates < routed.report.two_qubit_gates - 10
    assert abs(searched.probabilities - routed.probabilities).max() < 5 / 20_000**0.5


def test_the_default_searches_only_where_that_is_likely_to_win(monkeypatch):
    monkeypatch.setattr(mapping, "_searched", lambda *_: pytest.fail("It searched."))
    pairs = list(itertools.combinations(LINE, 2))
    for gates in (
        adder(3),
        [cirq.ZZ(*pair) ** 0.3 for pair in pairs[::2]],
        [cirq.H(LINE[0]), itertools.starmap(cirq.CNOT, itertools.pairwise(LINE))],
        [[cirq.ry(0.3).on_each(pair), cirq.CNOT(*pair)] for pair in pairs],
    ):
        assert "rotations" not in hq.compile_circuit(cirq.Circuit(gates)).report.strategy


def test_clifford_gates_that_come_to_nothing():
    a, b = LINE[:2]
    circuit = cirq.Circuit([cirq.CNOT(a, b), cirq.CNOT(b, a)] * 6, cirq.T(a))
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates == 0
    assert_compiles_to(compiled, circuit)
    twisted = cirq.Circuit([cirq.CZ(a, b), cirq.H(a), cirq.H(b)] * 12)
    assert_compiles_to(hq.compile_circuit(twisted), twisted)
