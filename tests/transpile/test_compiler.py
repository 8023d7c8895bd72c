"""`compile_circuit` on all kinds of gates, and its refusals."""

import re

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T, X

A, B, C, D = LINE = cirq.LineQubit.range(4)


class OnlyAMatrix(cirq.Gate):
    def _num_qubits_(self):
        return 4

    def _unitary_(self):
        return cirq.testing.random_unitary(16, random_state=1)


class WithAnAncilla(cirq.Gate):
    def _num_qubits_(self):
        return 3

    def _unitary_(self):
        return np.diag(1j ** (np.bitwise_count(np.arange(8)) % 2))

    def _decompose_with_context_(self, qubits, context):
        (parity,) = context.qubit_manager.qalloc(1)
        add = [cirq.CNOT(qubit, parity) for qubit in qubits]
        return [*add, cirq.S(parity), *add]


@pytest.mark.parametrize("gateset", ["cz", "syc", "sqrt_iswap"])
@pytest.mark.parametrize(
    "gate",
    [
        cirq.PhasedXZGate(x_exponent=T, z_exponent=X, axis_phase_exponent=0.2),
        cirq.PhasedFSimGate(T, 0.1, X, 0.3, 0.4),
        cirq.SWAP**T,
        cirq.TwoQubitDiagonalGate([T, X, 0.1, 0.4]),
        cirq.rx(T).controlled(2, control_values=[0, 1]),
        (cirq.Y**T).controlled(3),
        cirq.H.controlled(control_values=[False]),
        hq.WeylGate(2, X, 2 * X).controlled(),
        hq.WeylGate(3, X / 3, X),
        cirq.FSimGate(np.pi / 2 - 1e-6, 1e-5),
        cirq.QubitPermutationGate([2, 0, 1]),
        OnlyAMatrix(),
        WithAnAncilla(),
    ],
    ids=lambda gate: type(gate).__name__,
)
def test_all_kinds_of_gates(gate, gateset):
    circuit = cirq.Circuit(gate.on(*LINE[: gate.num_qubits()]))
    compiled = hq.compile_circuit(circuit, "grid:3x3", gateset=gateset)
    assert_compiles_to(compiled, circuit, {"t": -1.3, "x": 3})


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        (cirq.depolarize(0.1)(A), "depolarize(p=0.1)(q(0)): it is not unitary"),
        (hq.WeylChannel(2).on(A, B), "use sample"),
        (cirq.X(B).with_classical_controls("m"), "'m', which no earlier measurement gives"),
        (cirq.MatrixGate(np.ones((2, 2)), unitary_check=False)(A), "away from a unitary one"),
        (cirq.measure(A, confusion_map={(0,): np.eye(2)}), "confusion map"),
        (cirq.IdentityGate(qid_shape=(3,)).on(cirq.LineQid(0, 3)), "acts on a qudit"),
        (cirq.Z(A) ** sympy.Function("f")(T), "Z**f(t)(q(0)): an angle uses f"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(A)), repetitions=X), "is a symbol"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CCX(A, B, C)), 10**9), "past 1,000,000"),
        (cirq.X.on_each(cirq.LineQubit.range(106)), "needs 106 qubits, and the device has 105"),
        (cirq.CZ(A, B) ** np.nan, "an angle is infinite or not a number"),
        (cirq.rx(np.inf)(A), "an angle is infinite or not a number"),
        (cirq.rx(np.nan).controlled()(A, B), "an angle is infinite or not a number"),
        ([], "acts on no qubit"),
    ],
)
def test_what_the_device_cannot_run(operations, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        hq.compile_circuit(cirq.Circuit(operations))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_qubits": 3}, "max_qubits is 3"),
        ({"qubits": [(6, 3), (6, 4), (6, 6), (6, 7)]}, "fall into 2 groups"),
        ({"strategy": "ripple", "max_qubits": 4}, "needs 5 qubits"),
        ({"circuit": cirq.X(A)}, "Give a cirq.Circuit"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        hq.compile_circuit(**{"circuit": hq.weyl_circuit(LINE, 1, 1), **options})
