import collections
import itertools

import cirq
import hypothesis
import numpy as np
import pytest
import sympy
from hypothesis import strategies

import harmoniq_cirq as hq
from tests.oracles import literal_channel, literal_state, random_signals, weyl_matrix

X, Z = sympy.symbols("x z")
SETUP = "import cirq, numpy as np, sympy, harmoniq_cirq"
LOPSIDED = hq.Window({(1, 2): 3, (-2, 1): 1, (0, 0): 2})


@pytest.mark.parametrize("n", [1, 2, 3])
def test_unitary_and_decomposition_keep_the_papers_phase(n):
    qubits = cirq.LineQubit.range(n)
    for x, z in [*itertools.product(range(-1, 2**n + 1), repeat=2), (10**30 + 1, -(10**20) - 3)]:
        op = hq.WeylGate(n, x, z).on(*qubits)
        np.testing.assert_allclose(cirq.unitary(op), weyl_matrix(n, x, z), atol=1e-12)
        parts = cirq.Circuit(cirq.decompose_once(op))
        np.testing.assert_allclose(parts.unitary(), weyl_matrix(n, x, z), atol=1e-12)


@pytest.mark.parametrize(
    "gate",
    [
        hq.WeylGate(3, 5, -2),
        hq.WeylGate(1, 1, 1),
        hq.WeylGate(2, X, 2 * Z + 1),
        hq.WeylChannel(2, LOPSIDED),
    ],
)
def test_cirq_protocols(gate):
    cirq.testing.assert_implements_consistent_protocols(
        gate, setup_code=SETUP, ignore_decompose_to_default_gateset=isinstance(gate, hq.WeylChannel)
    )
    cirq.testing.assert_json_roundtrip_works(gate)


@hypothesis.settings(max_examples=50)
@hypothesis.given(strategies.integers(1, 4), *[strategies.integers()] * 4)
def test_group_law(n, x, z, u, v):
    first, second, d = hq.WeylGate(n, x, z), hq.WeylGate(n, u, v), 2**n
    phase = np.exp(1j * np.pi * ((z * u - x * v) % (2 * d)) / d)
    product = cirq.unitary(first) @ cirq.unitary(second)
    np.testing.assert_allclose(
        product, phase * cirq.unitary(hq.WeylGate(n, x + u, z + v)), atol=1e-9
    )
    np.testing.assert_allclose(cirq.unitary(first**-1), cirq.unitary(first).conj().T, atol=1e-9)


def test_resolution_is_exact_partial_and_recursive():
    gate = hq.WeylGate(3, 2 * X + 1, Z)
    assert cirq.resolve_parameters(gate, {"x": 2**70 + 1, "z": 3.0}).x == 2**71 + 3
    assert cirq.resolve_parameters(gate, {X: 1}) == hq.WeylGate(3, 3, Z)
    assert cirq.resolve_parameters(gate, {"x": "z", "z": np.int64(2)}) == hq.WeylGate(3, 5, 2)
    assert cirq.resolve_parameters_once(gate, {"x": Z, "z": 2}) == hq.WeylGate(3, 2 * Z + 1, 2)
    with pytest.raises(ValueError, match="must be an integer"):
        cirq.resolve_parameters(gate, {"z": 0.5})


def test_symbolic_decomposition_keeps_the_phase():
    parts = cirq.Circuit(cirq.decompose_once(hq.WeylGate(3, X, Z).on(*cirq.LineQubit.range(3))))
    resolved = cirq.resolve_parameters(parts, {"x": 3, "z": -5})
    np.testing.assert_allclose(resolved.unitary(), weyl_matrix(3, 3, -5), atol=1e-9)


def test_equality_and_diagram():
    tester = cirq.testing.EqualsTester()
    tester.add_equality_group(hq.WeylGate(2, 1, 3), hq.WeylGate(2, 9, -5))
    tester.add_equality_group(hq.WeylGate(2, 5, 3))
    circuit = cirq.Circuit(hq.WeylGate(2, X, 1).on(*cirq.LineQubit.range(2)))
    cirq.testing.assert_has_diagram(circuit, "0: ───W(x, 1)───\n      │\n1: ───#2────────")


def test_papers_gate_counts_and_the_two_halves():
    qubits = cirq.LineQubit.range(4)
    kinds = collections.Counter(
        type(op.gate) for op in hq.weyl_circuit(qubits, X, Z).all_operations()
    )
    assert kinds == {cirq.HPowGate: 8, cirq.ZPowGate: 8, cirq.CZPowGate: 12}
    np.testing.assert_allclose(
        hq.shift_circuit(qubits, -3).unitary(), weyl_matrix(4, -3, 0), atol=1e-12
    )
    np.testing.assert_allclose(
        hq.clock_circuit(qubits, 5).unitary(), weyl_matrix(4, 0, 5), atol=1e-12
    )


@pytest.mark.parametrize(
    "arguments", [(0, 1, 1), (2, 1.5, 0), (2, "1", 0), (2, 0, np.nan), (2, 1j, 0)]
)
def test_mistakes(arguments):
    with pytest.raises(ValueError, match="must be"):
        hq.WeylGate(*arguments)


def test_channel_on_density_matrices_and_as_trajectories():
    qubits, signal = cirq.LineQubit.range(3), random_signals(1, 8)
    wanted = literal_channel(literal_state(signal, center=False), LOPSIDED)
    circuit = hq.prepare_state(signal[0], qubits, normalize=True) + hq.WeylChannel(3, LOPSIDED).on(
        *qubits
    )
    np.testing.assert_allclose(cirq.final_density_matrix(circuit), wanted, atol=1e-5)
    runs, simulator = 400, cirq.Simulator(seed=1)
    states = [simulator.simulate(circuit).final_state_vector for _ in range(runs)]
    # The mean of unit projectors is off by less than 1 / sqrt(runs) in the mean square.
    assert np.linalg.norm(literal_state(np.array(states), center=False) - wanted) < 3 / np.sqrt(
        runs
    )


@pytest.mark.parametrize(
    "two", [np.int64(2), np.uint8(2), np.float32(2), np.array(2), sympy.Integer(2), 2 - 1e-15]
)
def test_any_kind_of_number_will_do_for_an_integer(two):
    assert hq.WeylGate(3, 1, 1) ** two == hq.WeylGate(3, two, two) == hq.WeylGate(3, 2, 2)
    qubits = np.array(cirq.LineQubit.range(3))
    assert hq.weyl_circuit(qubits, two, two) == hq.weyl_circuit(list(qubits), 2, 2)
    compiled = hq.compile_weyl(np.int8(2))
    assert compiled.to_json((two, two)) == compiled.to_json((2, 2))
    assert compiled.to_qasm(two, two) == compiled.to_qasm(2, 2)


@pytest.mark.parametrize("exponent", [0.5, np.float64(2.000001), np.nan, np.inf, 1j, "2"])
def test_other_powers_are_refused(exponent):
    assert cirq.pow(hq.WeylGate(3, 1, 1), exponent, None) is None


@pytest.mark.parametrize(("first", "last"), [(1, 7), (-30, 19), (10**6, 10**6 + 49)])
def test_a_sweep_may_miss_its_integers_by_rounding(first, last):
    sweep, qubits = cirq.Linspace("x", first, last, last - first + 1), cirq.LineQubit.range(3)
    assert any(point["x"] % 1 for point in sweep)
    circuit = cirq.Circuit(hq.WeylGate(3, X, 0).on(*qubits), cirq.measure(*qubits, key="k"))
    results = cirq.Simulator(seed=1).run_sweep(circuit, sweep)
    assert [r.data["k"][0] for r in results] == [x % 8 for x in range(first, last + 1)]
