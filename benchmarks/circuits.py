"""Users' circuits on Willow: `compile_circuit` against Cirq's route and Qiskit, in one run.

All angles are numbers, since Cirq leaves a symbolic controlled phase uncompiled. Each rival gets
the same one- and two-qubit gates, and need not undo the swaps that end a QFT.
"""

import itertools
import runpy
import warnings

import cirq
import numpy as np
import qiskit

import harmoniq_cirq as hq
from benchmarks import algebra, rivals
from benchmarks.common import print_header, print_row, timed

LINE = cirq.LineQubit.range(16)


def chirp(qubits, rate=0.37):
    d, values = 2 ** len(qubits), {q: 2**i for i, q in enumerate(reversed(qubits))}
    pairs = itertools.combinations(qubits, 2)
    return cirq.Circuit(
        (cirq.Z(q) ** (rate * values[q] ** 2 / d) for q in qubits),
        (cirq.CZ(a, b) ** (2 * rate * values[a] * values[b] / d) for a, b in pairs),
    )


def qft(qubits):
    return cirq.Circuit(cirq.qft(*qubits, without_reverse=True))


def shift(qubits):
    return hq.weyl_circuit(qubits, 3, 1)


def cases():
    network = runpy.run_path("examples/qcnn.py")["network"]
    image = cirq.testing.random_superposition(2**6, random_state=1)
    two_shifts = cirq.Circuit.zip(shift(LINE[:3]), shift(LINE[3:6]))
    return {
        "Shift, 12 bits": shift(LINE[:12]),
        "Two shifts, 8 bits each": cirq.Circuit.zip(shift(LINE[:8]), shift(LINE[8:])),
        "QFT, 5 bits": qft(LINE[:5]),
        "QFT, 12 bits": qft(LINE[:12]),
        "Chirp, 12 bits": chirp(LINE[:12]),
        "Chirp, shift and QFT, 8 bits": chirp(LINE[:8]) + shift(LINE[:8]) + qft(LINE[:8]),
        "Load and shift an 8 x 8 image": hq.prepare_state(image, LINE[:6]) + two_shifts,
        "Shift and qCNN, 4 bits": shift(LINE[:4]) + network(np.linspace(0.1, 1.3, 12)),
        "Random gates, 10 qubits": cirq.testing.random_circuit(LINE[:10], 30, 0.8, random_state=1),
    }


def two_qubit_parts(circuit):
    return cirq.decompose(circuit, keep=lambda op: len(op.qubits) <= 2)


def with_cirq(circuit):
    routed = cirq.RouteCQC(rivals.DEVICE.metadata.nx_graph)(cirq.Circuit(two_qubit_parts(circuit)))
    native = cirq.optimize_for_target_gateset(routed, gateset=cirq.CZTargetGateset())
    pairs = [op.qubits for op in native.all_operations() if len(op.qubits) == 2]
    return [rivals.Candidate(pairs, None)]


def with_qiskit(circuit):
    n = len(circuit.all_qubits())
    theirs = qiskit.QuantumCircuit(n)
    for op in two_qubit_parts(circuit):
        wires, matrix = [qubit.x for qubit in op.qubits], cirq.unitary(op)
        # Named gates let Qiskit see what commutes, and which swaps it may leave out.
        if op.gate == cirq.SWAP:
            theirs.swap(*wires)
        elif len(wires) == 2 and np.allclose(matrix, np.diag([1, 1, 1, matrix[3, 3]])):
            theirs.cp(np.angle(matrix[3, 3]), *wires)
        else:
            theirs.unitary(matrix, wires[::-1])
    return [rivals.qiskit_transpile(theirs, n, seed) for seed in rivals.SEEDS]


def natively_with_qiskit(theirs, ours):
    """Qiskit takes its further qubits for clean ancillas only if it may assume that all are 0."""
    n = len(ours.all_qubits())
    return [
        rivals.qiskit_transpile(theirs, n, seed, theirs.num_qubits > n) for seed in rivals.SEEDS
    ]


def print_algebra():
    print("\nWhat algebra and ancillas save, with symbolic shifts of 8 bits.")
    print_header("Circuit", "Qiskit", "ours", "with simplify=False", "our time", "Qiskit's time")
    for name, (circuit, theirs) in algebra.cases().items():
        ours, seconds = timed(lambda c=circuit: hq.compile_circuit(c).report)
        plain = hq.compile_circuit(circuit, simplify=False).report
        found, their_time = timed(lambda c=theirs, o=circuit: natively_with_qiskit(c, o))
        print_row(
            name,
            f"{min(c.count for c in found)} / {min(c.depth for c in found)}",
            *(f"{report.two_qubit_gates} / {report.two_qubit_depth}" for report in (ours, plain)),
            f"{seconds:.2f} s",
            f"{their_time / len(found) / seconds:.2f}",
        )


def main():
    warnings.simplefilter("ignore", UserWarning)
    for compile_with in (hq.compile_circuit, with_cirq, with_qiskit):
        compile_with(shift(LINE[:3]) + qft(LINE[:3]))
    print("\nUsers' circuits: CZ count / two-qubit depth, and time as a multiple of ours.")
    print_header(
        "Circuit", "Cirq", "Qiskit", "ours", "built by", "our time", "Cirq's time", "Qiskit's time"
    )
    for name, circuit in cases().items():
        ours, seconds = timed(lambda c=circuit: hq.compile_circuit(c).report)
        costs, ratios = [], []
        for compile_with in (with_cirq, with_qiskit):
            found, theirs = timed(lambda f=compile_with, c=circuit: f(c))
            costs.append(f"{min(c.count for c in found)} / {min(c.depth for c in found)}")
            ratios.append(f"{theirs / len(found) / seconds:.2f}")
        costs.append(f"{ours.two_qubit_gates} / {ours.two_qubit_depth}")
        print_row(name, *costs, ours.strategy, f"{seconds:.2f} s", *ratios)
    print_algebra()


if __name__ == "__main__":
    main()
