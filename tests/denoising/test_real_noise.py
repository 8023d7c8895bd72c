"""Noise as instruments give it: with gaps, at several levels, coloured, or hidden by detail."""

import warnings

import numpy as np
import pytest
import scipy.signal

import harmoniq_cirq as hq
from benchmarks import families
from harmoniq_cirq.denoising.noise.levels import estimate_variances
from tests.denoising.draws import error, noisy_draw, syllables

# Any warning that a test does not expect is a false alarm.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLEAN, NOISY, VARIANCE = noisy_draw(families.sines, 24, 0.5)


@pytest.fixture(scope="module")
def plain_error():
    return error(hq.denoise(NOISY), CLEAN)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows: np.pad(rows, ((0, 0), (0, 32))),
        lambda rows: np.pad(rows, ((0, 0), (0, 2))),
        lambda rows: np.pad(rows, ((0, 0), (0, 32)), "edge"),
        lambda rows: np.pad(rows, ((0, 30), (0, 0)), constant_values=5),
        lambda rows: np.vstack([rows, rows[np.random.default_rng(0).integers(24, size=40)]]),
    ],
    ids=["zeros", "two zeros", "last value", "dead rows", "repeats"],
)
def test_what_was_never_measured_changes_nothing(spoil, plain_error):
    spoilt = spoil(NOISY)
    found = hq.denoise(spoilt)
    assert error(found[:24, :64], CLEAN) < 1.15 * plain_error < 0.1 * VARIANCE
    np.testing.assert_array_equal(found[:, 64:], spoilt[:, 64:])
    is_constant = np.ptp(spoilt, axis=1) == 0
    np.testing.assert_array_equal(found[is_constant], spoilt[is_constant])


def test_signals_padded_from_different_lengths():
    clean, noisy, variance = noisy_draw(families.bumps, 16, length=160)
    is_measured = np.arange(160) < np.linspace(40, 160, 16)[:, None]
    denoiser = hq.Denoiser().fit(noisy * is_measured)
    found = denoiser.transform(noisy * is_measured)
    assert denoiser.noise_**2 == pytest.approx(variance, rel=4 * np.sqrt(2 / 600))
    assert error(found[is_measured], clean[is_measured]) < 0.2 * variance
    assert not found[~is_measured].any()


@pytest.mark.slow
def test_digital_silence_inside_a_recording():
    clean, noisy, variance = noisy_draw(syllables, 1, 0.5)
    silent = np.insert(noisy[0], 8000, np.zeros(16_000))
    found = hq.denoise(silent)
    assert not found[8000:24_000].any()
    rest = np.delete(found, np.s_[8000:24_000])
    assert error(rest, clean[0]) < 1.15 * error(hq.denoise(noisy), clean) < 0.15 * variance


@pytest.mark.parametrize(("n", "m"), [(3, 8), (4, 12)])
def test_where_noise_hides_in_detail_it_does_less_and_says_so(n, m):
    ratios, warned = [], 0
    for seed in range(4):
        clean, noisy = (hq.generate_signals(n, m, noise=sigma, seed=seed) for sigma in (0, 0.1))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ratios.append(error(hq.denoise(noisy), clean) / error(noisy, clean))
        warned += any("can't be told from fine detail" in str(w.message) for w in caught)
    assert max(ratios) < 1.15
    assert warned >= (4 if n == 3 else 2)


def test_very_short_signals_that_are_nearly_clean_are_hardly_touched():
    clean, noisy = (hq.generate_signals(3, 8, noise=sigma, seed=6) for sigma in (0, 0.02))
    with pytest.warns(UserWarning, match="can't be told"):
        assert error(hq.denoise(noisy), clean) < 1.15 * error(noisy, clean)


def test_rough_and_loud_signals_are_not_taken_for_noisy_ones():
    clean, noisy, variance = noisy_draw(families.gestures, 32, 0.1)
    with pytest.warns(UserWarning, match="can't be told"):
        denoiser = hq.Denoiser().fit(noisy)
    assert np.ptp(denoiser.noise_levels_) == 0
    assert error(denoiser.transform(noisy), clean) < variance


@pytest.mark.slow
@pytest.mark.parametrize("is_given", [False, True])
def test_levels_that_differ_between_signals(is_given):
    rng = np.random.default_rng(1)
    clean = families.bumps(24, rng, length=128) * np.exp(2j * rng.random((24, 1)))
    levels = rng.permutation(np.geomspace(0.05, 0.5, 24))
    noisy = clean + levels[:, None] * rng.normal(size=(24, 128, 2)).view(complex)[..., 0]
    denoiser = hq.Denoiser(noise=levels[:16] if is_given else None).fit(noisy[:16])
    # Each level rests on some hundred values, so one standard error is 7%.
    np.testing.assert_allclose(
        denoiser.noise_levels_, levels[:16], rtol=1e-12 if is_given else 0.28
    )
    assert denoiser.noise_ == pytest.approx(np.sqrt(np.mean(denoiser.noise_levels_**2)))
    found = denoiser.transform(noisy)
    for part in (np.s_[:16], np.s_[16:]):
        assert error(found[part], clean[part]) < 0.3 * error(noisy[part], clean[part])
    np.testing.assert_allclose(denoiser.transform(noisy[20:2:-1]), found[20:2:-1], atol=1e-9)


def test_a_signal_without_noise_stays_as_it_is():
    noisy = np.vstack([CLEAN[:1], NOISY[1:]])
    found = hq.denoise(noisy, noise=[0] + 23 * [VARIANCE**0.5])
    np.testing.assert_allclose(found[0], CLEAN[0], atol=1e-3 * VARIANCE**0.5)
    assert error(found, CLEAN) < 0.3 * VARIANCE


def rumble(shape, rng, pole=0.7):
    return scipy.signal.lfilter([0.2], [1, -pole], rng.normal(size=shape))


def turning_rumble(shape, rng):
    """Complex, with a spectrum that is not symmetric."""
    return rumble(shape, rng, 0.8j) + 1j * rumble(shape, rng, 0.8j)


def hum(shape, rng):
    phases = 2 * np.pi * (0.113 * np.arange(shape[1]) + rng.random((shape[0], 1)))
    return 0.1 * rng.normal(size=shape) + 0.5 * np.sin(phases) + 0.2 * np.sin(3 * phases)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "m", "noise", "most"),
    [
        (families.sines, 16, rumble, 0.45),
        (families.sines, 16, turning_rumble, 0.1),
        (families.steps, 16, hum, 0.1),
        (syllables, 1, rumble, 0.25),
        (syllables, 1, turning_rumble, 0.1),
        (syllables, 1, hum, 0.03),
    ],
)
def test_coloured_noise_from_a_sample_of_it(family, m, noise, most):
    rng = np.random.default_rng(2)
    clean = family(m, rng)
    noisy = clean + noise(clean.shape, rng)
    found = hq.denoise(noisy, noise_sample=noise((1, 4000), rng)[0] + 3)
    assert error(found, clean) < most * error(noisy, clean)


def test_a_signal_at_the_frequency_of_the_hum_survives():
    rng = np.random.default_rng(3)
    clean = 5 * np.sin(2 * np.pi * (0.113 * np.arange(128) + rng.random((8, 1))))
    noisy = clean + hum(clean.shape, rng)
    found = hq.denoise(noisy, noise_sample=hum((1, 4000), rng))
    assert error(found, clean) < 1.15 * error(noisy, clean)


def test_a_sample_that_is_too_loud_gives_only_its_spectrum():
    rng = np.random.default_rng(4)
    noisy, sample = CLEAN + rumble(CLEAN.shape, rng), rumble((4, 500), rng)
    with pytest.warns(UserWarning, match="same gain"):
        found = hq.denoise(noisy, noise_sample=1000 * sample)
    assert error(found, CLEAN) < 1.15 * error(hq.denoise(noisy, noise_sample=sample), CLEAN)


@pytest.mark.parametrize("given", [{"noise": 0.1}, {"noise_sample": NOISY - CLEAN}])
def test_noise_that_the_papers_projection_cannot_use(given):
    with pytest.warns(UserWarning, match="is not used"):
        found = hq.denoise(NOISY, 2, None, **given)
    np.testing.assert_array_equal(found, hq.denoise(NOISY, 2, None))


def test_a_projection_says_that_it_uses_only_the_mean_level():
    with pytest.warns(UserWarning, match="mean level"):
        denoiser = hq.Denoiser("auto", None, noise=[0.1, 0.7] * 12).fit(NOISY)
    assert denoiser.noise_ == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"noise": [0.1, 0.2]}, "there are 24 signals"),
        ({"noise": [0.1] * 23 + [-1]}, "0 or more"),
        ({"noise": [0.1] * 23 + [np.nan]}, "0 or more"),
        ({"noise": "loud"}, "must be a standard deviation"),
        ({"noise_sample": np.zeros(100)}, "digital silence"),
        ({"noise_sample": [1, 2, 4]}, "at least 16"),
        ({"noise_sample": NOISY * 1j}, "is complex, but the signals are real"),
        ({"noise_sample": "hiss.wav"}, "use read_signals"),
    ],
)
def test_bad_noise_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        hq.denoise(NOISY, **given)


def test_a_few_rough_short_signals_are_not_taken_for_noisy_ones():
    rows = np.random.default_rng(0).normal(size=(32, 24))
    rows[:7] *= 10
    assert len(estimate_variances(rows)) == 1
    rows[7:16] *= 10
    assert len(estimate_variances(rows)) == 32
