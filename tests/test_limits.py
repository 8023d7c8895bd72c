"""Each refusal comes before the memory is asked for: the child process could not have had it."""

import json
import os
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from PIL import Image

import harmoniq_cirq as hq
from harmoniq_cirq import _limits, _memory
from harmoniq_cirq._journal import read_journal, write_journal
from tests.oracles import random_signals

CASES = {
    "qubits to compile": "hq.compile_weyl(10**5, 'line:4')",
    "qubits to simulate": "hq.sample(pulses[:, :4], downstream=wide)",
    "qubits to simulate with noise": "hq.sample(pulses[:, :2**21], backend='qvm')",
    "qubits in a density matrix": "hq.sample(pulses[:, :2**15], backend=hq.QvmBackend('density'))",
    "qubits to load with gates": "hq.sample(pulses[:, :2**16], backend='qsim')",
    "qubits to measure in all bases": "hq.pca_from_shots(pulses[:, :2**13])",
    "qubits a state in quantum PCA": "hq.quantum_pca(pulses[:, :256])",
    "precision bits to simulate": "hq.quantum_pca(pulses[:, :8], precision_bits=40)",
    "qubits to prepare": "hq.PreparationTemplate(cirq.LineQubit.range(30))",
    "qubits a signal": "hq.generate_signals(40, 1)",
    "rows in a density matrix": "hq.augmented_state(pulses[:, :2**16])",
    "matrix entries in a mixture": "cirq.mixture(hq.WeylChannel(14))",
    "displacements in a window": "hq.Window.gaussian(100_001)",
    "shots": "hq.sample(pulses[:, :4], 10**15)",
    "distinct circuits": "hq.sample(pulses[:, :512], 10**10, basis='pauli', window=large)",
    "distinct counts": "hq.sample(pulses[:, :4096], 10**9, basis='pauli', max_circuits=10**5)",
    "bytes in a file": "hq.read_signals('huge.csv')",
    "samples in all signals": "hq.read_signals('claims.npy')",
}
CHILD = """
import json, resource, sys
import cirq, numpy as np, psutil
import harmoniq_cirq as hq

for name in hq.__all__:
    getattr(hq, name)
wide = cirq.Circuit(cirq.X(cirq.LineQubit(39)))
pulses = np.eye(2, 2**21)
large = hq.Window.uniform(99)
cap = psutil.Process().memory_info().vms + 2**29
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
messages = {}
for name, case in json.loads(sys.argv[1]).items():
    try:
        messages[name] = f"accepted: {eval(case)!r}"
    except Exception as error:
        messages[name] = f"{isinstance(error, ValueError)}: {error}"
print(json.dumps(messages))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_each_limit_is_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "huge.csv").touch()
    os.truncate(tmp_path / "huge.csv", 2**33)
    with open(tmp_path / "claims.npy", "wb") as file:
        header = {"descr": "<c16", "fortran_order": False, "shape": (10**5, 10**5)}
        np.lib.format.write_array_header_1_0(file, header)
    command = [sys.executable, "-c", CHILD, json.dumps(CASES)]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    (tmp_path / "huge.csv").unlink()
    for name, message in json.loads(printed.stdout).items():
        assert re.search(f"^True: .*{name}.* would take about [\\d.^e+]+ \\w+", message), message


def _saved(name, table):
    np.savetxt(name, table, "%.3f", ",")
    return name


def _journal():
    write_journal("run.json", [{"format": "harmoniq-run", "cells": list(range(10**6, 11 * 10**5))}])
    return "run.json"


# Work far below every fixed limit, and what makes its argument.
WORK = {
    "generate": (lambda count: hq.generate_signals(8, count, noise=1), lambda: 512),
    "generate short signals": (lambda count: hq.generate_signals(1, count), lambda: 2**15),
    "encode": (hq.encode, lambda: random_signals(256, 512)),
    "channel": (hq.augmented_state, lambda: random_signals(2, 512)),
    "matrix-free": (
        lambda rows: hq.principal_components(rows, 1, "uniform:1", method="matrix-free"),
        lambda: random_signals(2, 4096),
    ),
    "long table": (hq.read_signals, lambda: _saved("a.csv", random_signals(4000, 1).real)),
    "wide table": (hq.read_signals, lambda: _saved("a.csv", random_signals(40, 1000).real)),
    "run file": (read_journal, _journal),
}


@pytest.fixture
def machine_with(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return lambda size: monkeypatch.setattr(_memory, "_machine_ceiling", lambda root: int(size))


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", WORK)
def test_work_runs_on_twice_its_measured_memory_and_is_refused_on_half(name, machine_with):
    work, make = WORK[name]
    argument = make()
    work(argument)
    peak = peak_of(lambda: work(argument))
    machine_with(2 * peak)
    work(argument)
    machine_with(peak / 2)

    def refused():
        with pytest.raises(ValueError, match="of memory, and this process can have"):
            work(argument)

    assert peak_of(refused) < peak / 2


def test_the_denoiser_is_refused_where_only_its_input_fits(machine_with):
    signals = random_signals(64, 64)
    machine_with(3 * signals.nbytes)
    with pytest.raises(ValueError, match="4,096 samples in all signals would take"):
        hq.denoise(signals)


def test_components_are_found_without_a_matrix_that_would_not_fit(machine_with):
    signals = random_signals(16, 256)
    values = hq.principal_components(signals, 40)[0]
    machine_with(2.5 * 16 * 256**2)
    np.testing.assert_allclose(hq.principal_components(signals, 40)[0], values, rtol=1e-6)


def test_only_counts_that_will_occur_need_room(machine_with):
    """Each of 1,000 circuits shows all 64 outcomes of a spread signal, and one of a pulse."""
    options = {"max_circuits": 1000, "center": False, "device": "line:6", "seed": 1}
    pulses = np.tile(np.eye(64), (2, 1))
    machine_with(2e6)
    assert hq.Experiment(pulses, 10**10, **options).report.n == 6
    for signals, basis in ((pulses, "frequency"), (random_signals(128, 64), "time")):
        with pytest.raises(ValueError, match=r"About 6\d,\d+ distinct counts would take"):
            hq.sample(signals, 10**10, basis=basis, **options)


def test_sampling_needs_more_room_than_its_state(machine_with):
    machine_with(100 * 2**12)
    with pytest.raises(ValueError, match="Sampling 12 qubits would take"):
        hq.sample(random_signals(1, 2**12), center=False)


def test_workers_share_the_machines_memory(machine_with):
    machine_with(1.5e6)
    with pytest.raises(ValueError, match="each of 3 workers can have 500 kB"):
        hq.reproduce("figures", [6], 3, workers=3)


def test_a_folders_images_count_together(tmp_path, monkeypatch):
    for k in range(3):
        Image.new("L", (8, 8), k).save(tmp_path / f"{k}.png")
    monkeypatch.setattr(_limits, "MAX_SAMPLES", 100)
    with pytest.raises(ValueError, match=r"'1\.png' .* 128 samples"):
        hq.read_signals(tmp_path)


@pytest.mark.parametrize(
    ("line", "own", "above"),
    [
        ("0::/jobs/7", "jobs/7/memory.max", "jobs/memory.max"),
        ("4:memory:/a/b", "memory/a/b/memory.limit_in_bytes", "memory/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_control_group_above_counts(line, own, above, tmp_path):
    files = {"proc/self/cgroup": f"3:cpu:/\n{line}\n"}
    files |= {f"sys/fs/cgroup/{own}": "max\n", f"sys/fs/cgroup/{above}": "123456\n"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _memory._machine_ceiling(tmp_path) == 123456


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_the_ceiling_is_the_physical_memory_or_a_lower_cap(tmp_path, monkeypatch):
    import psutil

    assert _memory._machine_ceiling(tmp_path) == psutil.virtual_memory().total
    monkeypatch.setattr("resource.getrlimit", lambda kind: (10**6, -1))
    with pytest.raises(ValueError, match="this process can have 1 MB"):
        hq.generate_signals(10)
