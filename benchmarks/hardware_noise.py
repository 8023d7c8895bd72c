"""Does Harmoniq survive noise? Denoising error against shots, noiseless and on virtual Willow."""

import argparse
import pathlib

import numpy as np
from matplotlib.figure import Figure

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row
from benchmarks.families import with_noise
from benchmarks.recorded import RECORDED

SHOTS = (10_000, 100_000, 1_000_000)
SIGNALS, COMPONENTS, DRAWS, TOLERANCE = 8, 3, 3, 0.2
# A cap bounds the simulation's time. Every route gets it, so that only the noise differs.
MAX_CIRCUITS = 10_000
WILLOW = {"backend": "qvm", "correct_readout": True}
ROUTES = {
    "noiseless shots": {"backend": "sim"},
    "Willow's noise": WILLOW,
    f"the same, tolerance {TOLERANCE}": {**WILLOW, "tolerance": TOLERANCE},
    "the same, folded": {**WILLOW, "tolerance": TOLERANCE, "fold": True},
}


def papers(n, sigma):
    return lambda seed: [hq.generate_signals(n, SIGNALS, noise=s, seed=seed) for s in (0, sigma)]


def gunpoint(seed):
    rng = np.random.default_rng(seed)
    clean = RECORDED["GunPoint"](SIGNALS, rng)
    return clean, with_noise(clean, rng)[0]


CASES = {
    "n = 4, sigma 0.15": papers(4, 0.15),
    "n = 6, sigma 0.1": papers(6, 0.1),
    "n = 8, sigma 0.05": papers(8, 0.05),
    "GunPoint, n = 8": gunpoint,
}


def errors_of_one_draw(case, seed):
    """Mean squared errors over the noisy input's."""
    clean, noisy = CASES[case](seed)

    def error(window=None, **options):
        cleaned = hq.denoise(noisy, COMPONENTS, window, **options)
        return np.mean(abs(cleaned - clean) ** 2) / np.mean(abs(noisy - clean) ** 2)

    options = {"method": "shots", "seed": seed, "max_circuits": MAX_CIRCUITS}
    return [
        [error(hq.Window.uniform(1))] * len(SHOTS),
        [error()] * len(SHOTS),
        *([error(shots=shots, **options, **route) for shots in SHOTS] for route in ROUTES.values()),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=pathlib.Path, default="docs/images/hardware-noise.png")
    path = parser.parse_args().plot
    figure = Figure((13, 3.6), layout="constrained")
    print_header("signals", "route", *(f"{shots:,} shots" for shots in SHOTS), "share of the gain")
    for case, axes in zip(CASES, figure.subplots(1, len(CASES), sharey=True), strict=True):
        means = np.mean([errors_of_one_draw(case, seed) for seed in range(DRAWS)], axis=0)
        shares = (means[0, -1] - means[:, -1]) / (means[0, -1] - means[1, -1])
        names, styles = (
            ("plain PCA", "exact Harmoniq", *ROUTES),
            ("k:", "k--", "o-", "s-", "^-", "v-"),
        )
        for name, style, row, share in zip(names, styles, means, shares, strict=True):
            print_row(case, name, *(f"{value:.2f}" for value in row), f"{share:.0%}")
            axes.semilogx(SHOTS, row, style, label=name)
        axes.set(title=case, xlabel="shots")
    figure.axes[0].set(ylabel="error / noisy input's error", ylim=(0, None))
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main()
