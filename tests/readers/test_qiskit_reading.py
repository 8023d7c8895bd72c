"""Qiskit's instructions are told by their type, and checked."""

import cirq
import numpy as np
import pytest
import qiskit
from qiskit.circuit import Gate, Parameter, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary

from harmoniq_cirq.readers.from_qiskit import from_qiskit
from tests.readers.qiskit_oracle import assert_same_gate, outcome
from transpile import is_barrier

NAMES = "reset barrier measure delay box clifford initialize if_else for_loop switch_case"


def holding(gate):
    circuit = qiskit.QuantumCircuit(gate.num_qubits)
    circuit.append(gate, np.roll(range(gate.num_qubits), 1).tolist())
    return circuit


def subcircuit(angle=0.4, name="mine"):
    inner = qiskit.QuantumCircuit(2, name=name, global_phase=0.3)
    inner.rx(angle, 0)
    inner.cry(1.1, 0, 1)
    return inner


@pytest.mark.parametrize("name", [*NAMES.split(), "h", "cx", "mcx", "unitary"])
def test_a_subcircuit_is_its_gates_whatever_its_name(name):
    inner = subcircuit(name=name)
    for gate in (inner.to_instruction(), inner.to_gate()):
        assert_same_gate(from_qiskit(holding(gate)), holding(subcircuit().to_gate()))
        outer = qiskit.circuit.AnnotatedOperation(gate, qiskit.circuit.InverseModifier())
        found = from_qiskit(holding(outer))
        assert_same_gate(found, holding(subcircuit().inverse().to_gate()))
        assert not any(map(is_barrier, found.all_operations()))


def test_a_standard_gate_is_itself_whatever_its_name():
    gate = library.SGate().to_mutable()
    gate.name = "h"
    assert list(from_qiskit(holding(gate)).all_operations()) == [cirq.S(cirq.LineQubit(0))]


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("ctrl_state", [3, 1])
def test_a_controlled_subcircuit_follows_assign_parameters(annotated, ctrl_state):
    def controlled(angle):
        return holding(subcircuit(angle).to_gate().control(2, None, ctrl_state, annotated))

    p = Parameter("p")
    for value, angle in ((p, 0.7), (2 * p, 1.4), (0.2, 0.2)):
        circuit = from_qiskit(controlled(p).assign_parameters({p: value}))
        assert_same_gate(cirq.resolve_parameters(circuit, {"p": 0.7}), controlled(angle))


def test_a_parameter_that_the_circuit_has_not_is_refused():
    gate = Gate("mine", 2, [])
    gate.definition = subcircuit(Parameter("lost"))
    with pytest.raises(ValueError, match="'lost', which the circuit has not"):
        from_qiskit(holding(gate))


class WithMatrix(Gate):
    def __init__(self, matrix, definition):
        super().__init__("mine", 2, [])
        self.matrix, self.definition = np.array(matrix), definition

    def __array__(self, dtype=None, copy=None):
        return self.matrix


def test_a_definition_is_held_against_the_gates_matrix():
    matrix = random_unitary(4, seed=1).data
    circuit = holding(WithMatrix(matrix, subcircuit()))
    with pytest.warns(UserWarning, match="differs from its matrix"):
        assert_same_gate(from_qiskit(circuit), circuit)
    assert_same_gate(from_qiskit(holding(WithMatrix(matrix, None))), circuit)


@pytest.mark.filterwarnings("error")
def test_a_definitions_phase_is_that_of_the_matrix():
    gate = WithMatrix(1j * Operator(subcircuit()).data, subcircuit())
    circuit = holding(gate.control(1, annotated=True))
    assert_same_gate(from_qiskit(circuit), circuit)


def test_a_preparation_is_held_against_its_state():
    gate = library.StatePreparation([0.6, 0, 0.48j, -0.64])
    assert_same_gate(from_qiskit(holding(gate.inverse())), holding(gate.inverse()))
    gate.definition = subcircuit()
    with pytest.raises(ValueError, match="don't prepare its state"):
        from_qiskit(holding(gate))


def test_an_evolution_is_its_product_formula_with_a_warning():
    circuit = holding(library.PauliEvolutionGate(SparsePauliOp(["XY", "ZI"]), 0.9))
    with pytest.warns(UserWarning, match="product formula"):
        assert_same_gate(from_qiskit(circuit), circuit.decompose())


def test_stores():
    circuit = qiskit.QuantumCircuit(
        qiskit.QuantumRegister(2), c := qiskit.ClassicalRegister(4, "c")
    )
    circuit.store(c, 0b0110)
    circuit.store(c[1], False)
    circuit.x(0)
    circuit.measure(0, 0)
    copy = circuit.add_var("copy", expr.lift(0, types.Uint(4)))
    with circuit.if_test((c[0], 1)):
        circuit.store(copy, c)
    with circuit.if_test((c[0], 0)):
        circuit.store(expr.index(copy, 2), False)
    with circuit.if_test(expr.equal(copy, 0b0101)):
        circuit.x(1)
    circuit.measure(1, 3)
    assert outcome(from_qiskit(circuit)) == {"c": 0b1101}


def test_a_loop_over_a_variable():
    circuit = qiskit.QuantumCircuit(1, 1)
    loop = circuit.for_loop(range(4), expr.Var.new("k", types.Uint(2)))
    with loop as k, circuit.if_test(expr.equal(k, 2)):
        circuit.x(0)
    circuit.measure(0, 0)
    assert outcome(from_qiskit(circuit)) == {"c": 1}


def test_what_is_not_known_is_refused():
    timed, given = qiskit.QuantumCircuit(1), qiskit.QuantumCircuit(1)
    with timed.box(duration=100, unit="ns"):
        timed.x(0)
    with given.if_test(given.add_input("flag", types.Bool())):
        given.x(0)
    for circuit, message in [
        (timed, "a box has a duration"),
        (holding(library.RVGate(Parameter("p"), 1, 2)), "Assign its parameters"),
        (given, "'flag' is an input"),
        (holding(qiskit.circuit.Instruction("barrier", 1, 0, [])), "no fixed sequence"),
        (holding(library.UnitaryGate([[1, 1], [0, 1]], check_input=False)), "not unitary"),
    ]:
        with pytest.raises(ValueError, match=message):
            from_qiskit(circuit)
