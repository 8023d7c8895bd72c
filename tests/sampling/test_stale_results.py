"""A run file never passes for another experiment's, and workers that are gone are named."""

import pathlib
import shutil
import signal
import time

import cirq
import cirq_google
import distributed
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq._parallel import run_tasks
from tests.noise import Misreading
from tests.oracles import random_signals

SIGNALS = random_signals(2, 4)
OPTIONS = {"shots": 50, "device": "line:2", "loader": "multiplexer"}


class Lossy(cirq.NoiseModel):
    def __init__(self, rate):
        self._rate = rate

    def noisy_operation(self, operation):
        return [operation, cirq.amplitude_damp(self._rate).on_each(operation.qubits)]


def google_noise(t1_ns):
    noise = cirq_google.engine.load_device_noise_properties("rainbow").with_params(t1_ns=t1_ns)
    return cirq_google.NoiseModelFromGoogleNoiseProperties(noise)


@pytest.mark.parametrize(
    ("make", "first", "second"),
    [
        (cirq.DensityMatrixSimulator, None, cirq.depolarize(0.1)),
        (cirq.DensityMatrixSimulator, cirq.depolarize(0.2), cirq.depolarize(0.1)),
        (cirq.Simulator, Lossy(0.1), Lossy(0.2)),
        (lambda **kw: Misreading(cirq.Simulator(**kw)), None, cirq.bit_flip(0.1)),
    ],
)
def test_another_noise_is_another_task(tmp_path, caplog, make, first, second):
    done = hq.sample(SIGNALS, backend=make(noise=first, seed=1), output=tmp_path / "f", **OPTIONS)
    again = hq.sample(SIGNALS, backend=make(noise=first, seed=2), output=tmp_path / "f", **OPTIONS)
    assert again.seeds == done.seeds
    assert "is complete already" in caplog.text
    with pytest.raises(ValueError, match="a run that differs in sampler"):
        hq.sample(SIGNALS, backend=make(noise=second), output=tmp_path / "f", **OPTIONS)
    with pytest.raises(ValueError, match="differ in sampler"):
        done + hq.sample(SIGNALS, backend=make(noise=second), **OPTIONS)


def test_googles_noise_models_and_processors_are_told_apart():
    def digest(sampler):
        return hq.Experiment(SIGNALS, backend=sampler)._settings.digests["sampler"]

    noisy = [digest(cirq.Simulator(noise=google_noise(t1))) for t1 in (9000, 9000, 8000)]
    assert noisy[0] == noisy[1] != noisy[2]
    processors = (cirq_google.EngineProcessor("project", name, None) for name in ("a", "a", "b"))
    live = [digest(cirq_google.ProcessorSampler(processor=one)) for one in processors]
    assert live[0] == live[1] != live[2]


def test_a_name_of_ones_own_decides_instead(tmp_path):
    def run(rate, name):
        sampler = cirq.Simulator(noise=Lossy(rate))
        return hq.sample(
            SIGNALS, backend=sampler, sampler_name=name, output=tmp_path / "f", **OPTIONS
        )

    assert run(0.1, "lab").seeds == run(0.2, "lab").seeds
    with pytest.raises(ValueError, match="differs in sampler"):
        run(0.1, "home")


def test_a_run_of_the_first_release_resumes_with_a_warning(tmp_path):
    path = shutil.copy(pathlib.Path(__file__).parents[1] / "data" / "run-v1-sampler.json", tmp_path)
    with pytest.warns(UserWarning, match="names only its sampler's class"):
        assert hq.sample(SIGNALS, 50, cirq.Simulator(), "line:2", output=path).complete


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"signals": SIGNALS[::-1]}, "in signals"),
        ({"window": hq.Window.uniform(3), "max_qubits": 2}, "in max_qubits and window"),
        ({"tolerance": 0.1}, "in tolerance"),
    ],
)
def test_a_refusal_names_the_setting(tmp_path, change, named):
    task = {"signals": SIGNALS, "output": tmp_path / "f"}
    hq.sample(**task)
    with pytest.raises(ValueError, match=f"a run that differs {named}\\."):
        hq.sample(**task | change)


def test_a_cluster_without_workers(monkeypatch):
    monkeypatch.setattr("harmoniq_cirq._parallel._PATIENCE_SECONDS", 0.5)
    options = {"processes": False, "dashboard_address": None, "protocol": "tcp://"}
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", **options) as cluster,
        pytest.raises(OSError, match=r"has no workers\. Start one with `dask worker"),
    ):
        hq.sample(SIGNALS, scheduler=cluster.scheduler_address)


@pytest.mark.slow
def test_a_lost_scheduler():
    options = {"processes": False, "dashboard_address": None, "protocol": "tcp://"}
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", **options) as cluster:
        tasks = run_tasks(time.sleep, enumerate([0, *[0.3] * 20]), 1, cluster.scheduler_address)
        next(tasks)
        cluster.sync(cluster.scheduler.close)
        with pytest.raises(OSError, match=r"scheduler at .* was lost"):
            list(tasks)


def test_a_killed_worker():
    with pytest.raises(OSError, match="A worker process died"):
        list(run_tasks(signal.raise_signal, [(0, signal.SIGKILL)], workers=2))
