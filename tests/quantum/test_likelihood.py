"""The likelihood fit against the true state, and the paper's result from noisy shots."""

import cirq
import numpy as np
import pytest
from harmoniq_cirq.analysis.likelihood import Shots, estimate_state

import harmoniq_cirq as hq
from harmoniq_cirq.analysis.tomography import setting_rotations
from harmoniq_cirq.execution.backends.density import DensityProgram


def shots_of(state, shots, misread=None):
    """Draws from the literal probabilities of each setting."""
    n = len(state).bit_length() - 1
    rotations = [cirq.kron(*setting) for setting in setting_rotations(np.arange(3**n), n)]
    chances = np.array([np.diag(u @ state @ u.conj().T).real for u in rotations])
    if misread is not None:
        chances = chances @ cirq.kron(*([[1 - a, a], [b, 1 - b]] for a, b in misread)).real
    counts = np.random.default_rng(0).multinomial(shots, chances.clip(0).ravel() / chances.sum())
    return [Shots(counts.reshape(chances.shape), misread)]


def mixed(n, weights):
    vectors = cirq.testing.random_unitary(2**n, random_state=1)
    return vectors * (weights / weights.sum()) @ vectors.conj().T


@pytest.mark.parametrize("misread", [None, np.array([[0.01, 0.1], [0.05, 0.02]] * 3)])
def test_few_shots_of_a_nearly_pure_state_get_the_fit(misread):
    state = mixed(6, np.r_[5, 3, 1, np.full(61, 0.02)])
    runs = shots_of(state, 100_000, misread)
    auto, fit, average = (
        estimate_state(runs, method) for method in ("auto", "likelihood", "shadows")
    )
    np.testing.assert_array_equal(auto, fit)
    assert np.linalg.norm(fit - state) < 0.85 * np.linalg.norm(average - state)
    assert np.trace(fit) == pytest.approx(1)


def test_many_shots_of_a_broad_spectrum_get_the_average():
    state = mixed(6, 0.9 ** np.arange(64))
    runs = shots_of(state, 10**10)
    auto, fit, average = (
        estimate_state(runs, method) for method in ("auto", "likelihood", "shadows")
    )
    np.testing.assert_array_equal(auto, average)
    assert np.linalg.norm(average - state) < np.linalg.norm(fit - state)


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
