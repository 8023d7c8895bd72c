"""The likelihood fit against the true state, and the paper's result from noisy shots."""

import tracemalloc

import cirq
import numpy as np
import pytest
import scipy.sparse

import harmoniq_cirq as hq
from harmoniq_cirq.analysis.tomography import setting_rotations
from harmoniq_cirq.execution.backends.density import DensityProgram
from harmoniq_cirq.sampling.estimation import likelihood, pauli_shots
from harmoniq_cirq.sampling.estimation.pauli_shots import PauliShots
from tests.oracles import random_signals


def measurement_of(n, misread):
    """Each setting's rotation, and the chances `[true outcome, outcome read]`."""
    rotations = [cirq.kron(*setting) for setting in setting_rotations(np.arange(3**n), n)]
    misread = np.zeros((n, 2)) if misread is None else misread
    return rotations, cirq.kron(*([[1 - a, a], [b, 1 - b]] for a, b in misread)).real


def chances_of(state, misread):
    rotations, confusion = measurement_of(len(state).bit_length() - 1, misread)
    return np.array([np.vecdot(u, u @ state).real for u in rotations]) @ confusion


def shots_of(state, shots, misread=None):
    """Draws from the literal probabilities of each setting."""
    chances = chances_of(state, misread)
    counts = np.random.default_rng(0).multinomial(shots, chances.clip(0).ravel() / chances.sum())
    return [PauliShots(scipy.sparse.csr_array(counts.reshape(chances.shape)), misread)]


def by_each_method(runs):
    methods = ("auto", "likelihood", "shadows")
    return (likelihood.estimate_state(runs, method).matrix() for method in methods)


@pytest.mark.parametrize("tree_qubits", [1, 3, 9])
def test_sums_over_the_readings_that_occur_are_the_literal_ones(monkeypatch, tree_qubits):
    monkeypatch.setattr(pauli_shots, "_TREE_QUBITS", tree_qubits)
    rng, factor = np.random.default_rng(0), random_signals(3, 16).T.copy()
    state, misread = factor @ factor.conj().T + 0.3 * np.eye(16), rng.random((4, 2)) / 8
    chances = chances_of(state, misread)
    # With its own chance as each reading's count, the order of the readings does not matter.
    table = chances * (rng.random(chances.shape) < 0.2) * (rng.random((81, 1)) < 0.7)
    shots = PauliShots(scipy.sparse.csr_array(table), misread)
    assert len(shots.counts) == np.count_nonzero(table)
    np.testing.assert_allclose(shots.chances(factor, 0.3), shots.counts)
    rotations, confusion = measurement_of(4, misread)
    total = sum(u.conj().T * (confusion @ row) @ u for u, row in zip(rotations, table, strict=True))
    product, trace = shots.slopes(shots.counts, factor)
    np.testing.assert_allclose(product, total @ factor)
    assert trace == pytest.approx(np.trace(total).real)
    everything = PauliShots(scipy.sparse.csr_array(chances), misread)
    np.testing.assert_allclose(everything.sum_of_shadows() / 81, state, atol=1e-9)


def mixed(n, weights):
    vectors = cirq.testing.random_unitary(2**n, random_state=1)
    return vectors * (weights / weights.sum()) @ vectors.conj().T


@pytest.mark.parametrize("misread", [None, np.array([[0.01, 0.1], [0.05, 0.02]] * 3)])
def test_few_shots_of_a_nearly_pure_state_get_the_fit(misread):
    state = mixed(6, np.r_[5, 3, 1, np.full(61, 0.02)])
    runs = shots_of(state, 100_000, misread)
    auto, fit, average = by_each_method(runs)
    np.testing.assert_array_equal(auto, fit)
    assert np.linalg.norm(fit - state) < 0.85 * np.linalg.norm(average - state)
    assert np.trace(fit) == pytest.approx(1)


def test_many_shots_of_a_broad_spectrum_get_the_average(monkeypatch):
    monkeypatch.setattr(likelihood, "_COLUMNS", 24)
    state = mixed(6, 0.9 ** np.arange(64))
    runs = shots_of(state, 10**10)
    auto, fit, average = by_each_method(runs)
    np.testing.assert_array_equal(auto, average)
    assert np.linalg.norm(average - state) < np.linalg.norm(fit - state)


def test_too_few_shots_for_an_average_are_fitted_without_one(monkeypatch):
    monkeypatch.delattr(PauliShots, "sum_of_shadows")
    monkeypatch.setattr(likelihood, "_COLUMNS", 8)
    state = mixed(5, np.r_[1, np.full(31, 0.01)])
    values, vectors = likelihood.estimate_state(shots_of(state, 2500)).eigenpairs(12)
    assert abs(np.vdot(vectors[:, 0], np.linalg.eigh(state)[1][:, -1])) ** 2 > 0.85
    np.testing.assert_allclose(vectors.conj().T @ vectors, np.eye(12), atol=1e-9)
    assert (np.diff(values) <= 0).all()


@pytest.mark.slow
def test_a_million_shots_at_ten_qubits_give_most_of_the_gain(capsys):
    clean, noisy = (hq.generate_signals(10, 8, noise=sigma, seed=3) for sigma in (0, 0.03))

    def error(window=None, **options):
        return np.mean(abs(hq.denoise(noisy, 3, window, **options) - clean) ** 2)

    plain, exact = error("uniform:1"), error()
    found = error(method="shots", shots=10**6, max_circuits=10_000, seed=3, progress=True)
    assert plain - found > 0.85 * (plain - exact)
    assert "fitting the state" in capsys.readouterr().err


@pytest.mark.slow
def test_twelve_qubits_need_no_table_of_all_counts_and_no_dense_state(tmp_path):
    signals, path = hq.generate_signals(12, 2, seed=1), tmp_path / "run.json"
    hq.sample(signals, 5000, basis="pauli", window="1x3", max_circuits=50, seed=1, output=path)
    result = hq.load_result(path)
    assert result.summary()["counts"] is None
    assert sum(result.summary()["sparse_counts"]["shots"]) == result.shots == 5000
    with pytest.raises(ValueError, match="Use sparse_counts"):
        _ = result.counts
    shots, factor = PauliShots(result.sparse_counts), np.ascontiguousarray(signals.T)
    shots.slopes(shots.chances(factor, 0.1), factor)
    tracemalloc.start()
    shots.slopes(shots.chances(factor, 0.1), factor)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * 4**12 / 2


@pytest.mark.slow
def test_noisy_shots_at_the_papers_size_give_most_of_the_gain(monkeypatch):
    evolve, evolutions = DensityProgram._evolve, []
    monkeypatch.setattr(
        DensityProgram, "_evolve", lambda *a: evolutions.append(a[-1]) or evolve(*a)
    )
    clean, noisy = (hq.generate_signals(6, 8, noise=sigma, seed=0) for sigma in (0, 0.1))

    def error(window=None, **options):
        return np.mean(abs(hq.denoise(noisy, 3, window, **options) - clean) ** 2)

    options = {"shots": 10**6, "max_circuits": 10_000, "correct_readout": True, "seed": 0}
    plain, exact, found = (
        error(hq.Window.uniform(1)),
        error(),
        error(method="shots", backend="qvm", **options),
    )
    assert plain - found > 0.9 * (plain - exact)
    # Ten thousand circuits hold 8 signals times 5 values of x.
    assert 40 <= sum(evolutions) < 50
