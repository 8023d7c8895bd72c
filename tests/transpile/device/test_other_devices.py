"""Devices and calibrations in the forms that users have them."""

import dataclasses
import itertools
import json
import math
import types

import cirq
import cirq_google
import networkx as nx
import pytest
from cirq_google import engine

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, random_signals

CIRCUIT = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(3)))
RING = [cirq.GridQubit(*place) for place in ((0, 0), (0, 1), (0, 2), (1, 2), (1, 1), (1, 0))]
ROW = cirq.GridQubit.rect(1, 4, top=6, left=3)


def calibration():
    errors = {(a, b): [0.004] for a, b in itertools.pairwise(ROW)}
    readout = {name: {(qubit,): [0.01] for qubit in ROW} for name in ("zero_error", "one_error")}
    return cirq_google.Calibration(metrics={"cz_inferred_gate_error_pauli": errors, **readout})


def test_a_virtual_processor_is_its_name():
    machine = engine.create_default_noisy_quantum_virtual_machine("rainbow", cirq.Simulator)
    processor = machine.get_processor("rainbow")
    assert hq.compile_circuit(CIRCUIT, processor) == hq.compile_circuit(CIRCUIT, "rainbow")
    with pytest.raises(ValueError, match=r"engine\.get_processor"):
        hq.compile_circuit(CIRCUIT, machine)


@pytest.mark.filterwarnings("ignore:The calibration of")
def test_a_live_processor_brings_its_own_calibration():
    willow = engine.create_device_from_processor_id("willow_pink")
    config = types.SimpleNamespace(effective_device=willow, calibration=calibration())
    processor = types.SimpleNamespace(get_device=None, get_config=lambda: config)
    for device in (processor, config):
        assert hq.compile_circuit(CIRCUIT, device).circuit.all_qubits() <= set(ROW)


def test_a_graph_and_a_device_with_one():
    graph = nx.cycle_graph(RING)

    class Device(cirq.Device):
        metadata = cirq.GridDeviceMetadata(graph.edges, cirq.Gateset(cirq.SQRT_ISWAP))

    for device, gateset in ((graph, "cz"), (Device(), "sqrt_iswap")):
        compiled = hq.compile_circuit(CIRCUIT, device)
        pairs = [op.qubits for op in compiled.circuit.all_operations() if len(op.qubits) == 2]
        assert all(graph.has_edge(*pair) for pair in pairs)
        assert compiled.report.gateset == gateset
        assert_compiles_to(compiled, CIRCUIT)
    with pytest.raises(ValueError, match="only pairs of neighbours"):
        hq.compile_weyl(2, nx.complete_graph(RING))
    with pytest.raises(ValueError, match=r"must be cirq\.GridQubit"):
        hq.compile_weyl(2, nx.path_graph(4))


@pytest.mark.filterwarnings("ignore:The calibration of")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("gap", [math.nan, None, math.inf])
def test_a_calibration_with_a_mark_a_gap_and_a_further_key(tmp_path, encoding, gap):
    fields = json.loads(cirq.to_json(calibration()))
    first = next(m for m in fields["metrics"]["metrics"] if m["name"] == "zero_error")
    first |= {"values": [{"doubleVal": gap}], "remarks": "checked"}
    (tmp_path / "c.json").write_text(json.dumps(fields), encoding)
    compiled = hq.compile_circuit(CIRCUIT, calibration=tmp_path / "c.json")
    assert compiled.circuit.all_qubits() == set(ROW[1:])


def test_a_gap_in_noise_properties():
    noise = engine.load_device_noise_properties("rainbow")
    lost = hq.compile_circuit(CIRCUIT, "rainbow").input_qubits[0]
    noise = dataclasses.replace(noise, t1_ns=noise.t1_ns | {lost: math.nan})
    compiled = hq.compile_circuit(CIRCUIT, "rainbow", calibration=noise)
    assert lost not in compiled.circuit.all_qubits()
    assert 0.5 < compiled.report.fidelity < 1


def test_wrong_turns_get_the_right_advice():
    for given in (CIRCUIT, [CIRCUIT], hq.compile_circuit(CIRCUIT)):
        with pytest.raises(ValueError, match="was given a circuit"):
            hq.sample(given)
    with pytest.raises(TypeError, match=r"compile_circuit has no .* mean 'max_qubits'"):
        hq.compile_circuit(CIRCUIT, max_qubit=3)
    with pytest.raises(ValueError, match=r"no argument 'shot'\. Did you mean 'shots'"):
        hq.sample(random_signals(2, 4), shot=3)
