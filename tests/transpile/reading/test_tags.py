"""Tagged operations are neither merged nor cancelled."""

import cirq
import cirq_google
import pytest
from cirq_google.engine import create_device_from_processor_id

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T

A, B, C, D, E = LINE = cirq.LineQubit.range(5)
ROW = cirq.GridQubit.rect(1, 5, top=6, left=3)
PHYSICAL = cirq_google.PhysicalZTag()


def tagged(circuit, tag="keep"):
    return [op for op in circuit.all_operations() if tag in op.tags]


def test_a_physical_z_stays_a_pulse():
    turns = [(cirq.Z(A) ** t).with_tags(PHYSICAL) for t in (0.25, T)]
    circuit = cirq.Circuit(cirq.H(A), turns, cirq.Z(A), cirq.H(A))
    compiled = hq.compile_circuit(circuit)
    kept = tagged(compiled.resolve({"t": 0.5}), PHYSICAL)
    assert [op.gate.exponent for op in kept] == pytest.approx([0.25, 0.5])
    report = compiled.report
    assert (report.physical_z_gates, report.one_qubit_gates, report.duration_ns) == (2, 4, 100)
    assert_compiles_to(compiled, circuit, {"t": 0.5})


@pytest.mark.parametrize("device", ["willow_pink", "weber", "rainbow"])
@pytest.mark.parametrize(
    "gate",
    [
        *(cirq.X(A), cirq.CZ(A, B), cirq.SWAP(A, B), cirq.CX(A, B) ** T, cirq.CCX(A, B, C)),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(A), cirq.H(A), cirq.CZ(A, B))),
    ],
    ids=lambda op: type(op.gate).__name__,
)
def test_ignored_operations_are_neither_merged_nor_cancelled(device, gate):
    once = hq.compile_circuit(cirq.Circuit(gate.with_tags("keep")), device, tags_to_ignore=["keep"])
    circuit = cirq.Circuit(
        cirq.CZ(A, B), [gate.with_tags("keep")] * 2, cirq.CZ(A, B), cirq.CZ(B, C), cirq.CZ(A, C)
    )
    compiled = hq.compile_circuit(circuit, device, tags_to_ignore="keep")
    assert len(tagged(compiled.circuit)) == 2 * len(tagged(once.circuit)) > 0
    assert compiled.report.ignored_operations == 2 * once.report.ignored_operations > 0
    assert not tagged(hq.compile_circuit(circuit, device).circuit)
    create_device_from_processor_id(device).validate_circuit(compiled.circuit)
    assert_compiles_to(compiled, circuit, {"t": 0.3})


def test_an_ignored_gate_that_the_device_has_is_left_as_it_is():
    operations = [op.with_tags("keep", 7) for op in (cirq.Y(A), cirq.I(A), cirq.CZ(A, B))]
    compiled = hq.compile_circuit(cirq.Circuit(operations), layout=ROW[:2], tags_to_ignore=[7])
    places = dict(zip(LINE, ROW, strict=True))
    assert tagged(compiled.circuit) == [op.transform_qubits(places) for op in operations]
