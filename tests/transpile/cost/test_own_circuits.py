"""The estimate for a user's circuit, against Cirq's noisy simulation."""

import itertools
import json

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from harmoniq_cirq.execution.backends.qvm import restrict_noise
from transpile.cost.buildup import buildup
from transpile.device.chip_reader import load_chip
from transpile.ir.program import Pair, Single
from transpile.native.schedule import schedule
from transpile.options import CompilerOptions

LINE = cirq.LineQubit.range(5)


def chain(qubits):
    return list(itertools.starmap(cirq.CNOT, itertools.pairwise(qubits)))


def simulated(compiled, state):
    circuit, order = compiled.circuit, compiled.input_qubits
    noise = restrict_noise(cirq_google.engine.load_device_noise_properties("willow_pink"), order)
    noisy = circuit.with_noise(cirq_google.NoiseModelFromGoogleNoiseProperties(noise))
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    rho = simulator.simulate(noisy, None, order, state).final_density_matrix
    wanted = circuit.unitary(order) @ state
    return (wanted.conj() @ rho @ wanted).real


def test_a_qubit_in_zero_does_not_decay():
    circuit = cirq.Circuit.from_moments(cirq.wait(*LINE, nanos=1000), cirq.H(LINE[0]), *chain(LINE))
    compiled = hq.compile_circuit(circuit)
    report, state = compiled.report, cirq.testing.random_superposition(32, random_state=0)
    assert report.fidelity_from_zero > report.fidelity + 0.03
    assert report.fidelity == pytest.approx(simulated(compiled, state), abs=0.01)
    assert report.fidelity_from_zero == pytest.approx(simulated(compiled, np.eye(32)[0]), abs=0.01)
    assert f"from |0...0> it is {report.fidelity_from_zero:.3f}" in " ".join(str(report).split())

    measured = hq.compile_circuit(circuit + cirq.measure(*LINE)).report
    assert measured.fidelity == pytest.approx(report.fidelity_from_zero, abs=0.005)
    assert (report.initial_state, measured.initial_state) == ("entangled", "zero")
    assert "for a run from |0...0>" in str(measured)


@pytest.mark.slow
def test_wrong_angles_add_up_in_ladders_unless_they_are_twirled():
    up = chain(LINE[:3])
    turn = [cirq.rz(0.1).on(LINE[2]), *up[::-1], hq.barrier(*LINE[:3])]
    circuit = cirq.Circuit([*up, hq.barrier(*LINE[:3]), *turn] * 12)
    layout = cirq.GridQubit.rect(1, 3, top=6, left=4)
    plain, twirled = (hq.compile_circuit(circuit, layout=layout, twirl=on) for on in (False, True))
    states = (cirq.testing.random_superposition(8, random_state=seed) for seed in range(12))
    truth = np.mean([simulated(plain, state) for state in states])
    # The fidelity varies by 0.11 between states, so their mean is good to 0.03.
    assert plain.report.fidelity == pytest.approx(truth, abs=0.1)
    assert twirled.report.fidelity > truth + 0.12


@pytest.mark.parametrize("seed", range(4))
def test_the_trace_is_exact_for_clifford_gates_with_phases_that_pass_through_cz(seed):
    chip, rng = load_chip(CompilerOptions()), np.random.default_rng(seed)
    qubits = cirq.GridQubit.rect(1, 3, top=6, left=4)
    wires = [chip.qubits.index(qubit) for qubit in qubits]
    program = []
    for k in rng.integers(2, size=16):
        turns = [(wires[k + side], cirq.unitary(cirq.Z ** rng.random())) for side in (0, 1)]
        program += [*itertools.starmap(Single, turns), Pair(*wires[k : k + 2])]
        program += [Single(wire, turn.conj()) for wire, turn in turns]
        clifford = cirq.SingleQubitCliffordGate.all_single_qubit_cliffords[rng.integers(24)]
        program += [Single(wires[k + side], cirq.unitary(clifford)) for side in (0, 1)]
    layers = schedule(program, "cz", wires, wires)

    # To first order the errors are one rotation, whose generator is the sum of theirs.
    so_far, generators = np.eye(8), []
    for singles, pairs in zip(layers.singles, layers.pairs, strict=False):
        ops = [cirq.MatrixGate(m).on(chip.qubits[w]) for w, (m,) in singles.items()]
        pair = [chip.qubits[wire] for wire in pairs[0]]
        so_far = cirq.Circuit(ops, cirq.CZ(*pair)).unitary(qubits, qubits) @ so_far
        error = chip.noise.fsim_errors[cirq.OpIdentifier(cirq.CZPowGate, *pair)]
        slight = cirq.FSimGate(error.theta / 1000, error.phi / 1000).on(*pair)
        change = cirq.Circuit(slight).unitary(qubits, qubits)
        generators.append(so_far.conj().T @ (change - np.trace(change) / 8 * np.eye(8)) @ so_far)
    exact = np.linalg.norm(sum(generators)) ** 2 / np.linalg.norm(generators) ** 2
    assert buildup(layers, chip) == pytest.approx(exact, rel=1e-3)


def test_a_tolerance_counts_from_zero_too():
    qubits = cirq.LineQubit.range(12)
    circuit = cirq.Circuit(hq.WeylGate(12, sympy.Symbol("x"), 0).on(*qubits), cirq.measure(*qubits))
    report = hq.compile_circuit(circuit, window="5x1", tolerance=0.2).report
    assert report.tolerance_loss > 0.01
    assert report.fidelity_from_zero == pytest.approx(report.fidelity)


def test_a_stored_report_says_what_it_assumes_only_if_it_knows():
    report = hq.compile_circuit(cirq.Circuit(chain(LINE))).report
    stored = json.loads(json.dumps(report.to_dict()))
    assert hq.DepthReport.from_dict(stored) == report
    del stored["initial_state"], stored["fidelity_from_zero"]
    assert "|0...0>" not in str(hq.DepthReport.from_dict(stored))
    assert hq.compile_weyl(2).report.to_dict().keys() == stored.keys()
