"""Python takes a window's name wherever it takes a window, and an ensemble in place of signals."""

import cirq
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq
from tests.oracles import literal_channel, literal_probabilities, literal_state, random_signals

SIGNALS = random_signals(4, 8)


@pytest.mark.parametrize(
    ("name", "window"),
    [
        ("paper", hq.Window.gaussian(3)),
        ("5x3", hq.Window.gaussian(5, 3)),
        ("uniform:3x1", hq.Window.uniform(3, 1)),
        ("weights.csv", hq.Window({(-1, 0): 1, (0, 0): 2, (1, 0): 5})),
    ],
)
def test_window_names(name, window, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "weights.csv").write_text("1\n2\n5\n")
    wanted = literal_channel(literal_state(SIGNALS), window)
    np.testing.assert_allclose(hq.augmented_state(SIGNALS, name), wanted, atol=1e-12)
    np.testing.assert_array_equal(hq.denoise(SIGNALS, 2, name), hq.denoise(SIGNALS, 2, window))
    assert hq.WeylChannel(3, name).window == window
    assert hq.compile_weyl(3, window=name) == hq.compile_weyl(3, window=window)
    circuit = cirq.Circuit(hq.WeylGate(3, sympy.Symbol("x"), 0).on(*cirq.LineQubit.range(3)))
    with pytest.raises(ValueError, match="outside the window"):
        hq.compile_circuit(circuit, window=name).resolver({"x": 3})


@pytest.mark.parametrize("window", ["round", 5, np.ones((3, 3))])
def test_what_is_no_window(window):
    with pytest.raises(ValueError, match="9x3"):
        hq.denoise(SIGNALS, 2, window)


def test_an_ensemble_is_not_centred_again():
    ensemble = hq.encode(SIGNALS, center=False)
    state = literal_channel(literal_state(SIGNALS, False), hq.Window.paper(3))
    np.testing.assert_allclose(hq.augmented_state(ensemble), state, atol=1e-12)
    np.testing.assert_allclose(
        hq.principal_components(ensemble)[0], np.linalg.eigvalsh(state)[:-4:-1]
    )
    np.testing.assert_allclose(hq.sample(ensemble, 10, seed=1).exact, np.diag(state).real)


def test_an_ensemble_in_place_of_signals():
    ensemble, centred = hq.encode(SIGNALS), SIGNALS - SIGNALS.mean(axis=0)
    wanted = literal_probabilities(SIGNALS, hq.Window.paper(3), "frequency")
    np.testing.assert_allclose(hq.exact_probabilities(ensemble, "frequency"), wanted)
    found = hq.denoise(ensemble, 2, "paper") * np.linalg.norm(centred)
    np.testing.assert_allclose(found, hq.denoise(centred, 2, "paper"), atol=1e-9)
    with pytest.raises(ValueError, match="needs unit vectors"):
        hq.sample(hq.Ensemble(SIGNALS, np.full(4, 0.25), 8))
