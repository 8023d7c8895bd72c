import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import random_signals

VECTORS = {
    "one qubit": [0.6j, -0.8],
    "complex": random_signals(1, 32)[0],
    "real": random_signals(1, 16)[0].real,
    "basis state": np.eye(16)[11],
    "sparse": [0, 1j, 0, 0, 0, 0, -2, 0],
    "blocks of zeros": np.kron([0, 1, 0, 0], random_signals(1, 4)[0]),
    "near underflow": [1, 1e-310, 5e-324j, 0, 1e-200, -1e-160j, 0, 1j],
    "uniform": np.ones(64),
}


def final_state(circuit, qubits):
    return circuit.final_state_vector(qubit_order=qubits, dtype=complex)


@pytest.mark.parametrize("name", VECTORS)
def test_exact_with_its_phase_and_its_cost(name):
    vector = np.array(VECTORS[name]) / np.linalg.norm(VECTORS[name])
    n = len(vector).bit_length() - 1
    qubits = cirq.LineQubit.range(n)[::-1]
    circuit = hq.prepare_state(vector, qubits)
    np.testing.assert_allclose(final_state(circuit, qubits), vector, atol=1e-12)
    widths = [len(op.qubits) for op in circuit.all_operations()]
    assert set(widths) <= {1, 2}
    assert widths.count(2) == 2**n - n - 1


@pytest.mark.parametrize("scale", [1e-310, 1e-200, 7, 1e300])
def test_normalizes_on_request_at_any_scale(scale):
    qubits, vector = cirq.LineQubit.range(2), np.array([3, 0, -4j, 0])
    circuit = hq.prepare_state(vector * scale, qubits, normalize=True)
    np.testing.assert_allclose(final_state(circuit, qubits), vector / 5, atol=1e-12)
    with pytest.raises(ValueError, match="normalize=True"):
        hq.prepare_state(vector * scale, qubits)


def test_one_template_serves_many_vectors():
    qubits, vectors = cirq.LineQubit.range(3), random_signals(5, 8)
    template = hq.PreparationTemplate(qubits)
    circuit = template.circuit
    pulses = [op.gate for op in circuit.all_operations() if isinstance(op.gate, cirq.PhasedXZGate)]
    assert all(isinstance(gate.x_exponent, sympy.Symbol) for gate in pulses)
    for vector, resolver in zip(vectors, template.resolvers(vectors, normalize=True), strict=True):
        found = final_state(cirq.resolve_parameters(circuit, resolver), qubits)
        np.testing.assert_allclose(found, vector / np.linalg.norm(vector), atol=1e-12)


@pytest.mark.parametrize(
    ("vector", "message"),
    [
        ([0, 0], "zero vector"),
        ([1, 0, 0], "take 2 numbers"),
        ([np.nan, 1], "NaN"),
        ([[1, 0]], "one vector"),
    ],
)
def test_mistakes(vector, message):
    with pytest.raises(ValueError, match=message):
        hq.prepare_state(vector, cirq.LineQubit.range(1), normalize=True)
