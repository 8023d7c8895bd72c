"""What `effort=30` gains over the default, on the public circuits of `benchmarks.routing`."""

import math
import statistics
import time
import warnings

import threadpoolctl
import tqdm

import harmoniq_cirq as hq
from benchmarks import mqt_circuits, other_circuits
from benchmarks.common import print_header, print_row, timed
from harmoniq_cirq.readers.openqasm.program import from_qasm

EFFORT = 30
# The few larger circuits would take most of the time.
MOST_CZ = 1500


def figures(circuit, effort):
    """Gates, depth, the estimated loss, and the time."""
    compiled, seconds = timed(
        lambda: hq.compile_circuit(circuit, effort=effort), clock=time.process_time
    )
    report = compiled.report
    loss = -math.log(report.gate_fidelity * report.idle_fidelity or math.ulp(0))
    return report.two_qubit_gates, report.two_qubit_depth, loss, seconds


def main():
    warnings.simplefilter("ignore", UserWarning)
    sources = [*mqt_circuits.sources(), *other_circuits.sources(other_circuits.SET_ASIDE)]
    rows = []
    with threadpoolctl.threadpool_limits(1):
        # Numba's one-time work is not compiling.
        figures(from_qasm(mqt_circuits.source_of("randomcircuit", 6)), 2)
        for _, qubits, text in tqdm.tqdm(sources, unit=" circuits", disable=None, leave=False):
            usual = figures(circuit := from_qasm(text), 1)
            if usual[0] <= MOST_CZ:
                ratios = (a / b for a, b in zip(figures(circuit, EFFORT), usual, strict=True))
                rows.append((qubits, *ratios))
    print_header("Circuits", "Number", "CZ", "Depth", "Estimated loss", "Time")
    for name, fewest, most in (("All", 0, 999), ("Up to 12 qubits", 0, 12), ("Wider", 13, 999)):
        own = [row[1:] for row in rows if fewest <= row[0] <= most]
        means = map(statistics.geometric_mean, zip(*own, strict=True))
        print_row(name, len(own), *(f"{mean:.3f}" for mean in means))


if __name__ == "__main__":
    main()
