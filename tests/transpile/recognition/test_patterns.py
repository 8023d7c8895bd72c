"""Shifts, Fourier transforms and blocks of phases in a user's circuit get their own circuits."""

import dataclasses
import itertools
import random

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T, X, Z, chirp, textbook_qft
from transpile.ir.operations import written_out
from transpile.ir.patterns import NetworkPattern
from transpile.ir.program import Joint, Phase
from transpile.recognition import phase_blocks

LINE = cirq.LineQubit.range(24)
VALUES = {"x": -11, "z": 6, "t": 0.37}


def cost(report):
    return dataclasses.replace(report, alternatives=(), initial_state=None, fidelity_from_zero=None)


def test_the_headline():
    assert hq.compile_circuit(hq.weyl_circuit(LINE[:12], X, Z)).report.two_qubit_gates <= 86


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (2, {}),
        (3, {}),
        (12, {}),
        (6, {"strategy": "qft", "decouple": True}),
        (9, {"approximation": 2}),
        (7, {"max_qubits": 12}),
        (5, {"device": "weber"}),
        (5, {"device": "rainbow", "gateset": "sqrt_iswap", "strategy": "qft"}),
    ],
)
def test_a_shift_alone_costs_what_compile_weyl_does(n, options):
    qubits, wanted = cirq.NamedQubit.range(n, prefix="q"), hq.compile_weyl(n, **options)
    for circuit in (cirq.Circuit(hq.WeylGate(n, X, Z).on(*qubits)), hq.weyl_circuit(qubits, X, Z)):
        compiled = hq.compile_circuit(circuit, **options)
        assert cost(compiled.report) == cost(wanted.report)
        assert compiled.output_qubits == wanted.output_qubits


@pytest.mark.parametrize(
    "circuit",
    [
        hq.shift_circuit(LINE[:6], 3 * X - 1),
        hq.weyl_circuit(LINE[5::-1], 10**30 + 7, -3),
        cirq.inverse(hq.weyl_circuit(LINE[:6], X, Z)),
        cirq.read_json(json_text=cirq.to_json(hq.weyl_circuit(LINE[:6], X, Z))),
        cirq.align_right(hq.weyl_circuit(LINE[:6], X, Z)),
        cirq.Circuit(cirq.CircuitOperation(hq.weyl_circuit(LINE[:6], 5, Z).freeze())),
        cirq.Circuit(cirq.qft(*LINE[:6]), hq.clock_circuit(LINE[:6], X), cirq.qft(*LINE[:6]) ** -1),
    ],
)
def test_a_shift_is_known_by_its_structure(circuit):
    compiled = hq.compile_circuit(circuit)
    assert (compiled.report.strategy, compiled.report.two_qubit_gates) == ("ripple", 32)
    assert_compiles_to(compiled, circuit, VALUES)


def test_an_even_shift_spares_the_lowest_bits():
    circuit = hq.weyl_circuit(LINE[:6], 12, 1)
    compiled = hq.compile_circuit(circuit)
    assert (
        compiled.report.two_qubit_gates
        <= hq.compile_weyl(4, strategy="ripple").report.two_qubit_gates
    )
    assert_compiles_to(compiled, circuit)


def test_huge_shifts_are_exact():
    circuit = cirq.Circuit(hq.WeylGate(4, X, Z).on(*LINE[:4]))
    compiled = hq.compile_circuit(hq.weyl_circuit(LINE[:4], X, Z))
    assert_compiles_to(compiled, circuit, {"x": 10**30 + 7, "z": -(2**70) - 3})


@pytest.mark.parametrize("x", [X, 3])
@pytest.mark.parametrize("edit", ["drop", "nudge", "insert", "move"])
def test_an_edited_circuit_is_never_taken_for_a_shift(edit, x):
    operations = list(hq.shift_circuit(LINE[:3], x).all_operations())
    for index, op in enumerate(operations):
        head, tail = operations[:index], operations[index + 1 :]
        edited = {
            "drop": [*head, *tail],
            "nudge": [*head, op**1.001, *tail],
            "insert": [*head, op, cirq.T(op.qubits[-1]), *tail],
            "move": [*head, *tail[:3], op, *tail[3:]],
        }[edit]
        circuit = cirq.Circuit(edited)
        assert_compiles_to(hq.compile_circuit(circuit, "grid:2x3"), circuit, {"x": 3})


def test_fractional_shifts():
    circuit = hq.weyl_circuit(LINE[:5], X, Z)
    with pytest.raises(ValueError, match=r"must be an integer, not 0.5.*fractional_shifts=True"):
        hq.compile_circuit(circuit).resolver({"x": 0.5, "z": 0})
    halved = cirq.resolve_parameters_once(circuit, {"x": T / 2})
    for source, options in [
        (circuit, {"fractional_shifts": True}),
        (halved, {}),
        (cirq.resolve_parameters(circuit, {"x": 2.5}), {}),
    ]:
        compiled = hq.compile_circuit(source, **options)
        assert compiled.report.two_qubit_gates <= 2 * (5**2 - 1)
        assert_compiles_to(compiled, source, {"x": 0.5, "z": 0.3, "t": 3})


def phases_in_any_order(qubits, share, seed):
    rng, pairs = np.random.default_rng(seed), list(itertools.combinations(qubits, 2))
    chosen = rng.permutation(len(pairs))[: round(share * len(pairs))]
    return cirq.Circuit(cirq.ZZ(*pairs[i]) ** (rng.normal() * T + 0.1) for i in chosen)


@pytest.mark.parametrize("n", [3, 4, 7, 10])
@pytest.mark.parametrize(
    "build",
    [
        lambda qubits: cirq.Circuit(cirq.qft(*qubits)),
        lambda qubits: cirq.Circuit(cirq.qft(*qubits[::-1], without_reverse=True, inverse=True)),
        textbook_qft,
        lambda qubits: chirp(qubits, T),
        lambda qubits: phases_in_any_order(qubits, 1, seed=1),
        lambda qubits: phases_in_any_order(qubits, 0.7, seed=2),
    ],
)
def test_a_network_takes_at_most_n_squared_less_one(build, n):
    circuit = build(LINE[:n])
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates <= n * n - 1
    assert_compiles_to(compiled, circuit, VALUES)


def test_a_sparse_block_on_a_line_is_held_to_that_too():
    report = hq.compile_circuit(phases_in_any_order(LINE[:16], 0.45, seed=1), "line:16").report
    assert report.two_qubit_gates <= 16**2 - 1


def test_a_chirp_is_the_phase_of_k_squared():
    k = np.arange(32)
    wanted = cirq.Circuit(cirq.DiagonalGate(np.pi * 0.37 * k**2 / 32).on(*LINE[:5]))
    assert_compiles_to(hq.compile_circuit(chirp(LINE[:5], T)), wanted, VALUES)


@pytest.mark.parametrize("gateset", ["syc", "sqrt_iswap"])
def test_a_symbolic_phase_takes_two_of_sycamores_gates(gateset):
    circuit = cirq.Circuit(cirq.CZ(*LINE[:2]) ** T)
    compiled = hq.compile_circuit(circuit, "weber", gateset=gateset)
    assert compiled.report.two_qubit_gates == 2
    for t in (0, 1, -1, 1e-7, 0.3, 1.7, -40.6):
        assert_compiles_to(compiled, circuit, {"t": t})


def test_networks_are_found_among_other_gates():
    qubits = LINE[:8]
    chain = cirq.Circuit(cirq.CZ(a, b) for a, b in itertools.pairwise(qubits))
    circuit = cirq.Circuit(
        chain, cirq.H.on_each(qubits), phases_in_any_order(qubits, 1, seed=3),
        cirq.ry(sympy.sin(T)).on_each(qubits), textbook_qft(qubits).all_operations(),
        cirq.CZ(qubits[7], LINE[8]),
    )  # fmt: skip
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates <= 7 + 2 * (8**2 - 1) + 1
    assert_compiles_to(compiled, circuit, VALUES)


def image_shift(n):
    return cirq.Circuit(
        hq.weyl_circuit(LINE[:n], X, Z), hq.WeylGate(n, Z, 2 * X).on(*LINE[n : 2 * n])
    )


@pytest.mark.parametrize("n", [6, 12])
def test_two_shifts_run_side_by_side(n):
    one, two = hq.compile_weyl(n).report, hq.compile_circuit(image_shift(n)).report
    # The second takes the second-best qubits, where it may have one helper more or less.
    assert two.two_qubit_gates <= 2 * one.two_qubit_gates + 1
    assert two.two_qubit_depth <= one.two_qubit_depth + 2


@pytest.mark.parametrize("repeats", [1, 2])
def test_also_if_their_registers_are_entangled(repeats):
    circuit = (cirq.Circuit(cirq.CNOT(LINE[0], LINE[5])) + image_shift(5)) * repeats
    compiled = hq.compile_circuit(circuit, strategy="qft")
    one = hq.compile_weyl(5, strategy="qft").report.two_qubit_depth
    assert compiled.report.two_qubit_depth < 1.75 * one * repeats
    assert_compiles_to(compiled, circuit, VALUES)


@pytest.mark.parametrize(
    "options", [{"qubits": [(6, column) for column in range(3, 11)]}, {"max_qubits": 10}]
)
def test_two_shifts_share_tight_room(options):
    compiled = hq.compile_circuit(image_shift(4), **options)
    assert (
        compiled.report.two_qubit_depth
        <= hq.compile_weyl(4, "line:4", "qft").report.two_qubit_depth
    )
    assert compiled.report.qubits <= 10
    assert_compiles_to(compiled, image_shift(4), VALUES)


def test_phases_on_one_pair_add_up():
    a, b = LINE[:2]
    circuit = cirq.Circuit(cirq.CZ(a, b) ** T, cirq.T(a), cirq.ZZ(b, a) ** X)
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates == 2
    assert_compiles_to(compiled, circuit, VALUES)


def test_gates_after_a_ripple_run_on_its_spine():
    chain = [[cirq.CNOT(a, b), cirq.H(a)] for a, b in itertools.pairwise(LINE[:8])]
    circuit = hq.weyl_circuit(LINE[:8], X, Z) + cirq.Circuit([chain] * 4)
    report = hq.compile_circuit(circuit, strategy="ripple").report
    # Five teeth move onto the spine, and the two highest bits swap.
    assert report.two_qubit_gates <= 50 + (5 * 2 + 3) + 4 * 7


def test_a_half_full_layer_is_not_given_up_for_its_densest_part():
    rng, qubits = np.random.default_rng(2), cirq.LineQubit.range(40)
    pairs = [pair for pair in itertools.combinations(qubits, 2) if rng.random() < 0.5]
    layer = [[cirq.ZZ(*pair) ** 0.3 for pair in pairs], cirq.rx(0.4).on_each(qubits)]
    report = hq.compile_circuit(cirq.Circuit(layer, layer)).report
    assert report.two_qubit_gates <= 2 * (40**2 - 1)
    assert report.two_qubit_depth <= 2 * (4 * 40 - 4)


def test_a_long_circuit_is_searched_for_networks_only_a_few_times(monkeypatch):
    """Each block gains more than the one before, so the best is always at the end."""
    draw, operations = random.Random(0), []
    for k in range(40):
        pairs = list(itertools.combinations(range(12), 2))[: 66 - (40 - k) // 3]
        operations += [Phase(a, b, draw.uniform(0.1, 0.4)) for a, b in pairs]
        operations += [Joint(a, (a + 1) % 12, cirq.unitary(cirq.ISWAP)) for a in range(12)]
    sizes, lines = [], phase_blocks.Lines
    monkeypatch.setattr(phase_blocks, "Lines", lambda ops: sizes.append(len(ops)) or lines(ops))
    monkeypatch.setattr(phase_blocks, "_LONG", 1000)
    monkeypatch.setattr(phase_blocks, "_STRETCH", 60)
    found = phase_blocks.find_networks(operations)
    assert sum(isinstance(op, NetworkPattern) for op in found) == 40
    assert sum(sizes) < 3 * len(operations)
    for wire in range(12):
        wanted, kept = (
            [op for op in side if wire in op[:2]] for side in (operations, written_out(found))
        )
        assert list(map(id, kept)) == list(map(id, wanted))
