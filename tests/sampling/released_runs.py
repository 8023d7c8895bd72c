"""Experiments of which tests/data holds an unfinished run file, written by release 0.1.0."""

import cirq
import numpy as np

import harmoniq_cirq as hq

SIGNALS = np.array([[1, 2j, 0, -1], [0, 1, 1, 4j], [2, 0, -1j, 1]])
WINDOW = hq.Window({(1, 2): 3, (-1, 1): 1, (2, 0): 1})
A, B, C = cirq.LineQubit.range(3)

EXPERIMENTS = {
    "run-v1-every-option.json": {
        "signals": SIGNALS,
        "device": "rainbow",
        "basis": "frequency",
        "window": WINDOW,
        "center": False,
        "strategy": "qft",
        "gateset": cirq.SQRT_ISWAP,
        "qubits": [(4, 1), cirq.GridQubit(4, 2), [4, 3], (5, 2), (5, 1)],
        "exclude_qubits": [(4, 3)],
        "exclude_pairs": [[(5, 1), (4, 1)]],
        "max_qubits": 3,
        "approximation": 1,
        "decouple": True,
    },
    "run-v1-own-circuits.json": {
        "signals": hq.Preparations(
            [cirq.Circuit(cirq.X(A)), cirq.Circuit(cirq.ry(0.7)(A), cirq.CNOT(A, B))], [1, 3]
        ),
        "backend": "qsim",
        "device": "line:4",
        "window": WINDOW,
        "downstream": cirq.Circuit(cirq.H(A), cirq.CNOT(B, C), cirq.measure(C, A)),
    },
}
