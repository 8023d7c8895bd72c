"""Denoising error over the noise variance: ours against PCA, a spline and wavelet thresholding."""

import argparse
import warnings

import numpy as np
import pywt
import scipy.interpolate

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row, timed
from benchmarks.families import FAMILIES, with_noise


def by_parts(smooth, noisy):
    if np.iscomplexobj(noisy):
        return by_parts(smooth, noisy.real) + 1j * by_parts(smooth, noisy.imag)
    return np.array([smooth(row) for row in noisy])


def spline(row):
    t = np.arange(len(row), dtype=float)
    return scipy.interpolate.make_smoothing_spline(t, row)(t)


def wavelets(row):
    """BayesShrink on symlets (Chang, Yu and Vetterli), with the noise from the finest level."""
    coarse, *details = pywt.wavedec(row, "sym4")
    variance = (np.median(abs(details[-1])) / 0.6745) ** 2
    shrunk = [
        pywt.threshold(d, variance / np.sqrt(max(np.mean(d**2) - variance, 1e-300)), "soft")
        for d in details
    ]
    return pywt.waverec([coarse, *shrunk], "sym4")[: len(row)]


def best_pca(noisy, clean):
    """Plain PCA with the K that the clean signals show to be best."""
    mean = noisy.mean(axis=0)
    left, values, right = np.linalg.svd(noisy - mean, full_matrices=False)
    fits = [mean + left[:, :k] * values[:k] @ right[:k] for k in range(1, len(values) + 1)]
    return min(fits, key=lambda fit: np.linalg.norm(fit - clean))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--noise", type=float, default=1.0, help="over the signals' spread")
    parser.add_argument("--draws", type=int, default=4)
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    names = ("PCA, best K", "paper's settings", "spline", "wavelets", "ours")
    print_header("signals", "m", *names, "ours, noise given", "ours / PCA", "our time")
    for family, draw in FAMILIES.items():
        for m in (8, 32):
            errors, times = [], []
            for seed in range(options.draws):
                # Seeds apart from those that the method was developed on.
                rng = np.random.default_rng(1000 + seed)
                clean = draw(m, rng)
                noisy, variance = with_noise(clean, rng, options.noise)
                ours, seconds = timed(lambda noisy=noisy: hq.denoise(noisy))
                fits = [best_pca(noisy, clean), hq.denoise(noisy, 3, None)]
                fits += [by_parts(spline, noisy), by_parts(wavelets, noisy), ours]
                parts = 2 if np.iscomplexobj(noisy) else 1
                fits.append(hq.denoise(noisy, noise=np.sqrt(variance / parts)))
                errors.append([np.mean(abs(fit - clean) ** 2) / variance for fit in fits])
                times.append(seconds)
            means = np.mean(errors, axis=0)
            cells = [f"{value:.3f}" for value in means]
            print_row(family, m, *cells, f"{means[-2] / means[0]:.2f}", f"{np.mean(times):.1f} s")


if __name__ == "__main__":
    main()
