import numpy as np
import pytest

import harmoniq_cirq as hq
from benchmarks import families
from harmoniq_cirq.denoising.filters.covariance import Covariance, Widths
from tests.denoising.draws import error, noisy_draw
from tests.oracles import literal_channel, literal_state, random_signals

pytestmark = pytest.mark.filterwarnings(
    "ignore:Signals of length", "ignore:The noise can.t be told"
)


@pytest.mark.parametrize("real", [False, True])
def test_explicit_settings_give_the_papers_projection(real):
    signals = random_signals(6, 13).real if real else random_signals(6, 13)
    padded, window = np.pad(signals, ((0, 0), (0, 3))), hq.Window.gaussian(5, 3)
    top = np.linalg.eigh(literal_channel(literal_state(padded), window))[1][:, -3:]
    wanted = [
        top @ top.conj().T @ (row - padded.mean(axis=0)) + padded.mean(axis=0) for row in padded
    ]
    found = hq.denoise(signals, 3, window)
    np.testing.assert_allclose(found, np.array(wanted)[:, :13], atol=1e-8)
    assert found.dtype == signals.dtype


def test_tuning_uses_the_same_channel():
    rows, window = random_signals(5, 16), hq.Window.gaussian(25, width=2.0, frequency_width=1.5)
    own = rows.T @ rows.conj() / 5 - np.eye(16)
    found = Covariance(rows, 5).augmented(Widths(2.0, 1.5, mirrored=False))
    np.testing.assert_allclose(found, np.tril(literal_channel(own, window)), atol=1e-6)
    mirror = np.vstack([np.eye(16), np.eye(16)[::-1]])
    doubled = literal_channel(
        mirror @ own @ mirror.T, hq.Window.gaussian(25, 37, width=2.0, frequency_width=3.0)
    )
    found = Covariance(rows, 5).augmented(Widths(2.0, 1.5, mirrored=True))
    np.testing.assert_allclose(found, np.tril(doubled[:16, :16]), atol=1e-6)


def test_smooth_signals_far_outdo_plain_pca():
    m = 16
    clean, noisy, variance = noisy_draw(families.bumps, m, length=150)
    mean = noisy.mean(axis=0)
    left, values, right = np.linalg.svd(noisy - mean, full_matrices=False)
    best = min(error(mean + left[:, :k] * values[:k] @ right[:k], clean) for k in range(m))
    denoiser = hq.Denoiser().fit(noisy)
    assert error(denoiser.transform(noisy), clean) < 0.35 * best
    assert denoiser.noise_**2 == pytest.approx(variance, rel=6 * np.sqrt(2 / noisy.size))


@pytest.mark.slow
@pytest.mark.parametrize(("m", "sigma"), [(8, 0.1), (32, 0.5), (300, 0.03)])
def test_no_worse_than_the_papers_settings_on_its_signals(m, sigma):
    clean, noisy = (hq.generate_signals(6, m, noise=s, seed=3) for s in (0, sigma))
    assert error(hq.denoise(noisy), clean) < error(hq.denoise(noisy, 3, None), clean)


@pytest.mark.parametrize(
    ("family", "strength"),
    [(families.chirps, 0.01), (families.steps, 0.01), (families.decaying_tones, 5)],
)
def test_better_than_the_noisy_input(family, strength):
    clean, noisy, variance = noisy_draw(family, 8, strength, length=160)
    assert error(hq.denoise(noisy), clean) < variance


def test_given_noise_protects_signals_that_look_like_noise():
    clean, noisy, variance = noisy_draw(lambda m, rng: rng.normal(size=(m, 40)), 16, 0.2)
    assert error(hq.denoise(noisy, noise=variance**0.5), clean) < 1.05 * error(noisy, clean)
    np.testing.assert_allclose(hq.denoise(noisy, noise=0), noisy)


def test_clean_signals_come_back():
    clean = hq.generate_signals(6, 32, seed=1)
    with pytest.warns(UserWarning, match="No noise was found"):
        np.testing.assert_array_equal(hq.denoise(clean), clean)


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (3, 1e6)])
def test_own_units(scale, offset):
    _, noisy, variance = noisy_draw(families.bumps, 8, length=24)
    found = (hq.denoise(noisy * scale + offset) - offset) / scale
    np.testing.assert_allclose(found, hq.denoise(noisy), atol=1e-3 * variance**0.5)


@pytest.mark.slow
def test_long_signals_are_cleaned_in_pieces():
    clean, noisy, variance = noisy_draw(families.bumps, 8, length=800)
    denoiser = hq.Denoiser().fit(noisy)
    assert denoiser.choices_["pieces"] == 2
    by_stretch = ((denoiser.transform(noisy) - clean) ** 2).reshape(8, 8, 100).mean(axis=(0, 2))
    assert by_stretch.max() < 0.15 * variance


def test_one_open_setting_is_chosen_well():
    clean, noisy, _ = noisy_draw(families.bumps, 16, length=100)
    window = hq.Window.gaussian(9, 1)
    best = min(error(hq.denoise(noisy, k, window), clean) for k in range(1, 30))
    assert error(hq.denoise(noisy, "auto", window), clean) < 1.25 * best
    assert error(hq.denoise(noisy, 8, "auto"), clean) < 0.7 * error(
        hq.denoise(noisy, 8, hq.Window.uniform(1)), clean
    )


def test_a_basis_from_few_signals_cleans_new_ones():
    clean, noisy, variance = noisy_draw(families.bumps, 40, length=100)
    denoiser = hq.Denoiser(**hq.Denoiser(center=False).set_params(center=True).get_params())
    with pytest.raises(ValueError, match="Call fit first"):
        denoiser.transform(noisy)
    assert error(denoiser.fit(noisy[:8]).transform(noisy[8:]), clean[8:]) < 0.3 * variance
    assert denoiser.transform(noisy[9]).shape == (100,)
    with pytest.raises(ValueError, match="fitted to length 100"):
        denoiser.transform(noisy[:, :50])


def test_real_and_complex_signals_can_follow_each_other():
    clean, noisy, variance = noisy_draw(families.sines, 16, 0.5)
    mixed = noisy + 1j * noisy[::-1]
    found = hq.Denoiser().fit(mixed).transform(noisy)
    assert (found.dtype, error(found, clean) < 0.3 * variance) == (float, True)
    found = hq.Denoiser().fit(noisy).transform(mixed)
    assert error(found, clean + 1j * clean[::-1]) < 0.6 * variance


@pytest.mark.parametrize("shape", [(2, 2), (2, 3), (50, 2), (2, 70)])
@pytest.mark.parametrize("settings", [(), (1,), ("auto", None)])
def test_tiny_inputs_stay_within_their_range(shape, settings):
    signals = np.random.default_rng(0).normal(size=shape)
    assert np.linalg.norm(hq.denoise(signals, *settings)) <= 1.5 * np.linalg.norm(signals)


@pytest.mark.parametrize("length", [2, 3, 9, 70])
def test_one_short_signal_is_not_refused(length):
    signal = np.random.default_rng(0).normal(size=length)
    found = hq.denoise(signal)
    assert found.shape == signal.shape
    assert np.std(found) <= 1.01 * np.std(signal)
