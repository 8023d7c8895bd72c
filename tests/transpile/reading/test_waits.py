"""Waits are kept, and no gate crosses one."""

import itertools
import random

import cirq
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, random_signals, two_qubit_gates
from tests.readers.qiskit_oracle import read
from tests.transpile.circuits import T

A, B, C, D, E = LINE = cirq.LineQubit.range(5)
ROW = cirq.GridQubit.rect(1, 5, top=6, left=3)


def wait_moments(circuit):
    return [k for k, m in enumerate(circuit) if any(isinstance(op.gate, cirq.WaitGate) for op in m)]


@pytest.mark.parametrize("decouple", [False, True])
def test_a_lifetime_experiment(decouple):
    circuit = cirq.Circuit(cirq.X(A), cirq.wait(A, micros=20), cirq.measure(A, key="m"))
    compiled = hq.compile_circuit(circuit, layout={A: ROW[1]}, decouple=decouple)
    flip, wait, reading = compiled.circuit.all_operations()
    assert (flip.qubits, wait) == ((ROW[1],), cirq.wait(ROW[1], micros=20))
    assert reading == cirq.measure(ROW[1], key="m")
    report = compiled.report
    assert (report.waits, report.duration_ns, report.moments) == (1, 20_025, 2)
    assert report.idle_fidelity < 0.9
    assert "keeps 1 wait" in str(report)
    assert hq.compile_circuit(read(compiled.to_qasm())).report.duration_ns == 20_025


def test_a_sweep_of_a_wait():
    name = sympy.Symbol("g0_x")
    circuit = cirq.Circuit(cirq.rx(T)(A), cirq.wait(A, B, nanos=2 * name), cirq.rx(-T)(A))
    compiled = hq.CompiledCircuit.from_json(hq.compile_circuit(circuit).to_json())
    sweep = compiled.resolver(cirq.Points(name, [10, 300]) * cirq.Points(T, [0.4]))
    for point, length in zip(sweep, (20, 600), strict=True):
        native = cirq.resolve_parameters(compiled.circuit, point)
        assert native[1] == cirq.Moment(cirq.wait(*compiled.input_qubits, nanos=length))
    assert_compiles_to(compiled, circuit, {name: 10, T: 0.4})


@pytest.mark.parametrize("seed", range(8))
def test_each_wait_finds_the_state_that_was_written(seed):
    """Swaps may move a qubit, so a Z in each wait's place shows whom it meets, and when."""
    rng, parts = random.Random(seed), []
    for k in range(3):
        parts.append(cirq.testing.random_circuit(LINE, 4, 0.9, random_state=3 * seed + k))
        if k < 2:
            waiting = rng.sample(LINE, 2)
            parts.append(cirq.Circuit(cirq.wait(q, nanos=1 + q.x + 7 * k) for q in waiting))
    circuit = cirq.Circuit.from_moments(*itertools.chain(*parts)) + cirq.I.on_each(LINE)
    compiled = hq.compile_circuit(circuit, "grid:2x3")
    assert len(wait_moments(compiled.circuit)) == 2

    def turn(op):
        is_wait = isinstance(op.gate, cirq.WaitGate)
        return cirq.rz(op.gate.duration.total_nanos())(*op.qubits) if is_wait else op

    class Turned:
        input_qubits, output_qubits = compiled.input_qubits, compiled.output_qubits
        circuit, resolver = compiled.circuit.map_operations(turn), compiled.resolver

    assert_compiles_to(Turned, circuit.map_operations(turn))


def test_gates_stay_on_their_side_of_a_wait_on_another_qubit():
    circuit = cirq.Circuit.from_moments(cirq.CZ(B, C), cirq.wait(A, nanos=90), cirq.CZ(B, C))
    native = hq.compile_circuit(circuit).circuit
    (at,) = wait_moments(native)
    assert (two_qubit_gates(native[:at]), two_qubit_gates(native[at:])) == (1, 1)


def test_waits_in_subcircuits_side_by_side_share_their_moments():
    echo = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.wait(A, nanos=100), cirq.X(A)), 2)
    report = hq.compile_circuit(cirq.Circuit(echo, echo.with_qubits(B))).report
    assert (report.waits, report.one_qubit_gates, report.duration_ns) == (4, 4, 250)


def test_the_sampler_keeps_a_wait_and_tells_its_lengths_apart(tmp_path):
    def run(micros, **options):
        after = cirq.Circuit(cirq.X(A), cirq.X(B), cirq.wait(A, B, micros=micros))
        return hq.sample(random_signals(2, 4), 4000, "qvm", downstream=after, seed=1, **options)

    short, long = run(0, output=tmp_path / "run.json"), run(35)
    assert long.distance > short.distance + 0.05
    assert long.report.waits == 1
    with pytest.raises(ValueError, match="differs in waits"):
        run(35, output=tmp_path / "run.json")


def test_a_wait_inside_a_gate_of_your_own_is_kept():
    class Echo(cirq.testing.SingleQubitGate):
        def _decompose_(self, qubits):
            return [cirq.X(*qubits), cirq.wait(*qubits, nanos=70), cirq.X(*qubits)]

    report = hq.compile_circuit(cirq.Circuit(Echo().on(A))).report
    assert (report.waits, report.one_qubit_gates, report.duration_ns) == (1, 2, 120)
