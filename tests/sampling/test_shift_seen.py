"""The share of the shift that counts show, on machines that shift wrongly in known ways."""

import dataclasses
import json

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.execution.backends import statevector
from harmoniq_cirq.sampling import running
from tests.oracles import random_signals

ROUGH, SMOOTH = random_signals(3, 16), hq.generate_signals(5, 3, seed=1)
# Neither is symmetric, so that no error cancels between opposite shifts.
WINDOW = hq.Window({(1, 2): 3, (-2, -1): 1, (0, 0): 1})
LINE = cirq.LineQubit.range(4)


@pytest.fixture
def machine(monkeypatch):
    """Makes `sim` apply `k` times the shift with these chances, and then blur and flatten."""
    make_batch, perfect = running.make_batch, statevector.ideal_probabilities

    def set_up(chances, flat=0.0, blur=0.0):
        versions = {}

        def with_multiples(settings, run, index):
            for k in chances:
                plan = dataclasses.replace(run.plan, x=k * run.plan.x, z=k * run.plan.z)
                versions[k] = make_batch(settings, dataclasses.replace(run, plan=plan), index)
            return make_batch(settings, run, index)

        def faulty(batch):
            found = sum(chance * perfect(versions[k]) for k, chance in chances.items())
            found += blur * (np.roll(found, 1, 1) / 2 + np.roll(found, -1, 1) / 2 - found)
            return (1 - flat) * found + flat / found.shape[1]

        monkeypatch.setattr(running, "make_batch", with_multiples)
        monkeypatch.setattr(statevector, "ideal_probabilities", faulty)

    return set_up


def sample(signals=ROUGH, shots=10**7, **options):
    defaults = {"device": "line:5", "window": WINDOW, "seed": 1, "center": False}
    return hq.sample(signals, shots, **defaults | options)


def assert_sees(result, share):
    assert abs(result.shift_seen - share) < 5 * result.shift_seen_error < 0.1


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("basis", ["time", "frequency", "pauli"])
@pytest.mark.parametrize(
    ("chances", "share", "verdict"),
    [
        ({1: 1}, 1, "so the shift ran."),
        ({0: 1}, 0, "did not run"),
        ({-1: 1}, -1, "ran backwards"),
        ({1: 0.5, 0: 0.5}, 0.5, "only a part"),
        ({2: 1}, 2, "further than it should"),
    ],
)
def test_the_share_shows_through_flat_noise(machine, basis, chances, share, verdict):
    machine(chances, flat=0.6)
    result = sample(basis=basis)
    assert_sees(result, share)
    assert verdict in words(result)
    assert f"intended {basis} shift".replace("pauli ", "") in words(result)


@pytest.mark.parametrize("signals", [ROUGH, SMOOTH], ids=["rough", "smooth"])
@pytest.mark.parametrize("k", [0, 1])
def test_a_blur_neither_passes_for_the_shift_nor_hides_it(machine, signals, k):
    machine({k: 1}, flat=0.2, blur=0.6)
    assert_sees(sample(signals, window=hq.Window({(1, 0): 2, (-1, 0): 1})), k)


def test_random_shifts_of_the_windows_own_size_are_no_shift(machine):
    machine({1: 0.3, 0: 0.4, -1: 0.3})
    result = sample(window="uniform:3")
    assert_sees(result, 0)


@pytest.mark.parametrize(
    "options",
    [
        {"signals": random_signals(3, 32).reshape(3, 4, 8), "window": ("3x1", "3x1")},
        {"signals": ROUGH[:, :4], "window": "3"},
        {"downstream": cirq.Circuit(cirq.H(LINE[3]), cirq.measure(*LINE[:0:-1]))},
        {"backend": "qsim", "signals": ROUGH[:, :8], "twirl": True, "shots": 200_000},
    ],
    ids=["images", "two qubits", "downstream", "flipped readout"],
)
def test_it_is_seen_on_other_routes(options):
    assert_sees(sample(**options), 1)


@pytest.mark.slow
def test_the_error_bar_is_the_scatter_between_runs():
    runs = [sample(ROUGH[:, :8], 30_000, window="3x1", seed=seed) for seed in range(40)]
    claimed = np.mean([run.shift_seen_error for run in runs])
    assert np.std([run.shift_seen for run in runs]) == pytest.approx(claimed, rel=4 / np.sqrt(80))
    merged = sum(runs[1:], runs[0])
    assert merged.shift_seen_error == pytest.approx(claimed / np.sqrt(40), rel=0.2)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"window": "uniform:1x3"}, "no shot had a time shift"),
        ({"window": "uniform:3x1", "basis": "frequency"}, "no shot had a frequency shift"),
        ({"shots": 20}, "too few"),
        ({"signals": np.ones((1, 8))}, "can't tell the time shift"),
        ({"window": hq.Window({(8, 0): 1})}, "from its opposite"),
    ],
)
def test_it_says_why_no_shift_can_be_seen(options, reason):
    result = sample(**{"shots": 1000} | options)
    assert (result.shift_seen, result.shift_seen_error) == (None, None)
    assert reason in words(result)
    assert result.summary()["shift_seen"] is None


def test_pure_noise_shows_nothing(machine):
    machine({1: 1}, flat=1)
    assert "too few or too noisy" in words(sample())


def test_a_shift_on_the_host_is_not_put_down_to_the_gates():
    assert "applied it before loading" in words(sample(fold=True))
    assert "applied it before loading" in words(sample(preshifted=True, basis="frequency"))
    assert "so the shift ran" in words(sample(fold=True, basis="frequency"))


def test_the_picture_has_each_displacement(machine):
    machine({1: 0.25, 0: 0.75}, flat=0.3)
    for basis, intended in (("time", [-2, 1]), ("frequency", [-1, 2])):
        axes = hq.plot_results(sample(basis=basis)).axes[-1]
        points, _, (bars,) = axes.containers[0]
        errors = np.array([np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()])
        assert points.get_xdata().tolist() == intended
        assert (abs(points.get_ydata() - np.array(intended) / 4) < 5 * errors).all()
        assert errors.max() < 0.02
        assert axes.get_xlabel() == f"intended {basis} shift"


def test_the_command_says_the_outcome_in_one_sentence(harmoniq, machine):
    harmoniq("generate -n 4 -m 3 --noise 0.2 --seed 1 -o s.csv")
    line = "sample s.csv --device line:4 --seed 1 --shots 10000000"
    printed = " ".join(harmoniq(f"{line} -o run.json").out.split())
    result = hq.load_result("run.json")
    steps = [np.linalg.norm(p - np.roll(p, 1)) for p in (result.exact, result.unaugmented)]
    assert "In short, the shift ran" in printed
    assert f"exact channel would make them {1 - steps[0] / steps[1]:.0%}" in printed
    assert json.loads(harmoniq("results run.json --json").out)["shift_seen"] == result.shift_seen
    machine({0: 1}, blur=0.6)
    assert "In short, the shift did not run." in harmoniq(line).out
    machine({1: 1}, flat=1)
    assert "In short, the shots are too few or too noisy" in harmoniq(line).out
