"""Each part of the default denoiser earns its place: with it switched off, the error rises."""

from functools import partial

import numpy as np
import pytest

import harmoniq_cirq as hq
from benchmarks import families
from harmoniq_cirq.denoising import automatic, frames, stein
from harmoniq_cirq.denoising.filters import mixture, shared_filter, tuning
from harmoniq_cirq.denoising.noise import gaps
from harmoniq_cirq.denoising.noise.standard_form import StandardForm
from tests.denoising.draws import error, noisy_draw, syllables


def papers(m, rng):
    return hq.generate_signals(6, m, seed=rng)


def few_shapes(m, rng):
    """Three rough shapes, which only the unshifted covariance shows, and a smooth drift."""
    drift = families.random_walks(m, rng, length=48) / 7
    return rng.normal(size=(m, 3)) @ rng.normal(size=(3, 48)) + drift


def codes(m, rng):
    """A few levels that recur."""
    return rng.integers(3, size=(m, 20)).repeat(6, axis=1) * 1.0


def recurring_tones(m, rng):
    """Short notes at four pitches, in any order."""
    pitches = rng.choice([0.07, 0.16, 0.29, 0.41], (m, 18)).repeat(100, axis=1)
    return np.sin(2 * np.pi * pitches.cumsum(axis=1))


def cusps(m, rng):
    t = np.linspace(0, 1, 4000)
    return sum(np.sqrt(abs(t - place)) * rng.normal() for place in rng.random(12))[None]


def gain_of_a_part(switch_off, family, m, strength, seed=7):
    clean, noisy, variance = noisy_draw(family, m, strength, seed)
    noise = np.sqrt(variance / (1 + np.iscomplexobj(clean)))
    whole = error(hq.denoise(noisy, noise=noise), clean)
    switch_off()
    return error(hq.denoise(noisy, noise=noise), clean) / whole


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "family", "m", "strength"),
    [
        ("SpectrogramWeights", syllables, 1, 0.3),
        ("Smoothing", partial(families.bumps, length=16_000), 1, 1.0),
        ("haar", families.steps, 8, 0.3),
        ("sym4", cusps, 1, 0.01),
        ("PatchClasses", recurring_tones, 1, 0.3),
        ("LongPatches", partial(families.decaying_tones, length=200), 8, 0.1),
        ("SimilarPatches", codes, 8, 0.2),
    ],
)
def test_each_estimator(part, family, m, strength, monkeypatch):
    every = mixture.estimators_for

    def others(*arguments):
        return [estimator for estimator in every(*arguments) if part not in repr(estimator)]

    def switch_off():
        monkeypatch.setattr(mixture, "estimators_for", others)

    assert gain_of_a_part(switch_off, family, m, strength) > 1.04


def test_harmoniqs_filter():
    clean, noisy, _ = noisy_draw(papers, 16, 0.5)
    form = StandardForm(noisy, None, None)
    without = automatic.learn_automatically(noisy, form, True, with_harmoniq=False)
    assert error(without.apply(noisy), clean) > 1.3 * error(hq.denoise(noisy), clean)


def test_the_refinement_of_the_leading_components(monkeypatch):
    def switch_off():
        monkeypatch.setattr(tuning, "_REFINEMENTS", (0.0,))

    assert gain_of_a_part(switch_off, few_shapes, 32, 0.5) > 1.03


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "family"), [(tuning, families.chirps), (mixture, families.gestures)]
)
def test_a_mix_beats_its_best_member(module, family, monkeypatch):
    def only_the_best(overlaps, freedoms):
        return np.eye(len(freedoms))[np.argmin(np.diag(overlaps) + 2 * freedoms)]

    def switch_off():
        monkeypatch.setattr(module, "best_shares", only_the_best)

    assert gain_of_a_part(switch_off, partial(family, length=128), 8, 0.5) > 1.03


def test_the_mean_is_cleaned_too():
    clean, noisy, variance = noisy_draw(papers, 4)
    shared = shared_filter.tune_shared_filter(noisy / np.sqrt(variance), np.ones((4, 1)), True)
    # Left as it is, the mean of four signals would keep a quarter of the noise.
    assert error(shared.cleaned_mean, clean.mean(axis=0) / np.sqrt(variance)) < 0.5 / 4


def test_the_charge_for_the_scatter_of_an_estimate(monkeypatch):
    def switch_off():
        monkeypatch.setattr(mixture, "_SCATTER", 0)

    family = partial(families.sines, length=100)
    assert gain_of_a_part(switch_off, family, 1, 2, seed=6) > 1.1


@pytest.mark.slow
def test_the_noise_that_fills_the_gaps(monkeypatch):
    clean, noisy, _ = noisy_draw(families.bumps, 16, length=160)
    is_measured = np.arange(160) < np.linspace(32, 160, 16)[:, None]
    filled = error(hq.denoise(noisy * is_measured), clean * is_measured)
    monkeypatch.setattr(gaps, "fill_gaps", lambda *_: None)
    assert error(hq.denoise(noisy * is_measured), clean * is_measured) > 1.04 * filled


def test_the_shares_are_the_minimum_of_their_formula(monkeypatch):
    monkeypatch.setattr(stein, "_CAUTION", 0)
    removed = np.random.default_rng(0).normal(size=(3, 30))
    overlaps, freedoms = removed @ removed.T, np.array([1.0, 4.0, 2.0])
    grid = np.array([(a, b, 100 - a - b) for a in range(101) for b in range(101 - a)]) / 100
    best = grid[np.argmin(np.sum((grid @ removed) ** 2, axis=1) + 2 * grid @ freedoms)]
    np.testing.assert_allclose(stein.best_shares(overlaps, freedoms), best, atol=0.01)


@pytest.mark.parametrize(("size", "hop", "length"), [(8, 1, 5), (16, 4, 37), (48, 12, 100)])
def test_frames_join_to_what_was_split(size, hop, length):
    rows = np.random.default_rng(0).normal(size=(2, length, 2)).view(complex)[..., 0]
    tapered = frames.split_frames(rows, size, hop) * frames.taper(size, rows) ** 2
    np.testing.assert_allclose(frames.join_frames(tapered, hop, length), rows)
