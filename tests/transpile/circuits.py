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


def adder(bits):
    """Takes |a, b, 0> to |a, a + b, 0>, by a ripple of majorities (Cuccaro et al., 2004)."""
    line = cirq.LineQubit.range(2 * bits + 1)
    a, b = line[:bits][::-1], line[bits:-1][::-1]
    cells = list(zip([line[-1], *a], b, a, strict=False))
    return cirq.Circuit(
        ([cirq.CNOT(z, y), cirq.CNOT(z, x), cirq.CCX(x, y, z)] for x, y, z in cells),
        ([cirq.CCX(x, y, z), cirq.CNOT(z, x), cirq.CNOT(x, y)] for x, y, z in cells[::-1]),
    )


def rotation(word, exponent, qubits=None):
    """`Z ** exponent` about a word such as "XIZY", in place of Z."""
    string = cirq.DensePauliString(word).on(*(qubits or cirq.LineQubit.range(len(word))))
    return cirq.PauliStringPhasor(string, exponent_neg=exponent)


def hopping(n, reach, exponent=0.13, step=0.0103):
    """Fermions on a line that hop to each site within reach, in Jordan and Wigner's code."""
    words = [
        "I" * i + end + "Z" * (gap - 1) + end + "I" * (n - i - gap - 1)
        for i in range(n)
        for gap in range(2, min(reach + 1, n - i))
        for end in "XY"
    ]
    return cirq.Circuit(rotation(word, exponent + k * step) for k, word in enumerate(words))
