"""A sampler's file answers for the calls that it holds, and for no others."""

import pathlib
import shutil

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.execution.fake_engine import FakeClient, until_killed
from tests.grid_sampling.test_shots import A, B, C, T

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of engine", "ignore:Without -o")
DATA = pathlib.Path(__file__).parents[1] / "data"
BELL = cirq.Circuit(cirq.ry(T).on(A), cirq.CNOT(A, B))


def script(client, output, **options):
    """Its last call depends on what the one before found, as in a variational loop."""
    sampler = hq.GridSampler(client.backend(), seed=1, output=output, **options)
    circuits = [BELL + cirq.measure(*qubits, key="m") for qubits in ([A, B], [B], [A])]
    batch = sampler.run_batch(circuits, [{"t": np.pi}, {"t": 1}, {"t": 2}], 40)
    angle = batch[1][0].data["m"].mean()
    both = cirq.X(A) * cirq.X(B)
    [[mean]] = sampler.sample_expectation_values(BELL, both, num_samples=900, params={"t": angle})
    assert batch[0][0].histogram(key="m") == {3: 40}
    assert mean == pytest.approx(np.sin(angle), abs=5 / 30)
    return batch, mean


def script_until_killed(folder, moment):
    script(FakeClient(folder / "service", {2: moment}), folder / "run.json", flip_readout=True)


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["kill before", "kill after"])
def test_a_killed_script_resumes_and_buys_no_job_twice(tmp_path, moment):
    until_killed(script_until_killed, tmp_path, moment)
    client, steady = FakeClient(tmp_path / "service", snapshot="s2"), FakeClient(tmp_path / "other")
    assert len(client.sent()) >= 2
    resumed = script(client, tmp_path / "run.json", flip_readout=True)
    assert resumed == script(steady, None, flip_readout=True)
    assert len(client.sent()) == len(set(client.sent())) == len(steady.sent()) >= 4
    # A call keeps to the calibration with which it began, and the next one takes today's.
    snapshots = [request["snapshot_id"] for request in client.requests]
    assert snapshots == sorted(snapshots)
    assert set(snapshots) == {"s1", "s2"}


def test_the_jobs_of_a_batch_are_out_together(tmp_path):
    client = FakeClient(tmp_path / "service", {0: "slow", 1: "slow"})
    client.busy_until = 3
    script(client, None, twirl=True)
    assert not client.slow


def test_a_finished_script_sends_nothing_and_a_longer_one_only_the_rest(tmp_path):
    client, circuit = FakeClient(tmp_path / "service"), BELL + cirq.measure(A, B)

    def calls(count):
        sampler = hq.GridSampler(client.backend(), output=tmp_path / "run.json")
        return [sampler.run(circuit, {"t": 1}, 30) for _ in range(count)]

    first = calls(2)
    assert (calls(2), len(client.sent())) == (first, 2)
    assert (calls(3)[:2], len(client.sent())) == (first, 3)


def test_engine_decouples_unless_told_not_to(tmp_path):
    idling = cirq.Circuit(cirq.H(A), cirq.CZ(A, B), hq.barrier(A, B))
    for _ in range(12):
        idling += [cirq.H(B), cirq.CZ(B, C), cirq.T(C), cirq.H(C), hq.barrier(B, C)]
    backend = FakeClient(tmp_path / "service").backend()
    default, plain = (
        hq.GridSampler(backend, decouple=flag).compile(idling + cirq.CZ(A, B)).report
        for flag in (None, False)
    )
    assert default.one_qubit_gates > plain.one_qubit_gates


def test_a_job_that_is_out_can_be_cancelled_and_is_then_sent_anew(tmp_path):
    client, path = FakeClient(tmp_path / "service", {0: "queue"}), tmp_path / "run.json"

    def run():
        sampler = hq.GridSampler(client.backend(timeout=1), output=path)
        return sampler.run(cirq.Circuit(cirq.X(A), cirq.measure(A)), repetitions=5)

    with pytest.raises(hq.BackendError, match="Timed out"):
        run()
    assert list(hq.cancel_run(path, client.backend())) == client.sent()
    assert run().histogram(key="anne") == {1: 5}
    assert client.sent()[1] == client.sent()[0] + "-retry1"


class Turn(cirq.Gate):
    """Its repr leaves out its angle."""

    def __init__(self, angle):
        self.angle = angle

    def _num_qubits_(self):
        return 1

    def _unitary_(self):
        return cirq.unitary(cirq.rx(self.angle))

    def __repr__(self):
        return "Turn()"


@pytest.mark.parametrize(
    "wrap", [lambda op: op, lambda op: cirq.CircuitOperation(cirq.FrozenCircuit(op))]
)
def test_a_file_never_answers_for_another_circuit(tmp_path, wrap):
    for angle in (0, np.pi, 0):
        circuit = cirq.Circuit(wrap(Turn(angle).on(A)), cirq.measure(A))
        result = hq.GridSampler(output=tmp_path / "run.json").run(circuit, repetitions=5)
        assert result.histogram(key="anne") == {bool(angle): 5}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": "qvm"}, "backend"),
        ({"device": "weber"}, "device"),
        ({"seed": 2}, "seed"),
        ({"verbatim": True}, "verbatim"),
        ({"barriers": False}, "barriers"),
    ],
)
def test_another_samplers_file_is_refused_and_left_as_it_is(tmp_path, options, message):
    path, circuit = tmp_path / "run.json", cirq.Circuit(cirq.H(A), cirq.measure(A))
    hq.GridSampler(seed=1, output=path).run(circuit)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"differs in .*{message}"):
        hq.GridSampler(**{"seed": 1} | options, output=path).run(circuit)
    assert path.read_bytes() == before


@pytest.mark.parametrize("text", ["my notes", '{"a": 1}\n', "[1, 2]"])
def test_a_file_of_another_kind_is_left_as_it_is(tmp_path, text):
    (tmp_path / "notes").write_text(text)
    with pytest.raises(ValueError, match="notes"):
        hq.GridSampler(output=tmp_path / "notes").run(cirq.Circuit(cirq.measure(A)))
    assert (tmp_path / "notes").read_text() == text


def stored_script(output):
    sampler = hq.GridSampler(
        "qvm", "weber", seed=1, output=output, twirl=True, measure_readout=True
    )
    counts = sampler.run(BELL + cirq.measure(A, B, key="m"), {"t": 2}, 8).histogram(key="m")
    both = cirq.X(A) * cirq.X(B)
    return counts, sampler.sample_expectation_values(BELL, both, num_samples=4000, params={"t": 2})


def test_an_unfinished_file_of_version_1_resumes(tmp_path):
    path = pathlib.Path(shutil.copy(DATA / "circuit-run-v1-unfinished.json", tmp_path))
    before = path.read_text().splitlines()
    counts, [[mean]] = stored_script(path)
    after = path.read_text().splitlines()
    assert after[: len(before)] == before
    assert len(after) == len(before) + 1
    assert counts == {3: 4, 0: 4}
    assert mean == pytest.approx(np.sin(2), abs=0.12)
