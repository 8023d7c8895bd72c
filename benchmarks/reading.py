"""Races `hq.read_circuit` against Qiskit's readers, from a file to a circuit, on MQT Bench."""

import functools
import pathlib
import statistics
import tempfile
import time
import timeit

import qiskit.qasm2
import qiskit.qasm3

import harmoniq_cirq as hq
from benchmarks import mqt_circuits
from benchmarks.common import print_header, print_row

# Without these, Qiskit does not know the gates that it has added to qelib1.inc.
_load_version_2 = functools.partial(
    qiskit.qasm2.load, custom_instructions=qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS
)
RIVALS = {2: _load_version_2, 3: qiskit.qasm3.load}


def cpu_time(reader, path):
    """The best of three if it is short, with the garbage collector on, as it is for a user."""
    timer = timeit.Timer(lambda: reader(path), "gc.enable()", time.process_time)
    first = timer.timeit(1)
    return first if first > 1 else min(first, *timer.repeat(2, 1))


def main(sources):
    times = {version: [] for version in RIVALS}
    with tempfile.TemporaryDirectory() as folder:
        paths = {version: pathlib.Path(folder, f"{version}.qasm") for version in RIVALS}
        for _, _, text in sources:
            paths[2].write_text(text)
            paths[3].write_text(qiskit.qasm3.dumps(_load_version_2(paths[2])))
            for version, rival in RIVALS.items():
                readers = (hq.read_circuit, rival)
                times[version].append([cpu_time(one, str(paths[version])) for one in readers])
    print("The ratio is our CPU time over Qiskit's, and its mean is geometric.")
    print_header("OpenQASM", "Files", "Ours, in all", "Qiskit's", "Mean ratio", "Least", "Most")
    for version, pairs in times.items():
        ratios = [ours / theirs for ours, theirs in pairs]
        totals = (f"{sum(column):.2f} s" for column in zip(*pairs, strict=True))
        figures = (statistics.geometric_mean(ratios), min(ratios), max(ratios))
        print_row(version, len(pairs), *totals, *(f"{figure:.2g}" for figure in figures))


if __name__ == "__main__":
    main(mqt_circuits.sources())
