"""The paper's two figures, from one table for each n."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Table = Sequence[Mapping[str, Any]]

_CURVES = {
    "noisy": ("noisy", "Greys", "-"),
    "denoised": ("projected", "Oranges", "--"),
    "aug_denoised": ("Harmoniq", "Purples", ":"),
}


def plot_sample_size(tables: Sequence[Table]) -> Figure:
    """Error over the noisy error against m, and in an inset the absolute gain against n."""
    figure, axes = _plot_curves(tables, "m", relative=True)
    axes.set_xscale("log", base=2)
    axes.set(xlabel="signals, m", ylabel="error / noisy error", ylim=(0, 1.65))
    inset = axes.inset_axes((0.66, 0.73, 0.32, 0.25))
    sizes = [table[0]["n"] for table in tables]
    for curve, (_, colours, style) in list(_CURVES.items())[1:]:
        gains = [np.mean(_column(t, "mean_noisy") - _column(t, f"mean_{curve}")) for t in tables]
        inset.plot(sizes, gains, style, marker="o", color=matplotlib.colormaps[colours](0.8))
    inset.set(xlabel="n", ylabel="mean gain", xticks=sizes)
    return figure


def plot_noise_level(tables: Sequence[Table]) -> Figure:
    """Error against the noise's standard deviation."""
    figure, axes = _plot_curves(tables, "sigma", relative=False)
    axes.set(xlabel="noise, sigma", ylabel="mean squared error", ylim=(0, 2.5))
    return figure


def _plot_curves(tables: Sequence[Table], across: str, relative: bool) -> tuple[Figure, Axes]:
    figure = Figure((7, 5), layout="constrained")
    axes = figure.subplots()
    for shade, table in zip(np.linspace(0.95, 0.4, len(tables))[::-1], tables, strict=True):
        unit = _column(table, "mean_noisy").mean() if relative else 1
        for curve, (label, colours, style) in _CURVES.items():
            x, colour = _column(table, across), matplotlib.colormaps[colours](shade)
            mean, std = (_column(table, f"{kind}_{curve}") / unit for kind in ("mean", "std"))
            axes.plot(x, mean, style, color=colour, label=label if table is tables[-1] else None)
            axes.fill_between(x, mean - std, mean + std, color=colour, alpha=0.12, linewidth=0)
    sizes = ", ".join(str(table[0]["n"]) for table in tables)
    axes.legend(title=f"n = {sizes}, light to dark", loc="upper left", ncols=1 if relative else 3)
    return figure, axes


def _column(table: Table, name: str) -> np.ndarray:
    return np.array([row[name] for row in table])
