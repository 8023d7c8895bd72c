"""The time to fit a loader exactly, on one core, beside the time of rivals that need no fit."""

import cirq
import numpy as np
import qclib.state_preparation
import qiskit
import threadpoolctl

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row, timed
from benchmarks.rivals import Candidate, qiskit_transpile

STATES = 10


def low_rank(state, n):
    circuit = qiskit.QuantumCircuit(n)
    circuit.append(qclib.state_preparation.LowRankInitialize(state), range(n))
    return qiskit_transpile(circuit, n, seed=0, from_zero=True)


def main():
    threadpoolctl.threadpool_limits(1)
    print(
        f"Exact loaders for {STATES} random states: CZ count / depth on a grid, and seconds each."
    )
    print_header(
        "n",
        "fitted",
        "median time",
        "longest",
        "worst infidelity",
        "qclib and Qiskit",
        "its time / ours",
    )
    for n in range(4, 10):
        line, times, errors, ratios = cirq.LineQubit.range(n), [], [], []
        for seed in range(STATES):
            state = cirq.testing.random_superposition(2**n, random_state=seed)
            circuit, seconds = timed(
                lambda s=state, q=line: hq.prepare_state(s, q, loader="fitted")
            )
            theirs, their_seconds = timed(lambda s=state, n=n: low_rank(s, n))
            times.append(seconds)
            ratios.append(their_seconds / seconds)
            errors.append(np.linalg.norm(circuit.final_state_vector(dtype=complex) - state) ** 2)
        ours = Candidate(
            [op.qubits for op in circuit.all_operations() if len(op.qubits) == 2], None
        )
        costs = [f"{one.count} / {one.depth}" for one in (ours, theirs)]
        seconds = (f"{value:.2f} s" for value in (np.median(times), max(times)))
        print_row(n, costs[0], *seconds, f"{max(errors):.0e}", costs[1], f"{np.median(ratios):.2f}")


if __name__ == "__main__":
    main()
