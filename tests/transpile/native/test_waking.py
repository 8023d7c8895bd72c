"""A qubit's first pulse comes as late as it can, and passes nothing that the user wrote."""

import itertools

import cirq
import pytest

import harmoniq_cirq as hq
import transpile.search.candidates
from tests.oracles import assert_compiles_to

A, B, C, D = LINE = cirq.LineQubit.range(4)
BUSY = [[cirq.CZ(B, C).with_tags("keep"), cirq.H(B), cirq.H(C)]] * 4


def moments_of(compiled, position):
    """The moments of a qubit's pulses, two-qubit gates and waits."""
    qubit = compiled.input_qubits[position]
    found = enumerate(moment.operation_at(qubit) for moment in compiled.circuit)
    return [k for k, op in found if op and not isinstance(op.gate, cirq.ZPowGate)]


def compiled_from(*gates, **options):
    return hq.compile_circuit(cirq.Circuit(*gates), tags_to_ignore="keep", **options)


def test_a_first_pulse_stands_just_before_its_first_gate():
    compiled = compiled_from(cirq.H(A), itertools.starmap(cirq.CNOT, itertools.pairwise(LINE)))
    assert [moments_of(compiled, k)[:2] for k in range(4)] == [[0, 1], [0, 1], [2, 3], [4, 5]]


def test_a_lone_pulse_comes_last():
    compiled = compiled_from(cirq.X(A), BUSY)
    assert moments_of(compiled, 0) == [len(compiled.circuit) - 1]


@pytest.mark.parametrize("stop", [hq.barrier(A, B, C), cirq.wait(B, nanos=50)], ids=str)
def test_a_pulse_goes_up_to_a_barrier_or_a_wait_and_no_further(stop):
    before = cirq.Circuit(cirq.X(A), BUSY)
    compiled = compiled_from(before, cirq.Moment(stop), cirq.Circuit(BUSY))
    assert moments_of(compiled, 0) == [len(compiled_from(before).circuit) - 1]


def test_a_pinned_pulse_stays():
    assert moments_of(compiled_from(cirq.X(A).with_tags("keep"), BUSY), 0) == [0]


def test_a_sleeping_qubit_is_decoupled_only_if_it_may_hold_data():
    gates = (cirq.H(A), BUSY * 4)
    assert len(moments_of(compiled_from(gates, decouple=True), 0)) > 1
    assert len(moments_of(compiled_from(gates, cirq.measure(B), decouple=True), 0)) == 1


@pytest.mark.parametrize("seed", range(6))
def test_the_circuit_does_the_same_and_gets_no_longer(seed, monkeypatch):
    gates = {cirq.CZ: 2, cirq.H: 1, cirq.T: 1, hq.BarrierGate(2): 2}
    circuit = cirq.testing.random_circuit(LINE, 10, 0.6, gates, seed)
    late = hq.compile_circuit(circuit)
    assert_compiles_to(late, circuit, {})
    monkeypatch.setattr(transpile.search.candidates, "with_late_first_pulses", lambda s, _: s)
    early = hq.compile_circuit(circuit)
    assert late.report.duration_ns <= early.report.duration_ns
    assert len(late.circuit) <= len(early.circuit)


def test_a_pulse_makes_no_layer_take_time():
    in_turn = (cirq.CZ(*pair).with_tags("keep") for pair in itertools.pairwise(LINE))
    assert compiled_from(cirq.H.on_each(LINE), in_turn).report.duration_ns == 25 + 3 * 42
