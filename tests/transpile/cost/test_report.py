"""The report against its circuit, and the estimate against Cirq's noisy simulation."""

import dataclasses

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from harmoniq_cirq.execution.backends.qvm import restrict_noise
from transpile.ir.program import Pair, cnot, move
from transpile.native.schedule import schedule


def count_and_depth(circuit):
    layers = [sum(len(op.qubits) == 2 for op in moment) for moment in circuit]
    return sum(layers), np.count_nonzero(layers)


def test_a_qubit_stays_in_zero_until_it_is_needed():
    program = [*cnot(0, 1), *[step for _ in range(4) for step in move(2, 3)], Pair(1, 2)]
    layers = schedule(program, "cz", inputs=[0, 2, 3], outputs=range(4))
    # Eight layers pass on wires 2 and 3. Wire 1 could be written in the first of them.
    assert [Pair(0, 1) in layer for layer in layers.pairs].index(True) == 7
    assert layers.live[1] == (7, 9)


def test_report_describes_its_circuit():
    compiled = hq.compile_weyl(6)
    circuit, report = compiled.circuit, compiled.report
    pulses = [sum(isinstance(op.gate, cirq.PhasedXZGate) for op in moment) for moment in circuit]
    assert (report.two_qubit_gates, report.two_qubit_depth) == count_and_depth(circuit)
    assert (report.qubits, report.moments) == (len(circuit.all_qubits()), len(circuit))
    assert report.one_qubit_gates == sum(pulses)
    assert report.duration_ns == 25 * np.count_nonzero(pulses) + 42 * report.two_qubit_depth


@pytest.mark.parametrize("n", [1, 2, 5])
def test_paper_cost_is_that_of_the_papers_circuit(n):
    circuit = hq.weyl_circuit(cirq.LineQubit.range(n), *sympy.symbols("x z"))
    pairs = cirq.Circuit(op for op in circuit.all_operations() if len(op.qubits) == 2)
    paper = hq.compile_weyl(n).report.paper
    assert (paper.two_qubit_gates, paper.two_qubit_depth) == count_and_depth(pairs)
    assert paper.one_qubit_gates + paper.two_qubit_gates == len(list(circuit.all_operations()))
    assert paper.moments == len(circuit)


@pytest.mark.parametrize(
    ("device", "strategy", "gateset", "n", "least"),
    [
        ("willow_pink", "qft", None, 4, 0.86),
        ("willow_pink", "qft", None, 6, 0.72),
        ("willow_pink", "ripple", None, 4, 0.9),
        ("weber", "qft", "syc", 4, 0.6),
        ("rainbow", "qft", "sqrt_iswap", 4, 0.6),
        ("rainbow", "ripple", "syc", 4, 0.6),
    ],
)
def test_estimate_follows_cirqs_noise_model(device, strategy, gateset, n, least):
    compiled = hq.compile_weyl(n, device, strategy, gateset)
    circuit = compiled.resolve(3, 0)
    noise = restrict_noise(
        cirq_google.engine.load_device_noise_properties(device), circuit.all_qubits()
    )
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(n))
    state = cirq.kron(*([[1, phase]] for phase in phases)).ravel() / 2 ** (n / 2)
    order = [*sorted(circuit.all_qubits() - set(compiled.input_qubits)), *compiled.input_qubits]
    start = np.pad(state, (0, 2 ** len(order) - 2**n)).astype(np.complex64)
    noisy = circuit.with_noise(cirq_google.NoiseModelFromGoogleNoiseProperties(noise))
    simulator = cirq.DensityMatrixSimulator(split_untangled_states=False)
    rho = simulator.simulate(noisy, None, order, start).final_density_matrix
    kept = [order.index(qubit) for qubit in compiled.output_qubits]
    rho = cirq.partial_trace(rho.reshape((2,) * 2 * len(order)), kept).reshape(2**n, -1)
    fidelity = (np.roll(state, 3).conj() @ rho @ np.roll(state, 3)).real
    assert fidelity >= least
    assert compiled.report.fidelity == pytest.approx(fidelity, abs=0.05)


@pytest.mark.parametrize("device", ["willow_pink", "rainbow"])
def test_auto_takes_the_best_estimate_and_shows_the_other(device):
    alone = [hq.compile_weyl(5, device, strategy).report for strategy in ("qft", "ripple")]
    auto = hq.compile_weyl(5, device).report
    assert auto.fidelity == max(report.fidelity for report in alone)
    assert auto.alternatives == (min(alone, key=lambda report: report.fidelity),)


def test_hopeless_circuits_warn():
    with pytest.warns(hq.HardwareWarning, match="nearly every shot will hold an error"):
        hq.compile_weyl(10, "weber")
    with pytest.warns(hq.HardwareWarning, match="past the hardware's limit"):
        hq.compile_weyl(84, "line:84")
    assert hq.compile_weyl(6).report.warnings == []


def test_only_an_estimate_near_a_random_states_is_called_so():
    low = {"fidelity": 0.03, "gate_fidelity": 0.03}
    narrow = dataclasses.replace(hq.compile_weyl(2).report, n=5, **low)
    assert "near a random state's (0.031)" in narrow.warnings[0]
    assert "0.03, is so low that" in dataclasses.replace(narrow, n=40).warnings[0]


def test_the_estimate_is_for_the_shifts_that_a_circuit_is_compiled_for():
    any_shift, small = (hq.compile_weyl(12, window=window) for window in (None, "5x1"))
    assert any_shift.report.fidelity < small.report.fidelity - 0.03
    # The exact fidelities of random shifts under Cirq's noise model, from benchmarks/estimate.py.
    for n, simulated in ((15, 0.323), (20, 0.124)):
        assert hq.compile_weyl(n).report.fidelity == pytest.approx(simulated, abs=0.04)
    gate = hq.WeylGate(12, sympy.Symbol("x"), 0).on(*cirq.LineQubit.range(12))
    inside = hq.compile_circuit(cirq.Circuit(gate)).report
    assert inside.fidelity == pytest.approx(any_shift.report.fidelity, abs=0.02)


def test_the_first_sentence_says_when_errors_are_nominal():
    for device, is_nominal in ((cirq_google.Sycamore, True), ("weber", False)):
        assert ("nominal" in str(hq.compile_weyl(3, device).report).split(". ")[0]) == is_nominal
