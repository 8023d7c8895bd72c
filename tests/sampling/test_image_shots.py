"""Shots of images on every backend and in every basis, and what is made of them."""

import json

import cirq
import numpy as np
import pytest
from PIL import Image

import harmoniq_cirq as hq
from tests.analysis.test_images import EXACT, STACK, WINDOWS
from tests.oracles import assert_within_shot_noise, overlap, two_axis_sum

SMALL = STACK[:, :2, :4]


def probabilities(rho, basis, sides=(4, 8)):
    change = np.kron(*(np.fft.fft(np.eye(side), norm="ortho") for side in sides))
    return np.diag(change @ rho @ change.conj().T if basis == "frequency" else rho).real


@pytest.mark.parametrize("basis", ["time", "frequency"])
@pytest.mark.parametrize(
    "options",
    [
        {"backend": "sim"},
        {"backend": "sim", "strategy": "ripple", "device": "weber"},
        {"backend": "qsim", "strategy": "qft"},
        {"backend": "qsim", "loader": "fitted"},
        {"backend": "qsim", "loader": "multiplexer", "fold": True},
        {"backend": cirq.Simulator(seed=1), "preshifted": True},
    ],
    ids=range(6),
)
def test_shots_follow_the_literal_sum(options, basis):
    result = hq.sample(STACK, 40_000, basis=basis, window=WINDOWS, seed=1, **options)
    assert result.shape == (4, 8)
    assert_within_shot_noise(result, probabilities(EXACT, basis))
    np.testing.assert_allclose(result.exact, probabilities(EXACT, basis), atol=1e-12)
    np.testing.assert_allclose(hq.exact_probabilities(STACK, basis, WINDOWS), result.exact)


def test_noisy_shots_stay_near():
    result = hq.sample(SMALL, 40_000, "qvm", window=WINDOWS, seed=1)
    wanted = probabilities(two_axis_sum(SMALL, WINDOWS), "time", (2, 4))
    assert abs(result.probabilities - wanted).sum() / 2 < 1 - result.report.fidelity + 0.02


def test_components_from_shots():
    _, vectors = hq.pca_from_shots(SMALL, 2, WINDOWS, shots=400_000, seed=1)
    assert overlap(vectors, np.linalg.eigh(two_axis_sum(SMALL, WINDOWS))[1][:, -2:]) > 0.97


def test_quantum_pca_and_its_circuit_use_both_axes():
    values, _ = hq.quantum_pca(SMALL, 1, WINDOWS, seed=1)
    assert values[0] == pytest.approx(
        np.linalg.eigvalsh(two_axis_sum(SMALL, WINDOWS))[-1], abs=0.02
    )
    gates = [op.gate for op in hq.qpca_circuit(SMALL, WINDOWS, precision_bits=1).all_operations()]
    assert hq.WeylChannel((1, 2), WINDOWS) in gates


def test_a_run_file_keeps_the_shape_and_refuses_another(tmp_path):
    path = tmp_path / "run.json"
    result = hq.sample(STACK, 500, window=WINDOWS, seed=1, output=path)
    stored = hq.load_result(path)
    assert (stored.shape, stored.counts.tolist()) == ((4, 8), result.counts.tolist())
    with pytest.raises(ValueError, match="shape"):
        hq.sample(STACK.reshape(3, 8, 4), 500, window=WINDOWS, seed=1, output=path)


@pytest.mark.parametrize(("suffix", "top"), [(".png", 255), (".tif", 60_000), (".npy", 255)])
def test_files_keep_every_image_also_equal_ones(tmp_path, suffix, top):
    stack = np.random.default_rng(0).integers(0, top, (3, 5, 7))[[0, 0, 1, 2, 2]]
    stack[2, 0] = stack[3] = stack[4] = 0
    hq.write_signals(tmp_path / f"a{suffix}", stack)
    np.testing.assert_array_equal(hq.read_signals(tmp_path / f"a{suffix}"), stack)


def test_a_png_that_would_lose_pixels_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"Write a \.tif"):
        hq.write_signals(tmp_path / "a.png", np.full((2, 4, 4), 1000))


def test_the_commands_take_pictures(harmoniq, tmp_path):
    stack = np.random.default_rng(0).integers(60, 200, (4, 4, 8), dtype=np.uint8)
    (tmp_path / "in").mkdir()
    for k, image in enumerate(stack):
        Image.fromarray(image).convert("RGB" if k % 2 else "L").save(tmp_path / "in" / f"{k}.png")
    harmoniq("denoise in -k 2 -o out.tif --plot a.png")
    with Image.open("out.tif") as image:
        assert (image.n_frames, image.mode, image.size) == (4, "L", (8, 4))
    np.testing.assert_allclose(hq.read_signals("out.tif"), hq.denoise(stack, 2), atol=0.51)
    harmoniq("pca in -k 2 -o parts.npy --plot b.png")
    assert np.load("parts.npy").shape == (2, 4, 8)
    assert json.loads(harmoniq("sample in --shots 100 --json --plot c.png").out)["shape"] == [4, 8]
    assert "2 + 3 bits" in harmoniq("report -n 2x3").out
    harmoniq("compile -n 2x3 --x 1,2 --z 0,1 -o shift.qasm")


def test_colour_gets_a_clear_answer(harmoniq):
    Image.new("RGB", (4, 4), (200, 0, 0)).save("red.png")
    assert "grey" in harmoniq("denoise red.png -o out.png", 2).err
