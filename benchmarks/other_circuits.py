"""Circuits beyond MQT Bench. Those that are set aside are Qiskit's arithmetic, in Toffolis."""

import itertools

import numpy as np
import qiskit
import qiskit.circuit.library
import qiskit.synthesis

from benchmarks.mqt_circuits import as_source


def polynomial_product(n):
    """Multiplies two polynomials over GF(2), modulo x^n + 1. No Toffoli is ever undone."""
    circuit = qiskit.QuantumCircuit(3 * n)
    for i, j in itertools.product(range(n), repeat=2):
        circuit.ccx(i, n + j, 2 * n + (i + j) % n)
    return circuit


def random_reversible(n):
    rng, circuit = np.random.default_rng(n), qiskit.QuantumCircuit(n)
    for width in rng.integers(1, 4, size=8 * n):
        wires = (rng.integers(n) + rng.choice(min(n, 7), width, replace=False)) % n
        (circuit.x, circuit.cx, circuit.ccx)[width - 1](*wires.tolist())
    return circuit


def swap_test(n):
    circuit = qiskit.QuantumCircuit(2 * n + 1)
    circuit.h(0)
    for k in range(1, n + 1):
        circuit.cswap(0, k, n + k)
    circuit.h(0)
    return circuit


def tree_of_ands(n):
    """A tree of ANDs that is computed, used and undone."""
    circuit, level, free = qiskit.QuantumCircuit(2 * n), list(range(n)), n
    while len(level) > 1:
        circuit.ccx(level.pop(0), level.pop(0), free)
        level, free = [*level, free], free + 1
    whole = circuit.copy()
    whole.cx(level[0], free)
    return whole.compose(circuit.inverse())


def spin_glass(n):
    """Two Trotter steps on a random graph of degree about 3, with all three Pauli couplings."""
    rng, circuit = np.random.default_rng(n), qiskit.QuantumCircuit(n)
    pairs = [rng.choice(n, 2, replace=False).tolist() for _ in range(3 * n // 2)]
    for pair in pairs * 2:
        circuit.rxx(0.3, *pair)
        circuit.rzz(0.5, *pair)
    return circuit


def pauli_exponentials(n):
    """Ladders of CNOTs, as in a chemistry ansatz."""
    rng = np.random.default_rng(n)
    words = ["".join(rng.choice(list("IIXYZZ"), n)) for _ in range(6 * n)]
    terms = qiskit.quantum_info.SparsePauliOp(words, rng.random(len(words)))
    circuit = qiskit.QuantumCircuit(n)
    circuit.append(qiskit.circuit.library.PauliEvolutionGate(terms), range(n))
    return circuit


FOR_TUNING = {
    "polynomial product": (polynomial_product, (3, 5, 8)),
    "random reversible": (random_reversible, (5, 12, 30)),
    "swap test": (swap_test, (2, 12)),
    "tree of ANDs": (tree_of_ands, (4, 16)),
    "spin glass": (spin_glass, (8, 30)),
    "Pauli exponentials": (pauli_exponentials, (4, 10)),
    "quantum volume": (lambda n: qiskit.circuit.library.quantum_volume(n, seed=1), (5, 16)),
}
SET_ASIDE = {
    "controlled X, borrowed qubits": (qiskit.synthesis.synth_mcx_n_dirty_i15, (4, 10, 25)),
    "controlled X, clean qubits": (qiskit.synthesis.synth_mcx_n_clean_m15, (4, 10, 25)),
    "controlled X, one clean qubit": (qiskit.synthesis.synth_mcx_1_clean_kg24, (4, 10, 25)),
    "controlled X, no helper": (qiskit.synthesis.synth_mcx_noaux_v24, (4, 8)),
    "comparator": (
        lambda n: qiskit.synthesis.synth_integer_comparator_2s(n, 2**n // 3),
        (3, 8, 24),
    ),
    "adder, no helper": (qiskit.synthesis.adder_ripple_r25, (3, 8, 16)),
    "weighted sum": (
        lambda n: qiskit.synthesis.synth_weighted_sum_carry(
            qiskit.circuit.library.WeightedSumGate(n, list(range(1, n + 1)))
        ),
        (3, 5),
    ),
}


def sources(families):
    """Yields each family's name, number of qubits and file."""
    for family, (build, sizes) in families.items():
        for circuit in map(build, sizes):
            yield family, circuit.num_qubits, as_source(circuit)
