"""The errors that qvm can add, against their formulas, and the sampler's cures for them."""

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.noise import Misreading, willow_with_only_readout_errors, with_z_errors
from tests.oracles import assert_within_shot_noise, literal_probabilities, random_signals

A, B = cirq.LineQubit.range(2)
ONLY_READOUT = willow_with_only_readout_errors()
PERFECT = ONLY_READOUT.with_params(readout_errors=[1e-12, 1e-12])
SIGNALS, LOPSIDED = random_signals(2, 16), hq.Window({(1, 2): 3, (-3, -1): 1})


def chance_of_the_first_one(gates, shots=10**7, method="density", **errors):
    preparation = hq.Preparations([cirq.Circuit(gates)])
    options = {"window": "uniform:1", "calibration": PERFECT, "seed": 1}
    result = hq.sample(preparation, shots, hq.QvmBackend(method, **errors), **options)
    return result.probabilities[len(result.probabilities) // 2 :].sum()


@pytest.mark.parametrize(
    ("method", "shots", "margin"), [("density", 10**7, 0.015), ("trajectories", 2000, 0.06)]
)
def test_a_ramsey_fringe_decays_as_a_gaussian(method, shots, margin):
    ramsey = [cirq.H(A), cirq.wait(A, nanos=2975), cirq.H(A)]
    found = chance_of_the_first_one(ramsey, shots, method, t2_star_us=4)
    assert found == pytest.approx((1 - np.exp(-((3 / 4) ** 2))) / 2, abs=margin)


def test_an_echo_undoes_slow_dephasing():
    echo = [cirq.H(A), cirq.wait(A, micros=3), cirq.X(A), cirq.wait(A, micros=3), cirq.H(A)]
    assert chance_of_the_first_one(echo, t2_star_us=4) < 1e-3


@pytest.mark.parametrize("neighbour", [0, 1])
def test_crosstalk_moves_the_frequency_while_the_neighbour_is_one(neighbour):
    ramsey = [cirq.H(A), cirq.X(B) ** neighbour, cirq.wait(A, B, nanos=9975), cirq.H(A)]
    found = chance_of_the_first_one(ramsey, zz_khz=20)
    assert found == pytest.approx(neighbour * np.sin(np.pi * 20e3 * 10e-6) ** 2, abs=0.01)


def test_z_phase_errors_are_those_of_a_plain_simulation():
    options = {"window": hq.Window({(3, 1): 1}), "center": False, "calibration": PERFECT, "seed": 1}
    experiment = hq.Experiment(SIGNALS[:1], 10**7, hq.QvmBackend(z_phase_error=0.03), **options)
    job = next(experiment.jobs())
    circuit = with_z_errors(cirq.resolve_parameters(job.circuit, job.params[0]), 0.03)
    counts = cirq.Simulator(seed=1).run(circuit, repetitions=50_000).histogram(key="m")
    wanted = experiment.run().probabilities
    assert abs(np.array([counts[k] for k in range(16)]) / 50_000 - wanted).max() < 0.011


@pytest.mark.parametrize("basis", ["time", "frequency"])
def test_twirling_cures_z_phase_errors_in_one_sweep(basis):
    backend = hq.QvmBackend(z_phase_error=0.03)
    plain, twirled = (
        hq.Experiment(
            SIGNALS,
            10**7,
            backend,
            basis=basis,
            window=LOPSIDED,
            calibration=PERFECT,
            seed=1,
            twirl=on,
        )
        for on in (False, True)
    )
    assert twirled.run().distance < 0.4 * plain.run().distance
    assert twirled.report.two_qubit_depth == plain.report.two_qubit_depth
    (job,) = twirled.jobs()
    assert len(job.params) >= 128


@pytest.mark.parametrize("basis", ["time", "frequency"])
@pytest.mark.parametrize(
    "options",
    [{}, {"fold": True}, {"backend": "qsim", "postselect": True, "decouple": True}],
    ids=range(3),
)
def test_on_a_perfect_machine_the_cures_change_nothing(options, basis):
    result = hq.sample(SIGNALS, 30_000, basis=basis, window=LOPSIDED, seed=1, twirl=True, **options)
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, LOPSIDED, basis))
    assert result.observed_fidelity == pytest.approx(1, abs=5 * result.observed_fidelity_error)


def test_a_twirl_keeps_to_the_cap_on_circuits_and_serves_all_bases():
    options = {"window": LOPSIDED, "seed": 1, "twirl": True, "calibration": PERFECT}
    assert hq.sample(SIGNALS, 1000, "qvm", max_circuits=10, **options).circuits <= 10
    found = hq.sample(SIGNALS[:, :4], 200_000, "qvm", basis="pauli", **options).density_matrix()
    assert np.linalg.norm(found - hq.augmented_state(SIGNALS[:, :4], LOPSIDED)) < 0.03


def test_flips_take_the_bias_out_of_the_readout():
    def ones(**options):
        sampler = Misreading(cirq.Simulator(seed=1))
        result = hq.sample(np.ones((1, 2)), 50_000, sampler, center=False, seed=1, **options)
        return result.probabilities[1]

    assert ones() == pytest.approx((1 + 0.02 - 0.15) / 2, abs=0.012)
    assert ones(flip_readout=True) == pytest.approx(0.5, abs=0.012)


@pytest.mark.parametrize("measured", [False, True])
def test_a_flipped_readout_is_corrected_and_stored(measured, tmp_path):
    options = {"window": LOPSIDED, "calibration": ONLY_READOUT, "measure_readout": measured}
    hq.sample(SIGNALS, 10**6, "qvm", seed=1, flip_readout=True, output=tmp_path / "run", **options)
    result = hq.load_result(tmp_path / "run")
    assert abs(result.corrected_probabilities() - result.exact).sum() / 2 < result.distance / 5


def test_the_commands_take_the_errors_and_the_cures(harmoniq):
    line = "sample --backend qvm --shots 500 --window 1 --seed 1 -o run.json"
    harmoniq(f"{line} --z-phase-error 0.03 --zz-khz 20 --twirl --decouple")
    assert "differs in backend" in harmoniq(f"{line} --twirl --decouple", 2).err
    assert "--backend qvm" in harmoniq("sample --t2-star-us 5", 2).err
    assert "above 0" in harmoniq(f"{line} --t2-star-us 0", 2).err
    assert "twirled" in harmoniq("compile -n 2 --x 1 --z 0 --twirl", 2).err
