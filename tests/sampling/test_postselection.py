import cirq
import numpy as np
import pytest

import harmoniq_cirq as hq
from harmoniq_cirq.sampling.records.postselection import group_weights
from tests.execution.fake_engine import FakeClient
from tests.noise import googles_virtual_machine
from tests.oracles import (
    assert_within_shot_noise,
    binomial_bound,
    literal_probabilities,
    random_signals,
)

WINDOW = hq.Window({(1, 2): 3, (-3, -1): 1, (-3, 0): 1})
OPTIONS = {"window": WINDOW, "strategy": "ripple", "postselect": True, "center": False}
SIGNALS = random_signals(3, 16)


class Choosy(cirq.Sampler):
    """Perfect, except that it spoils an ancilla in most shots of some points."""

    def __init__(self, seed):
        self._simulator, self._rng = cirq.Simulator(seed=seed), np.random.default_rng(seed)

    def run_sweep(self, program, params, repetitions=1):
        results = self._simulator.run_sweep(program, params, repetitions)
        for result in results:
            # The signals are basis states, so an outcome tells its point.
            outcomes = result.measurements["m"] @ [4, 2, 1]
            chance = np.array([0, 0.9, 0, 0.5, 0, 0.2, 0, 0.7])[outcomes]
            result.records["ancillas"][:, 0, 0] |= self._rng.random(repetitions) < chance
        return results


@pytest.mark.parametrize("max_circuits", [None, 5])
def test_circuits_that_are_kept_less_often_keep_their_weight(max_circuits):
    signals, shots = np.eye(8)[[0, 2]] * [[1], [2]], 20_000
    options = {"seed": 1, "max_circuits": max_circuits, **OPTIONS}
    result = hq.sample(signals, shots, Choosy(1), **options)
    unspoiled = hq.sample(signals, shots, cirq.Simulator(seed=1), **options)
    assert unspoiled.kept == 1
    assert result.kept == result.shots / shots < 0.6
    assert abs(result.counts / result.shots - unspoiled.probabilities).max() > 0.04
    np.testing.assert_allclose(result.probabilities, unspoiled.probabilities, atol=1e-12)


def test_a_shift_keeps_its_weight_even_if_some_signal_loses_every_shot():
    weights = group_weights(*np.array([[0, 1, 0, 1], [5, 5, 7, 7], [2, 2, 3, 3], [0, 1, 3, 3]]))
    assert weights * [0, 1, 3, 3] / 7 == pytest.approx([0, 0.4, 0.3, 0.3])


@pytest.mark.slow
def test_qvm_keeps_what_googles_virtual_machine_keeps():
    options = OPTIONS | {"window": hq.Window({(3, 1): 1}), "seed": 1}
    experiment = hq.Experiment(SIGNALS[:1], 200_000, "qvm", "rainbow", **options)
    ours, (job,) = experiment.run(), experiment.jobs()
    found = googles_virtual_machine("rainbow", job, 200_000)
    kept = ~found.measurements["ancillas"].any(axis=1)
    assert abs(ours.kept - kept.mean()) < 2**0.5 * binomial_bound(kept.mean(), 200_000)
    assert ours.kept < 0.95
    theirs = experiment.combine([[found]])
    assert theirs.shots == kept.sum()
    bound = 2**0.5 * binomial_bound(theirs.probabilities, theirs.shots)
    assert (abs(ours.probabilities - theirs.probabilities) < bound).all()


@pytest.mark.slow
def test_it_brings_a_noisy_run_nearer_to_the_channel(tmp_path):
    # A fit ends on other gates on each machine, and they suffer the noise differently.
    options = OPTIONS | {"loader": "multiplexer"}
    plain, selected = (
        hq.sample(SIGNALS, 10**8, "qvm", "weber", seed=1, **options | {"postselect": on})
        for on in (False, True)
    )
    assert selected.distance < plain.distance - 5 * plain.expected_distance
    assert (plain.kept, "kept" in plain.summary()) == (1, False)
    other = hq.sample(SIGNALS, 10**7, "qvm", "weber", seed=2, **options)
    (selected + other).save(tmp_path / "run")
    merged = hq.load_result(tmp_path / "run")
    assert merged.kept == (selected.shots + other.shots) / 11e7
    assert merged.probabilities.sum() == pytest.approx(1)


@pytest.mark.filterwarnings("ignore:The calibration of .* lacks")
@pytest.mark.parametrize("basis", ["time", "frequency"])
@pytest.mark.parametrize("backend", ["sim", "qsim", "engine"])
def test_a_perfect_machine_keeps_every_shot(tmp_path, backend, basis):
    backend = FakeClient(tmp_path).backend() if backend == "engine" else backend
    result = hq.sample(
        SIGNALS, 20_000, backend, basis=basis, seed=1, output=tmp_path / "run", **OPTIONS
    )
    assert result.kept == 1
    assert_within_shot_noise(result, literal_probabilities(SIGNALS, WINDOW, basis, False))


def test_a_downstream_circuits_unmeasured_qubits_are_no_ancillas():
    line = cirq.LineQubit.range(5)
    after = cirq.Circuit(cirq.X(line[4]), cirq.CNOT(line[4], line[0]), cirq.measure(line[0]))
    assert hq.sample(SIGNALS, 500, "qsim", seed=1, downstream=after, **OPTIONS).kept == 1


def test_components_from_postselected_shots():
    signals = random_signals(3, 8)
    exact = hq.principal_components(signals, 1, WINDOW, center=False)[1]
    found = hq.pca_from_shots(signals, 1, seed=1, backend="qvm", tolerance=0.05, **OPTIONS)[1]
    assert abs(np.vdot(exact, found)) ** 2 > 0.98
