"""Compiled circuits against the matrix definition, and against addition of integers."""

import itertools

import cirq
import cirq_google
import hypothesis
import numpy as np
import pytest
import sympy
from hypothesis import strategies

import harmoniq_cirq as hq
from tests.oracles import act, assert_acts_as_weyl, weyl_matrix
from tests.transpile.wide_simulators import amplitude_along_path, amplitude_by_clusters
from transpile.device.devices import find_device

TARGETS = [("willow_pink", "cz"), ("grid:3x6", "cz")] + [
    (device, gate) for device in ("weber", "rainbow") for gate in ("sqrt_iswap", "syc", "cz")
]
STRATEGIES = ["qft", "ripple"]
AWKWARD = [(-1, -3), (2**24 + 1, -(2**24) - 1), (10**30 + 7, -(10**25) - 2), (6, 0)]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("n", [1, 2, 3])
def test_every_displacement_of_a_small_register(n, strategy):
    compiled = hq.compile_weyl(n, strategy=strategy)
    for x, z in itertools.product(range(2**n), repeat=2):
        # A random state has all relative phases in it; another one each time covers the matrix.
        assert_acts_as_weyl(compiled, x, z, seed=x * 8 + z)


@pytest.mark.filterwarnings("ignore:cz is not calibrated")
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("device", "gateset"), TARGETS)
@pytest.mark.parametrize("n", [2, 3, 4, 6])
def test_valid_serializable_and_right(n, device, gateset, strategy):
    compiled = hq.compile_weyl(n, device, strategy, gateset)
    find_device(device)[1].validate_circuit(compiled.circuit)
    serializer = cirq_google.CIRCUIT_SERIALIZER
    sent = serializer.deserialize(serializer.serialize(compiled.circuit))
    for x, z in AWKWARD:
        assert_acts_as_weyl(compiled, x, z)
    rounded = {
        k: float(np.float32(v)) for k, v in compiled.resolver(*AWKWARD[1]).param_dict.items()
    }
    states = [
        circuit.final_state_vector(initial_state=5 % 2**n, dtype=complex)
        for circuit in (cirq.resolve_parameters(sent, rounded), compiled.resolve(*AWKWARD[1]))
    ]
    cirq.testing.assert_allclose_up_to_global_phase(*states, atol=1e-4)


@pytest.mark.parametrize("max_qubits", [9, 10, 12])
def test_every_shift_with_and_without_helpers(max_qubits):
    compiled = hq.compile_weyl(6, "grid:3x6", "ripple", max_qubits=max_qubits)
    assert compiled.report.qubits == max_qubits
    for x in range(0, 64, 1 if max_qubits == 9 else 5):
        assert_acts_as_weyl(compiled, x, x + 1, seed=x)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "device", "strategy", "gateset"),
    [
        (12, "willow_pink", "ripple", None),
        (20, "willow_pink", "ripple", None),
        (32, "willow_pink", "ripple", None),
        (14, "weber", "ripple", "syc"),
        (14, "weber", "ripple", "sqrt_iswap"),
        (30, "willow_pink", "qft", None),
    ],
)
def test_long_carries_past_a_state_vector(n, device, strategy, gateset):
    compiled, d = hq.compile_weyl(n, device, strategy, gateset), 2**n
    amplitude = amplitude_along_path if strategy == "qft" else amplitude_by_clusters
    for x, z, starts in [(1, 0, (d - 1, d // 2 - 1)), (d // 3, -12345, (d - d // 3, d // 5))]:
        found = [
            amplitude(compiled, x, z, k, (k + x) % d) / np.exp(2j * np.pi * (z * (k + x) % d) / d)
            for k in starts
        ]
        assert abs(found[0]) == pytest.approx(1, abs=1e-5)
        assert found[1] == pytest.approx(found[0], abs=1e-5)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("device", ["willow_pink", "weber"])
def test_layers_alternate_with_bare_symbols_and_virtual_z(device, strategy):
    circuit = hq.compile_weyl(7, device, strategy).circuit
    widths = [{len(op.qubits) for op in moment} for moment in circuit]
    assert widths == [{1}, {2}] * (len(circuit) // 2) + [{1}]
    for gate in (op.gate for op in circuit.all_operations() if len(op.qubits) == 1):
        if type(gate) is not cirq.ZPowGate:
            assert gate.x_exponent != 0
            assert isinstance(gate.x_exponent, float | sympy.Symbol)


def banded_shift(n, x, reach):
    """The paper's circuit for X^x as a matrix, without the phases of bits over `reach` apart."""
    circuit = hq.shift_circuit(cirq.LineQubit.range(n), x)
    kept = (op for op in circuit.all_operations() if op.qubits[-1].x - op.qubits[0].x <= reach)
    return cirq.Circuit(kept).unitary()


@pytest.mark.parametrize(("n", "reach"), [(7, 1), (7, 2)])
def test_approximation_drops_just_the_far_phases(n, reach):
    compiled = hq.compile_weyl(n, approximation=reach)
    assert compiled.report.two_qubit_gates < 2 * n * n - 2 * n - 1
    state = cirq.testing.random_superposition(1 << n, random_state=1)
    wanted = weyl_matrix(n, 0, 3) @ banded_shift(n, 43, reach) @ state
    assert abs(np.vdot(wanted, act(compiled, 43, 3, state))) == pytest.approx(1, abs=1e-6)
    assert "no useful bound" in " ".join(str(compiled.report).split())


@pytest.mark.parametrize(("n", "reach"), [(8, 4), (9, 5)])
def test_the_approximations_bound_holds_and_is_not_far_off(n, reach):
    report = hq.compile_weyl(n, approximation=reach).report
    worst = np.linalg.norm(banded_shift(n, 171, reach) - weyl_matrix(n, 171, 0), 2)
    assert worst < report.approximation_error < min(4 * worst, 1.5)
    assert f"within {report.approximation_error:.3g} of" in str(report)


def test_approximation_that_saves_nothing_stays_exact():
    compiled = hq.compile_weyl(4, approximation=3)
    assert compiled.report.approximation_error == 0
    assert_acts_as_weyl(compiled, 5, 2)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("device", ["willow_pink", "rainbow"])
def test_decoupling_adds_pulses_and_nothing_else(device, strategy):
    plain, decoupled = (hq.compile_weyl(6, device, strategy, decouple=on) for on in (False, True))
    assert decoupled.report.one_qubit_gates > plain.report.one_qubit_gates
    assert decoupled.report.duration_ns == plain.report.duration_ns
    assert_acts_as_weyl(decoupled, 27, 5)


@hypothesis.settings(max_examples=25)
@hypothesis.given(
    dead=strategies.sets(strategies.sampled_from(cirq.GridQubit.rect(4, 4)), max_size=5),
    cut=strategies.sets(strategies.sampled_from(cirq.GridQubit.rect(3, 4)), max_size=4),
    n=strategies.integers(2, 5),
    strategy=strategies.sampled_from(STRATEGIES),
    x=strategies.integers(),
    z=strategies.integers(),
)
def test_damaged_grids(dead, cut, n, strategy, x, z):
    pairs = [{qubit, cirq.GridQubit(qubit.row + 1, qubit.col)} for qubit in cut]
    try:
        compiled = hq.compile_weyl(
            n, "grid:4x4", strategy, exclude_qubits=dead, exclude_pairs=pairs
        )
    except ValueError as error:
        hypothesis.assume("does not fit" not in str(error))
        raise
    find_device("grid:4x4")[1].validate_circuit(compiled.circuit)
    assert dead.isdisjoint(compiled.circuit.all_qubits())
    assert not any(set(op.qubits) in pairs for op in compiled.circuit.all_operations())
    assert_acts_as_weyl(compiled, x, z)
