"""A histogram of a circuit's outcomes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harmoniq_cirq.grid_sampling.tallies import Tally

_MOST_BARS, _MOST_PANELS, _LONGEST_LABEL = 40, 12, 32


def plot_counts(tallies: Sequence[Tally], backend: str) -> Figure:
    if len(tallies) > _MOST_PANELS:
        raise ValueError(
            f"The run has {len(tallies)} points, and a picture holds {_MOST_PANELS}. Use --json."
        )
    figure = Figure((9, 4 * len(tallies)), layout="constrained")
    for axes, tally in zip(figure.subplots(len(tallies), squeeze=False).flat, tallies, strict=True):
        _draw(axes, tally, backend)
    return figure


def _draw(axes: Axes, tally: Tally, backend: str) -> None:
    shares, ideal = {k: count / tally.shots for k, count in tally.counts.items()}, tally.ideal or {}
    outcomes = sorted({*shares, *ideal}, key=lambda k: (-max(shares.get(k, 0), ideal.get(k, 0)), k))
    shown = sorted(outcomes[:_MOST_BARS])
    heights = np.array([shares.get(outcome, 0) for outcome in shown])
    errors = np.sqrt(heights * (1 - heights) / tally.shots)
    places = np.arange(len(shown))
    axes.bar(places, heights, yerr=errors, color="#0072b2", label=f"measured on {backend}")
    if tally.ideal is not None:
        chances = [ideal.get(outcome, 0) for outcome in shown]
        axes.hlines(
            chances, places - 0.45, places + 0.45, "#d55e00", lw=2.5, label="a perfect machine"
        )
    half = _LONGEST_LABEL // 2
    labels = [k if len(k) <= _LONGEST_LABEL else f"{k[:half]}..{k[-half:]}" for k in shown]
    is_crowded = sum(len(label) + 2 for label in labels) > 90
    axes.set_xticks(places, labels, rotation=90 * is_crowded, family="monospace")
    part = f"; the {len(shown)} likeliest" * (len(shown) < len(outcomes))
    axes.set_xlabel(f"{' '.join(tally.registers)}, with bit 0 last{part}", parse_math=False)
    axes.set_ylabel("share of the shots")
    axes.set_ylim(0, 1.2 * axes.get_ylim()[1])
    title = f"{tally.shots:,} shots, compiled for {tally.report.device}"
    if tally.observed is not None:
        title += f"; observed fidelity {tally.observed.value:.2f}"
    axes.set_title(title, parse_math=False)
    axes.legend(ncols=2, loc="upper right")
