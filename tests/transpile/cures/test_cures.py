"""Twirls, decoupling and Z phases: each leaves a circuit's action, and cures its own error."""

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.noise import fidelity_under_slow_errors, with_z_errors
from tests.oracles import assert_acts_as_weyl, assert_compiles_to, binomial_bound

DEVICES = [("willow_pink", "cz"), ("weber", "syc"), ("weber", "sqrt_iswap")]


def overlap(circuit, other):
    order = sorted(circuit.all_qubits())
    first, second = (one.unitary(order) for one in (circuit, other))
    return abs(np.vdot(first, second)) / len(first)


@pytest.mark.parametrize(("device", "gateset"), DEVICES)
def test_every_draw_does_the_same_and_together_they_cancel_z_errors(device, gateset):
    plain, twirled = (hq.compile_weyl(3, device, "qft", gateset, twirl=on) for on in (False, True))
    assert twirled.report.two_qubit_depth == plain.report.two_qubit_depth
    assert twirled.report.moments <= plain.report.moments + 2
    assert_acts_as_weyl(twirled, 3, 2)
    twirled = hq.CompiledWeyl.from_json(twirled.to_json())
    ideal = twirled.resolve(3, 2)
    draws = [cirq.resolve_parameters(twirled.circuit, p) for p in twirled.twirled(3, 2, 48, seed=1)]
    assert min(overlap(ideal, draw) for draw in draws) == pytest.approx(1)

    def mean_error(circuits):
        states = (with_z_errors(one, 0.02).final_state_vector(dtype=complex) for one in circuits)
        rho = np.mean([np.outer(state, state.conj()) for state in states], axis=0)
        return np.linalg.norm(rho - cirq.final_density_matrix(ideal))

    assert mean_error(draws) < 0.5 * mean_error([ideal])


def test_a_circuit_of_your_own_is_twirled_and_keeps_its_waits_and_tags():
    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(
        cirq.CNOT(a, b) ** sympy.Symbol("t"),
        cirq.wait(b, nanos=50),
        cirq.CZ(b, c).with_tags("keep"),
        cirq.CNOT(a, b),
    )
    compiled = hq.compile_circuit(circuit, twirl=True, decouple=True, tags_to_ignore="keep")
    assert_compiles_to(compiled, circuit, {"t": 0.3})
    draws = [
        cirq.resolve_parameters(compiled.circuit, p) for p in compiled.twirled({"t": 0.3}, 4, 1)
    ]
    assert draws[0] != draws[1]
    assert min(overlap(compiled.resolve({"t": 0.3}), draw) for draw in draws) == pytest.approx(1)


@pytest.mark.parametrize(("device", "gateset"), DEVICES)
@pytest.mark.parametrize("seed", range(6))
def test_decoupling_changes_no_random_circuit(device, gateset, seed):
    qubits = cirq.LineQubit.range(5)
    gates = {cirq.CZ: 2, cirq.CNOT: 2, cirq.T: 1, cirq.H: 1, cirq.Z ** sympy.Symbol("t"): 1}
    circuit = cirq.testing.random_circuit(qubits, 14, 0.6, gates, seed)
    circuit.insert(
        7,
        cirq.Moment(
            cirq.wait(qubits[1], nanos=30), cirq.Z(qubits[2]).with_tags(cirq_google.PhysicalZTag())
        ),
    )
    compiled = hq.compile_circuit(circuit, device, gateset=gateset, decouple=True)
    assert_compiles_to(compiled, circuit, {"t": 0.37})


@pytest.mark.parametrize("strategy", ["ripple", "qft"])
@pytest.mark.parametrize("errors", [{"t2_star_ns": 2000}, {"zz_khz": 200}], ids=str)
def test_decoupling_cancels_more_than_cirqs(strategy, errors):
    plain, ours = (hq.compile_weyl(5, strategy=strategy, decouple=on) for on in (False, True))
    theirs = cirq.add_dynamical_decoupling(plain.resolve(11, 3))
    none, cirqs, own = (
        1 - fidelity_under_slow_errors(circuit, compiled.input_qubits, **errors)
        for circuit, compiled in (
            (plain.resolve(11, 3), plain),
            (theirs, plain),
            (ours.resolve(11, 3), ours),
        )
    )
    assert own < min(cirqs, 0.6 * none)


@pytest.mark.parametrize(("device", "gateset"), DEVICES)
@pytest.mark.parametrize("twirl", [False, True])
def test_measured_z_phases_are_undone(device, gateset, twirl, tmp_path):
    plain, rng = hq.compile_weyl(3, device, "qft", gateset, twirl=twirl), np.random.default_rng(0)
    phases = {}
    for op in (op for op in plain.circuit.all_operations() if len(op.qubits) == 2):
        before, after = (
            np.diag(np.exp(1j * np.array([0, a, b, a + b]))) for a, b in rng.normal(0, 0.2, (2, 2))
        )
        pair = tuple(sorted(op.qubits, reverse=sum(q.row for q in op.qubits) % 2))
        phases[pair] = cirq.PhasedFSimGate.from_matrix(after @ cirq.unitary(op) @ before)
    cirq.to_json(list(phases.items()), tmp_path / "phases.json")

    def on_the_chip(compiled):
        def real(op):
            pair = next((p for p in phases if set(p) == set(op.qubits)), None)
            return phases[pair].on(*pair) if pair else op

        return compiled.resolve(3, 2).map_operations(real)

    assert overlap(plain.resolve(3, 2), on_the_chip(plain)) < 0.95
    for given in (phases, tmp_path / "phases.json"):
        cured = hq.compile_weyl(
            3, device, "qft", gateset, z_phases=given, twirl=twirl, decouple=twirl
        )
        assert overlap(plain.resolve(3, 2), on_the_chip(cured)) == pytest.approx(1)
        assert cured.report.duration_ns == plain.report.duration_ns


PAIRS = cirq_google.engine.create_device_from_processor_id("willow_pink").metadata.qubit_pairs


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hq.compile_weyl(2).twirled(1, 1), "twirl=True"),
        (lambda: hq.compile_weyl(2, twirl=True).twirled(1, 1, draws=0), "draws"),
        (lambda: hq.compile_to_grid(cirq.Circuit(cirq.X(cirq.q(0))), twirl=True), "many draws"),
        (lambda: hq.compile_weyl(2, z_phases={(0, 1): 0.3}), "calibrate_z_phases"),
        (
            lambda: hq.compile_weyl(
                2, z_phases=dict.fromkeys(map(tuple, PAIRS), cirq.PhasedFSimGate(1))
            ),
            "far from cz",
        ),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_neighbours_that_wait_together_are_flipped_at_different_times():
    a, b, c = cirq.GridQubit.rect(1, 3, top=6, left=4)
    d = cirq.GridQubit(7, 6)
    busy = [[cirq.CZ(c, d).with_tags("keep"), cirq.H(c), cirq.H(d)]] * 12
    circuit = cirq.Circuit(cirq.H(a), cirq.H(b), hq.barrier(a, b, c, d), busy)
    options = {"layout": [a, b, c, d], "tags_to_ignore": "keep", "decouple": True}
    native = hq.compile_circuit(circuit, **options).resolve()
    pair = cirq.Circuit(cirq.Moment(op for op in m if {a, b} & {*op.qubits}) for m in native)
    times = [[k for k, moment in enumerate(pair) if moment.operates_on([q])][1:] for q in (a, b)]
    assert times[0]
    assert times[1]
    assert set(times[0]).isdisjoint(times[1])


def test_a_twirl_of_pinned_gates_alone_changes_nothing():
    circuit = cirq.Circuit(cirq.CZ(*cirq.LineQubit.range(2)).with_tags("keep"))
    compiled = hq.compile_circuit(circuit, twirl=True, tags_to_ignore=["keep"])
    assert len(compiled.twirled(draws=3)) == 3


@pytest.mark.parametrize(
    ("gate", "gateset", "count"), [(cirq.CZ, "cz", 16), (cirq_google.SYC, "syc", 4)]
)
def test_a_twirl_draws_each_of_its_paulis_equally_often(gate, gateset, count):
    circuit = cirq.Circuit(gate(*cirq.LineQubit.range(2)))
    compiled, draws = hq.compile_circuit(circuit, "line:2", gateset=gateset, twirl=True), 2000
    points = [list(point.param_dict.values()) for point in compiled.twirled(draws=draws, seed=1)]
    times = np.unique(np.round(points, 6), axis=0, return_counts=True)[1]
    assert len(times) == count
    assert abs(times / draws - 1 / count).max() < binomial_bound(1 / count, draws)
