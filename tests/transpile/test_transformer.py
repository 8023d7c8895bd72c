"""`compile_to_grid` keeps the user's symbols, keys and qubits."""

import cirq
import cirq_google
from cirq_google.engine import create_device_from_processor_id

import harmoniq_cirq as hq
from tests.transpile.circuits import T, X

A, B, C, D, E = LINE = cirq.LineQubit.range(5)
ROW = cirq.GridQubit.rect(1, 5, top=6, left=3)
WILLOW = create_device_from_processor_id("willow_pink")


def tagged(circuit, tag="keep"):
    return [op for op in circuit.all_operations() if tag in op.tags]


def test_what_is_appended_to_the_result_comes_last():
    circuit = cirq.Circuit(cirq.H(A), cirq.CZ(A, B), cirq.H(A), cirq.H(B), tags=["mine"])
    native = hq.compile_to_grid(circuit)
    native.append(cirq.measure(*native.all_qubits()))
    assert native.are_all_measurements_terminal()


def test_the_transformer_keeps_symbols_keys_and_ignored_tags():
    circuit = cirq.Circuit(
        [cirq.X(C).with_tags("keep")] * 3,
        hq.WeylGate(3, X, X + 1)(A, B, C),
        cirq.CX(A, D) ** T,
        cirq.measure(A, B, C, D, key="k"),
        tags=["mine"],
    )
    context = cirq.TransformerContext(cirq.TransformerLogger(), tags_to_ignore=("keep",))
    native = hq.compile_to_grid(circuit.freeze(), context=context)
    WILLOW.validate_circuit(native)
    assert (cirq.parameter_names(native), native.tags) == ({"x", "t"}, ("mine",))
    assert len(tagged(native)) == 3
    sent = cirq_google.CIRCUIT_SERIALIZER.serialize(native)
    results = cirq.Simulator(seed=1).run_sweep(
        cirq_google.CIRCUIT_SERIALIZER.deserialize(sent), [{"x": 2, "t": 1}, {"x": -3, "t": 1}], 5
    )
    assert [result.histogram(key="k") for result in results] == [{0b0110: 5}, {0b1101: 5}]


def test_the_transformer_brings_the_devices_own_qubits_back():
    circuit = cirq.Circuit(cirq.qft(*ROW[:4]), cirq.CX(ROW[0], ROW[3]), cirq.SWAP(ROW[0], ROW[4]))
    native = hq.compile_to_grid(circuit, qubits=ROW)
    WILLOW.validate_circuit(native)
    cirq.testing.assert_allclose_up_to_global_phase(native.unitary(), circuit.unitary(), atol=1e-8)
    assert hq.compile_to_grid(cirq.Circuit()) == cirq.Circuit()
