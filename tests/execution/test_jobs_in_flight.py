"""Several jobs at once, broken replies, refusals, and runs that resume after a pause."""

import json
import re
import warnings
from http import HTTPStatus

import numpy as np
import pytest
from cirq_google.engine import EngineException

import harmoniq_cirq as hq
from tests.execution.fake_engine import FakeClient, until_killed
from tests.execution.test_engine import SIGNALS, WINDOW, run
from tests.noise import Misreading
from tests.oracles import assert_within_shot_noise, literal_probabilities

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of .* lacks")
WANTED = literal_probabilities(SIGNALS, WINDOW, "time")


def test_jobs_are_out_together_and_labelled(tmp_path):
    client = FakeClient(tmp_path / "service", dict.fromkeys(range(3), "slow"))
    client.busy_until = 3
    assert_within_shot_noise(run(client, tmp_path / "run", jobs_in_flight=3, timeout=60), WANTED)
    (stored,) = json.loads((tmp_path / "run").read_text())["runs"]
    labels = [request["job_labels"] for request in client.requests]
    assert {one["harmoniq-run"] for one in labels} == {stored["id"]}
    assert len({one["harmoniq-batch"] for one in labels}) == len(labels) > 3
    assert all(re.fullmatch(r"[a-z0-9_-]{1,63}", text) for one in labels for text in one.values())
    assert all("time" in event for event in stored["events"])


@pytest.mark.slow
def test_no_more_are_out_than_the_limit(tmp_path, caplog):
    client = FakeClient(tmp_path / "service", dict.fromkeys(range(9), "queue"))
    with pytest.raises(hq.BackendError, match="still in the queue"):
        run(client, tmp_path / "run", jobs_in_flight=2, timeout=3)
    assert len(client.sent()) == 2
    assert f"Jobs {', '.join(client.sent())} are still on" in caplog.text
    assert hq.cancel_run(tmp_path / "run", client.backend()) == client.sent()


def test_one_resume_makes_up_for_all_jobs_that_failed_meanwhile(tmp_path):
    client = FakeClient(tmp_path / "service", {0: "queue", 1: "queue", 2: "fail"})
    with pytest.raises(hq.BackendError, match="failed"):
        run(client, tmp_path / "run")
    for name in client.sent():
        (client.folder / name).write_bytes(b"FAILURE")
    assert run(client, tmp_path / "run").shots == 5000
    assert sum("retry" in name for name in client.sent()) == 3


def run_until_killed(folder, moment):
    run(FakeClient(folder / "service", {1: "hang", 2: "hang", 3: moment}), folder / "run")


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["kill before", "kill after"])
def test_a_kill_with_several_jobs_out_buys_nothing_twice(tmp_path, moment):
    until_killed(run_until_killed, tmp_path, moment)
    client, steady = FakeClient(tmp_path / "service"), FakeClient(tmp_path / "steady")
    assert len(client.sent()) == 3 + (moment == "kill after")
    resumed = run(client, tmp_path / "run")
    np.testing.assert_array_equal(resumed.counts, run(steady, tmp_path / "whole").counts)
    assert len(client.sent()) == len(set(client.sent())) == len(steady.sent())


@pytest.mark.parametrize("fault", ["empty", "cut"])
def test_a_broken_reply_is_sent_anew(tmp_path, fault):
    client = FakeClient(tmp_path / "service", {1: fault})
    assert run(client, tmp_path / "run").shots == 5000
    assert [name for name in client.sent() if "retry" in name] == [f"{client.sent()[1]}-retry1"]


def test_replies_that_stay_broken_stop_the_run_but_do_not_block_it(tmp_path):
    client = FakeClient(tmp_path / "service", dict.fromkeys(range(99), "empty"))
    with pytest.raises(hq.BackendError, match="empty or cut short"):
        run(client, tmp_path / "run", jobs_in_flight=1)
    assert len(client.sent()) == 3
    assert run(FakeClient(tmp_path / "service"), tmp_path / "run").shots == 5000


def test_a_refused_request_is_not_to_be_repeated(tmp_path):
    with pytest.raises(hq.BackendError, match=r"too long.*refuse the same.*tolerance"):
        run(FakeClient(tmp_path / "service", {0: "too long"}), tmp_path / "run")

    def refuse(**_):
        raise EngineException("The request is too large.", HTTPStatus.BAD_REQUEST)

    client = FakeClient(tmp_path / "service")
    client.run_job_over_stream = refuse
    with pytest.raises(hq.BackendError, match=r"too large.*lower --max-job-shots"):
        run(client, tmp_path / "run")
    client = FakeClient(tmp_path / "service")
    run(client, tmp_path / "run", max_job_shots=500)
    assert max(request["shots"][0] for request in client.requests) <= 500


def test_the_clients_own_time_out_keeps_its_cause(tmp_path):
    def give_up(*_):
        raise TimeoutError("Reached max retry attempts for error: 503 down for repairs")

    client = FakeClient(tmp_path / "service")
    client.get_processor = give_up
    with pytest.raises(hq.BackendError, match="down for repairs") as caught:
        run(client, tmp_path / "run")
    assert "--timeout" not in str(caught.value)


@pytest.mark.parametrize(
    ("snapshot", "year", "cause"), [("s2", None, "at 's2'"), ("s1", 2020, "hours ago")]
)
def test_after_a_pause_the_readout_is_measured_again(tmp_path, snapshot, year, cause):
    path = tmp_path / "run"

    def sample(client):
        backend = client.backend(max_job_shots=12_000, jobs_in_flight=1)
        return hq.sample(
            SIGNALS, 40_000, backend, window=WINDOW, seed=1, measure_readout=True, output=path
        )

    with pytest.raises(hq.BackendError):
        sample(FakeClient(tmp_path / "service", {3: "fail"}))
    if year:
        path.write_text(re.sub(r'("time": ?")\d{4}', rf"\g<1>{year}", path.read_text()))
    with pytest.warns(UserWarning, match="unfinished"):
        assert 8000 < hq.load_result(path).shots < 32_000
    # The readout was perfect, and is now poor. Each part must be corrected with its own figures.
    client = FakeClient(tmp_path / "service", snapshot=snapshot, noise=Misreading)
    with pytest.warns(hq.HardwareWarning, match=f"{cause}.*measured again"):
        sample(client)
    result = hq.load_result(path)
    assert sum("readout" in name for name in client.sent()) == 2
    assert abs(result.corrected_probabilities() - WANTED).max() < 0.012
    assert abs(result.probabilities - WANTED).max() > 0.02


def test_a_prompt_resume_is_not_called_stale(tmp_path):
    client = FakeClient(tmp_path / "service", {1: "fail"})
    with pytest.raises(hq.BackendError):
        run(client, tmp_path / "run")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*drifted")
        assert run(client, tmp_path / "run").complete


def test_engine_decouples_unless_told_not_to(tmp_path):
    signals = hq.generate_signals(5, 2, seed=1)
    default, on, off = (
        hq.Experiment(signals, 9, FakeClient(tmp_path).backend(), **options).report.one_qubit_gates
        for options in ({}, {"decouple": True}, {"decouple": False})
    )
    assert default == on > off
