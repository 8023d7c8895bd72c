import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import literal_channel, literal_probabilities, literal_state, random_signals

WINDOWS = [
    hq.Window.paper(5),
    hq.Window({(1, 2): 3, (-3, -1): 1, (40, 7): 1}),
    hq.Window.uniform(1),
    hq.Window.gaussian(35, 1),
]
METHODS = ["auto", "dense", "gram", "matrix-free"]


def assert_leading_eigenpairs(found, rho):
    values, vectors = found
    np.testing.assert_allclose(values, np.linalg.eigvalsh(rho)[::-1][: len(values)], atol=1e-8)
    np.testing.assert_allclose(rho @ vectors, vectors * values, atol=1e-8)
    np.testing.assert_allclose(vectors.conj().T @ vectors, np.eye(len(values)), atol=1e-8)


@pytest.mark.parametrize("window", WINDOWS)
def test_channel_is_the_literal_sum(window):
    signals = random_signals(32, 32)
    for matrix in (signals, signals.real):
        np.testing.assert_allclose(
            hq.apply_channel(matrix, window), literal_channel(matrix, window), atol=1e-10
        )
    for basis in ("time", "frequency"):
        wanted = literal_probabilities(signals, window, basis)
        np.testing.assert_allclose(
            hq.exact_probabilities(signals, basis, window), wanted, atol=1e-12
        )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize(("m", "components"), [(2, 4), (7, 3), (7, 32)])
def test_each_method_against_the_literal_sum(m, components, window, method):
    for signals in (random_signals(m, 32), random_signals(m, 32).real):
        found = hq.principal_components(signals, components, window, method=method)
        assert_leading_eigenpairs(found, literal_channel(literal_state(signals), window))
        assert np.isrealobj(found[1]) == (np.isrealobj(signals) and window is not WINDOWS[1])


@pytest.mark.parametrize("method", METHODS[1:])
def test_repeated_eigenvalues_are_all_found(method):
    pulse = np.exp(-((np.arange(256) - 99) ** 2) / 200)
    signals, window = (
        np.array([np.roll(pulse, k) for k in range(0, 256, 2)]),
        hq.Window.uniform(3, 1),
    )
    found = hq.principal_components(signals, 4, window, method=method)
    assert_leading_eigenpairs(found, literal_channel(literal_state(signals), window))
    assert found[0][0] == pytest.approx(found[0][1])


def test_a_crowded_spectrum_converges_through_restarts():
    signals = np.random.default_rng(0).normal(size=(300, 512))
    found = hq.principal_components(signals, 15, hq.Window.uniform(3), method="matrix-free")
    assert_leading_eigenpairs(found, literal_channel(literal_state(signals), hq.Window.uniform(3)))


@pytest.mark.parametrize(
    ("components", "message"), [(0, "at least 1"), (9, "up to 8"), (1.0, "whole number")]
)
def test_mistakes(components, message):
    with pytest.raises(ValueError, match=message):
        hq.principal_components(random_signals(3, 8), components)
