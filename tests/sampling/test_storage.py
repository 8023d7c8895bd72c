import dataclasses
import json
import pathlib
import shutil

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq._journal import locked
from harmoniq_cirq.execution.backends.statevector import StateVectorBackend
from tests.oracles import assert_within_shot_noise, literal_probabilities
from tests.sampling.released_runs import EXPERIMENTS
from transpile.options import CompilerOptions

DATA = pathlib.Path(__file__).parents[1] / "data"
SIGNALS = np.array(
    [[1, 2j, 0, -1, 3, 0, 1j, 2], [0, 1, 1, 4j, -2, 1, 0, 0], [2, 0, 0, 1, 1, -1j, 3, 1]]
)


def interrupt_after(monkeypatch, batches):
    """Returns the list in which the batches that ran are logged."""
    ran, run = [], StateVectorBackend.run

    def counted(self, batch):
        ran.append(batch.job_id)
        if len(ran) == batches + 1:
            raise KeyboardInterrupt
        return run(self, batch)

    monkeypatch.setattr(StateVectorBackend, "run", counted)
    return ran


@pytest.mark.parametrize("torn", [0, 1, 25])
def test_resumes_after_a_torn_write_with_its_own_seed(tmp_path, monkeypatch, torn):
    path, ran = tmp_path / "run.json", interrupt_after(monkeypatch, 4)
    with pytest.raises(KeyboardInterrupt):
        hq.sample(SIGNALS, 9000, seed=3, output=path)
    path.write_bytes(path.read_bytes()[: -torn or None])
    resumed = hq.sample(SIGNALS, 9000, output=path)
    assert len(ran) == 9 + 1 + bool(torn)
    hq.sample(SIGNALS, 9000, output=path)
    assert len(ran) == 9 + 1 + bool(torn)
    np.testing.assert_array_equal(resumed.counts, hq.sample(SIGNALS, 9000, seed=3).counts)
    assert json.loads(path.read_text())["summary"]["counts"] == resumed.counts.tolist()


@pytest.mark.parametrize(
    "change",
    [
        {"signals": SIGNALS[::-1]},
        {"shots": 101},
        {"seed": 2},
        {"basis": "frequency"},
        {"backend": "qsim"},
        {"device": "weber"},
        {"window": hq.Window.uniform(3)},
        {"center": False},
        {"max_circuits": 5},
        {"exclude_qubits": [(6, 6)]},
        {"tolerance": 0.1},
        {"postselect": True},
    ],
)
def test_a_different_task_is_refused(tmp_path, change):
    task = {"signals": SIGNALS, "shots": 100, "seed": 1, "output": tmp_path / "run.json"}
    hq.sample(**task)
    before = task["output"].read_bytes()
    with pytest.raises(ValueError, match="holds a different task"):
        hq.sample(**task | change)
    assert task["output"].read_bytes() == before


@pytest.mark.parametrize(
    "content", ["my thesis", "1,2\n3,4\n", '{"format": "harmoniq-run", "version": 99}']
)
def test_a_foreign_file_is_left_alone(tmp_path, content):
    (tmp_path / "file").write_text(content)
    with pytest.raises(ValueError, match=r"not written by harmoniq|Upgrade"):
        hq.sample(SIGNALS, 10, output=tmp_path / "file")
    assert (tmp_path / "file").read_text() == content


@pytest.mark.parametrize(
    "change",
    [
        {"t1_ns": 9000},
        {"tphi_ns": 9000},
        {"readout_errors": [0.1, 0.2]},
        {"gate_times_ns": 99},
        {"gate_pauli_errors": 0.01},
        {"fsim_errors": cirq.PhasedFSimGate(0.1)},
    ],
)
def test_a_different_calibration_is_a_different_task(tmp_path, change):
    def run(noise):
        return hq.sample(SIGNALS, 100, "qvm", "rainbow", calibration=noise, output=tmp_path / "run")

    noise = cirq_google.engine.load_device_noise_properties("rainbow")
    first = run(noise)
    assert run(cirq.read_json(json_text=cirq.to_json(noise))).seeds == first.seeds
    with pytest.raises(ValueError, match="holds a different task"):
        run(noise.with_params(**change))


def test_two_runs_cannot_write_one_file(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "run.json")
    with locked(tmp_path / "run.json"), pytest.raises(OSError, match="Another run is writing"):
        hq.sample(SIGNALS, 10, output=tmp_path / "link")


def test_merge_save_and_load(tmp_path):
    first = hq.sample(SIGNALS, 1000, seed=1, output=tmp_path / "first.json")
    second = hq.sample(SIGNALS, 500, seed=2, max_circuits=10)
    (first + second).save(tmp_path / "both.json")
    merged = hq.load_result(tmp_path / "both.json")
    np.testing.assert_array_equal(merged.counts, first.counts + second.counts)
    variances = (1000 * first.standard_errors) ** 2 + (500 * second.standard_errors) ** 2
    np.testing.assert_allclose(merged.standard_errors, np.sqrt(variances) / 1500)
    with pytest.raises(ValueError, match="not independent"):
        merged + first
    with pytest.raises(ValueError, match="differ in signals"):
        first + hq.sample(SIGNALS[:2], 10, seed=9)
    with pytest.raises(ValueError, match="holds another run"):
        second.save(tmp_path / "first.json")


def test_version_1_files_still_open_and_resume(tmp_path):
    finished = hq.load_result(DATA / "run-v1.json")
    stored = json.loads((DATA / "run-v1.json").read_text())["summary"]
    rounded = ("distance", "expected_distance", "standard_errors")
    assert finished.summary() == stored | {key: pytest.approx(stored[key]) for key in rounded}
    errors = json.loads((DATA / "run-v1.json").read_text())["runs"][0]["misread"]
    confusion = cirq.kron(*([[1 - zero, one], [zero, 1 - one]] for zero, one in errors)).real
    np.testing.assert_allclose(
        confusion @ finished.corrected_probabilities(), finished.probabilities
    )
    path = shutil.copy(DATA / "run-v1-unfinished.json", tmp_path)
    resumed = hq.sample(SIGNALS, 9000, "qvm", output=path, max_circuits=20)
    assert resumed.complete
    assert resumed.shots == 9000


def test_a_version_4_file_resumes(tmp_path):
    path = shutil.copy(DATA / "run-v4-unfinished.json", tmp_path)
    with pytest.warns(UserWarning, match="unfinished"):
        assert 0 < hq.load_result(path).shots < 9000
    resumed = hq.sample(SIGNALS, 9000, output=path)
    assert (resumed.complete, resumed.shots, resumed.seeds) == (True, 9000, (3,))
    assert resumed.shift_seen is None
    assert "earlier release" in " ".join(str(resumed).split())
    assert "not recorded" in hq.plot_results(resumed).axes[-1].texts[0].get_text()
    assert_within_shot_noise(resumed, literal_probabilities(SIGNALS, hq.Window.paper(3), "time"))


def test_a_version_5_file_resumes_with_its_twirls_and_flips(tmp_path):
    path = shutil.copy(DATA / "run-v5-unfinished.json", tmp_path)
    with pytest.warns(UserWarning, match="unfinished"):
        assert 0 < hq.load_result(path).shots < 9000
    resumed = hq.sample(SIGNALS[:, :4], 9000, "qsim", window="3", twirl=True, output=path)
    assert (resumed.complete, resumed.shots) == (True, 9000)
    wanted = literal_probabilities(SIGNALS[:, :4], hq.Window.gaussian(3), "time")
    assert_within_shot_noise(resumed, wanted)


def test_a_version_6_file_resumes_with_its_barriers(tmp_path):
    path = shutil.copy(DATA / "run-v6-unfinished.json", tmp_path)
    a, b = cirq.LineQubit.range(2)
    twice = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CZ(a, b), cirq.CZ(a, b)))
    with pytest.raises(ValueError, match="different task"):
        hq.sample(SIGNALS[:, :4], 9000, window="3", downstream=cirq.Circuit(twice), output=path)
    twice = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CZ(a, b), hq.barrier(a), cirq.CZ(a, b)))
    resumed = hq.sample(
        SIGNALS[:, :4], 9000, window="3", downstream=cirq.Circuit(twice), output=path
    )
    assert (resumed.shots, resumed.seeds, resumed.report.barriers) == (9000, (3,), 1)
    wanted = literal_probabilities(SIGNALS[:, :4], hq.Window.gaussian(3), "time")
    assert_within_shot_noise(resumed, wanted)


def test_a_version_7_file_resumes_with_the_shift_that_it_has_seen(tmp_path):
    path = shutil.copy(DATA / "run-v7-unfinished.json", tmp_path)
    with pytest.warns(UserWarning, match="unfinished"):
        assert 0 < hq.load_result(path).shots < 90_000
    resumed = hq.sample(SIGNALS, 90_000, output=path)
    assert (resumed.shots, resumed.seeds) == (90_000, (3,))
    assert abs(resumed.shift_seen - 1) < 5 * resumed.shift_seen_error < 0.2


@pytest.mark.parametrize("name", EXPERIMENTS)
@pytest.mark.parametrize("with_a_new_option", [False, True])
def test_runs_of_the_first_release_resume(tmp_path, monkeypatch, name, with_a_new_option):
    if with_a_new_option:
        later = dataclasses.make_dataclass(
            "Later", [("novelty", float, 0.0)], bases=(CompilerOptions,), frozen=True
        )
        monkeypatch.setattr("harmoniq_cirq.sampling.experiment.CompilerOptions", later)
    path = shutil.copy(DATA / name, tmp_path)
    if with_a_new_option:
        with pytest.raises(ValueError, match="holds a different task"):
            hq.sample(shots=20_000, output=path, novelty=0.1, **EXPERIMENTS[name])
    resumed = hq.sample(shots=20_000, output=path, **EXPERIMENTS[name])
    assert (resumed.complete, resumed.shots, resumed.seeds) == (True, 20_000, (7,))
    assert_within_shot_noise(resumed, hq.sample(shots=1, **EXPERIMENTS[name]).exact)
