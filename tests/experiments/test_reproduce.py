import json
import pathlib
import shutil

import distributed
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.experiments import reproduce
from harmoniq_cirq.experiments.studies import Instance, instance_errors
from tests.oracles import random_signals

DATA = pathlib.Path(__file__).parents[1] / "data"


# Means and standard deviations published by Kirova, Dörfler, Luef and Kueng, for n = 6.
@pytest.mark.parametrize(
    ("m", "sigma", "means", "deviations"),
    [
        (8, 0.1, (0.6998, 0.4404, 0.1909), (0.0737, 0.0681, 0.0401)),
        (100, 0.1 + 1.4 / 9, (1.3558, 0.6133, 0.5216), (0.0132, 0.0174, 0.0103)),
    ],
)
def test_published_errors(m, sigma, means, deviations):
    found = np.mean([instance_errors(Instance(0, 6, m, sigma, k)) for k in range(100)], axis=0)
    assert (abs(found - means) < np.maximum(0.03 * np.array(means), deviations)).all()


def test_same_numbers_here_on_processes_and_on_a_cluster(tmp_path):
    def both(name, **where):
        counts = hq.sample(random_signals(4, 8), 5000, "qvm", basis="pauli", seed=1, **where).counts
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
    monkeypatch.setattr(reproduce, "instance_errors", lambda i: ran.append(i) or instance_errors(i))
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
