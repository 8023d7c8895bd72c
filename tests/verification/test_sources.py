"""What a source means: its gates, its symbols and its keys, in Cirq and in Qiskit."""

import cirq
import numpy as np
import pytest
import qiskit
import scipy.linalg
import sympy
from qiskit.circuit import library
from qiskit.circuit.classical import expr

import harmoniq_cirq as hq
from tests.verification.faults import distance_on

a, b, c, d = QUBITS = cirq.LineQubit.range(4)
t = sympy.Symbol("t")


def as_matrix(matrix, *qubits):
    return cirq.Circuit(cirq.MatrixGate(matrix).on(*qubits))


@pytest.mark.parametrize(
    "wrap", [lambda op: op, lambda op: cirq.CircuitOperation(cirq.FrozenCircuit(op))]
)
def test_gates_that_cirq_decomposes_wrongly(wrap):
    angles = np.random.default_rng(1).uniform(0, 6, 8)
    diagonal = cirq.ThreeQubitDiagonalGate(list(angles)).on(c, a, b)
    phasor = cirq.PauliStringPhasor(
        cirq.Y(a) * cirq.X(c), [a, b, c], exponent_neg=0.3, exponent_pos=0.1
    )
    string = cirq.kron(cirq.unitary(cirq.Y), np.eye(2), cirq.unitary(cirq.X))
    cases = [
        (diagonal, np.diag(np.exp(1j * angles))),
        (phasor, scipy.linalg.expm(1j * np.pi * (0.2 * np.eye(8) - 0.1 * string))),
    ]
    for op, matrix in cases:
        # The control makes the global phase count.
        source = cirq.Circuit(cirq.ControlledOperation([d], wrap(op), [0]))
        for phase in (1, 1j):
            whole = scipy.linalg.block_diag(phase * matrix, np.eye(8))
            assert hq.verify(source, as_matrix(whole, d, *op.qubits)).equivalent is (phase == 1)


def test_unusual_spellings_mean_what_they_say():
    real = sympy.Symbol("gamma", real=True)
    single = cirq.testing.random_unitary(4, random_state=3).astype(np.complex64)
    operations = [
        cirq.ry(0.3).controlled(control_values=[True, False, True]).on(d, a, c, b),
        cirq.Z(a) ** sympy.Rational(2, 3),
        cirq.rx(sympy.sin(real)).on(b),
        cirq.MatrixGate(single, unitary_check_atol=1e-6).on(c, a),
    ]
    for source in map(cirq.Circuit, operations):
        assert hq.verify(source, hq.compile_circuit(source, "line:4")).equivalent, source


def test_a_prepared_state_replaces_what_was_there():
    state = cirq.testing.random_superposition(8, random_state=2)
    source = cirq.Circuit(cirq.CNOT(d, a), cirq.StatePreparationChannel(state).on(b, a, c))
    compiled = hq.compile_circuit(source, "grid:2x3")
    assert hq.verify(source, compiled).equivalent
    for wrong in (state.conj(), state[::-1]):
        other = cirq.Circuit(cirq.CNOT(d, a), cirq.StatePreparationChannel(wrong).on(b, a, c))
        assert hq.verify(other, compiled).equivalent is False


def test_keys_masks_and_their_order_count():
    def circuit(first=a, second=b, mask=(True, False), key="m"):
        return cirq.Circuit(
            cirq.measure(first, second, key="m", invert_mask=mask),
            cirq.ry(0.4)(a).with_classical_controls(sympy.Symbol("m") > 1),
            cirq.wait(a, nanos=10 * t),
            cirq.measure(a, c, key=key),
        )

    compiled = hq.compile_circuit(circuit(), "grid:3x3")
    assert hq.verify(circuit(), compiled).equivalent
    for other in (circuit(b, a), circuit(mask=(True, True))):
        result = hq.verify(other, compiled)
        assert distance_on(result.preparation, other, compiled, result.values) > 1e-3
    result = hq.verify(circuit(key="n"), compiled)
    assert result.equivalent is False
    assert "'m' the source measures 2 bits, and the compiled circuit 2 bits and then" in str(result)


def test_symbols_are_drawn_or_given():
    source, other = (cirq.Circuit(cirq.CZ(a, b) ** e, cirq.H(b)) for e in (t, t**2))
    compiled = hq.compile_circuit(source, "line:2")
    assert hq.verify(source, compiled).equivalent
    assert hq.verify(other, compiled, {t: 1}).equivalent
    result = hq.verify(other, compiled, seed=5)
    assert distance_on(result.preparation, other, compiled, result.values) > 1e-3
    assert result == hq.verify(other, compiled, seed=5) != hq.verify(other, compiled, seed=6)


@pytest.mark.parametrize(
    "op",
    [
        cirq.depolarize(0.1).on(a),
        cirq.measure(a, key="m", confusion_map={(0,): np.array([[0.9, 0.1], [0.2, 0.8]])}),
        cirq.X(a).with_classical_controls("never"),
        cirq.X(a) ** 1e17,
    ],
)
def test_what_is_not_understood_is_not_dropped(op):
    assert hq.verify(cirq.Circuit(cirq.H(a), op), cirq.Circuit(cirq.H(a))).equivalent is None


def qiskit_gates(pattern=(2, 0, 1), ctrl_state=1):
    circuit = qiskit.QuantumCircuit(4)
    circuit.initialize(cirq.testing.random_superposition(4, random_state=1), [3, 1])
    circuit.cu(qiskit.circuit.Parameter("t"), 0.2, 0.3, 0.4, 2, 0)
    circuit.append(library.PermutationGate(pattern), [0, 3, 2])
    circuit.append(library.MCXGate(3, ctrl_state=ctrl_state), [3, 0, 1, 2])
    circuit.append(library.SXGate().control(1, annotated=True), [1, 0])
    circuit.barrier()
    return circuit


def qiskit_flow(value=2, case=1, overwritten=0):
    circuit = qiskit.QuantumCircuit(2, 2)
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((circuit.cregs[0], value)) as otherwise:
        circuit.h(0)
        circuit.measure(0, 1)
    with otherwise:
        circuit.ry(0.4, 1)
    with circuit.switch(expr.bit_xor(circuit.cregs[0], 1)) as when:
        with when(case):
            circuit.sx(0)
        with when(when.DEFAULT), circuit.for_loop(range(2)):
            circuit.t(1)
    circuit.measure(0, overwritten)
    return circuit


@pytest.mark.parametrize(
    ("make", "changes"),
    [
        (qiskit_gates, {"pattern": (1, 2, 0), "ctrl_state": 4}),
        (qiskit_flow, {"value": 1, "case": 0, "overwritten": 1}),
    ],
)
def test_qiskit_circuits(make, changes):
    compiled = hq.compile_circuit(make())
    assert hq.verify(make(), compiled).equivalent
    for name, value in changes.items():
        assert hq.verify(make(**{name: value}), compiled).equivalent is False, name


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": "a.qasm"}, "source takes"),
        ({"compiled": None}, "compiled takes"),
        ({"source": cirq.Circuit(cirq.H(a))}, "can't be lined up"),
        ({"compiled": cirq.Circuit(cirq.H(cirq.GridQubit(0, 0)))}, "does not say where"),
        ({"values": {"u": 1}}, "no symbol 'u'. Their symbols are t"),
        ({"values": {"t": "1"}}, "real number"),
        ({"values": {"t": 0.5}}, "must be an integer"),
        ({"values": [1]}, "dictionary"),
        ({"effort": 0}, "above 0"),
        ({"compiled": hq.compile_weyl(2, "line:2")}, "knows only x, z"),
    ],
)
def test_mistakes(arguments, message):
    source = cirq.Circuit(hq.WeylGate(2, t, 1).on(a, b))
    right = {"source": source, "compiled": hq.compile_circuit(source, "line:2")}
    with pytest.raises(ValueError, match=message):
        hq.verify(**right | arguments)
