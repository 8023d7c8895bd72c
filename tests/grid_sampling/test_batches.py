"""The circuits of a batch meet the same qubits of the chip, as the backend sees them."""

import itertools
import warnings

import cirq
import numpy as np
import pytest
import sympy
from cirq.contrib.paulistring import measure_pauli_strings

import harmoniq_cirq as hq
from tests.execution.fake_engine import FakeClient
from tests.grid_sampling.test_shots import Device, assert_drawn_from
from transpile import FinalLayout

pytestmark = pytest.mark.filterwarnings("ignore:The calibration of engine")
Q = cirq.LineQubit.range(7)
CHAIN = [(k, k + 1) for k in range(5)]
CROSSED = [(k, (k + 2) % 7) for k in range(7)] + [(0, 1)]


class Watched(Device):
    def __init__(self):
        super().__init__()
        self.circuits = []

    def run_sweep(self, program, params, repetitions=1):
        self.circuits.append(program)
        return super().run_sweep(program, params, repetitions)

    def readings(self):
        return {circuit[-1].operations[0].qubits for circuit in self.circuits}

    def patch(self):
        return set().union(*(circuit.all_qubits() for circuit in self.circuits))


def series(pairs, depths=range(5)):
    own = sorted({Q[k] for pair in pairs for k in pair})
    step = [[cirq.ry(0.4 + q.x)(q) for q in own], [cirq.CNOT(Q[a], Q[b]) for a, b in pairs]]
    return [cirq.Circuit(cirq.Y(own[0]), step * d, cirq.measure(own, key="m")) for d in depths]


def gates_of(sampler, circuits):
    return [sampler.compile(circuit).report.two_qubit_gates for circuit in circuits]


@pytest.mark.filterwarnings("error:.*batch")
@pytest.mark.parametrize("pairs", [CHAIN, CROSSED], ids=["chain", "crossed"])
def test_a_time_series_is_read_in_one_place_at_no_cost(pairs):
    backend, circuits = Watched(), series(pairs)
    # Its qubits change places for free, so it must start elsewhere to end as the others do.
    circuits[0].insert(1, cirq.SWAP(Q[0], Q[3]))
    sampler = hq.GridSampler(backend, seed=1)
    alone = gates_of(sampler, circuits)
    for circuit in circuits:
        sampler.run(circuit)
    assert len(backend.readings()) > 1
    backend.circuits.clear()
    for circuit, (result,) in zip(circuits, sampler.run_batch(circuits, None, 3000), strict=True):
        state = cirq.drop_terminal_measurements(circuit).final_state_vector()
        assert_drawn_from(result.data["m"], abs(state) ** 2)
    sampler.run(circuits[1])
    assert len(backend.readings()) == 1
    assert all(np.less_equal(gates_of(sampler, circuits), alone))


def test_where_that_would_cost_gates_the_patch_is_shared_and_one_warning_comes():
    shuffled = list(itertools.pairwise([0, 2, 4, 1, 3, 5]))
    backend, circuits = Watched(), [*series(shuffled, [2]), *series(CHAIN, [3])]
    sampler = hq.GridSampler(backend, "weber")
    with warnings.catch_warnings(record=True, action="always") as caught:
        sampler.run_batch(circuits)
        sampler.run_batch(circuits[::-1])
    (warning,) = caught
    assert "in different places" in str(warning.message)
    assert warning.filename == __file__
    assert len(backend.readings()) > 1
    assert backend.patch() == sampler.compile(circuits[-1]).circuit.all_qubits()


def test_a_patch_that_costs_many_gates_is_told_of():
    # No path of five has a qubit with four neighbours.
    circuits = [*series(CHAIN[:4], [9]), *series([(0, k) for k in range(1, 5)], [6])]
    with pytest.warns(hq.HardwareWarning, match="two-qubit gates in place of 24"):
        hq.GridSampler().run_batch(circuits)


def test_a_circuit_that_needs_more_qubits_gets_a_wider_patch():
    first, second = series(CHAIN, [3, 1])
    second.insert(2, cirq.measure(Q[0], key="early"))
    backend = Watched()
    with warnings.catch_warnings(action="ignore"):
        hq.GridSampler(backend).run_batch([first, second + cirq.H(Q[0]), first])
    assert len(backend.patch()) <= 8


def test_the_largest_circuit_may_end_in_a_reset():
    first, second = series(CHAIN, [3, 0])
    backend = Watched()
    hq.GridSampler(backend).run_batch([first + cirq.reset(Q[0]), second])
    assert len(backend.patch()) == 6


@pytest.mark.parametrize("own", ["layout", "qubits", "compiled"])
def test_places_that_the_user_has_picked_stay(own):
    row, backend = cirq.GridQubit.rect(1, 6, top=6, left=3), Watched()
    circuits = series(CHAIN, [1, 3])
    if own == "qubits":
        circuits = [one.transform_qubits(dict(zip(Q, row, strict=False))) for one in circuits]
    elif own == "compiled":
        circuits[0] = hq.compile_circuit(circuits[0], layout=row)
    hq.GridSampler(backend, layout=row if own == "layout" else None).run_batch(circuits)
    assert tuple(row) in backend.readings()


def test_cirqs_readout_mitigation_calibrates_the_qubits_that_it_measures():
    backend, circuit = Watched(), series(CROSSED, [2])[0][:-1].freeze()
    strings = [
        cirq.X(Q[1]) * cirq.Z(Q[4]) * cirq.Y(Q[5]),
        cirq.Z(Q[1]) * cirq.X(Q[4]) * cirq.Z(Q[5]),
    ]
    measure_pauli_strings({circuit: strings}, hq.GridSampler(backend), 10, 10, 6, 1)
    assert len(backend.circuits) == 8
    assert len(backend.readings()) == 1


def test_a_script_that_runs_a_circuit_alone_and_then_in_a_batch_resumes(tmp_path):
    def script(client):
        sampler = hq.GridSampler(client.backend(), output=tmp_path / "run.json")
        circuits = series(CHAIN, [0, 2])
        before, batch = sampler.run(circuits[0]), sampler.run_batch(circuits, None, 9)
        means = sampler.sample_expectation_values(
            circuits[0], cirq.Z(Q[0]), num_samples=9, permit_terminal_measurements=True
        )
        return before, batch, means, sampler.compile(circuits[0]).output_qubits

    first = script(client := FakeClient(tmp_path / "service"))
    # With today's calibration, the circuits would lie elsewhere.
    later = FakeClient(tmp_path / "service", processor="weber", snapshot="s2")
    assert script(later) == first
    assert len(client.sent()) == 4


def varied(seed):
    rng, qubits = np.random.default_rng(seed), Q[:5]
    parts = [
        cirq.testing.random_circuit(qubits, 6, 0.9, random_state=seed),
        cirq.TOFFOLI(*rng.choice(qubits, 3, replace=False)),
        cirq.SWAP(*rng.choice(qubits, 2, replace=False)),
        cirq.qft(*rng.permutation(qubits)[:4]),
        hq.WeylGate(3, sympy.Symbol("x"), 1).on(*rng.choice(qubits, 3, replace=False)),
        cirq.PauliStringPhasor(cirq.DensePauliString("XYZXY").on(*qubits), exponent_neg=0.3),
        hq.barrier(*qubits[1:]),
        cirq.wait(qubits[2], nanos=30),
        [cirq.measure(qubits[1], key="early"), cirq.H(qubits[1]), cirq.reset(qubits[3])],
    ]
    chosen = (parts[k] for k in rng.permutation(len(parts))[:5])
    return cirq.Circuit(cirq.H.on_each(qubits), chosen, cirq.measure(qubits, key="m"))


@pytest.mark.parametrize("seed", range(10))
def test_a_circuit_can_be_made_to_end_anywhere(seed):
    places = np.random.default_rng(seed).permutation(cirq.GridQubit.rect(2, 3, 5, 4)).tolist()[:5]
    circuit, device = varied(seed), ("willow_pink", "weber")[seed % 2]
    compiled = hq.compile_circuit(circuit, device, layout=FinalLayout(zip(Q, places, strict=False)))
    assert compiled.output_qubits == places
    assert hq.verify(circuit, compiled).equivalent


def test_the_report_tells_when_qubits_of_the_chip_were_moved():
    row = cirq.GridQubit.rect(1, 3, top=6, left=0)
    circuit = cirq.Circuit(cirq.H(row[0]), map(cirq.CNOT, row, row[1:]))
    moved = hq.CompiledCircuit.from_json(hq.compile_circuit(circuit).to_json())
    assert moved.report.moved_qubits == sum(map(cirq.Qid.__ne__, moved.input_qubits, row)) > 0
    assert "layout=sorted(circuit.all_qubits())" in str(moved.report)
    kept = hq.compile_circuit(circuit, layout=sorted(circuit.all_qubits()))
    assert kept.input_qubits == row
    elsewhere = hq.compile_circuit(circuit.transform_qubits(dict(zip(row, Q, strict=False))))
    assert "layout" not in f"{kept.report} {elsewhere.report}"
