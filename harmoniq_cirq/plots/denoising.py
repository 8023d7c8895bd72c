"""Plots of eigenvalues, and of signals before and after denoising."""

from __future__ import annotations

import numbers
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from harmoniq_cirq._arguments import WrongTypeError
from harmoniq_cirq.analysis.pca import principal_components
from harmoniq_cirq.analysis.window import Window, WindowsLike
from harmoniq_cirq.denoising.automatic import is_table
from harmoniq_cirq.signals.encoding import SignalsLike, check_signals, grid_of

_SIGNALS_SHOWN, _IMAGES_SHOWN = 3, 8
_EIGENVALUES_SHOWN = 20


def plot_eigenvalues(augmented: ArrayLike, plain: ArrayLike) -> Figure:
    """Draws the leading eigenvalues with and without the shifts.

    Args:
        augmented: The eigenvalues that `principal_components` gives with a window.
        plain: Those that it gives with `Window.uniform(1)`, which is plain PCA.

    Returns:
        A Matplotlib figure.
    """
    for name, values in (("augmented", augmented), ("plain", plain)):
        if not all(isinstance(value, numbers.Real) for value in _as_list(values)):
            raise WrongTypeError(
                f"{name} takes a list of real eigenvalues. principal_components returns them as "
                "the first of its two results."
            )
    figure = Figure((6, 4), layout="constrained")
    _draw_eigenvalues(figure.subplots(), augmented, plain)
    return figure


def plot_denoising(
    noisy: SignalsLike, cleaned: SignalsLike, window: WindowsLike = None, *, center: bool = True
) -> Figure:
    """Draws the first signals before and after denoising, and the noisy ones' eigenvalues.

    Args:
        noisy: The signals as they were, one a row, a single signal, or a stack of images.
        cleaned: The same signals after denoising.
        window: The window, or its name, for the augmented eigenvalues; by default the paper's.
        center: Whether to subtract the mean signal before finding the eigenvalues.

    Returns:
        A Matplotlib figure. That of a recording or of images has no eigenvalues.
    """
    before, after = check_signals(noisy), check_signals(cleaned)
    if before.shape != after.shape:
        raise ValueError(
            f"The noisy signals have shape {before.shape}, and the cleaned ones {after.shape}. "
            "Give the same signals before and after."
        )
    if len((grid := grid_of(noisy)).shape) == 2:
        return _images_before_and_after(
            before.reshape(-1, *grid.shape), after.reshape(-1, *grid.shape)
        )
    shown = min(len(before), _SIGNALS_SHOWN)
    figure = Figure((11, 5.5), layout="constrained")
    # A recording's few long channels have no spectrum of components worth the time.
    has_components = len(before) > center and is_table(*before.shape)
    places = figure.add_gridspec(
        shown, 1 + has_components, width_ratios=(2, 1)[: 1 + has_components]
    )
    part = ", real part" if np.iscomplexobj(before) else ""
    for row in range(shown):
        axes = figure.add_subplot(places[row, 0])
        axes.plot(before[row].real, color="0.7", linewidth=0.8, label="before")
        axes.plot(after[row].real, color="tab:purple", label="after")
        axes.set_ylabel(f"signal {row + 1}{part}")
    axes.set_xlabel("sample")
    figure.axes[0].legend(ncols=2)
    if not has_components:
        return figure
    count = min(_EIGENVALUES_SHOWN, before.shape[1])
    padded = grid.padded(before)
    spectra = (
        principal_components(padded, count, w, center=center)[0]
        for w in (window, Window.uniform(1))
    )
    _draw_eigenvalues(figure.add_subplot(places[:, 1]), *spectra)
    return figure


def _images_before_and_after(before: np.ndarray, after: np.ndarray) -> Figure:
    count = min(len(before), _IMAGES_SHOWN)
    figure = Figure((max(1.4 * count, 4) + 1, 3.4), layout="constrained")
    rows = figure.subplots(2, count, squeeze=False, subplot_kw={"xticks": [], "yticks": []})
    shown = np.real([before[:count], after[:count]])
    for row, stack, name in zip(rows, shown, ("before", "after"), strict=True):
        row[0].set_ylabel(name)
        for axes, picture in zip(row, stack, strict=True):
            image = axes.imshow(picture, "gray", vmin=shown.min(), vmax=shown.max())
    figure.colorbar(image, ax=rows, label="real part" if np.iscomplexobj(before) else "value")
    return figure


def _as_list(values: object) -> list[object]:
    return list(values) if isinstance(values, Iterable) else [values]


def _draw_eigenvalues(axes: Axes, augmented: ArrayLike, plain: ArrayLike) -> None:
    for values, label, colour in (
        (plain, "plain", "tab:orange"),
        (augmented, "augmented", "tab:purple"),
    ):
        axes.plot(
            np.arange(np.size(values)) + 1, values, "o-", color=colour, label=label, markersize=4
        )
    axes.set(xlabel="component", ylabel="eigenvalue", ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    axes.legend()
