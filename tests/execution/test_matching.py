"""Results are paired with the points that were sent, and are downloaded once."""

from http import HTTPStatus

import cirq
import numpy as np
import pytest
import sympy
from cirq_google.engine import EngineException

import harmoniq_cirq as hq
from harmoniq_cirq.execution.backends.matching import in_order_sent
from harmoniq_cirq.execution.batch import Batch
from tests.execution.fake_engine import FakeClient
from tests.oracles import random_signals

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of .* lacks")

SIGNALS = random_signals(3, 4)
OPTIONS = {"window": hq.Window.uniform(3), "seed": 1, "strategy": "qft"}


@pytest.fixture(autouse=True)
def _no_wait_for_a_refusal(monkeypatch):
    monkeypatch.setattr("harmoniq_cirq.execution.flight._SECONDS_FOR_A_REFUSAL", 0.01)


def run(client, **options):
    backend = client.backend(**{"max_job_shots": 4, **options})
    return hq.sample(SIGNALS, 16, backend, output=client.folder / "run", **OPTIONS)


def once_each(client):
    return dict.fromkeys(client.sent(), 1)


def points(message):
    return message.sweep_results[0].parameterized_results


def reverse(message):
    points(message).reverse()


def repeat_one(message):
    points(message)[0].CopyFrom(points(message)[1])


def drop_one(message):
    del points(message)[0]


def add_one(message):
    points(message).add().CopyFrom(points(message)[0])


def drop_a_shot(message):
    message.sweep_results[0].repetitions -= 1


def alter_a_value(message):
    values = points(message)[0].params.assignments
    values[min(values)] += 0.01


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    """The figures from a service that keeps the order."""
    return figures(run(FakeClient(tmp_path_factory.mktemp("steady"))))


def figures(result):
    """The fidelity holds each shot against its own circuit, so it depends on their pairing."""
    return result.counts.tolist(), round(result.observed_fidelity, 9)


def test_engines_results_are_sorted_and_downloaded_once(tmp_path, steady):
    client = FakeClient(tmp_path, {1: "break"})
    client.tamper = dict.fromkeys(range(99), reverse)
    assert figures(run(client)) == steady
    assert client.downloads == once_each(client)


@pytest.mark.parametrize("compress", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_resume_goes_by_the_points_that_were_sent(tmp_path, monkeypatch, steady, compress):
    client = FakeClient(tmp_path, {0: "hang", 1: "queue", 2: "fail"})
    client.tamper = {0: reverse}
    with pytest.raises(hq.BackendError, match="failed"):
        run(client, compress=compress, jobs_in_flight=3)
    assert hq.cancel_run(tmp_path / "run", client.backend()) == [client.sent()[1]]
    assert not {*client.sent()[:3]} & client.downloads.keys()

    # Another machine may find other exponents for the same gates.
    params = Batch.params
    monkeypatch.setattr(
        Batch,
        "params",
        lambda batch: [
            {name: value + 2 * batch.job_id.endswith("-0") for name, value in point.items()}
            for point in params(batch)
        ],
    )
    assert figures(run(client)) == steady
    assert client.downloads == {j: 1 for j in client.sent() if j not in client.sent()[1:3]}


@pytest.mark.parametrize(
    "fault",
    [
        alter_a_value,
        *(
            pytest.param(fault, marks=pytest.mark.slow)
            for fault in (repeat_one, drop_one, add_one, drop_a_shot)
        ),
    ],
)
def test_results_that_do_not_fit_cost_nothing_further(tmp_path, steady, fault):
    client = FakeClient(tmp_path, {0: "hang", 1: "hang", 2: "fail"})
    client.tamper = {0: fault}
    with pytest.raises(hq.BackendError, match="failed"):
        run(client, jobs_in_flight=3)
    refused, sound, _ = sent = client.sent()
    with pytest.raises(hq.BackendError, match=f"job {refused} do not fit.*delete"):
        run(client, jobs_in_flight=1)
    assert client.sent() == sent
    assert client.downloads == {refused: 1, sound: 1}
    with pytest.warns(UserWarning, match="unfinished"):
        assert hq.load_result(tmp_path / "run").shots == client.requests[1]["shots"][0]

    (tmp_path / refused).unlink()
    assert figures(run(client)) == steady
    assert client.downloads[sound] == 1


def test_counts_are_kept_if_their_time_cannot_be_had(tmp_path):
    async def refuse(*_):
        raise EngineException("Too many requests.", HTTPStatus.TOO_MANY_REQUESTS)

    client = FakeClient(tmp_path)
    client.get_job_async = refuse
    assert run(client).complete


class Reversing(cirq.Sampler):
    def __init__(self, step):
        self.step, self.simulator = step, cirq.Simulator(seed=1)

    def run_sweep(self, program, params, repetitions=1):
        return self.simulator.run_sweep(program, params, repetitions)[:: self.step]


def test_a_users_sampler_may_answer_in_any_order():
    forwards, backwards = (
        hq.sample(SIGNALS, 40, Reversing(step), "line:2", **OPTIONS) for step in (1, -1)
    )
    assert figures(forwards) == figures(backwards)


def test_combine_sorts_the_results_and_checks_their_measurements():
    experiment = hq.Experiment(SIGNALS, 60, cirq.Simulator(), "line:2", **OPTIONS)
    (job,) = experiment.jobs()
    found = [
        cirq.Simulator(seed=1).run(job.circuit, *point)
        for point in zip(job.params, job.repetitions, strict=True)
    ]
    forwards, backwards = (experiment.combine([found[::step]]) for step in (1, -1))
    assert figures(forwards) == figures(backwards)
    found[0] = cirq.ResultDict(
        params=found[0].params, records={"m": found[0].records["m"][..., 1:]}
    )
    with pytest.raises(hq.BackendError, match="own measurements"):
        experiment.combine([found])


SENT = [{"a": 0.1, "b": 0.0}, {"a": 0.1, "b": 0.7}, {"a": 0.1, "b": 0.7}]
FIRST, SECOND, _ = SENT


def order_of(named, shots=(5, 5, 6), may_alter_values=True):
    results = [
        cirq.ResultDict(params=cirq.ParamResolver(values), measurements={"m": np.full((n, 1), k)})
        for k, (values, n) in enumerate(zip(named, shots, strict=True))
    ]
    in_order = in_order_sent(results, SENT, [5, 5, 6], may_alter_values=may_alter_values)
    return [result.measurements["m"][0, 0] for result in in_order]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("named", "shots", "order"),
    [
        ([{}, {}, {}], (5, 5, 6), [0, 1, 2]),
        ([{"b": 1e-7}, {"b": 0.7}, {"c": 3}], (5, 5, 6), [0, 1, 2]),
        ([SECOND, FIRST, SECOND], (6, 5, 5), [1, 2, 0]),
        ([SECOND, {sympy.Symbol("a"): np.float32(0.1), "b": -0.0}, SECOND], (5, 5, 6), [1, 0, 2]),
    ],
)
def test_an_order_that_is_beyond_doubt(named, shots, order):
    assert order_of(named, shots) == order


@pytest.mark.parametrize(
    ("named", "shots", "cause"),
    [
        ([{}, {}, {}], (6, 5, 5), "too few"),
        ([{"b": 0.7}, {"b": 0.0}, {"b": 0.7}], (5, 5, 6), "too few"),
        ([FIRST, FIRST, SECOND], (5, 5, 6), "no order"),
        (SENT, (6, 5, 5), "no order"),
        (SENT, (5, 5, 7), "own repetitions"),
        (SENT[:2], (5, 5), "2 results"),
    ],
)
def test_an_order_that_is_in_doubt(named, shots, cause):
    with pytest.raises(hq.BackendError, match=cause):
        order_of(named, shots)


def test_only_a_users_sampler_may_alter_the_values():
    altered = [{name: 1.01 * value for name, value in point.items()} for point in SENT]
    with pytest.warns(UserWarning, match="3 of 3 results name other values"):
        assert order_of(altered) == [0, 1, 2]
    with pytest.raises(hq.BackendError, match="no order"):
        order_of(altered, may_alter_values=False)
