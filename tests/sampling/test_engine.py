"""The real `cirq_google.Engine`, over a fake client."""

import multiprocessing
import signal
from http import HTTPStatus

import cirq
import google.api_core.exceptions
import google.auth.exceptions
import numpy as np
import pytest
from cirq_google.engine import EngineException

import harmoniq_cirq as hq
from tests.oracles import assert_within_shot_noise, literal_probabilities, random_signals
from tests.sampling.fake_engine import FakeClient

SIGNALS = random_signals(3, 8)
WINDOW = hq.Window({(1, 2): 2, (-2, 1): 1})


def run(client, output, basis="time", **options):
    backend = client.backend(**{"max_job_shots": 1500, **options})
    return hq.sample(SIGNALS, 5000, backend, basis=basis, window=WINDOW, seed=1, output=output)


def run_until_killed(folder, moment):
    run(FakeClient(folder / "service", {2: moment}), folder / "run.json")


@pytest.mark.parametrize("basis", ["time", "frequency"])
def test_one_job_holds_every_point_with_its_own_repetitions(tmp_path, basis):
    client = FakeClient(tmp_path / "service", processor="rainbow")
    result = run(client, tmp_path / "run.json", basis, max_job_shots=10**6)
    assert (len(client.sent()), result.shots) == (1, 5000)
    assert (result.report.device, result.report.gateset) == ("engine:chip", "syc")
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, WINDOW, basis))


@pytest.mark.parametrize("moment", ["kill before", "kill after"])
def test_a_killed_run_resumes_and_sends_no_job_twice(tmp_path, moment):
    process = multiprocessing.get_context("spawn").Process(
        target=run_until_killed, args=(tmp_path, moment)
    )
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL
    with pytest.warns(UserWarning, match="unfinished"):
        assert 0 < hq.load_result(tmp_path / "run.json").shots < 5000

    # The calibration has moved on meanwhile, and the run must keep to its first circuit.
    client, steady = (
        FakeClient(tmp_path / "service", calibrated=False),
        FakeClient(tmp_path / "steady"),
    )
    with pytest.warns(hq.HardwareWarning, match="no current calibration"):
        resumed = run(client, tmp_path / "run.json")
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


def test_a_time_out_keeps_the_job(tmp_path):
    client = FakeClient(tmp_path / "service", {0: "hang"})
    with pytest.raises(hq.BackendError, match="Timed out after 2 s waiting for job"):
        run(client, tmp_path / "run.json", timeout=2, max_job_shots=10**6)
    assert run(client, tmp_path / "run.json").shots == 5000
    assert len(client.sent()) == 1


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
        client.calibration["single_qubit_p11_error"][(qubit,)] = [0.4]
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
    run(client, tmp_path / "b.json", max_job_shots=10**6, snapshot_id="s1")
    chosen = [(r["device_config_name"], r["run_name"], r["snapshot_id"]) for r in client.requests]
    assert chosen == [("wide", "nightly", ""), ("wide", "", "s1")]
    with pytest.raises(hq.BackendError, match="no such configuration"):
        run(client, tmp_path / "c.json", device_config="missing")


@pytest.mark.parametrize(("m", "length", "shots"), [(2, 4, 7_000_000), (130, 32, 200_000)])
def test_jobs_keep_to_the_documented_limits(tmp_path, m, length, shots):
    backend = FakeClient(tmp_path).backend()
    jobs = list(hq.Experiment(random_signals(m, length), shots, backend, seed=1).jobs())
    assert 1 < len(jobs) <= 8
    assert sum(sum(job.repetitions) for job in jobs) == shots
    assert all(sum(job.repetitions) <= 1_500_000 and min(job.repetitions) > 0 for job in jobs)
    assert jobs[0].message_bytes() < 10**7
    assert [cirq.is_measurement(moment) for moment in jobs[0].circuit].index(True) == len(
        jobs[0].circuit
    ) - 1
