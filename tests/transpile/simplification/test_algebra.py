"""Shifts and Fourier transforms together: each rule's count, and its near misses."""

import cirq
import hypothesis
import numpy as np
import pytest
import sympy
from hypothesis import strategies

import harmoniq_cirq as hq
from tests.oracles import (
    assert_compiles_to,
    assert_within_shot_noise,
    literal_probabilities,
    random_signals,
)
from tests.transpile.circuits import T, X, Z, chirp

LINE = cirq.LineQubit.range(24)
FOUR, EIGHT, OTHER = LINE[:4], LINE[:8], LINE[4]
VALUES = {"x": 37, "z": -11, "t": 0.3}


def shift(x, z, register=FOUR):
    return hq.WeylGate(len(register), x, z).on(*register)


def spelled(register, how, sign=1, angle=lambda t: t):
    """A QFT, or for -1 its inverse, with its controlled phases as other programs write them."""
    operations = []
    for i, a in enumerate(register):
        operations += [cirq.S(a), cirq.X(a) ** 0.5, cirq.S(a)] if how == "cz" else [cirq.H(a)]
        for gap, b in enumerate(register[i + 1 :], start=1):
            t, flip = angle(sign * 0.5**gap), cirq.CX(b, a)
            flip = [cirq.H(a), cirq.CZ(a, b), cirq.H(a)] if how == "cz" else flip
            halves = [cirq.Z(a) ** (t / 2), cirq.Z(b) ** (t / 2)]
            operations += {
                "cp": [cirq.CZ(a, b) ** t],
                "crz": [cirq.rz(np.pi * t)(a).controlled_by(b), halves[1]],
                "rzz": [cirq.ZZ(a, b) ** (-t / 2), halves],
            }.get(how, [halves[1], flip, halves[0] ** -1, flip, halves[0]])
    half = len(register) // 2
    return [operations, [*map(cirq.SWAP, register[:half], register[::-1])]]


def merged(report):
    return report.merged_shifts, report.absorbed_shifts, report.merged_transforms


QFT = cirq.qft(*EIGHT)


@pytest.mark.parametrize("written", [False, True])
@pytest.mark.parametrize(
    ("word", "gates", "tally"),
    [
        ([(X, Z), (Z, 3)], 50, (1, 0, 0)),
        ([(X, Z), (-X, -Z)], 0, (1, 0, 0)),
        ([(3, 1), (-3, 2)], 0, (1, 0, 0)),
        ([(X, Z), QFT], 47, (0, 1, 0)),
        ([QFT**-1, (X, Z)], 47, (0, 1, 0)),
        ([(X, 5), spelled(EIGHT, "cz")], 47, (0, 1, 0)),
        ([QFT, (X, Z), QFT**-1], 50, (0, 0, 2)),
        ([spelled(EIGHT, "cx", -1), (X, Z), spelled(EIGHT, "rzz")], 50, (0, 0, 2)),
        ([QFT, (X, Z), QFT], 50, (0, 0, 2)),
        ([chirp(EIGHT, T), (X, Z), QFT], 110, (0, 1, 0)),
    ],
)
def test_what_counting_allows(word, gates, tally, written):
    def build(x, z):
        return hq.weyl_circuit(EIGHT, x, z) if written else shift(x, z, EIGHT)

    circuit = cirq.Circuit(build(*part) if isinstance(part, tuple) else part for part in word)
    report = hq.compile_circuit(circuit).report
    assert report.two_qubit_gates <= gates
    assert merged(report) == tally
    assert "simplify=False" in " ".join(str(report).split())
    assert_compiles_to(hq.compile_circuit(circuit, max_qubits=11), circuit, VALUES)


@pytest.mark.parametrize("how", ["cp", "cx", "cz", "crz", "rzz"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_transform_in_any_spelling_absorbs_a_shift_on_either_side(how, sign):
    for order in (1, -1):
        circuit = cirq.Circuit([spelled(FOUR, how, sign), shift(X, Z)][::order])
        compiled = hq.compile_circuit(circuit)
        assert compiled.report.absorbed_shifts == 1
        assert_compiles_to(compiled, circuit, VALUES)


def test_simplify_false_runs_a_shift_and_its_inverse(harmoniq):
    circuit = cirq.Circuit(shift(X, Z, EIGHT), shift(-X, -Z, EIGHT))
    report = hq.compile_circuit(circuit, simplify=False).report
    assert (report.two_qubit_gates, merged(report)) == (100, (0, 0, 0))
    cirq.to_json(circuit, "echo.json")
    assert "takes 100 CZ" in harmoniq("report echo.json --no-simplify").out
    assert "takes 0 CZ" in harmoniq("report echo.json").out
    there_and_back = cirq.Circuit(QFT, cirq.CCX(*LINE[:3]), cirq.CCX(*LINE[:3]), QFT**-1)
    kept = hq.compile_circuit(there_and_back, simplify=False, max_qubits=10)
    assert kept.report.two_qubit_gates > 126
    assert_compiles_to(kept, there_and_back)


def bent(t):
    return t * 1.001 if abs(t) == 0.25 else t


@pytest.mark.parametrize(
    "between",
    [
        cirq.T(FOUR[0]),
        cirq.Z(FOUR[3]) ** T,
        cirq.Z(FOUR[3]) ** 1e-6,
        cirq.X(FOUR[3]),
        cirq.CZ(FOUR[1], OTHER),
        cirq.CZ(FOUR[1], FOUR[2]) ** 0.5,
        cirq.SWAP(*FOUR[:2]),
        [cirq.Z(qubit) ** (T / 2 / 2**k) for k, qubit in enumerate(FOUR)],
        shift(0, Z, FOUR[::-1]),
        cirq.wait(OTHER, nanos=10),
    ],
    ids=lambda op: str(op)[:20],
)
@pytest.mark.parametrize("neighbour", [shift(Z, 1), cirq.qft(*FOUR)], ids=["shift", "qft"])
def test_no_rule_reaches_across_another_gate(between, neighbour):
    parts = [cirq.Circuit(part) for part in (shift(X, Z), between, neighbour)]
    for circuit in (sum(order, cirq.Circuit()) for order in (parts, parts[::-1])):
        compiled = hq.compile_circuit(circuit, max_qubits=9)
        assert_compiles_to(compiled, circuit, VALUES)
        # The lowest bit's gate of a transform is free, so what acts on that bit alone may pass.
        is_free = neighbour != shift(Z, 1) and parts[1].all_qubits() == {FOUR[3]}
        assert is_free or merged(compiled.report) == (0, 0, 0)


@pytest.mark.parametrize(
    "near_miss",
    [
        spelled(FOUR, "cp", angle=bent),
        spelled(FOUR, "cx", angle=lambda t: round(t + 1e-7, 7)),
        spelled(FOUR, "cp", angle=lambda t: -t if t == 0.125 else t),
        spelled(FOUR, "cp", angle=lambda t: 0 if t == 0.125 else t),
        cirq.qft(*FOUR[:3]),
        cirq.qft(*FOUR[::-1]),
        cirq.qft(OTHER, *FOUR[1:]),
        [op for op in cirq.decompose_once(cirq.qft(*FOUR)) if op != cirq.H(FOUR[1])],
        shift(X, 0, FOUR[1:]),
        shift(X, 0, FOUR[::-1]),
    ],
    ids=range(10),
)
def test_what_is_nearly_a_transform_or_the_same_register(near_miss):
    for parts in ([shift(X, Z), near_miss], [near_miss, shift(X, Z), cirq.inverse(near_miss)]):
        compiled = hq.compile_circuit(cirq.Circuit(parts), max_qubits=9)
        assert_compiles_to(compiled, cirq.Circuit(parts), VALUES)
        assert compiled.report.merged_shifts == compiled.report.merged_transforms == 0
    assert merged(hq.compile_circuit(cirq.Circuit(shift(X, Z), near_miss)).report) == (0, 0, 0)


def test_a_written_frequency_is_whole_only_once_a_shift_has_passed_it():
    circuit = hq.weyl_circuit(FOUR, 1, Z) + hq.weyl_circuit(FOUR, 2, T)
    assert_compiles_to(hq.compile_circuit(circuit), circuit, VALUES)
    with pytest.raises(ValueError, match=r"z is a shift.*fractional_shifts=True"):
        hq.compile_circuit(circuit).resolve({"z": 0.5, "t": 0})
    free = hq.compile_circuit(circuit, fractional_shifts=True)
    assert_compiles_to(free, circuit, {"z": 0.5, "t": 0.3})


def test_a_merged_shift_gets_the_carry_for_the_sum_of_its_windows():
    register, options = LINE[:12], {"window": hq.Window.uniform(7, 1), "tolerance": 0.2}
    circuit = cirq.Circuit([shift(x, 0, register) for x in (X, Z, 8)])
    compiled = hq.compile_circuit(circuit, **options)
    alone = hq.compile_circuit(cirq.Circuit(shift(X, 0, register)), **options)
    assert alone.report.carry_bits < compiled.report.carry_bits < 12
    with pytest.raises(ValueError, match="outside the window"):
        compiled.resolve({"x": 4, "z": 0})
    turned = cirq.Circuit(cirq.qft(*register), shift(X, Z, register), cirq.qft(*register) ** -1)
    assert hq.compile_circuit(turned, **options).report.carry_bits is None


@pytest.mark.parametrize("how", ["cx", "cz", "crz", "rzz"])
@pytest.mark.parametrize("n", [10, 24])
def test_a_qft_in_any_spelling_is_a_network(n, how):
    for angle in (lambda t: t, lambda t: round(t, 5)):
        circuit = cirq.Circuit(spelled(LINE[:n], how, angle=angle))
        compiled = hq.compile_circuit(circuit)
        assert compiled.report.two_qubit_gates <= n**2 - 1
        if n == 10:
            assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize("how", ["gate", "subcircuit", "one by one"])
def test_a_controlled_shift_keeps_its_phase(how):
    written = hq.weyl_circuit(EIGHT, X, Z)
    parts = {"gate": [shift(X, Z, EIGHT)], "subcircuit": [cirq.CircuitOperation(written.freeze())]}
    circuit = cirq.Circuit(
        op.controlled_by(LINE[8]) for op in parts.get(how, written.all_operations())
    )
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates <= 180
    assert_compiles_to(compiled, circuit, VALUES)


@pytest.mark.parametrize("wall", [cirq.T(LINE[0]), cirq.H(OTHER), cirq.CX(LINE[1], OTHER)], ids=str)
def test_a_control_stays_on_gates_that_something_else_parts(wall):
    turn = cirq.H(LINE[0]).controlled_by(OTHER)
    circuit = cirq.Circuit(turn, cirq.CZ(OTHER, LINE[0]) ** 0.3, wall, turn)
    assert_compiles_to(hq.compile_circuit(circuit), circuit)


SHIFTS = strategies.integers(-40, 40) | strategies.sampled_from([X, Z, -X, 2 * X - Z])


@strategies.composite
def letters(draw):
    register = draw(strategies.sampled_from([FOUR] * 5 + [FOUR[:3], FOUR[1:], FOUR[::-1]]))
    x, z, sign = draw(SHIFTS), draw(SHIFTS), draw(strategies.sampled_from([1, -1]))
    how = draw(strategies.sampled_from(["cp", "cx", "cz", "crz", "rzz"]))
    controls = LINE[4 : draw(strategies.integers(5, 6))]
    values = [draw(strategies.integers(0, 1)) for _ in controls]
    choices = [
        *[shift(x, z, register), hq.weyl_circuit(register, x, z)] * 2,
        *[cirq.qft(*register) ** sign, spelled(register, how, sign)] * 2,
        cirq.qft(*register, without_reverse=True) ** sign,
        hq.clock_circuit(register, z),
        draw(strategies.sampled_from([cirq.S, cirq.Z**T, cirq.H, cirq.X]))(register[sign]),
        chirp(register, sympy.Rational(1, 3)),
        shift(x, z, register).controlled_by(*controls, control_values=values),
        cirq.qft(*register).controlled_by(*controls, control_values=values),
    ]
    return cirq.Circuit(draw(strategies.sampled_from(choices)))


@pytest.mark.slow
@pytest.mark.parametrize("device", ["willow_pink", "weber", "rainbow"])
@hypothesis.settings(max_examples=30)
@hypothesis.given(
    word=strategies.lists(letters(), min_size=2, max_size=5),
    x=strategies.integers(-70, 70),
    z=strategies.integers(-70, 70),
)
def test_random_words(device, word, x, z):
    circuit = sum(word, cirq.Circuit())
    compiled = hq.compile_circuit(circuit, device, max_qubits=9)
    assert_compiles_to(compiled, circuit, {"x": x, "z": z, "t": 0.3})


def test_the_sampler_needs_no_time_shift_in_the_frequency_basis(harmoniq):
    signals, window = random_signals(3, 64), hq.Window.gaussian(5)
    result = hq.sample(signals, 50_000, basis="frequency", window=window, seed=1)
    assert result.report.two_qubit_gates <= 27
    assert result.report.absorbed_shifts == 1
    assert_within_shot_noise(result, literal_probabilities(signals, window, "frequency"))
    for options in ({"simplify": False}, {"strategy": "ripple"}):
        assert hq.Experiment(signals, basis="frequency", **options).report.two_qubit_gates > 70
    assert "ripple" in harmoniq("sample --basis frequency --no-simplify --dry-run").out
