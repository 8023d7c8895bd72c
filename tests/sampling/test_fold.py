"""Shifts that are folded into the loader, the store of their fits, and the short carry's edges."""

import pathlib
import shutil

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.sampling.planning.fit_store import FitStore
from tests.noise import willow_with_only_readout_errors
from tests.oracles import (
    assert_within_shot_noise,
    literal_probabilities,
    random_signals,
    state_of_job,
    weyl_matrix,
)
from transpile import FitTask
from transpile.loading import fitting
from transpile.loading.brickwork import Brickwork

LOPSIDED = hq.Window({(1, 2): 3, (-3, -1): 1, (2, 0): 1})
SIGNALS = random_signals(3, 16)


@pytest.mark.parametrize("basis", ["time", "frequency"])
@pytest.mark.parametrize(
    "options",
    [{}, *({"backend": "qsim", "loader": name} for name in ("fitted", "multiplexer"))],
    ids=range(3),
)
def test_folded_shots_follow_the_literal_channel(options, basis):
    result = hq.sample(SIGNALS, 40_000, basis=basis, window=LOPSIDED, seed=1, fold=True, **options)
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, LOPSIDED, basis))


def test_a_folded_circuit_is_the_loader_alone_and_keeps_the_phases():
    options = {"window": hq.Window({(3, 5): 1}), "center": False, "loader": "fitted"}
    experiment = hq.Experiment(SIGNALS[:1], 1, "qvm", fold=True, **options)
    wanted = weyl_matrix(4, 3, 5) @ SIGNALS[0] / np.linalg.norm(SIGNALS[0])
    assert abs(np.vdot(wanted, state_of_job(next(experiment.jobs())))) == pytest.approx(1)
    assert experiment.report.two_qubit_gates == Brickwork.for_any_state(4, "cz").two_qubit_gates


@pytest.mark.slow
def test_the_report_forecasts_the_folded_figure_without_its_fits(monkeypatch):
    signals = hq.generate_signals(6, 4, seed=1)
    options = {"backend": "qvm", "tolerance": 0.2}
    fitted, fit_one = [], FitTask.run
    monkeypatch.setattr(fitting, "_fitted", type(fitting._fitted)())
    monkeypatch.setattr(FitTask, "run", lambda t: fitted.append(t) or fit_one(t))
    report = hq.Experiment(signals, **options).report
    (forecast,) = (other for other in report.alternatives if other.strategy == "folded")
    before = len(fitted)
    folded = hq.Experiment(signals, fold=True, **options).report
    assert folded.fidelity > report.fidelity
    assert forecast.fidelity == pytest.approx(folded.fidelity, abs=0.04)
    assert len(fitted) - before >= len(signals) * 4


@pytest.mark.parametrize(
    ("signals", "options", "message"),
    [
        (hq.Preparations([cirq.Circuit(cirq.H(cirq.q(0)))]), {}, "Leave out fold"),
        (SIGNALS, {"strategy": "qft"}, "no shift"),
        (SIGNALS, {"preshifted": True}, "no shift"),
    ],
)
def test_what_cannot_be_folded(signals, options, message):
    with pytest.raises(ValueError, match=message):
        hq.Experiment(signals, fold=True, **options)


def test_a_kill_during_the_fits_loses_none(tmp_path, monkeypatch):
    done, fit_one = [], FitTask.run

    def dying(task):
        if len(done) == 4:
            done.append("killed")
            raise KeyboardInterrupt
        done.append(task.key())
        return fit_one(task)

    def run():
        monkeypatch.setattr(fitting, "_fitted", type(fitting._fitted)())
        options = {"loader": "fitted", "fold": True, "output": tmp_path / "run.json"}
        return hq.sample(SIGNALS, 20_000, "qsim", window=LOPSIDED, seed=1, **options)

    monkeypatch.setattr(FitTask, "run", dying)
    with pytest.raises(KeyboardInterrupt):
        run()
    assert_within_shot_noise(run(), literal_probabilities(SIGNALS, LOPSIDED, "time"))
    assert len(done) == len(set(done)) > 9
    assert not list(tmp_path.glob(".*.fits"))


def test_fits_of_version_1_open(tmp_path):
    shutil.copy(pathlib.Path(__file__).parents[1] / "data/fits-v1.jsonl", tmp_path / ".run.fits")
    task = FitTask(Brickwork(2, 1, "cz"), np.array([0.6, 0, 0, 0.8j]))
    gates = FitStore(tmp_path / "run").get(task)
    assert abs(np.vdot(task.state, task.brickwork.state(gates))) == pytest.approx(1)


# Peaks on the edges of every block of 8 or 16 samples.
ON_EDGES = np.eye(64)[[16, 47]] + 0.5j * np.eye(64)[[15, 48]]
SHORT = {"window": "gaussian:3", "center": False, "tolerance": 0.6, "strategy": "ripple"}


def far_from_the_peaks(result, probabilities):
    return probabilities[result.exact < 1e-9].max() / probabilities.max()


@pytest.mark.parametrize("backend", ["sim", "qsim"])
def test_the_time_basis_keeps_peaks_off_the_edges(backend, tmp_path):
    result = hq.sample(ON_EDGES, 20_000, backend, seed=1, output=tmp_path / "r.json", **SHORT)
    assert result.report.carry_bits <= 4
    assert far_from_the_peaks(result, result.probabilities) < 0.02
    assert result.report.false_peaks < 0.02
    assert hq.load_result(tmp_path / "r.json").counts.tolist() == result.counts.tolist()


def test_where_the_edges_cannot_be_avoided_there_is_a_warning():
    at_every_offset = np.eye(128)[17 * np.arange(8)]
    untouched = cirq.Circuit(cirq.I.on_each(cirq.LineQubit.range(7)))
    experiment = hq.Experiment(at_every_offset, 10**5, seed=1, downstream=untouched, **SHORT)
    with pytest.warns(UserWarning, match="false peaks"):
        result = experiment.run()
    drawn = result.probabilities[result.exact < 1e-9].max() / result.exact.max()
    assert result.report.false_peaks == pytest.approx(drawn, abs=0.1)


@pytest.mark.filterwarnings("ignore:.*false peaks")
def test_jobs_are_not_rolled():
    experiment = hq.Experiment(ON_EDGES[:1], 10, "qvm", **SHORT | {"loader": "multiplexer"})
    assert experiment.report.carry_bits < 6
    assert abs(state_of_job(next(experiment.jobs()))[14:18]).max() > 0.8


def test_the_readout_is_corrected_on_the_bits_as_they_were_read():
    calibration = willow_with_only_readout_errors()
    result = hq.sample(ON_EDGES, 200_000, "qvm", seed=1, calibration=calibration, **SHORT)
    assert result.report.carry_bits < 6
    assert far_from_the_peaks(result, result.probabilities) > 0.05
    assert abs(result.corrected_probabilities() - result.exact).sum() / 2 < 0.05
