"""Circuits that several tests of the general compiler use."""

import itertools

import cirq
import sympy

X, Z, T = sympy.symbols("x z t")


def chirp(qubits, rate):
    """exp(i pi rate k^2 / d), from the square of k's binary expansion."""
    d, values = 2 ** len(qubits), {q: 2**i for i, q in enumerate(reversed(qubits))}
    return cirq.Circuit(
        (cirq.Z(q) ** (rate * values[q] ** 2 / d) for q in qubits),
        (
            cirq.CZ(a, b) ** (2 * rate * values[a] * values[b] / d)
            for a, b in itertools.combinations(qubits, 2)
        ),
    )


def textbook_qft(qubits):
    """Hadamards and controlled phases, without the closing swaps."""
    circuit = cirq.Circuit()
    for i, qubit in enumerate(qubits):
        circuit.append(cirq.H(qubit))
        for gap, other in enumerate(qubits[i + 1 :], start=1):
            circuit.append(cirq.ZPowGate(exponent=0.5**gap).on(qubit).controlled_by(other))
    return circuit
