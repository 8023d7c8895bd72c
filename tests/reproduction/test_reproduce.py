import json
import pathlib
import shutil

import distributed
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.reproduction import reproduce
from harmoniq_cirq.reproduction.studies import Instance, instance_errors
from tests.oracles import random_signals

DATA = pathlib.Path(__file__).parents[1] / "data"


# Means and standard deviations published by Kirova, Dörfler, Luef and Kueng.
@pytest.mark.parametrize(
    ("n", "m", "sigma", "means", "deviations"),
    [
        (6, 8, 0.1, (0.6998, 0.4404, 0.1909), (0.0737, 0.0681, 0.0401)),
        (6, 100, 0.1 + 2.8 / 9, (1.5807, 0.9131, 0.7011), (0.0158, 0.0238, 0.0158)),
        (12, 8, 0.1, (1.7861, 1.3021, 0.7578), (0.0214, 0.0262, 0.0411)),
    ],
)
@pytest.mark.slow
def test_published_errors(n, m, sigma, means, deviations):
    draws = range(100 if n == 6 else 10)
    found = np.mean([instance_errors(Instance(0, n, m, sigma, k)) for k in draws], axis=0)
    assert (abs(found - means) < np.maximum(0.03 * np.array(means), deviations)).all()


def test_own_pool(tmp_path):
    # One shape, so strong that the noise is nothing beside it.
    pool = 1e6 * np.outer(np.arange(9) ** 2, [1, 2j, 3, 0])
    rows = hq.reproduce(tmp_path, instances=1, pool=pool)["sample-size-n2"]
    assert [row["m"] for row in rows] == [4, 8]
    assert max(row["mean_noisy"] for row in rows) < 1e-9
    with pytest.raises(ValueError, match="another folder"):
        hq.reproduce(tmp_path, instances=1, pool=2 * pool)


@pytest.mark.slow
def test_same_numbers_here_on_processes_and_on_a_cluster(tmp_path):
    def both(name, **where):
        counts = hq.sample(random_signals(4, 4), 5000, "qvm", basis="pauli", seed=1, **where).counts
        return hq.reproduce(tmp_path / name, [4], 2, seed=5, **where), counts.tolist()

    here = both("here")
    assert both("processes", workers=2) == here
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert both("cluster", scheduler=cluster.scheduler_address) == here
        # Two instances at each of 13 points, one of them in both studies, and the shots.
        assert cluster.scheduler.n_tasks >= 26 + 1


def test_resumes_a_version_1_journal_and_writes_everything(tmp_path, monkeypatch):
    shutil.copy(DATA / "reproduce-v1.jsonl", tmp_path / "instances.jsonl")
    with open(tmp_path / "instances.jsonl", "a") as journal:
        journal.write("[3,4,0.")
    ran = []
    monkeypatch.setattr(
        reproduce, "instance_errors", lambda i, pool: ran.append(i) or instance_errors(i)
    )
    tables = hq.reproduce(tmp_path, [3], 2)
    assert {instance.number for instance in ran} == {1}
    stored = json.loads((DATA / "reproduce-v1.jsonl").read_text().splitlines()[1])
    assert stored[-1] == pytest.approx(instance_errors(Instance(0, *stored[:-1])))
    assert [row["m"] for row in tables["sample-size-n3"]] == [4, 8, 16]
    for name in ("sample-size", "noise-level", "eigenvalues"):
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert len(next(tmp_path.glob(f"{name}*.csv")).read_text().splitlines()) > 3
    with pytest.raises(ValueError, match="another folder"):
        hq.reproduce(tmp_path, [3], 2, seed=1)
