"""Does Harmoniq survive noise? Denoising error against shots, noiseless and on virtual Willow."""

import argparse
import concurrent.futures
import multiprocessing
import pathlib

import numpy as np
import threadpoolctl
from matplotlib.figure import Figure

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row
from benchmarks.families import with_noise
from benchmarks.recorded import RECORDED

SHOTS = (10_000, 100_000, 1_000_000)
SIGNALS, COMPONENTS, DRAWS = 8, 3, 3
# A cap bounds the simulation's time. Every route gets it, so that only the noise differs.
MAX_CIRCUITS = 10_000
ROUTES = {
    "plain PCA": "k:",
    "exact Harmoniq": "k--",
    "noiseless shots": "o-",
    "Willow's noise": "s-",
    "the same, with a tolerance": "^-",
    "the same, folded": "v-",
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
    "n = 10, sigma 0.03": papers(10, 0.03),
    "GunPoint, n = 8": gunpoint,
}


def error_of(clean, noisy, window=None, **options):
    """The mean squared error over the noisy input's."""
    cleaned = hq.denoise(noisy, COMPONENTS, window, **options)
    return np.mean(abs(cleaned - clean) ** 2) / np.mean(abs(noisy - clean) ** 2)


def errors_of_one_draw(case, seed):
    """Returns `[route, shots]`, with NaN for what is not run."""
    signals = CASES[case](seed)
    is_large = signals[0].shape[1] > 256
    sampled = {"method": "shots", "seed": seed, "max_circuits": MAX_CIRCUITS}
    willow = sampled | {"backend": "qvm", "correct_readout": True}
    tolerant = willow | {"tolerance": 0.5 if is_large else 0.2}
    # At n = 10 each noisy run takes minutes, and the exact circuit's estimated fidelity is 0.001.
    noisy_shots = SHOTS[-1:] if is_large else SHOTS

    def by_shots(options, run):
        return [error_of(*signals, shots=k, **options) if k in run else np.nan for k in SHOTS]

    with threadpoolctl.threadpool_limits(1):
        return [
            [error_of(*signals, "uniform:1")] * len(SHOTS),
            [error_of(*signals)] * len(SHOTS),
            by_shots(sampled, SHOTS),
            by_shots(willow, () if is_large else SHOTS),
            by_shots(tolerant, noisy_shots),
            by_shots(tolerant | {"fold": True}, noisy_shots),
        ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=pathlib.Path, default="docs/images/hardware-noise.png")
    path = parser.parse_args().plot
    figure = Figure((15, 3.8), layout="constrained")
    print_header("signals", "route", *(f"{shots:,} shots" for shots in SHOTS), "share of the gain")
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        draws = {case: pool.map(errors_of_one_draw, [case] * DRAWS, range(DRAWS)) for case in CASES}
        for case, axes in zip(CASES, figure.subplots(1, len(CASES), sharey=True), strict=True):
            means = np.mean(list(draws[case]), axis=0)
            shares = (means[0, -1] - means[:, -1]) / (means[0, -1] - means[1, -1])
            for (name, style), row, share in zip(ROUTES.items(), means, shares, strict=True):
                cells = (*(f"{value:.2f}" for value in row), f"{share:.0%}")
                print_row(case, name, *("not run" if "nan" in cell else cell for cell in cells))
                axes.semilogx(SHOTS, row, style, label=name)
            axes.set(title=case, xlabel="shots")
    figure.axes[0].set(ylabel="error / noisy input's error", ylim=(0, None))
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main()
