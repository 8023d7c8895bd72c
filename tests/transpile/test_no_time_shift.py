"""A window with no time shift needs no adder."""

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import (
    assert_acts_as_weyl,
    assert_compiles_to,
    assert_within_shot_noise,
    literal_probabilities,
    random_signals,
)

LINE = cirq.LineQubit.range(6)
HADAMARDS = cirq.Circuit(cirq.H.on_each(LINE))


def test_six_hadamards_take_no_cz_unless_a_strategy_is_named():
    def gates(**options):
        signals = hq.Preparations([HADAMARDS])
        return hq.Experiment(signals, backend="qvm", window="uniform:1", **options).report

    assert (gates().two_qubit_gates, gates().qubits) == (0, 6)
    assert gates(strategy="ripple").two_qubit_gates > 20


def test_the_frequency_shift_still_runs():
    signals, window = random_signals(3, 8), hq.Window({(0, 1): 2, (8, 3): 1})
    result = hq.sample(signals, 10**6, basis="pauli", window=window, seed=1)
    assert result.report.two_qubit_gates == 0
    assert abs(result.shift_seen - 1) < 5 * result.shift_seen_error < 0.05
    in_time = hq.sample(signals, 10**5, window=window, seed=1)
    assert_within_shot_noise(in_time, literal_probabilities(signals, window, "time"))


def test_the_shift_alone_and_in_a_circuit():
    shift = hq.compile_weyl(6, window="uniform:1x5")
    assert (shift.report.two_qubit_gates, shift.report.tolerance_loss) == (0, 0)
    assert (shift.report.strategy, shift.report.alternatives) == ("phases", ())
    assert_acts_as_weyl(shift, 0, -2)
    with pytest.raises(ValueError, match="window"):
        shift.resolve(1, 0)
    circuit = HADAMARDS + hq.WeylGate(6, *sympy.symbols("x z")).on(*LINE)
    compiled = hq.compile_circuit(circuit, window="uniform:1x5")
    assert compiled.report.two_qubit_gates == 0
    assert_compiles_to(compiled, circuit, {"x": 0, "z": 2})
    assert hq.verify(circuit, compiled)
    with pytest.raises(ValueError, match="window"):
        compiled.resolve({"x": 1, "z": 0})


def test_an_axis_of_an_image_that_stays_has_no_adder():
    stack, window = random_signals(3, 64).reshape(3, 8, 8), ("uniform:1", "uniform:3x1")
    result = hq.sample(stack, 10**5, window=window, seed=1, center=False)
    both = hq.Experiment(stack, window="uniform:3x1").report
    assert result.report.two_qubit_gates < 0.7 * both.two_qubit_gates
    energy = (abs(stack) ** 2).sum(axis=0)
    wanted = sum(np.roll(energy, x, axis=1) for x in (-1, 0, 1))
    assert_within_shot_noise(result, wanted.ravel() / wanted.sum())
    one, two = (hq.compile_weyl((5, 5), window=w).report for w in (window, "3x1"))
    assert one.two_qubit_gates < 0.7 * two.two_qubit_gates
