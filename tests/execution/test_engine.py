"""The real `cirq_google.Engine`, over a fake client."""

import pathlib
import shutil
import signal
from http import HTTPStatus

import cirq
import google.api_core.exceptions
import google.auth.exceptions
import numpy as np
import pytest
from cirq_google.engine import EngineException, estimate_run_sweep_time

import harmoniq_cirq as hq
from tests.execution.fake_engine import FakeClient, until_killed
from tests.noise import Misreading
from tests.oracles import assert_within_shot_noise, literal_probabilities, random_signals
from transpile import LIMITS

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of .* lacks")

DATA = pathlib.Path(__file__).parents[1] / "data"
SIGNALS = random_signals(3, 8)
WINDOW = hq.Window({(1, 2): 2, (-2, 1): 1})


def run(client, output, basis="time", **options):
    backend = client.backend(**{"max_job_shots": 1500, **options})
    return hq.sample(SIGNALS, 5000, backend, basis=basis, window=WINDOW, seed=1, output=output)


def run_until_killed(folder, moment):
    run(FakeClient(folder / "service", {2: moment}), folder / "run.json")


@pytest.mark.parametrize("basis", ["time", "frequency"])
def test_each_job_is_one_sweep_and_qubits_are_matched_by_id(tmp_path, basis):
    client = FakeClient(tmp_path / "service", processor="rainbow")
    result = run(client, tmp_path / "run.json", basis, max_job_shots=10**6)
    assert all(len(request["shots"]) == 1 for request in client.requests)
    assert sum(request["shots"][0] for request in client.requests) == result.shots == 5000
    assert (result.report.device, result.report.gateset) == ("engine:chip", "syc")
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, WINDOW, basis))


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["kill before", "kill after"])
def test_a_killed_run_resumes_and_sends_no_job_twice(tmp_path, moment):
    until_killed(run_until_killed, tmp_path, moment)
    with pytest.warns(UserWarning, match="unfinished"):
        assert 0 < hq.load_result(tmp_path / "run.json").shots < 5000

    # The service has moved on to a calibration that can't be read. The run keeps to its snapshot.
    client, steady = (
        FakeClient(tmp_path / "service", snapshot="s2"),
        FakeClient(tmp_path / "steady"),
    )
    client.metrics = {"renamed": client.metrics["zero_error"]}
    resumed = run(client, tmp_path / "run.json")
    assert {request["snapshot_id"] for request in client.requests} == {"s1"}
    assert resumed.summary()["snapshots"] == ["s1"]
    np.testing.assert_array_equal(resumed.counts, run(steady, tmp_path / "whole.json").counts)
    assert len(client.sent()) == len(set(client.sent())) == len(steady.sent()) > 3
    assert set(client.sent()).isdisjoint(steady.sent())


def test_a_failed_job_is_sent_anew_under_another_name(tmp_path):
    client = FakeClient(tmp_path / "service", {1: "fail"})
    with pytest.raises(hq.BackendError, match=r"failed.*sends this batch as a new job"):
        run(client, tmp_path / "run.json")
    assert run(client, tmp_path / "run.json").shots == 5000
    assert client.sent()[2] == client.sent()[1] + "-retry1"
    assert len(client.sent()) == len(set(client.sent()))


@pytest.mark.slow
def test_a_time_out_keeps_the_job(tmp_path):
    client = FakeClient(tmp_path / "service", {0: "hang"})
    with pytest.raises(hq.BackendError, match="Timed out after 2 s waiting for job"):
        run(client, tmp_path / "run.json", timeout=2)
    assert run(client, tmp_path / "run.json").shots == 5000
    assert len(client.sent()) == len(set(client.sent()))
    assert not any("retry" in job_id for job_id in client.sent())


@pytest.mark.parametrize("call", ["get_processor", "run_job_over_stream"])
@pytest.mark.parametrize(
    ("error", "message"),
    [
        (google.auth.exceptions.DefaultCredentialsError(), "gcloud auth"),
        (EngineException("denied", HTTPStatus.FORBIDDEN), "project 'project' is approved"),
        (google.api_core.exceptions.PermissionDenied("denied"), "project 'project' is approved"),
        (EngineException("unknown", HTTPStatus.NOT_FOUND), "Check the names"),
    ],
)
def test_refusals_get_plain_messages(tmp_path, call, error, message):
    def refuse(*_, **__):
        raise error

    client = FakeClient(tmp_path / "service")
    setattr(client, call, refuse)
    with pytest.raises(hq.BackendError, match=message):
        run(client, tmp_path / "run.json")


def test_compiles_for_the_live_device_and_calibration(tmp_path):
    client = FakeClient(tmp_path)
    first = next(hq.Experiment(SIGNALS, 9, client.backend(), seed=1).jobs()).circuit.all_qubits()
    for qubit in first:
        client.metrics["one_error"][(qubit,)] = [0.4]
    second = next(hq.Experiment(SIGNALS, 9, client.backend(), seed=1).jobs()).circuit
    assert first.isdisjoint(second[-1].qubits)
    assert client.sent() == []


def test_a_resumed_circuit_is_validated_against_the_new_device(tmp_path):
    with pytest.raises(hq.BackendError, match="failed"):
        run(FakeClient(tmp_path / "service", {0: "fail"}), tmp_path / "run.json")
    changed = FakeClient(tmp_path / "service", processor="rainbow")
    with pytest.raises(hq.BackendError, match="not valid on 'chip' as it is now"):
        run(changed, tmp_path / "run.json")
    assert changed.requests == []


def test_configuration_from_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("HARMONIQ_DEVICE_CONFIG", "wide")
    client = FakeClient(tmp_path / "service")
    run(client, tmp_path / "a.json", max_job_shots=10**6)
    run(client, tmp_path / "b.json", max_job_shots=10**6, snapshot_id="s0")
    chosen = {(r["device_config_name"], r["run_name"], r["snapshot_id"]) for r in client.requests}
    assert chosen == {("wide", "", "s1"), ("wide", "", "s0")}
    with pytest.raises(hq.BackendError, match="no such configuration"):
        run(client, tmp_path / "c.json", device_config="missing")


@pytest.mark.parametrize(("m", "length", "shots"), [(2, 4, 7_000_000), (40, 32, 200_000)])
def test_jobs_keep_to_the_documented_limits(tmp_path, m, length, shots):
    backend = FakeClient(tmp_path).backend()
    jobs = list(hq.Experiment(random_signals(m, length), shots, backend, seed=1).jobs())
    assert len(jobs) > 1
    for job in jobs:
        (repetitions,) = set(job.repetitions)
        assert estimate_run_sweep_time(job.circuit, [{}] * len(job.params), repetitions) < 300
    assert sum(sum(job.repetitions) for job in jobs) == shots
    assert all(sum(job.repetitions) <= 1_500_000 and min(job.repetitions) > 0 for job in jobs)
    assert jobs[0].message_bytes() < 10**7
    assert [cirq.is_measurement(moment) for moment in jobs[0].circuit].index(True) == len(
        jobs[0].circuit
    ) - 1


def test_many_short_points_keep_to_the_time_of_a_job(tmp_path):
    options = {"basis": "pauli", "window": hq.Window.uniform(3), "loader": "multiplexer", "seed": 1}
    backend = FakeClient(tmp_path).backend()
    jobs = hq.Experiment(random_signals(3000, 4), 11_000, backend, **options).jobs()
    seconds = [
        estimate_run_sweep_time(job.circuit, [{}] * len(job.params), job.repetitions[0])
        for job in jobs
    ]
    assert 200 < max(seconds) < 300


def test_a_job_of_many_points_fits_a_message(tmp_path):
    experiment = hq.Experiment(
        random_signals(60, 16), 3000, FakeClient(tmp_path).backend(), basis="pauli", seed=1
    )
    jobs = list(experiment.jobs())
    assert len(jobs) < 12
    assert max(job.message_bytes() for job in jobs) < 5 * 10**6


def test_the_effective_device_may_be_narrower(tmp_path):
    client = FakeClient(tmp_path)
    first = next(hq.Experiment(SIGNALS, 9, client.backend(), seed=1).jobs()).circuit.all_qubits()
    gone = {f"{qubit.row}_{qubit.col}" for qubit in first}
    pairs = client.effective.valid_targets[0].targets
    for index in reversed(range(len(pairs))):
        if gone.intersection(pairs[index].ids):
            del pairs[index]
    second = next(hq.Experiment(SIGNALS, 9, client.backend(), seed=1).jobs()).circuit
    assert first.isdisjoint(second.all_qubits())


def test_lowering_the_shots_of_a_job_cuts_the_rest_anew(tmp_path):
    client = FakeClient(tmp_path / "service", {1: "fail"})
    with pytest.raises(hq.BackendError, match="failed"):
        run(client, tmp_path / "run.json", max_job_shots=10**6)
    result = run(client, tmp_path / "run.json", max_job_shots=300)
    sizes = [request["shots"][0] for request in client.requests]
    assert sizes[1] > 300 >= max(sizes[2:])
    assert (
        sizes[0] + sum(sizes[2:])
        == result.shots
        == hq.load_result(tmp_path / "run.json").shots
        == 5000
    )
    assert len(client.sent()) == len(set(client.sent()))
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, WINDOW, "time"))


def test_a_run_of_the_first_release_collects_its_job_and_goes_on(tmp_path):
    client = FakeClient(shutil.copytree(DATA / "service-v1", tmp_path / "service"))
    result = run(client, shutil.copy(DATA / "run-v1-engine.json", tmp_path))
    assert (result.shots, result.observed_fidelity) == (5000, None)
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, WINDOW, "time"))
    assert len(client.sent()) == len(set(client.sent()))
    assert hq.load_result(tmp_path / "run-v1-engine.json").summary()["snapshots"] == ["s1"]


def test_version_3_run_file_keeps_its_snapshot_scores_and_readout_errors(tmp_path):
    client = FakeClient(tmp_path / "service", snapshot="s2", noise=Misreading)
    options = {"window": WINDOW, "seed": 1, "measure_readout": True}
    path = shutil.copy(DATA / "run-v3-unfinished.json", tmp_path)
    result = hq.sample(SIGNALS, 5000, client.backend(), output=path, **options)
    assert {request["snapshot_id"] for request in client.requests} == {"s1"}
    assert not any(job_id.endswith("readout") for job_id in client.sent())
    assert (result.shots, result.observed_fidelity < 0.9) == (5000, True)
    assert abs(result.corrected_probabilities() - result.exact).sum() < 2 * result.distance


def test_ctrl_c_names_the_job_and_how_to_cancel_it(tmp_path, harmoniq, monkeypatch, request):
    # A shell's background job ignores Ctrl-C, and this test would then wait for the time-out.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    client = FakeClient(tmp_path / "service", {1: "interrupt"})
    engine = client.backend()._engine
    monkeypatch.setattr("cirq_google.Engine", lambda *_, **__: engine)
    line = "sample --backend engine --project project --processor chip --shots 30 --window 1 -o a;b"
    said = harmoniq(line, status=130).err
    assert f"Job {client.sent()[1]} is still on Quantum Engine" in said
    assert "harmoniq cancel -- 'a;b'" in said
    assert harmoniq("cancel a;b").out == f"Cancelled job {client.sent()[1]}.\n"
    assert "No job" in harmoniq("cancel a;b").out
    assert "Resuming 'a;b'" in harmoniq(line).err
    assert client.sent()[1] + "-retry1" in client.sent()
    assert hq.load_result("a;b").shots == 30
    harmoniq("sample --shots 30 -o local")
    assert "Only runs on backend engine" in harmoniq("cancel local", status=2).err


def test_a_circuit_that_is_too_long_is_sent_only_on_request(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "harmoniq_cirq.execution.backends.engine.LIMITS", LIMITS._replace(duration_ns=100)
    )
    client = FakeClient(tmp_path / "service")
    with pytest.raises(ValueError, match="--allow-long-circuits"):
        run(client, tmp_path / "run.json")
    assert client.sent() == []
    assert run(client, tmp_path / "run.json", allow_long_circuits=True).complete


@pytest.mark.parametrize("fault", ["unknown", "hopeless"])
def test_readout_that_cannot_be_corrected_costs_no_shot(tmp_path, fault):
    client = FakeClient(tmp_path / "service")
    if fault == "unknown":
        del client.metrics["zero_error"], client.metrics["one_error"]
    else:
        client.metrics["one_error"] = {qubit: [0.97] for qubit in client.metrics["one_error"]}
    with pytest.raises(
        ValueError, match="--measure-readout" if fault == "unknown" else "too often"
    ):
        hq.pca_from_shots(SIGNALS, backend=client.backend(), shots=100, correct_readout=True)
    assert client.sent() == []


def test_readout_errors_measured_in_the_run_replace_stale_ones(tmp_path):
    client = FakeClient(tmp_path / "service", {1: "fail"}, noise=Misreading)
    options = {"window": WINDOW, "seed": 1, "measure_readout": True, "correct_readout": True}
    with pytest.raises(hq.BackendError):
        hq.sample(SIGNALS, 40_000, client.backend(), output=tmp_path / "run", **options)
    hq.sample(SIGNALS, 40_000, client.backend(), output=tmp_path / "run", **options)
    result = hq.load_result(tmp_path / "run")
    assert (result.shots, sum(job_id.endswith("readout") for job_id in client.sent())) == (
        40_000,
        1,
    )
    # 4,000 shots give each rate to about 0.005, and the run's own shots add less.
    assert abs(result.corrected_probabilities() - result.exact).max() < 0.015
    assert abs(result.probabilities - result.exact).max() > 0.03
