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


VIA_MODEL = cirq_google.FSimViaModelTag()


def device_with_any_fsim():
    specification = create_device_from_processor_id("willow_pink").to_proto()
    specification.valid_gates.add().fsim_via_model.SetInParent()
    return cirq_google.GridDevice.from_proto(specification)


@pytest.mark.parametrize("cures", [{}, {"decouple": True, "twirl": True}])
def test_so_is_a_gate_that_the_device_has_by_its_tag(cures):
    device, gate = device_with_any_fsim(), cirq.FSimGate(0.3, 0.8)
    pairs = [(A, B), (B, A), (C, A), (B, D), (D, C), (A, D), (B, C)]
    circuit = cirq.Circuit(
        [
            cirq.Z(a) ** (0.1 + k / 7),
            gate(a, b).with_tags(VIA_MODEL),
            cirq.CZ(a, C if a != C else D),
        ]
        for k, (a, b) in enumerate(pairs)
    )
    compiled = hq.compile_circuit(circuit, device, tags_to_ignore=[VIA_MODEL], **cures)
    assert [op.gate for op in tagged(compiled.circuit, VIA_MODEL)] == [gate] * len(pairs)
    device.validate_circuit(compiled.circuit)
    assert_compiles_to(compiled, circuit)


def test_such_a_gate_is_never_taken_for_the_usual_one():
    def compiled(theta, **options):
        circuit = cirq.Circuit(cirq.FSimGate(theta, 0.8)(A, B).with_tags(VIA_MODEL))
        options |= {"layout": ROW[:2], "tags_to_ignore": [VIA_MODEL]}
        return hq.compile_circuit(circuit, device_with_any_fsim(), **options)

    measured = {(ROW[0], ROW[1]): cirq.PhasedFSimGate(0, 0.1, 0, 0.05, 3.14)}
    assert compiled(0.3, z_phases=measured).circuit == compiled(0.3).circuit
    with pytest.raises(ValueError, match="OpenQASM has no form"):
        compiled(0.3).to_qasm()
    with pytest.raises(ValueError, match="Resolve its symbols"):
        compiled(T)
