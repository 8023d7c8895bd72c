"""What a tolerance buys, against integer addition and against simulation."""

import json
import pathlib

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import (
    act,
    assert_acts_as_weyl,
    assert_compiles_to,
    short_shift,
    weyl_matrix,
)
from tests.transpile.circuits import X

DATA = pathlib.Path(__file__).parents[2] / "data"
NOISE = cirq_google.engine.load_device_noise_properties("willow_pink")
WINDOW = hq.Window.gaussian(7)
LOPSIDED = hq.Window({(1, 2): 3, (-2, 1): 1})


@pytest.mark.parametrize("strategy", ["qft", "ripple"])
@pytest.mark.parametrize("device", ["willow_pink", "rainbow"])
def test_a_short_carry_adds_to_the_low_bits_and_loses_what_it_says(device, strategy):
    compiled = hq.compile_weyl(8, device, strategy, window=LOPSIDED, tolerance=0.2)
    report, losses = compiled.report, []
    assert report.carry_bits < 8
    for (x, z), weight in LOPSIDED.items():
        state = cirq.testing.random_superposition(256, random_state=1)
        cirq.testing.assert_allclose_up_to_global_phase(
            act(compiled, x, z, state), short_shift(state, x, z, report.carry_bits), atol=1e-7
        )
        # Nielsen's formula for the mean fidelity of a unitary over Haar-random states.
        trace = np.vdot(weyl_matrix(8, x, z).T, short_shift(np.eye(256), x, z, report.carry_bits))
        losses.append(weight * (1 - (abs(trace) ** 2 + 256) / (256 * 257)))
    assert report.tolerance_loss == pytest.approx(sum(losses))
    assert report.tolerance_loss <= 0.2
    assert report.fidelity == pytest.approx(report.noise_fidelity * (1 - sum(losses)))
    assert "as an average over random states" in str(report)


def test_the_gates_no_longer_grow_with_n():
    reports = [hq.compile_weyl(n, window=WINDOW, tolerance=0.2).report for n in (12, 20, 32)]
    assert all(report.two_qubit_gates <= 32 for report in reports)
    assert all(r.fidelity >= least for r, least in zip(reports, (0.76, 0.71, 0.59), strict=True))
    assert hq.compile_weyl(12, window=WINDOW, tolerance=0.01).report.tolerance_loss <= 0.01


def test_it_is_spent_only_where_it_helps():
    quiet = NOISE.with_params(
        t1_ns=1e12, tphi_ns=1e12, gate_pauli_errors=1e-6, fsim_errors=cirq.PhasedFSimGate(0)
    )
    compiled = hq.compile_weyl(6, window=WINDOW, tolerance=0.5, calibration=quiet)
    assert (compiled.report.carry_bits, compiled.report.tolerance_loss) == (None, 0)
    assert_acts_as_weyl(compiled, -3, 2)
    signals = hq.generate_signals(5, 3, noise=0.1, seed=1)
    assert (
        hq.Experiment(signals, 1, "qvm", tolerance=0.5, calibration=quiet).report.tolerance_loss
        < 1e-3
    )


def test_a_smooth_signal_is_still_shifted():
    smooth = np.sin(np.arange(128) / 40)[None]
    report = hq.Experiment(smooth, window=WINDOW, center=False, tolerance=0.5).report
    assert report.carry_bits == 3


@pytest.mark.parametrize("tolerance", [0, 0.2])
def test_the_resolver_refuses_a_shift_outside_the_window(tmp_path, tolerance):
    compiled = hq.compile_weyl(8, window=LOPSIDED, tolerance=tolerance)
    hq.save_compiled(tmp_path / "c.json", compiled)
    for one in (compiled, hq.load_compiled(tmp_path / "c.json")):
        assert one.resolver(254, 257) == one.resolver(-2, 1)
        for outside in ((2, 1), (1, 1)):
            with pytest.raises(ValueError, match="outside the window"):
                one.resolver(*outside)


def test_version_2_file_still_opens():
    compiled = hq.load_compiled(DATA / "compiled-v2.json")
    state = cirq.testing.random_superposition(256, random_state=1)
    wanted = short_shift(state, -2, 1, compiled.report.carry_bits)
    cirq.testing.assert_allclose_up_to_global_phase(act(compiled, -2, 1, state), wanted, atol=1e-7)
    with pytest.raises(ValueError, match="outside the window"):
        compiled.resolver(5, 0)


def test_without_a_window_the_shift_stays_exact():
    with pytest.warns(UserWarning, match="Without a window"):
        assert hq.compile_weyl(10, tolerance=0.2) == hq.compile_weyl(10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": -0.1}, "from 0 to below 1"),
        ({"tolerance": np.nan}, "from 0 to below 1"),
        ({"tolerance": "0.2"}, "from 0 to below 1"),
        ({"window": 7}, "must be a Window"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        hq.compile_weyl(4, **options)


@pytest.mark.parametrize("x", [X, -2])
def test_in_a_circuit_of_ones_own(x):
    line = cirq.LineQubit.range(10)
    compiled = hq.compile_circuit(hq.weyl_circuit(line, x, 1), window=WINDOW, tolerance=0.2)
    bits = compiled.report.carry_bits
    assert compiled.report.two_qubit_gates <= 32
    assert 0 < compiled.report.tolerance_loss <= 0.2
    stored = hq.CompiledCircuit.from_json(compiled.to_json())
    # An even number leaves the lowest bit out of the carry.
    low = hq.shift_circuit(line[-bits - (x != X) :], x) + hq.clock_circuit(line, 1)
    assert_compiles_to(stored, low, {"x": 3})
    if x == X:
        with pytest.raises(ValueError, match="x = 4 is outside the window"):
            stored.resolver({"x": 4})


def test_shifts_share_the_tolerance():
    line, options = cirq.LineQubit.range(30), {"window": WINDOW, "tolerance": 0.1}
    shifts = [hq.WeylGate(10, X, 0).on(*line[k : k + 10]) for k in (0, 10, 20)]
    one, three = (
        hq.compile_circuit(cirq.Circuit(c), **options).report for c in (shifts[0], shifts)
    )
    assert 3 * one.tolerance_loss > 0.1
    assert 0 < three.tolerance_loss <= 0.1
    assert three.carry_bits > one.carry_bits


@pytest.mark.parametrize("x", [1, -1])
def test_carries_wait_in_zero_for_either_sign(x):
    compiled = hq.compile_weyl(7, "grid:3x7", "ripple", max_qubits=11)
    circuit = compiled.resolve(x, 0)
    ancillas = sorted(circuit.all_qubits() - set(compiled.input_qubits))
    start = cirq.Circuit(cirq.H.on_each(compiled.input_qubits))
    # At the top of the chain, all four carries wait.
    halfway = start + circuit[: 2 * (3 * 4 + 2)] + cirq.measure(*ancillas, key="c")
    carries = cirq.Simulator(seed=1).run(halfway, repetitions=2000).measurements["c"]
    assert carries.sum(axis=1).mean() < 1


@pytest.mark.slow
def test_the_report_says_when_a_tolerance_would_help():
    exact, short = (hq.compile_weyl(12, window=WINDOW, tolerance=t).report for t in (0, 0.2))
    assert exact.suggestion == (0.2, short.fidelity)
    assert "--tolerance 0.2" in str(exact)
    assert short.suggestion is hq.compile_weyl(4, window=WINDOW).report.suggestion is None
    signals = hq.generate_signals(8, 2, seed=1)
    report = hq.Experiment(signals, 1, "qvm").report
    assert report.tolerance_loss == 0
    reached = hq.Experiment(signals, 1, "qvm", tolerance=0.2).report.fidelity
    assert report.fidelity + 0.1 < report.suggestion[1] < reached + 0.1
    assert hq.Experiment(signals).report.suggestion is None


def test_on_the_command_line(harmoniq):
    table = harmoniq("report -n 12 --window 7 --tolerance 0.2").out
    assert all(words in table for words in ("5-bit carry", "average over random states"))
    assert "carry_bits" in harmoniq("report -n 4,10 --tolerance 0.2 --csv").out.splitlines()[0]
    assert "outside the window" in harmoniq("compile -n 9 --tolerance 0.2 --x 5", status=2).err
    harmoniq("generate -n 4 -m 3 --seed 1 -o s.csv")
    flags = "--backend qvm --tolerance 0.2 --postselect --seed 1 --json"
    summary = json.loads(harmoniq(f"sample s.csv --strategy ripple --loader fitted {flags}").out)
    assert 0.9 < summary["kept"] < 1
    assert summary["report"]["loader"] == "fitted"
    harmoniq(f"pca s.csv --method shots --shots 300 --record run.json {flags}")
    assert "postselection kept" in harmoniq("results run.json").out
