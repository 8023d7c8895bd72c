"""Draws the pictures of the README, of the tutorial, and of the page on how it works."""

import pathlib
import tempfile

import numpy as np
from matplotlib.figure import Figure

import harmoniq_cirq as hq
from tests.browser import open_browser

IMAGES = pathlib.Path(__file__).parents[1] / "images"
N, COUNT, NOISE = 7, 8, 0.1
CLEAN, NOISY = (hq.generate_signals(N, COUNT, noise=sigma, seed=1) for sigma in (0, NOISE))


def depth():
    return hq.plot_depth([hq.compile_weyl(n) for n in range(4, 13)])


def before_and_after():
    results = {
        "One of 8 noisy signals": NOISY,
        "Plain PCA": hq.denoise(NOISY, 3, "uniform:1"),
        "The paper's method": hq.denoise(NOISY, 3, "paper"),
        "This package's default": hq.denoise(NOISY),
    }
    figure = Figure((11, 2.7), layout="constrained")
    for axes, (title, found) in zip(
        figure.subplots(1, 4, sharey=True), results.items(), strict=True
    ):
        error = np.sum(abs(found - CLEAN) ** 2) / np.sum(abs(NOISY - CLEAN) ** 2)
        axes.plot(found[0].real, color="tab:purple", linewidth=1.2)
        axes.plot(CLEAN[0].real, "k--", linewidth=1, label="the true signal")
        axes.set(title=f"{title}\nsquared error {error:.0%}", xlabel="sample", yticks=[])
    figure.axes[-1].legend(frameon=False, loc="lower center")
    return figure


def shifts():
    pulse = np.exp(-(((np.arange(64) - 28) / 9) ** 2) + 2j * np.pi * 5 * np.arange(64) / 64)
    figure = Figure((11, 3), layout="constrained")
    in_time, in_frequency, weights = figure.subplots(1, 3, width_ratios=(3, 3, 2))
    for axes, title, moved in (
        (in_time, "A time shift, x = 3", np.roll(pulse, 3)),
        (
            in_frequency,
            "A frequency shift, z = 2",
            pulse * np.exp(4j * np.pi * (np.arange(64) - 28) / 64),
        ),
    ):
        axes.plot(pulse.real, color="0.6", label="before")
        axes.plot(moved.real, color="tab:purple", label="after")
        axes.set(title=title, xlabel="sample", yticks=[])
    in_time.legend(frameon=False)
    table = hq.Window.paper(N).weights.reshape(N, N).T
    image = weights.imshow(table, "Purples", origin="lower", extent=(-3.5, 3.5, -3.5, 3.5))
    weights.set(title="The paper's window, n = 7", xlabel="x", ylabel="z")
    figure.colorbar(image, label="probability")
    return figure


def covariances():
    states = {
        "The truth, from 256 clean signals": hq.density_matrix(hq.generate_signals(N, seed=1)),
        "From 8 noisy signals": hq.density_matrix(NOISY),
        "The same 8, with shifts": hq.augmented_state(NOISY),
    }
    figure = Figure((11, 3), layout="constrained")
    *panels, spectrum = figure.subplots(1, 4)
    for axes, (title, state) in zip(panels, states.items(), strict=True):
        axes.imshow(abs(state), "Purples")
        axes.set_title(title, fontsize="medium")
        axes.set(xlabel="sample", ylabel="sample")
    for window, label, colour in (("uniform:1", "plain", "C1"), ("paper", "with shifts", "C4")):
        values, _ = hq.principal_components(NOISY, 10, window)
        spectrum.plot(range(1, 11), values, "o-", color=colour, label=label)
    spectrum.set_title("Eigenvalues from the 8", fontsize="medium")
    spectrum.set(xlabel="component", xticks=range(1, 11))
    spectrum.legend(frameon=False)
    return figure


def tutorial_denoising():
    noisy = hq.generate_signals(6, 8, noise=0.1, seed=1)
    denoiser = hq.Denoiser().fit(noisy)
    return hq.plot_denoising(noisy, denoiser.transform(noisy), denoiser.window_)


def tutorial_shots():
    noisy = hq.generate_signals(6, 8, noise=0.1, seed=1)
    return hq.plot_results(
        [hq.sample(noisy, 100_000, basis=b, seed=1) for b in ("time", "frequency")]
    )


def photograph_the_report():
    with tempfile.TemporaryDirectory() as folder, open_browser() as browser:
        page = pathlib.Path(folder, "report.html")
        hq.save_report(page, hq.compile_weyl(6), title="Depth report for willow_pink")
        browser.set_window_size(960, 1900)
        browser.get(page.as_uri())
        browser.save_screenshot(IMAGES / "report-page.png")


def draw_all():
    for draw in (depth, before_and_after, shifts, covariances, tutorial_denoising, tutorial_shots):
        draw().savefig(IMAGES / f"{draw.__name__.replace('_', '-')}.png", dpi=85)
    photograph_the_report()
