"""Families of small circuits that need the router, and their exact fidelity under Cirq's noise."""

import itertools

import cirq
import numpy as np

from benchmarks.common import noise_of
from harmoniq_cirq.execution.backends.density import DensityProgram
from harmoniq_cirq.execution.backends.qvm import with_noise


def ghz(qubits, rng):
    return [cirq.H(qubits[0]), *itertools.starmap(cirq.CNOT, itertools.pairwise(qubits))]


def qft(qubits, rng):
    return [(cirq.X(q) for q in qubits if rng.random() < 0.5), cirq.qft(*qubits)]


def qaoa(qubits, rng):
    edges = [pair for pair in itertools.combinations(qubits, 2) if rng.random() < 0.5]
    yield cirq.H.on_each(qubits)
    for cost, mixing in rng.uniform(0.1, 0.4, (2, 2)):
        yield (cirq.ZZ(*edge) ** cost for edge in edges)
        yield (cirq.X**mixing).on_each(qubits)


def ansatz(qubits, rng):
    for _ in range(4):
        yield (cirq.ry(rng.uniform(0, 6)).on(q) for q in qubits)
        yield (cirq.rz(rng.uniform(0, 6)).on(q) for q in qubits)
        yield itertools.starmap(cirq.CNOT, itertools.pairwise([*qubits, qubits[0]]))


def adder(qubits, rng):
    """Cuccaro's adder, on two numbers. An even count of qubits has one for the last carry."""
    yield (cirq.X(q) for q in qubits[1:] if rng.random() < 0.5)
    triples = [qubits[k : k + 3] for k in range(0, len(qubits) - 2, 2)]
    for c, b, a in triples:
        yield cirq.CNOT(a, b), cirq.CNOT(a, c), cirq.TOFFOLI(c, b, a)
    yield [cirq.CNOT(*qubits[-2:])] * (len(qubits) % 2 == 0)
    for c, b, a in triples[::-1]:
        yield cirq.TOFFOLI(c, b, a), cirq.CNOT(a, c), cirq.CNOT(c, b)


def random_gates(qubits, rng):
    for _ in range(3 * len(qubits)):
        gate = cirq.MatrixGate(
            cirq.testing.random_unitary(4, random_state=int(rng.integers(99999)))
        )
        yield gate.on(*(qubits[k] for k in rng.choice(len(qubits), 2, replace=False)))


def ladder(qubits, word, angle):
    """The rotation about a word of Pauli operators."""
    turns = {"X": cirq.H, "Y": cirq.X**0.5, "Z": cirq.I}
    used = [(q, letter) for q, letter in zip(qubits, word, strict=True) if letter != "I"]
    there = [turns[letter].on(q) for q, letter in used if letter != "Z"]
    there += [cirq.CNOT(a, b) for (a, _), (b, _) in itertools.pairwise(used)]
    return [there, cirq.rz(angle).on(used[-1][0]), cirq.inverse(there)]


def uccsd(qubits, rng):
    """Four double excitations of a half-filled state, by Jordan and Wigner's mapping."""
    n = len(qubits)
    yield cirq.X.on_each(qubits[: n // 2])
    for _ in range(4):
        i, j, k, m = sorted(rng.choice(n, 4, replace=False))
        angle = rng.normal(0, 0.1)
        for letters in ("XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "YXYY", "XYYY"):
            word = ["Z" if i < at < j or k < at < m else "I" for at in range(n)]
            word[i], word[j], word[k], word[m] = letters
            yield ladder(qubits, word, angle * (1 if letters[0] == letters[1] else -1))


def trotter(qubits, rng):
    """Three steps of fermions that hop and repel, from every other site filled."""
    n, terms = len(qubits), []
    for _ in range(n):
        i, j = sorted(rng.choice(n, 2, replace=False))
        hop, repel = rng.normal(0, 0.3, 2)
        for end, between, angle in (("X", "Z", hop), ("Y", "Z", hop), ("Z", "I", repel)):
            terms.append(("I" * i + end + between * (j - i - 1) + end + "I" * (n - j - 1), angle))
    return [cirq.X.on_each(qubits[::2]), [ladder(qubits, *term) for term in terms * 3]]


FAMILIES = {
    "GHZ": ghz,
    "QFT": qft,
    "QAOA": qaoa,
    "ansatz": ansatz,
    "adder": adder,
    "random": random_gates,
    "Trotter": trotter,
    "UCCSD": uccsd,
}


def circuit_of(family, n, seed):
    qubits = cirq.LineQubit.range(n)
    gates = FAMILIES[family](qubits, np.random.default_rng([n, seed]))
    return cirq.Circuit(cirq.I.on_each(qubits), gates)


def simulated(source, compiled, states):
    """The fidelity of the compiled circuit's result on each state, with spare qubits discarded."""
    noisy = with_noise(compiled.circuit, noise_of(compiled.report.device))
    blocks, trailing = DensityProgram(noisy, []).fuse({})
    spares = sorted(compiled.circuit.all_qubits() - set(compiled.input_qubits))
    qubits = [*compiled.input_qubits, *spares]
    steps = [*blocks, *(([q], matrix) for q, matrix in trailing.items())]
    kept = [qubits.index(q) for q in compiled.output_qubits]
    found = []
    for state in states:
        rho = _in_paulis(np.kron(state, np.eye(2 ** len(spares))[0]))
        for on, matrix in steps:
            axes = [qubits.index(q) for q in on]
            front = np.moveaxis(rho, axes, range(len(on)))
            product = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
            rho = np.moveaxis(product, range(len(on)), axes)
        reduced = np.moveaxis(rho, kept, range(len(kept))).reshape(len(state) ** 2, -1)[:, 0]
        wanted = source.final_state_vector(initial_state=state, dtype=np.complex128)
        found.append(float(reduced @ _in_paulis(wanted).ravel()) / len(state))
    return found


def _in_paulis(state):
    """The mean of every word of Pauli operators, with an axis for each qubit."""
    n = len(state).bit_length() - 1
    paulis = np.array([cirq.unitary(gate).T.ravel() for gate in (cirq.I, cirq.X, cirq.Y, cirq.Z)])
    rho = np.outer(state, state.conj()).reshape((2,) * 2 * n)
    rho = rho.transpose(np.arange(2 * n).reshape(2, n).T.ravel()).reshape((4,) * n)
    for _ in range(n):
        rho = np.tensordot(rho, paulis, (0, 1))
    return rho.real
