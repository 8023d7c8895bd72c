"""Random circuits against Cirq's own unitary, and against the gate count of Cirq's own route."""

import itertools

import cirq
import cirq_google
import hypothesis
import pytest
import sympy
from hypothesis import strategies

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, cirqs_count, two_qubit_gates
from tests.transpile.circuits import T, X, Z, chirp, textbook_qft
from transpile.device.devices import find_device

TARGETS = [("willow_pink", "cz"), ("weber", "syc"), ("weber", "sqrt_iswap"), ("rainbow", "syc")]
QUBITS = [cirq.NamedQubit("b"), cirq.LineQubit(7), cirq.GridQubit(0, 0), cirq.NamedQubit("a10")]
QUBITS += [cirq.LineQid(2, dimension=2), cirq.NamedQubit("a9")]
SHIFTS = strategies.integers(-70, 70)
ANGLES = strategies.integers(-2000, 2000).map(lambda k: k / 1000)


@strategies.composite
def parts(draw, symbolic):
    register = draw(strategies.permutations(QUBITS))[
        : draw(strategies.sampled_from([6, 5, 4, 3, 2]))
    ]
    shifts = strategies.sampled_from([X, Z, 2 * X - Z + 1]) | SHIFTS if symbolic else SHIFTS
    angles = strategies.sampled_from([T, T * X / 3, sympy.cos(T)]) | ANGLES if symbolic else ANGLES
    kind = draw(strategies.sampled_from(["gate", "moments", "qft", "phases", "gates", "chirp"]))
    if kind == "gate":
        return hq.WeylGate(len(register), draw(shifts), draw(shifts)).on(*register)
    if kind == "moments":
        return hq.weyl_circuit(register, draw(shifts), draw(shifts))
    if kind == "qft":
        transform = draw(strategies.sampled_from([cirq.qft(*register), textbook_qft(register)]))
        return cirq.inverse(transform) if draw(strategies.booleans()) else transform
    if kind == "chirp":
        return chirp(register, draw(angles))
    if kind == "phases":
        pairs = draw(strategies.permutations(list(itertools.combinations(register, 2))))
        return [cirq.CZ(*pair) ** draw(angles) for pair in pairs[draw(strategies.integers(0, 2)) :]]
    gate = draw(strategies.sampled_from([cirq.X, cirq.H, cirq.ISWAP, cirq.CNOT, cirq.SWAP]))
    others = cirq.testing.random_circuit(register, 3, 0.8, random_state=draw(SHIFTS) + 70)
    return [others, (gate ** draw(angles)).on(*register[: gate.num_qubits()])]


def circuits(symbolic):
    return strategies.lists(parts(symbolic), min_size=1, max_size=4).map(cirq.Circuit).filter(len)


@pytest.mark.parametrize(
    ("device", "gateset"),
    [pytest.param(*pair, marks=[pytest.mark.slow] * (pair[0] == "weber")) for pair in TARGETS],
)
@hypothesis.settings(max_examples=20)
@hypothesis.given(
    circuit=circuits(symbolic=True),
    values=strategies.fixed_dictionaries({"x": SHIFTS, "z": SHIFTS, "t": ANGLES}),
    max_qubits=strategies.sampled_from([13, 8, 6]),
)
def test_valid_serializable_and_right(device, gateset, circuit, values, max_qubits):
    compiled = hq.compile_circuit(circuit, device, gateset=gateset, max_qubits=max_qubits)
    assert_compiles_to(compiled, circuit, values)
    assert len(compiled.circuit.all_qubits()) == compiled.report.qubits <= max_qubits
    serializer = cirq_google.CIRCUIT_SERIALIZER
    sent = serializer.deserialize(serializer.serialize(compiled.circuit))
    cirq_google.engine.create_device_from_processor_id(device).validate_circuit(sent)
    assert cirq.parameter_names(sent) == set(compiled.resolver(values).param_dict)


@pytest.mark.slow
@pytest.mark.parametrize(("device", "gateset"), TARGETS[:3])
@hypothesis.settings(max_examples=12)
@hypothesis.given(circuit=circuits(symbolic=False))
def test_never_more_gates_than_cirqs_route(device, gateset, circuit):
    compiled = hq.compile_circuit(circuit, device, gateset=gateset, max_qubits=13)
    assert compiled.report.two_qubit_gates <= cirqs_count(circuit, device, gateset)
    assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize("seed", range(10, 40))
def test_nor_on_small_circuits_where_cirq_may_be_lucky(seed):
    circuit = cirq.testing.random_circuit(3, 6, 0.9, {cirq.CNOT: 2}, random_state=seed)
    routed = cirq.RouteCQC(find_device("line:3")[1].metadata.nx_graph)(circuit)
    theirs = cirq.optimize_for_target_gateset(routed, gateset=cirq.CZTargetGateset())
    compiled = hq.compile_circuit(circuit, "line:3")
    assert compiled.report.two_qubit_gates <= two_qubit_gates(theirs)
    assert_compiles_to(compiled, circuit)


A, B, C = cirq.LineQubit.range(3)


@pytest.mark.parametrize(("device", "gateset"), TARGETS[:3])
@pytest.mark.parametrize(
    "operations",
    [
        [cirq.ISWAP(A, B), cirq.SWAP(A, B)],
        [cirq.SWAP(A, B), cirq.CZ(A, B), cirq.ISWAP(A, B)],
        [hq.WeylGate(3, 5, 1).on(A, B, C)],
    ],
)
def test_nor_where_a_swap_or_a_short_shift_merges(device, gateset, operations):
    circuit = cirq.Circuit(operations)
    compiled = hq.compile_circuit(circuit, device, gateset=gateset)
    assert compiled.report.two_qubit_gates <= cirqs_count(circuit, device, gateset)
    assert_compiles_to(compiled, circuit)
