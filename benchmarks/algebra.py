"""Circuits in which algebra or ancillas save gates, each also in Qiskit's own best terms.

Qiskit's gates with many controls get as many clean ancillas as they can use.
"""

import cirq
import numpy as np
import qiskit
import qiskit.circuit.library as library
import sympy

import harmoniq_cirq as hq

LINE = cirq.LineQubit.range(24)
BITS = LINE[:8]
X, Z, U, V = sympy.symbols("x z u v")
# Qiskit gets numbers, which only help it.
VALUES = {X: 37, Z: -11, U: 5, V: 100}


def shift(x, z):
    return hq.WeylGate(8, x, z).on(*BITS)


def their_shift(circuit, x, z, control=None):
    """The paper's circuit, with the control only on its rotations."""
    transform = qiskit.synthesis.synth_qft_full(8, do_swaps=False)

    def turn(angle, wire):
        return circuit.p(angle, wire) if control is None else circuit.cp(angle, control, wire)

    circuit.compose(transform, range(8), inplace=True)
    for wire in range(8):
        turn(np.pi * x / 2**wire, wire)
    circuit.compose(transform.inverse(), range(8), inplace=True)
    for wire in range(8):
        turn(np.pi * z / 2 ** (7 - wire), wire)


def their_word(*letters):
    circuit = qiskit.QuantumCircuit(8)
    for letter in letters:
        if isinstance(letter, tuple):
            their_shift(circuit, *letter)
        else:
            circuit.append(letter, range(8))
    return circuit


def qft_in_cnots(n):
    ours, theirs = cirq.Circuit(), qiskit.QuantumCircuit(n)
    for i in range(n):
        ours.append(cirq.H(LINE[i]))
        theirs.h(i)
        for j in range(i + 1, n):
            t, flip = 0.5 ** (j - i + 1), cirq.CNOT(LINE[j], LINE[i])
            ours.append(
                [cirq.Z(LINE[j]) ** t, flip, cirq.Z(LINE[i]) ** -t, flip, cirq.Z(LINE[i]) ** t]
            )
            theirs.rz(np.pi * t, j)
            for sign in (-1, 1):
                theirs.cx(j, i)
                theirs.rz(sign * np.pi * t, i)
    return ours, theirs


def flips(targets):
    """X on each target, under the control of all wires below it."""
    theirs = qiskit.QuantumCircuit(2 * max(targets))
    for target in targets:
        theirs.mcx(list(range(target)), target) if target else theirs.x(0)
    return cirq.Circuit(cirq.X(LINE[k]).controlled_by(*LINE[:k]) for k in targets), theirs


def one_gate(ours, theirs):
    circuit = qiskit.QuantumCircuit(theirs.num_qubits)
    circuit.append(theirs, range(theirs.num_qubits))
    return cirq.Circuit(ours.on(*LINE[: theirs.num_qubits])), circuit


def cases():
    """For each name, our circuit and Qiskit's."""
    first, second = (VALUES[X], VALUES[Z]), (VALUES[U], VALUES[V])
    qft, theirs = cirq.qft(*BITS), library.QFTGate(8)
    controlled = qiskit.QuantumCircuit(9)
    their_shift(controlled, *first, control=8)
    state = cirq.testing.random_superposition(2**6, random_state=1)
    matrices = {n: cirq.testing.random_unitary(2**n, random_state=n) for n in (3, 4)}
    return {
        "Two shifts in a row": (cirq.Circuit(shift(X, Z), shift(U, V)), their_word(first, second)),
        "A shift and its inverse": (
            cirq.Circuit(shift(X, Z), shift(-X, -Z)),
            their_word(first, (-VALUES[X], -VALUES[Z])),
        ),
        "A shift, then a QFT": (cirq.Circuit(shift(X, Z), qft), their_word(first, theirs)),
        "QFT, shift, inverse QFT": (
            cirq.Circuit(qft, shift(X, Z), qft**-1),
            their_word(theirs, first, theirs.inverse()),
        ),
        "A controlled shift": (cirq.Circuit(shift(X, Z).controlled_by(LINE[8])), controlled),
        **{f"A QFT in CNOTs, {n} bits": qft_in_cnots(n) for n in (10, 24)},
        "X with six controls": flips([6]),
        "An 8-bit incrementer in controlled X": flips(range(7, -1, -1)),
        "Loading a state of 6 qubits": one_gate(
            cirq.StatePreparationChannel(state), library.StatePreparation(state)
        ),
        **{
            f"A random unitary on {n} qubits": one_gate(cirq.MatrixGate(m), library.UnitaryGate(m))
            for n, m in matrices.items()
        },
    }
