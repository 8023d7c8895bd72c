"""Denoises eight of scikit-learn's handwritten digits, as flattened rows and as images.

A shift of a flattened image moves pixels sideways only, and across the image's edge. A stack of
images gets a shift on each axis. Each method has the window and the number of components that suit
it best on other digits. The last row takes its components from shots under Willow's noise.

The digits are the UCI set of E. Alpaydin and C. Kaynak.
"""

import itertools
import sys

import numpy as np
from matplotlib.figure import Figure
from sklearn.datasets import load_digits

import harmoniq_cirq as hq

COUNT, SHOTS = 8, 1_000_000
WINDOWS = [hq.Window.gaussian(x, z) for x, z in ((3, 1), (5, 1), (3, 3))]
WILLOW = {"method": "shots", "backend": "qvm", "correct_readout": True, "tolerance": 0.2}


def draw(seed):
    """Clean and noisy digits. The noise is as strong as their spread about the mean digit."""
    rng = np.random.default_rng(seed)
    clean = rng.permutation(load_digits().images)[:COUNT]
    return clean, clean + (clean - clean.mean(axis=0)).std() * rng.normal(size=clean.shape)


def error(cleaned, clean, noisy):
    return np.sum((cleaned.reshape(clean.shape) - clean) ** 2) / np.sum((noisy - clean) ** 2)


def tuned(shape, windows):
    """The best number of components and window for digits of this shape, on another draw."""
    clean, noisy = draw(0)
    return min(
        itertools.product((2, 4, 6, 9, 12, 16, 20), windows),
        key=lambda both: error(hq.denoise(noisy.reshape(shape), *both), clean, noisy),
    )


def main(path="digits.png", shots=SHOTS):
    clean, noisy = draw(1)
    rows, on_both_axes = noisy.reshape(COUNT, -1), tuned(noisy.shape, WINDOWS)
    results = {
        "clean": clean,
        "noisy": noisy,
        "plain PCA": hq.denoise(rows, *tuned(rows.shape, ["uniform:1"])),
        "flattened rows": hq.denoise(rows, *tuned(rows.shape, WINDOWS)),
        "both axes": hq.denoise(noisy, *on_both_axes),
        "both axes, on Willow": hq.denoise(noisy, *on_both_axes, shots=shots, seed=1, **WILLOW),
    }
    errors = {name: error(images, clean, noisy) for name, images in results.items()}
    figure = Figure((9, 5.6), layout="constrained")
    for panels, (name, images) in zip(figure.subplots(6, COUNT), results.items(), strict=True):
        print(f"{name}: {errors[name]:.2f} of the noisy digits' squared error")
        for axes, image in zip(panels, images, strict=True):
            axes.imshow(image.reshape(8, 8), "Greys", vmin=0, vmax=16)
            axes.set(xticks=[], yticks=[])
        panels[0].set_ylabel(
            f"{name}\nerror {errors[name]:.2f}", rotation=0, ha="right", va="center"
        )
    figure.savefig(path, dpi=85)
    return errors


if __name__ == "__main__":
    main(*sys.argv[1:2])
