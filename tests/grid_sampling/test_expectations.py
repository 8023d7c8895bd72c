"""Expectation values, against the state vector of the circuit as it was written."""

import cirq
import numpy as np
import pytest
import qiskit
from qiskit.quantum_info import Pauli, SparsePauliOp, Statevector

import harmoniq_cirq as hq
from examples import hydrogen
from tests.grid_sampling.test_shots import A, B, C, D, Device, T, tangle

X, Y, Z = cirq.X, cirq.Y, cirq.Z
OBSERVABLES = [
    Y(A),
    0.5 * X(A) * Y(C) - 0.7 * Z(B) * Y(D) + 2,
    Z(A) * Z(D) + 0.3 * X(B) * X(C) * Y(D),
    X(D),
]
POINTS = cirq.ListSweep([{"t": 0.8, "s": -0.4}, {"t": 2.5, "s": 0.9}])


def exactly(circuit, observables, points):
    simulator = cirq.Simulator()
    return np.real(simulator.simulate_expectation_values_sweep(circuit, observables, points))


@pytest.mark.parametrize(
    ("backend", "shots", "options"),
    [
        ("sim", 10**6, {"device": "line:4"}),
        ("sim", 10**6, {"device": "weber", "decouple": True}),
        (Device(), 10**4, {"twirl": True}),
    ],
)
def test_means_follow_the_qubits_to_where_they_end(backend, shots, options):
    sampler = hq.GridSampler(backend, seed=1, **options)
    means = sampler.sample_expectation_values(
        tangle(), OBSERVABLES, num_samples=shots, params=POINTS
    )
    wanted = exactly(tangle(), OBSERVABLES, POINTS)
    np.testing.assert_allclose(means, wanted, atol=5 * 1.1 / np.sqrt(shots))


def test_a_compiled_circuit_maps_an_observable_for_another_simulator():
    compiled = hq.compile_circuit(tangle(), "line:4")
    assert compiled.input_qubits != compiled.output_qubits
    for known in (compiled, hq.CompiledCircuit.from_json(compiled.to_json())):
        mapped = list(map(known.map_observable, OBSERVABLES))
        found = exactly(known.circuit, mapped, known.resolver(POINTS))
        np.testing.assert_allclose(found, exactly(tangle(), OBSERVABLES, POINTS), atol=1e-4)
    with pytest.raises(ValueError, match="eve"):
        compiled.map_observable(Z(cirq.NamedQubit("eve")))
    twins = cirq.Circuit(cirq.CZ(cirq.LineQubit(0), cirq.NamedQubit("q(0)")))
    with pytest.raises(ValueError, match="Rename"):
        hq.compile_circuit(twins).map_observable(Z(cirq.LineQubit(0)))


def test_qiskits_operators_with_registers_out_of_the_alphabets_order():
    circuit = qiskit.QuantumCircuit(*(qiskit.QuantumRegister(2, name) for name in "za"))
    circuit.compose(qiskit.circuit.library.efficient_su2(4, entanglement="full"), inplace=True)
    values = np.random.default_rng(1).uniform(-3, 3, (2, circuit.num_parameters))
    operators = [SparsePauliOp(["XYIZ", "IIYI", "ZIIX"], [0.5, -1, 0.25]), Pauli("-IYZI")]
    states = [Statevector(circuit.assign_parameters(row)) for row in values]
    wanted = [[state.expectation_value(op).real for op in operators] for state in states]
    sampler = hq.GridSampler(seed=1)
    for program in (circuit, sampler.compile(circuit)):
        means = sampler.sample_expectation_values(
            program, operators, num_samples=10**6, params=values
        )
        np.testing.assert_allclose(means, wanted, atol=0.006)


@pytest.mark.parametrize(
    "options",
    [
        {"correct_readout": True},
        {"correct_readout": True, "flip_readout": True},
        {"measure_readout": True},
    ],
)
def test_the_correction_undoes_the_readout_errors(options):
    circuit = cirq.Circuit(cirq.ry(2.8).on(A), cirq.rx(1.2).on(B))
    observables = [Z(A), Y(B), Z(A) * Y(B)]

    def error(**options):
        sampler = hq.GridSampler("qvm", "rainbow", seed=1, **options)
        means = sampler.sample_expectation_values(circuit, observables, num_samples=10**6)
        return abs(means - exactly(circuit, observables, None)).max()

    # The gates and the decay leave 0.005, and a test of the readout adds its shot noise.
    assert error(**options) < 0.025 < 0.05 < error()


@pytest.mark.slow
def test_trajectories_give_the_means_of_the_density_matrix():
    def means(method, shots):
        sampler = hq.GridSampler(hq.QvmBackend(method), "rainbow", seed=1)
        return sampler.sample_expectation_values(
            tangle(), OBSERVABLES[:2], num_samples=shots, params=POINTS[0]
        )

    np.testing.assert_allclose(means("trajectories", 1600), means("density", 10**6), atol=5 / 40)


def test_a_measurement_collapses_the_state_first_if_it_is_permitted():
    circuit = cirq.Circuit(cirq.ry(1).on(A), cirq.H(B), cirq.measure(A))
    sampler, observables = hq.GridSampler(seed=1), [X(A), Z(A) * X(B)]
    with pytest.raises(ValueError, match="terminal measurements"):
        sampler.sample_expectation_values(circuit, observables, num_samples=10)
    means = sampler.sample_expectation_values(
        circuit, observables, num_samples=10**6, permit_terminal_measurements=True
    )
    np.testing.assert_allclose(means, [[0, np.cos(1)]], atol=0.005)


def test_an_observable_on_the_chips_qubits_is_not_taken_silently():
    sampler, circuit = hq.GridSampler(seed=1), cirq.Circuit(X(A))
    (place,) = sampler.compile(circuit).input_qubits
    with pytest.warns(UserWarning, match="not on the chip's"):
        means = sampler.sample_expectation_values(circuit, Z(place) * Z(A), num_samples=9)
    assert means == [[-1]]


@pytest.mark.parametrize(
    ("observable", "options", "message"),
    [
        (1j * Z(A), {}, "not Hermitian"),
        ("ZZ", {}, "no observable"),
        ([], {}, "no observable"),
        (SparsePauliOp("ZZZ"), {}, "3 qubits"),
        (Z(A), {"backend": Device(), "correct_readout": True}, "measure_readout"),
    ],
)
def test_a_mistake_is_named(observable, options, message):
    with pytest.raises(ValueError, match=message):
        hq.GridSampler(**options).sample_expectation_values(
            cirq.Circuit(X(A) ** T), observable, num_samples=9, params={"t": 1}
        )


def test_the_example_finds_the_ground_energy_of_hydrogen():
    exact = np.linalg.eigvalsh(hydrogen.HAMILTONIAN.to_matrix())[0]
    assert exact == pytest.approx(-1.1373, abs=1e-4)
    ideal, noisy, corrected = (
        hydrogen.ground_energy(hq.GridSampler(backend, seed=1, correct_readout=corrects)) - exact
        for backend, corrects in [("sim", False), ("qvm", False), ("qvm", True)]
    )
    assert abs(ideal) < 0.005
    assert -0.002 < corrected < noisy < 0.04
