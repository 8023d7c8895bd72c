import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import literal_state, random_signals, weyl_matrix

SIGNALS = random_signals(5, 8)


@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200, 1e-305, 1e306])
def test_density_matrix_at_any_magnitude(scale, center):
    found = hq.density_matrix(SIGNALS * scale, center=center)
    np.testing.assert_allclose(found, literal_state(SIGNALS, center), atol=1e-14)


def test_a_signal_at_the_mean_has_weight_zero():
    ensemble = hq.encode([[0.1, 0.7], [0.2, 0.3], [0.3, -0.1]])
    assert ensemble.weights.tolist() == pytest.approx([0.5, 0, 0.5], abs=1e-15)
    assert ensemble.weights[1] == 0


def test_padding_is_announced():
    with pytest.warns(UserWarning, match="length 6 are padded with zeros to 8"):
        ensemble = hq.encode(SIGNALS[:, :6])
    assert (ensemble.n, ensemble.length, ensemble.states[:, 6:].any()) == (3, 6, False)


@pytest.mark.parametrize(
    ("signals", "message"),
    [
        (SIGNALS[:1], "only one signal"),
        ([[0.1, 0.2]] * 3, "identical"),
        ([[1, 2], [3, np.nan]], "Row 2, column 2"),
        ([[1, 2], [3]], "differ in length"),
        ([], "shape"),
        ("signals.csv", "read_signals"),
        (np.ones((2, 2, 2, 2)), "one signal a row"),
    ],
)
def test_mistakes(signals, message):
    with pytest.raises(ValueError, match=message):
        hq.encode(signals)


def test_generated_signals_follow_the_papers_model():
    d = 64
    bell = sum(np.exp(-np.pi * (np.arange(d) + j * d) ** 2 / d) for j in range(-3, 4))
    corners = [(1, 1), (1, 2), (2, 2), (2, 1)]
    points = [(x + u, z + v) for u, v in ((0, 0), (16, 16), (48, 4)) for x, z in corners]
    atoms = [
        weyl_matrix(6, 0, z) @ weyl_matrix(6, x, 0) @ bell / np.linalg.norm(bell) for x, z in points
    ]
    clean = hq.generate_signals(6, seed=1)
    coefficients = np.linalg.lstsq(np.transpose(atoms), clean.T)[0].real
    np.testing.assert_allclose(coefficients.T @ atoms, clean, atol=1e-10)
    np.testing.assert_allclose(np.linalg.norm(coefficients, axis=0), np.ones(2 * d))
    noise = (hq.generate_signals(6, noise=0.3, seed=1) - clean).view(float)
    assert noise.std() == pytest.approx(0.3, rel=4 / np.sqrt(2 * noise.size))
