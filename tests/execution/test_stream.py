"""Cirq's real client raises its stream's error to every job in flight, whoever has caused it."""

import concurrent.futures
import json
import time
from http import HTTPStatus

import cirq
import pytest
from cirq_google.engine import EngineException
from google.api_core import exceptions

import harmoniq_cirq as hq
from tests.execution.fake_engine import FakeClient
from tests.execution.stub_service import StubService

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of engine", "ignore:Without -o")
A, B = cirq.LineQubit.range(2)
CIRCUITS = [
    cirq.Circuit(cirq.X(A) ** (k >> 1), cirq.X(B) ** (k & 1), cirq.measure(A, B, key="k"))
    for k in range(4)
]


def run(backend, path):
    results = hq.GridSampler(backend, output=path).run_batch(CIRCUITS, repetitions=5)
    assert [one.histogram(key="k") for (one,) in results] == [{k: 5} for k in range(4)]


def failed_batches(path):
    records = map(json.loads, path.read_text().splitlines())
    return [record["batch"] for record in records if record.get("event") == "failed"]


@pytest.mark.parametrize("lost", [(), pytest.param([1], marks=pytest.mark.slow)])
def test_one_bad_request_fails_no_other_job(tmp_path, lost):
    service, path = StubService(tmp_path / "service", [3], lost, busy_until=4), tmp_path / "run"
    with pytest.raises(hq.BackendError, match=r"refused job \S+-3 .*not valid.*same request"):
        run(service.backend(), path)
    assert failed_batches(path) == [3]
    run(service.backend(), path)
    assert sorted(service.bought()) == [*service.seen[:3], f"{service.seen[3]}-retry1"]


@pytest.mark.slow
@pytest.mark.parametrize("error", [exceptions.InvalidArgument, exceptions.ResourceExhausted])
def test_a_run_goes_on_if_another_has_broken_the_stream(tmp_path, error):
    service = StubService(tmp_path / "service", [4], [1], busy_until=5, error=error)
    backend = service.backend()

    def intrude():
        while len(service.seen) < 4:
            time.sleep(0.05)
        with pytest.raises(hq.BackendError, match="not valid"):
            hq.GridSampler(backend).run(CIRCUITS[0])

    with concurrent.futures.ThreadPoolExecutor() as pool:
        other = pool.submit(intrude)
        run(backend, tmp_path / "run")
        other.result()
    assert sorted(service.bought()) == service.seen[:4]


def test_a_job_whose_download_is_refused_has_not_failed(tmp_path):
    async def refuse(*_):
        raise EngineException("Ask again.", HTTPStatus.BAD_REQUEST)

    client, path = FakeClient(tmp_path / "service", {0: "break"}), tmp_path / "run"
    client.get_job_results_async = refuse
    with pytest.raises(hq.BackendError, match="Ask again"):
        run(client.backend(), path)
    run(FakeClient(tmp_path / "service").backend(), path)
    assert len(client.sent()) == 4
