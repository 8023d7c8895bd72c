import itertools

import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq._seeds import share_out
from tests.oracles import (
    assert_within_shot_noise,
    binomial_bound,
    literal_channel,
    literal_probabilities,
    literal_state,
    random_signals,
)

LOPSIDED = hq.Window({(1, 2): 3, (-3, -1): 1, (2, 0): 1})
SIGNALS = random_signals(4, 16)
BASES = ["time", "frequency"]


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("strategy", ["qft", "ripple"])
@pytest.mark.parametrize("backend", ["sim", "qsim"])
@pytest.mark.parametrize(("n", "device"), [(1, "line:1"), (3, "weber"), (5, "willow_pink")])
def test_agrees_with_the_literal_channel(n, device, backend, strategy, basis):
    signals = random_signals(3, 2**n)
    result = hq.sample(signals, 40_000, backend, device, basis, LOPSIDED, seed=1, strategy=strategy)
    wanted = literal_probabilities(signals, LOPSIDED, basis)
    assert result.counts.sum() == 40_000
    assert_within_shot_noise(result, wanted)
    np.testing.assert_allclose(result.exact, wanted, atol=1e-12)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("backend", ["sim", cirq.Simulator(seed=1)])
@pytest.mark.parametrize("preshifted", [False, True])
def test_own_sampler_and_preshifted_loading(backend, preshifted, basis):
    result = hq.sample(
        SIGNALS, 30_000, backend, basis=basis, window=LOPSIDED, seed=2, preshifted=preshifted
    )
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, LOPSIDED, basis))
    is_free = preshifted or basis == "frequency"
    assert (result.report.stages["shift"].two_qubit_gates == 0) == is_free


def test_sim_runs_the_compiled_circuit(monkeypatch):
    monkeypatch.setattr("transpile.ir.one_qubit.Lookup.exponent", lambda *_: 0.3)
    result = hq.sample(SIGNALS, 30_000, window=LOPSIDED, seed=1)
    assert result.distance > 5 * result.expected_distance


def test_seed_fixes_the_result_and_inputs_stay():
    signals = SIGNALS.copy()
    counts = [hq.sample(signals, 999, seed=seed).counts.tolist() for seed in (5, 5, 6)]
    assert counts[0] == counts[1] != counts[2]
    drawn = [hq.sample(signals, 999, seed=np.random.default_rng(1)).counts for _ in range(2)]
    np.testing.assert_array_equal(*drawn)
    np.testing.assert_array_equal(signals, SIGNALS)


@pytest.mark.slow
def test_few_shots_over_many_circuits_are_multinomial():
    signals, shots, runs = random_signals(30, 4), 6, 70
    results = [
        hq.sample(signals, shots, device="line:2", window=hq.Window.uniform(3), seed=s)
        for s in range(runs)
    ]
    wanted = literal_probabilities(signals, hq.Window.uniform(3), "time")
    assert_within_shot_noise(sum(results[1:], results[0]), wanted)
    distances = [result.distance for result in results]
    assert (
        abs(np.mean(distances) - results[0].expected_distance) < 4 * np.std(distances) / runs**0.5
    )


@pytest.mark.slow
def test_capped_error_bars_include_the_draw_of_circuits():
    signals, runs = np.eye(4) + 0.1, 60
    options = {
        "device": "line:2",
        "window": hq.Window.uniform(3),
        "center": False,
        "max_circuits": 12,
    }
    results = [hq.sample(signals, 12_005, seed=seed, **options) for seed in range(runs)]
    assert all(result.circuits <= 12 and result.shots == 12_005 for result in results)
    observed = np.var([result.probabilities for result in results], axis=0).mean()
    claimed = np.mean([result.standard_errors**2 for result in results])
    assert claimed == pytest.approx(observed, rel=4 * np.sqrt(2 / (3 * runs)))
    assert claimed > 100 * 0.25 * 0.75 / 12_005


@pytest.mark.parametrize("strategy", ["qft", "ripple"])
@pytest.mark.parametrize("backend", ["sim", "qsim"])
def test_own_preparations(backend, strategy):
    qubits, weights = cirq.NamedQubit.range(4, prefix="q")[::-1], np.array([1, 0, 4])
    circuits = [cirq.testing.random_circuit(qubits, 5, 0.9, random_state=seed) for seed in range(3)]
    states = np.array([c.final_state_vector(qubit_order=qubits, dtype=complex) for c in circuits])
    preparations = hq.Preparations(circuits, weights, qubits)
    for basis in BASES:
        result = hq.sample(
            preparations, 30_000, backend, basis=basis, window=LOPSIDED, seed=1, strategy=strategy
        )
        wanted = literal_probabilities(
            states * np.sqrt(weights)[:, None], LOPSIDED, basis, center=False
        )
        assert_within_shot_noise(result, wanted)


@pytest.mark.parametrize("strategy", ["qft", "ripple"])
@pytest.mark.parametrize(("backend", "basis"), [("sim", "time"), ("qsim", "frequency")])
def test_downstream_circuit_with_an_ancilla(backend, basis, strategy):
    q = cirq.LineQubit.range(5)
    gates = cirq.Circuit(
        cirq.H(q[4]), cirq.CSWAP(q[4], q[0], q[3]), cirq.rx(0.7)(q[4]), cirq.CNOT(q[0], q[1])
    )
    options = {"downstream": gates + cirq.measure(q[4], q[1]), "strategy": strategy}
    result = hq.sample(SIGNALS, 40_000, backend, basis=basis, window=LOPSIDED, seed=1, **options)
    rho = np.kron(literal_channel(literal_state(SIGNALS), LOPSIDED), np.diag([1, 0]))
    unitary = (gates + [cirq.qft(q[4], q[1], inverse=True)] * (basis == "frequency")).unitary(q)
    wanted = np.diag(unitary @ rho @ unitary.conj().T).real.reshape((2,) * 5).sum(axis=(0, 2, 3)).T
    assert_within_shot_noise(result, wanted.ravel())
    np.testing.assert_allclose(result.exact, wanted.ravel(), atol=1e-12)


def test_build_and_combine_are_separate_steps():
    experiment, simulator = (
        hq.Experiment(SIGNALS, 20_000, "qsim", window=LOPSIDED, seed=1),
        cirq.Simulator(seed=1),
    )
    jobs = list(experiment.jobs())
    points = [tuple(point.values()) for job in jobs for point in job.params]
    assert len(points) == len(set(points)) == 12
    results = [
        list(
            itertools.starmap(
                simulator.run,
                ((job.circuit, *point) for point in zip(job.params, job.repetitions, strict=True)),
            )
        )
        for job in jobs
    ]
    assert_within_shot_noise(
        experiment.combine(results), literal_probabilities(SIGNALS, LOPSIDED, "time")
    )
    with pytest.raises(hq.BackendError, match="own repetitions"):
        experiment.combine([found[:-1] for found in results])


# Qiskit 2.6 at level 3 for StatePreparation on Willow, plus our own shift, which is shorter.
@pytest.mark.parametrize(
    ("n", "most"), [(3, 5 + 11), (4, 13 + 23), (5, 31 + 39), (6, 66 + 59), (8, 310 + 111)]
)
def test_load_and_shift_stay_short(n, most):
    report = hq.Experiment(random_signals(2, 2**n), 1, "qsim").report
    assert min(r.two_qubit_gates for r in (report, *report.alternatives)) <= most
    assert list(report.stages) == ["load", "shift", "measure"]
    assert sum(stage.two_qubit_gates for stage in report.stages.values()) == report.two_qubit_gates


def test_auto_keeps_to_what_a_simulator_holds():
    assert hq.Experiment(random_signals(2, 4096)).report.qubits == 12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shots": 0}, "at least 1"),
        ({"shots": 1.5}, "whole number"),
        ({"basis": "x"}, "Choose from time"),
        ({"backend": "ibm"}, "or give a cirq.Sampler"),
        ({"backend": "qvm", "device": "grid:3x3"}, "no noise model"),
        ({"window": 3}, "must be a Window"),
        ({"seed": -1}, "at least 0"),
        ({"max_circuits": 1}, "at least 2"),
        ({"downstream": cirq.Circuit(cirq.X(cirq.GridQubit(0, 0)))}, "transform_qubits"),
        ({"downstream": cirq.Circuit(cirq.reset(cirq.LineQubit(0)))}, "must be unitary"),
        ({"backend": cirq.Simulator(), "workers": 2}, "run on workers"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        hq.sample(SIGNALS, **options)


def test_counts_do_not_hang_on_the_last_digit_of_a_probability():
    exact = np.array([[0.5, 0.5, 0, 0], [0, 0.25, 0.25, 0.5]] * 20)
    rounded = exact * [1 + 4e-16, 1, 1 - 4e-16, 1] + [0, 0, 1e-33, 1e-31]
    first, second = (share_out(1000, p, np.random.default_rng(1)) for p in (exact, rounded))
    np.testing.assert_array_equal(first, second)
    assert (abs(first / 1000 - exact) <= binomial_bound(exact, 1000)).all()


def test_each_batch_draws_its_own_shots():
    # In the time basis, every z has the same probabilities, and each is a batch of its own.
    window = hq.Window({(0, z): 1 for z in range(64)})
    counts = np.array(
        [
            hq.sample([[1, 1j] * 32], 64 * 50, window=window, center=False, seed=seed).counts
            for seed in range(2)
        ]
    )
    # Batches with one seed would err alike, and scatter eight times as far as shots do.
    assert np.mean((counts - 50) ** 2) / 50 < 1 + 5 * np.sqrt(2 / counts.size)
