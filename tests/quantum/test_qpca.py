import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.quantum.simulation import states_by_outcome
from tests.oracles import literal_channel, literal_state, overlap, random_signals

WINDOW = hq.Window({(0, 0): 6, (1, 1): 1, (-1, 0): 1})
SIGNALS = random_signals(5, 8)


def exact(signals, window):
    values, vectors = np.linalg.eigh(literal_channel(literal_state(signals), window))
    return values[::-1], vectors[:, ::-1]


@pytest.mark.parametrize(("n", "bits", "copies"), [(1, 3, 14), (2, 2, 6)])
def test_squared_superoperator_matches_the_circuit_gate_by_gate(n, bits, copies):
    signals, cost = random_signals(3, 2**n), hq.qpca_cost(n, bits, copies)
    circuit = hq.qpca_circuit(signals, WINDOW, precision_bits=bits, copies=copies)
    gates = cirq.unroll_circuit_op(circuit, tags_to_check=None)
    assert sum(isinstance(op.gate, hq.WeylChannel) for op in gates.all_operations()) == copies + 1
    kept = cirq.NamedQubit.range(bits, prefix="phase") + cirq.NamedQubit.range(n, prefix="state")
    order = kept + sorted(circuit.all_qubits() - set(kept))
    assert len(order) == cost.qubits
    unmeasured = cirq.Circuit(op for op in gates.all_operations() if not cirq.is_measurement(op))
    final = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(unmeasured, qubit_order=order)
    blocks = final.final_density_matrix.reshape((2**bits, 2**n, 2 ** (n + 1)) * 2)
    rho = literal_channel(literal_state(signals), WINDOW)
    np.testing.assert_allclose(
        states_by_outcome(rho, cost), np.einsum("kiakja->kij", blocks), atol=1e-9
    )


def test_cost_counts_the_circuits_gates():
    circuit = hq.qpca_circuit(SIGNALS, precision_bits=3, copies=14)
    qubits = cirq.LineQubit.range(3)

    def pairs(operations):
        return sum(len(op.qubits) == 2 for op in operations)

    load = pairs(hq.prepare_state(SIGNALS[0], qubits, normalize=True).all_operations())
    shift = pairs(hq.weyl_circuit(qubits, 1, 1).all_operations())
    costs = {
        cirq.MixedUnitaryChannel: load,
        hq.WeylChannel: shift,
        cirq.CCXPowGate: 6,
        cirq.CXPowGate: 1,
        cirq.CZPowGate: 1,
    }
    operations = cirq.unroll_circuit_op(circuit, tags_to_check=None).all_operations()
    total = sum(costs.get(type(op.gate), 0) for op in operations) + shift // 2
    assert hq.qpca_cost(3, 3, 14).two_qubit_gates == total


@pytest.mark.parametrize("seed", range(4))
def test_defaults_find_the_leading_components(seed):
    signals = random_signals(5, 8, seed)
    (values, vectors), wanted = hq.quantum_pca(signals, 2, WINDOW, seed), exact(signals, WINDOW)
    # The swaps' error of 2% on an eigenvalue, and a quarter of a bin from reading the peak.
    np.testing.assert_allclose(
        values, wanted[0][:2], atol=0.02 * wanted[0][0] + hq.qpca_cost(3).resolution / 4
    )
    assert overlap(vectors[:, :1], wanted[1][:, :1]) > 0.99


@pytest.mark.filterwarnings("ignore:.*too close", "ignore:.*too few")
def test_error_falls_as_copies_grow():
    wanted = exact(SIGNALS, WINDOW)[0][:2]
    errors = [
        abs(hq.quantum_pca(SIGNALS, 2, WINDOW, 1, copies=copies, shots=10**10)[0] - wanted).max()
        for copies in (10**4, 10**6, 10**8)
    ]
    assert errors[0] > 3 * errors[1] > 9 * errors[2]


def test_eigenvalues_come_from_the_phase_register():
    values = [
        hq.quantum_pca(SIGNALS, 1, WINDOW, seed, precision_bits=4, shots=200)[0][0]
        for seed in (1, 1, 2)
    ]
    assert values[0] == values[1] != values[2]


@pytest.mark.filterwarnings("ignore:.*too close")
def test_warns_of_close_eigenvalues_and_of_few_copies():
    with pytest.warns(UserWarning, match="Eigenvalues 1 and 2 .* too close to resolve"):
        hq.quantum_pca(np.diag([1, 0.999, 0.5, 0]), 1, seed=1, center=False)
    with pytest.warns(UserWarning, match="copies are too few"):
        hq.quantum_pca(SIGNALS, 1, WINDOW, 1, copies=12_700)


def test_rank_one_state():
    values, vectors = hq.quantum_pca([[1, 2j, 0, -2]], 1, seed=1, center=False)
    assert values[0] == pytest.approx(1, abs=0.01)
    assert abs(vectors[:, 0].conj() @ [1, 2j, 0, -2]) == pytest.approx(3)


def test_refuses_what_it_cannot_simulate_and_says_the_cost():
    with pytest.raises(
        ValueError, match=r"takes 28 qubits, [\d,]+ copies and [\d,]+ two-qubit gates"
    ):
        hq.quantum_pca(random_signals(3, 1024))
