"""Inputs that can be read in two ways, or whose channels have no noise of their own."""

import numpy as np
import pytest
import scipy.linalg

import harmoniq_cirq as hq

K = np.arange(1200)
SINE = np.sin(K / 60)
NOISY = SINE + 0.1 * np.random.default_rng(0).normal(size=1200)


def error(found, noisy, clean):
    return np.sum(abs(found - clean) ** 2) / np.sum(abs(noisy - clean) ** 2)


def sines(rng, m):
    return np.sin(2 * np.pi * (K[:100] / rng.uniform(8, 14, (m, 1)) + rng.random((m, 1))))


@pytest.mark.parametrize("loudness", [np.repeat([0.05, 1, 4, 8], 8), np.repeat([0.3, 6], [9, 3])])
def test_rough_and_loud_rows_are_not_taken_for_noisier_ones(loudness):
    rng, m = np.random.default_rng(11), len(loudness)
    clean = loudness[:, None] * (sines(rng, m) + 0.3 * rng.normal(size=(m, 100)))
    noisy = clean + 0.1 * clean.std() * rng.normal(size=clean.shape)
    with pytest.warns(UserWarning, match="noise='each'"):
        assert error(hq.denoise(noisy), noisy, clean) < 1.15


@pytest.mark.slow
def test_the_other_reading_can_be_chosen(harmoniq):
    rng, gains = np.random.default_rng(12), np.geomspace(1, 30, 16)[:, None]
    clean = gains * sines(rng, 16)
    noisy = clean + 0.3 * gains * rng.normal(size=clean.shape)
    hq.write_signals("in.npy", noisy)
    assert "--noise each" in harmoniq("denoise in.npy -o safe.npy").err
    harmoniq("denoise in.npy --noise each -o each.npy")
    assert error(np.load("each.npy"), noisy, clean) < 0.3 < error(np.load("safe.npy"), noisy, clean)
    assert np.ptp(hq.Denoiser(noise="same").fit(noisy).noise_levels_) == 0


OTHERS = {
    "sine": np.sin(K / 17),
    "counter": K % 256.0,
    "trigger": 5.0 * (K % 200 < 5),
    "bits": np.random.default_rng(1).integers(2, size=1200) * 1.0,
    "axis": 400 + 0.3 * K - 1e-5 * K**2,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", OTHERS)
def test_a_noiseless_channel_spoils_no_other_and_is_kept(name):
    denoiser = hq.Denoiser().fit([OTHERS[name], NOISY])
    other, found = denoiser.transform([OTHERS[name], NOISY])
    np.testing.assert_array_equal(other, OTHERS[name])
    assert error(found, NOISY, SINE) < 0.05
    if name != "bits":
        later = OTHERS[name] + 1
        np.testing.assert_array_equal(denoiser.transform([later, NOISY[::-1]])[0], later)


@pytest.mark.slow
def test_a_channel_with_faint_noise_is_still_cleaned():
    clean = np.sin(K / 45)
    faint = clean + 1e-3 * np.random.default_rng(3).normal(size=1200)
    found = hq.denoise([faint, NOISY])
    assert (error(found[0], faint, clean) < 0.5, error(found[1], NOISY, SINE) < 0.1) == (True, True)


def test_a_channel_that_is_said_to_have_no_noise_is_kept():
    other, found = hq.denoise([OTHERS["counter"], NOISY], noise=[0, 0.1])
    np.testing.assert_array_equal(other, OTHERS["counter"])
    assert error(found, NOISY, SINE) < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("gain", [0.5, -2, 0.6 + 0.3j])
def test_a_scaled_copy_does_as_well_as_its_source(gain):
    source = NOISY if np.isreal(gain) else NOISY + 1j * NOISY[::-1]
    clean = SINE if np.isreal(gain) else SINE + 1j * SINE[::-1]
    noisy = np.round([source, gain * source + 1], 4)
    assert error(hq.denoise(noisy), noisy, np.array([clean, gain * clean + 1])) < 0.05


@pytest.mark.slow
def test_alike_signals_with_little_noise_are_no_copies():
    clean = np.outer([1, 0.5], SINE)
    noisy = clean + 1e-3 * np.random.default_rng(2).normal(size=clean.shape)
    assert error(hq.denoise(noisy), noisy, clean) < 0.2


@pytest.mark.slow
def test_repeating_patterns():
    rng = np.random.default_rng(13)
    scales = np.where(K[:384] >= rng.integers(384, size=(32, 1)), rng.uniform(0.3, 2, (32, 1)), 1)
    clean = scales * np.tile([-0.5, -0.5, 1.7, -0.5], 96) + np.tile(rng.normal(0, 0.1, (32, 4)), 96)
    noisy = clean + 0.1 * np.sqrt(clean.var(axis=0).mean()) * rng.normal(size=clean.shape)
    assert error(hq.denoise(noisy), noisy, clean) < 0.25


@pytest.mark.parametrize("noise", [None, 0.1])
def test_channels_in_columns_get_the_advice_to_transpose(noise):
    with pytest.warns(UserWarning, match=r"transpose them \(signals\.T"):
        hq.denoise(np.column_stack([NOISY, NOISY[::-1]]), noise=noise)


@pytest.mark.slow
def test_long_tables_are_filtered_within_their_band_at_no_more_error(monkeypatch):
    clean = hq.generate_signals(10, 6, seed=3)
    noisy = hq.generate_signals(10, 6, noise=0.01, seed=3)
    sizes, eigh = [], scipy.linalg.eigh
    monkeypatch.setattr(scipy.linalg, "eigh", lambda m, **k: sizes.append(len(m)) or eigh(m, **k))
    denoiser = hq.Denoiser().fit(noisy)
    assert (max(sizes) < 300, denoiser.choices_["shares"]["harmoniq"] > 0.3) == (True, True)
    monkeypatch.setattr(
        "harmoniq_cirq.denoising.filters.shared_filter.occupied_band", lambda _: None
    )
    assert error(denoiser.transform(noisy), noisy, clean) < 1.15 * error(
        hq.denoise(noisy), noisy, clean
    )
