import dataclasses
import re

import cirq
import cirq_google
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_acts_as_weyl

NOISE = cirq_google.engine.load_device_noise_properties("willow_pink")


def spoiled(kind, qubit):
    if kind in ("t1_ns", "tphi_ns"):
        return NOISE.with_params(**{kind: {qubit: 500}})
    if kind == "readout":
        return NOISE.with_params(readout_errors={qubit: [0.3, 0.3]})
    worse = {k: 0.1 for k in NOISE.gate_pauli_errors if k.gate_type is kind and qubit in k.qubits}
    return NOISE.with_params(gate_pauli_errors=worse)


@pytest.mark.parametrize("strategy", ["qft", "ripple"])
@pytest.mark.parametrize("kind", ["t1_ns", "tphi_ns", "readout", cirq.PhasedXZGate, cirq.CZPowGate])
def test_each_kind_of_error_moves_the_layout(kind, strategy):
    qubit = hq.compile_weyl(5, strategy=strategy).output_qubits[1]
    moved = hq.compile_weyl(5, strategy=strategy, calibration=spoiled(kind, qubit))
    assert qubit not in moved.output_qubits


def test_calibration_as_object_or_file(tmp_path):
    calibration = cirq_google.engine.load_median_device_calibration("willow_pink")
    cirq.to_json(calibration, tmp_path / "calibration.json")
    for given in (calibration, tmp_path / "calibration.json"):
        assert hq.compile_weyl(4, calibration=given) == hq.compile_weyl(4)
    (tmp_path / "other.json").write_text("[1]")
    with pytest.raises(ValueError, match="is a list"):
        hq.compile_weyl(4, calibration=tmp_path / "other.json")


def test_pair_without_calibration_is_unusable():
    pair = set(hq.compile_weyl(4, strategy="qft").output_qubits[:2])
    errors = {k: v for k, v in NOISE.gate_pauli_errors.items() if set(k.qubits) != pair}
    compiled = hq.compile_weyl(4, calibration=dataclasses.replace(NOISE, gate_pauli_errors=errors))
    assert all(set(op.qubits) != pair for op in compiled.circuit.all_operations())


def test_named_qubits():
    row = [(6, column) for column in range(3, 7)]
    compiled = hq.compile_weyl(4, qubits=row)
    assert compiled.circuit.all_qubits() == {cirq.GridQubit(*place) for place in row}
    assert_acts_as_weyl(compiled, 7, 2)


def test_any_grid_device():
    weber = cirq_google.engine.create_device_from_processor_id("weber")
    assert hq.compile_weyl(3, weber) == hq.compile_weyl(3, "weber")
    specification = cirq_google.engine.virtual_engine_factory.create_device_spec_from_processor_id(
        "weber"
    )
    del specification.valid_targets[0].targets[0]
    device = cirq_google.GridDevice.from_proto(specification)
    compiled = hq.compile_weyl(4, device)
    device.validate_circuit(compiled.circuit)
    assert (compiled.report.gateset, compiled.report.calibrated) == ("sqrt_iswap", False)


def test_sycamore_never_defaults_to_cz():
    assert {hq.compile_weyl(3, name).report.gateset for name in ("weber", "rainbow")} == {"syc"}
    with pytest.warns(hq.HardwareWarning, match="not calibrated"):
        hq.compile_weyl(3, "weber", gateset=cirq.CZTargetGateset())


@pytest.mark.filterwarnings("ignore::harmoniq_cirq.HardwareWarning")
@pytest.mark.parametrize(
    ("device", "strategy", "largest"),
    [
        ("rainbow", "qft", 17),
        ("rainbow", "ripple", 10),
        ("grid:5x7", "qft", 35),
        ("line:9", "ripple", 3),
    ],
)
def test_error_names_the_largest_register_that_fits(device, strategy, largest):
    with pytest.raises(ValueError, match=f"{strategy} fits up to n = {largest}\\b"):
        hq.compile_weyl(40, device, strategy)
    assert len(hq.compile_weyl(largest, device, strategy).input_qubits) == largest


def test_willows_longest_path_is_found():
    # The chip has 49 qubits of one chessboard colour, so no path passes 99.
    with pytest.raises(ValueError, match="qft fits up to n = 99"):
        hq.compile_weyl(100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 0}, "whole number"),
        ({"n": 2.5}, "whole number"),
        ({"n": 10**6}, "past the limit"),
        ({"device": "willow"}, "Choose from willow_pink"),
        ({"device": "grid:0x3"}, "0 qubits"),
        ({"strategy": "fast"}, "Choose auto"),
        ({"gateset": "cnot"}, "Choose from cz"),
        ({"gateset": "syc"}, "has no syc gate. Use cz"),
        ({"exclude_qubits": [(0, 0)]}, "has no qubit q(0, 0)"),
        ({"exclude_pairs": [[(6, 3), (6, 5)]]}, "is no pair"),
        ({"qubits": [(6, 3), (6, 5), (6, 7)]}, "fits up to n = 1"),
        ({"qubits": [3, 4, 5]}, "as cirq.GridQubit or (row, column)"),
        ({"qubits": np.array([[6.5, 3]])}, "as cirq.GridQubit or (row, column)"),
        ({"exclude_pairs": [(6, 3), (6, 4)]}, "Each of exclude_pairs must list qubits"),
        ({"strategy": "ripple", "approximation": 2}, "no phases to drop"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        hq.compile_weyl(**{"n": 3, **arguments})


ROW = [(6, column) for column in range(3, 8)]


@pytest.mark.parametrize(
    "qubits",
    [
        np.array(ROW),
        np.array(ROW, dtype=float),
        np.array([cirq.GridQubit(*place) for place in ROW]),
        np.array([[cirq.GridQubit(*place) for place in ROW]]),
    ],
)
def test_qubits_in_arrays(qubits):
    wanted = hq.compile_weyl(3, qubits=ROW, exclude_qubits=ROW[:1], exclude_pairs=[ROW[3:]])
    plain = qubits.ravel() if qubits.dtype == object else qubits
    arrays = {"qubits": qubits, "exclude_qubits": plain[:1], "exclude_pairs": plain[None, 3:]}
    assert hq.compile_weyl(3, **arrays) == wanted
    assert hq.Experiment(np.eye(8), **arrays).report.qubits == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"qubits": [(6, 3), (6, 4), (6, 6), (6, 7)]},
            "2 groups that no usable pair joins: {q(6, 3)",
        ),
        ({"qubits": [(6, 4), (6, 5), (6, 6), (5, 5)]}, "no path of neighbours that long"),
        ({"qubits": ROW[:4], "exclude_pairs": [ROW[1:3]]}, "fall into 2 groups"),
        ({"qubits": ROW[:3]}, "only 3 usable ones are named. Name more"),
        ({"qubits": ROW[:4], "exclude_qubits": ROW[:1]}, "q(6, 3) is excluded"),
        ({"qubits": ROW, "strategy": "ripple"}, "no room for the ancillas"),
        ({"max_qubits": 3}, "max_qubits is 3. Raise it"),
    ],
)
def test_the_error_says_what_is_wrong_with_the_qubits(arguments, message):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        hq.compile_weyl(4, **arguments)
    assert "larger device" not in str(caught.value)
