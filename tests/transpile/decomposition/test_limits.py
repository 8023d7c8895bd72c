"""What is too large, or can't be unrolled, is refused before its gates or its matrix are made."""

import itertools

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from transpile import limits

A, B, C, *_ = LINE = cirq.LineQubit.range(41)
READ = cirq.measure(LINE[-1], key="m")
BOTH_ENTRANCES = pytest.mark.parametrize("compile_it", [hq.compile_circuit, hq.compile_to_grid])


def loop(repetitions, *operations, **options):
    return cirq.CircuitOperation(cirq.FrozenCircuit(operations), repetitions, **options)


def gate_with(qubits, **methods):
    return type("Own", (cirq.Gate,), {"_num_qubits_": lambda _: qubits, **methods})()


def never(*_):
    pytest.fail("The gate was asked for what takes too much memory.")


class Multiply(cirq.ArithmeticGate):
    """Multiplies by a power of 2 modulo 5, as in Shor's algorithm."""

    def __init__(self, *registers):
        self._registers = registers

    def registers(self):
        return self._registers

    def with_registers(self, *registers):
        return Multiply(*registers)

    def apply(self, value, exponent):
        return value * pow(2, exponent, 5) % 5 if value < 5 else value


@BOTH_ENTRANCES
@pytest.mark.parametrize(
    "gate",
    [
        Multiply([2] * 3, [2] * 9),
        gate_with(40, _apply_unitary_=never),
        gate_with(15, _unitary_=never),
    ],
    ids=["arithmetic", "applied", "matrix"],
)
@pytest.mark.parametrize(
    "wrapped",
    [
        lambda op: op,
        lambda op: op.with_tags(cirq.VirtualTag()),
        lambda op: op.with_classical_controls("m"),
        lambda op: loop(2, op),
    ],
    ids=["plain", "tagged", "conditional", "looped"],
)
def test_a_wide_gate_without_parts(compile_it, gate, wrapped):
    circuit = cirq.Circuit(READ, wrapped(gate.on(*LINE[: gate.num_qubits()])))
    with pytest.raises(ValueError, match=r"only its matrix .* limit of 11 .* _decompose_"):
        compile_it(circuit)


def test_a_wide_gate_that_is_pinned_or_says_nothing():
    pinned = gate_with(40, _apply_unitary_=never).on(*LINE[:40]).with_tags("keep")
    with pytest.raises(ValueError, match="only its matrix"):
        hq.compile_circuit(cirq.Circuit(pinned), tags_to_ignore="keep")
    with pytest.raises(ValueError, match="neither its matrix nor its parts"):
        hq.compile_circuit(cirq.Circuit(gate_with(40).on(*LINE[:40])))


def test_narrow_arithmetic_still_compiles():
    circuit = cirq.Circuit(Multiply([2] * 3, [2] * 3).on(*LINE[:6]))
    assert_compiles_to(hq.compile_circuit(circuit, max_qubits=10), circuit)


ROUND = [cirq.H(A), cirq.CZ(A, B)]
LONG = {
    "repeated": lambda: loop(10**9, ROUND),
    "on one qubit": lambda: loop(10**9, cirq.T(A)),
    "empty": lambda: loop(10**9, cirq.Moment()),
    "backwards": lambda: loop(-(10**9), ROUND),
    "nested": lambda: loop(1000, loop(1000, loop(1000, ROUND))),
    "controlled": lambda: loop(10**9, ROUND).controlled_by(C),
    "tagged": lambda: loop(10**9, ROUND).with_tags("any"),
    "conditional": lambda: loop(10**9, ROUND).with_classical_controls("m"),
    "together": lambda: [loop(400_000, ROUND)] * 2,
    "in a gate": lambda: gate_with(2, _decompose_=lambda *_: loop(10**9, ROUND)).on(A, B),
    "either value": lambda: cirq.X(A).controlled_by(*LINE[1:], control_values=[(0, 1)] * 40),
    "diagonal": lambda: cirq.DiagonalGate([0.1] * 2**19).on(*LINE[:19]),
}


@BOTH_ENTRANCES
@pytest.mark.parametrize("name", LONG)
def test_too_many_gates_are_counted_without_being_made(compile_it, name, monkeypatch):
    circuit = cirq.Circuit(READ, LONG[name]())
    monkeypatch.setattr(cirq.CircuitOperation, "mapped_circuit", never)
    monkeypatch.setattr(cirq.DiagonalGate, "_decompose_", never)
    with pytest.raises(ValueError, match=r"can't run .* past 1,000,000 gates\. Use fewer"):
        compile_it(circuit)


@pytest.fixture
def low_limit(monkeypatch):
    for module in ("transpile.limits", "transpile.decomposition.own_parts"):
        monkeypatch.setattr(f"{module}.LIMITS", limits.LIMITS._replace(gates=1000))


@pytest.mark.usefixtures("low_limit")
@pytest.mark.parametrize(
    ("gate", "remedy"),
    [
        (cirq.MatrixGate(cirq.testing.random_unitary(32, random_state=1)), "smaller gates"),
        (
            cirq.StatePreparationChannel(cirq.testing.random_superposition(512, random_state=1)),
            "shorter state",
        ),
        (gate_with(2, _decompose_=lambda _, on: itertools.repeat(cirq.CZ(*on))), "Use fewer"),
        (cirq.T.controlled(40), "ancillas"),
    ],
    ids=["matrix", "state", "endless", "controls"],
)
def test_a_gate_whose_parts_pass_the_limit(gate, remedy):
    with pytest.raises(ValueError, match=f"past 1,000 gates.*{remedy}"):
        hq.compile_circuit(cirq.Circuit(gate.on(*LINE[: gate.num_qubits()])), max_qubits=41)


@pytest.mark.usefixtures("low_limit")
def test_but_one_with_a_structure_has_few_parts():
    matrix = cirq.kron(*(cirq.testing.random_unitary(4, random_state=k) for k in range(3)))
    product = cirq.Circuit(cirq.MatrixGate(matrix).on(*LINE[:6]))
    assert_compiles_to(hq.compile_circuit(product), product)
    cat = cirq.StatePreparationChannel(np.eye(1024)[0] + 1j * np.eye(1024)[-1])
    assert hq.compile_circuit(cirq.Circuit(cat.on(*LINE[:10]))).report.two_qubit_gates < 20


@pytest.mark.usefixtures("low_limit")
@pytest.mark.parametrize("rounds", [1, 2])
def test_repetitions_that_an_outer_subcircuit_gives(rounds):
    n = sympy.Symbol("n")
    outer = loop(rounds, loop(n, ROUND), param_resolver={n: 600})
    with pytest.raises(ValueError, match="past 1,000 gates"):
        hq.compile_circuit(cirq.Circuit(outer))


class While(cirq.Operation):
    """Like the one in Cirq's pre-release."""

    qubits = (A,)
    classical_controls = frozenset([cirq.KeyCondition(cirq.MeasurementKey("m"))])

    def with_qubits(self, *qubits):
        return self

    def without_classical_controls(self):
        raise NotImplementedError("A loop has no meaning without its condition.")

    def _control_keys_(self):
        return frozenset([cirq.MeasurementKey("m")])


@pytest.mark.parametrize(
    "op",
    [While(), While().with_tags("keep"), loop(2, While()), While().with_classical_controls("m")],
)
def test_a_loop_over_a_condition(op):
    with pytest.raises(ValueError, match=r"while loop.*fixed number of rounds"):
        hq.compile_circuit(cirq.Circuit(READ, op), tags_to_ignore="keep")


def test_a_gate_that_is_not_finished():
    def unfinished(*_):
        raise NotImplementedError("later")

    with pytest.raises(ValueError, match=r"does not implement .*later.*other gates"):
        hq.compile_circuit(cirq.Circuit(gate_with(1, _decompose_=unfinished).on(A)))
