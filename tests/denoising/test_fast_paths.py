"""The default denoiser's short cuts, each against its plain definition."""

import numpy as np
import pytest
import pywt

import harmoniq_cirq as hq
from benchmarks import families
from harmoniq_cirq.denoising import frames
from harmoniq_cirq.denoising.filters import band, gains, shared_filter
from harmoniq_cirq.denoising.filters.patches import SimilarPatches
from harmoniq_cirq.denoising.filters.shrinkage import join_details
from tests.denoising.draws import error, noisy_draw


def complex_noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, 2)).view(complex)[..., 0]


def literal_filter(values, vectors, rows, freedom, margin, refinement, lead):
    variances = (1 + values) / (1 + margin) - 1
    basis, prior = vectors[:, variances > 0], np.diag(variances[variances > 0]).astype(complex)
    gain = prior / (1 + prior)
    seen = (basis.conj().T @ rows.T @ rows.conj() @ basis / freedom)[:lead, :lead]
    for _ in range(3):
        block = gain[:lead, :lead]
        moved = (1 - refinement) * prior[:lead, :lead] + refinement * (block @ seen @ block + block)
        gain[:lead, :lead] = moved @ np.linalg.inv(np.eye(len(moved)) + moved)
    return basis @ gain @ basis.conj().T


def test_filters_fitted_together_are_those_fitted_alone(monkeypatch):
    monkeypatch.setattr(gains, "_REFINED_COMPONENTS", 5)
    rows, probe, other = complex_noise(3, 4, 12)
    spectrum = np.geomspace(30, 0.1, 9), np.linalg.qr(complex_noise(12, 9, seed=1))[0]
    margins, refinements = np.array([[0.05, 0.05, 0.3, 5, 5, 99], [0, 0.6, 0.3, 0.3, 0.8, 0.5]])
    filters = gains.SoftFilters(spectrum, rows, 3, margins, refinements)
    outside = np.linalg.norm(rows - rows @ spectrum[1].conj() @ spectrum[1].T) ** 2
    for k, weights in enumerate(zip(margins, refinements, strict=True)):
        matrix = literal_filter(*spectrum, rows, 3, *weights, lead=5)
        np.testing.assert_allclose(filters[k].apply(other), other @ matrix.T, atol=1e-10)
        assert filters.sizes[k] == pytest.approx(np.trace(matrix).real)
        removed = np.linalg.norm(rows - rows @ matrix.T) ** 2
        assert filters.removed_energies()[k] + outside == pytest.approx(removed)
        overlap = np.vdot(probe, other @ matrix.T).real
        assert filters.overlaps(probe, other)[k] == pytest.approx(overlap)


@pytest.mark.parametrize(("length", "other"), [(37, 12), (12, 37)])
def test_resampling_keeps_the_common_cosines(length, other):
    def cosines(size):
        waves = np.cos(np.pi * np.outer(np.arange(12), np.arange(size) + 0.5) / size)
        return waves / np.linalg.norm(waves, axis=1, keepdims=True)

    rows = complex_noise(3, length)
    wanted = rows @ cosines(length).T @ cosines(other)
    np.testing.assert_allclose(band.resampled(rows, other), wanted, atol=1e-10)


@pytest.mark.parametrize("wavelet", ["haar", "sym4"])
def test_details_join_as_in_pywavelets(wavelet):
    details = list(complex_noise(4, 2, 48))
    wanted = pywt.iswt([0 * details[0], *details], wavelet)
    np.testing.assert_allclose(join_details(details, wavelet), wanted, atol=1e-10)


@pytest.mark.parametrize("offset", [0, 30, 1e4])
@pytest.mark.parametrize("part", [np.real, np.asarray])
def test_similar_patches_are_the_literal_average(part, offset):
    rows = part(complex_noise(2, 70)) + np.linspace(0, 9, 70) + offset
    learned = SimilarPatches(8, 1).learn(rows)
    patches = frames.split_frames(rows, 8, 1)
    noise = np.zeros_like(patches)
    for row, place in np.ndindex(patches.shape[:2]):
        lags = abs(np.arange(patches.shape[1]) - place)
        others = np.vstack([learned.examples, patches[row, (lags != 1) & (lags <= 48)]])
        changes = patches[row, place] - others
        weights = np.exp(-(np.mean(abs(changes) ** 2, axis=1) - 2).clip(min=0) / 0.6)
        noise[row, place] = weights @ changes / weights.sum()
    wanted = frames.join_frames(noise * frames.taper(8, rows) ** 2, 1, 70)
    np.testing.assert_allclose(learned.noise_in(rows), wanted, atol=3e-3)


def test_a_filter_on_a_coarse_grid_is_learned_anew_as_it_was_tuned():
    clean, noisy, variance = noisy_draw(families.bumps, 4, 0.3, length=2300)
    clean, rows, scales = clean / np.sqrt(variance), noisy / np.sqrt(variance), np.ones((4, 1))
    tuned = shared_filter.tune_shared_filter(rows, scales, True)
    noise = tuned.noise_in(rows, scales)
    np.testing.assert_allclose(tuned.learn(rows, scales).noise_in(rows, scales), noise, atol=1e-6)
    assert error(rows - noise, clean) < 0.03
    # The window is in the signal's samples, of which a piece has 2,048, and its coarse grid 100.
    assert tuned.choices()["pieces"] == 2
    assert max(window["time_width"] for window in tuned.choices()["windows"]) > 100


@pytest.mark.slow
def test_smooth_signals_gain_from_longer_pieces(monkeypatch):
    clean, noisy, _ = noisy_draw(families.bumps, 5, 0.1, length=4000)
    with_longer = error(hq.denoise(noisy), clean)
    monkeypatch.setattr(shared_filter, "_LONGER_PIECES", ())
    assert error(hq.denoise(noisy), clean) > 1.15 * with_longer
