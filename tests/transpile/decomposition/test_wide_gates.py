"""Gates with many controls, matrices on three and four qubits, and states to load."""

import itertools

import cirq
import numpy as np
import pytest
import qiskit

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T

LINE = cirq.LineQubit.range(31)
TARGETS = [("willow_pink", "cz"), ("weber", "sqrt_iswap"), ("rainbow", "syc")]


def flip(controls, **options):
    return cirq.Circuit(cirq.X(LINE[controls]).controlled_by(*LINE[:controls], **options))


def gates_of(circuit, **options):
    return hq.compile_circuit(circuit, **options).report.two_qubit_gates


@pytest.mark.filterwarnings("ignore::harmoniq_cirq.HardwareWarning")
def test_the_count_grows_linearly():
    assert gates_of(flip(6)) == gates_of(flip(6, control_values=[0, 1, 0, 0, 1, 1])) == 31
    assert gates_of(flip(30)) < 7 * 30
    assert gates_of(flip(30), max_qubits=32) < 14 * 30
    assert gates_of(flip(29) + cirq.H(LINE[30]), max_qubits=31) < 28 * 30


@pytest.mark.slow
@pytest.mark.parametrize("spare", [0, 1, 2, 5])
@pytest.mark.parametrize(
    ("controls", "gate"),
    [
        *((k, cirq.X) for k in (3, 5, 7)),
        (6, cirq.rx(T)),
        (4, cirq.Y**0.3),
        (3, cirq.SWAP),
        (3, cirq.CCZ**T),
        (2, cirq.XX**0.4),
        (4, cirq.GlobalPhaseGate(1j)),
        (2, cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1))),
    ],
    ids=lambda value: str(value)[:8],
)
def test_any_number_of_ancillas_will_do(controls, gate, spare):
    width = controls + gate.num_qubits()
    wide = gate.controlled(control_values=[k % 3 != 1 for k in range(controls)])
    for idle in (0, 1)[: 1 + (not spare)]:
        circuit = cirq.Circuit(wide.on(*LINE[:width]), cirq.H.on_each(LINE[width : width + idle]))
        compiled = hq.compile_circuit(circuit, max_qubits=width + idle + spare)
        assert compiled.report.qubits <= width + idle + spare
        assert_compiles_to(compiled, circuit, {"t": 0.7})


def test_controls_with_several_sets_of_values():
    for values in (cirq.SumOfProducts([(0, 1, 1), (1, 0, 0)]), [(0, 1), 0, 1]):
        circuit = flip(3, control_values=values)
        assert_compiles_to(hq.compile_circuit(circuit), circuit)


def test_a_control_shows_the_phase_that_a_decomposition_drops():
    class Careless(cirq.testing.ThreeQubitGate):
        def _unitary_(self):
            return 1j * cirq.unitary(cirq.CCX)

        def _decompose_(self, qubits):
            return cirq.CCX(*qubits)

    circuit = cirq.Circuit(Careless().on(*LINE[:3]).controlled_by(LINE[3]))
    assert_compiles_to(hq.compile_circuit(circuit), circuit)


@pytest.mark.parametrize("step", [1, -1])
def test_an_incrementers_gates_share_one_chain(step):
    bits = LINE[:8]
    circuit = cirq.Circuit(cirq.X(bits[k]).controlled_by(*bits[k + 1 :]) for k in range(8)[::step])
    assert gates_of(circuit) < 70
    adder = cirq.Circuit(hq.WeylGate(8, step, 0).on(*bits))
    assert_compiles_to(hq.compile_circuit(circuit, max_qubits=14), adder)


@pytest.mark.parametrize("places", list(itertools.permutations(range(3))))
def test_a_toffoli_takes_the_form_that_suits_its_places(places):
    circuit = cirq.Circuit(cirq.CCX(*LINE[:3]))
    compiled = hq.compile_circuit(circuit, "line:3", layout=[(0, k) for k in places])
    assert compiled.report.two_qubit_gates == 7
    assert_compiles_to(compiled, circuit)


def test_a_second_route_finds_a_shorter_fredkin_gate():
    assert gates_of(cirq.Circuit(cirq.CSWAP(*LINE[:3]))) <= 9


@pytest.mark.parametrize(("device", "gateset"), TARGETS)
@pytest.mark.parametrize(("n", "most"), [(3, 17), (4, 66)])
def test_random_matrices(device, gateset, n, most):
    matrix = cirq.testing.random_unitary(2**n, random_state=n)
    circuit = cirq.Circuit(cirq.MatrixGate(matrix).on(*LINE[:n][::-1]))
    compiled = hq.compile_circuit(circuit, device, gateset=gateset)
    assert compiled.report.two_qubit_gates <= most
    assert_compiles_to(compiled, circuit)


@pytest.mark.parametrize(
    ("matrix", "most"),
    [
        (1j * cirq.unitary(cirq.CCX), 7),
        (cirq.unitary(cirq.CSWAP), 10),
        (np.kron(cirq.unitary(cirq.CX), cirq.unitary(cirq.ISWAP)), 3),
        (cirq.unitary(cirq.Circuit(cirq.CX(LINE[0], LINE[2]), cirq.H(LINE[1]))), 1),
        (np.diag(np.exp(1j * np.arange(8) ** 3)), 10),
        (np.roll(np.eye(8), 3, axis=0), 27),
        (np.fft.fft(np.eye(16), norm="ortho"), 135),
    ],
    ids=range(7),
)
def test_matrices_with_a_structure(matrix, most):
    gate = cirq.MatrixGate(matrix)
    circuit = cirq.Circuit(gate.on(*LINE[: gate.num_qubits()]))
    compiled = hq.compile_circuit(circuit)
    assert compiled.report.two_qubit_gates <= most
    assert_compiles_to(compiled, circuit)


def loaded_by(compiled):
    ends = compiled.output_qubits
    order = [*ends, *sorted(compiled.circuit.all_qubits() - set(ends))]
    final = compiled.circuit.final_state_vector(qubit_order=order, dtype=complex)
    return final.reshape(2 ** len(ends), -1)


def random_state(n):
    return cirq.testing.random_superposition(2**n, random_state=n)


@pytest.mark.parametrize(
    ("state", "most"),
    [
        *((random_state(n), most) for n, most in ((1, 0), (2, 1), (3, 4), (6, 36))),
        (np.eye(32)[19], 0),
        (np.kron(random_state(2), random_state(3)), 5),
        ((np.eye(64)[0] + 1j * np.eye(64)[63]) / np.sqrt(2), 9),
        (np.eye(64)[2 ** np.arange(6)].T @ np.exp(1j * np.arange(6)) / np.sqrt(6), 9),
    ],
    ids=range(8),
)
def test_a_state_preparation_channel_takes_our_loaders(state, most):
    gate = cirq.StatePreparationChannel(state)
    compiled = hq.compile_circuit(cirq.Circuit(gate.on(*LINE[: gate.num_qubits()])))
    assert compiled.report.two_qubit_gates <= most
    assert np.linalg.norm(state.conj() @ loaded_by(compiled)) == pytest.approx(1, abs=1e-8)


def test_a_state_replaces_what_the_qubits_held():
    state, theirs = random_state(3), qiskit.QuantumCircuit(3)
    theirs.h(1)
    theirs.initialize(state, [2, 1, 0])
    ours = cirq.Circuit(cirq.H(LINE[1]), cirq.StatePreparationChannel(state).on(*LINE[:3]))
    for compiled in map(hq.compile_circuit, (ours, theirs)):
        assert (compiled.report.resets, compiled.report.two_qubit_gates <= 4) == (1, True)
        assert np.linalg.norm(state.conj() @ loaded_by(compiled)) == pytest.approx(1, abs=1e-8)
