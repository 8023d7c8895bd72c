"""Does Harmoniq survive noise? Denoising error against shots, noiseless and on virtual Willow."""

import argparse
import pathlib

import numpy as np
from matplotlib.figure import Figure

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row

SHOTS = (1_000, 10_000, 100_000, 1_000_000)
SIGNALS, SIGMA, COMPONENTS, DRAWS = 8, 0.15, 3, 4
# A cap bounds the simulation's time. Both backends get it, so that only the noise differs.
MAX_CIRCUITS = 10_000
ROUTES = {
    "noiseless shots": {"backend": "sim"},
    "Willow's noise": {"backend": "qvm", "correct_readout": True, "workers": 2},
}


def errors_of_one_draw(n, seed):
    """Mean squared errors over the noisy input's."""
    clean, noisy = (hq.generate_signals(n, SIGNALS, noise=s, seed=seed) for s in (0, SIGMA))

    def error(window=None, **options):
        cleaned = hq.denoise(noisy, COMPONENTS, window, **options)
        return np.mean(abs(cleaned - clean) ** 2) / np.mean(abs(noisy - clean) ** 2)

    options = {"method": "shots", "seed": seed, "max_circuits": MAX_CIRCUITS, "max_qubits": n}
    return [
        [error(hq.Window.uniform(1))] * len(SHOTS),
        [error()] * len(SHOTS),
        *([error(shots=shots, **options, **route) for shots in SHOTS] for route in ROUTES.values()),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=pathlib.Path, default="docs/images/hardware-noise.png")
    path, sizes = parser.parse_args().plot, (3, 4, 5)
    figure = Figure((11, 3.6), layout="constrained")
    print_header("n", "route", *(f"{shots:,} shots" for shots in SHOTS))
    for n, axes in zip(sizes, figure.subplots(1, len(sizes), sharey=True), strict=True):
        means = np.mean([errors_of_one_draw(n, seed) for seed in range(DRAWS)], axis=0)
        names = ("plain PCA", "exact Harmoniq", *ROUTES)
        for name, style, row in zip(names, ("k:", "k--", "o-", "s-"), means, strict=True):
            print_row(n, name, *(f"{value:.2f}" for value in row))
            axes.semilogx(SHOTS, row, style, label=name)
        axes.set(title=f"n = {n}", xlabel="shots")
    figure.axes[0].set(ylabel="error / noisy input's error", ylim=(0, None))
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main()
