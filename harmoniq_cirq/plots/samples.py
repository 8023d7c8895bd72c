"""Plots of sampled results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from harmoniq_cirq._arguments import one_or_many
from harmoniq_cirq.sampling.result import SampleResult


def plot_results(
    *results: SampleResult | Sequence[SampleResult], correct_readout: bool = False
) -> Figure:
    """Draws the sampled probabilities with their error bars, against the exact ones.

    A dotted curve shows what the probabilities would be without any shift. For the `pauli` basis,
    the picture is of the estimated density matrix. Images are drawn as images.

    Args:
        *results: What `sample` returned: one, several, or a list.
        correct_readout: Whether to also draw the result with its readout errors undone.

    Returns:
        A Matplotlib figure, with a panel for each result. A folded run shares that of the same run
        with its shift in gates, if they are given one after the other.
    """
    shown = one_or_many("results", results[0] if len(results) == 1 else results, SampleResult)
    panels = _in_panels(shown)
    figure = Figure((9, 2.9 * len(panels)), layout="constrained")
    for place, panel in zip(figure.add_gridspec(len(panels)), panels, strict=False):  # type: ignore[call-overload]
        first = panel[0]
        title = f"{first.basis} basis, {first.shots:,} shots on {first.backend}"
        if len(panel) == 1 and first.observed_fidelity is not None:
            title += f"; observed fidelity {first.observed_fidelity:.2f}"
        if first.basis != "pauli" and len(first.shape) == 2:
            _draw_images(figure.add_subfigure(place), title, panel, correct_readout)
            continue
        axes = figure.add_subplot(place)
        axes.set_title(title, parse_math=False)
        if first.basis == "pauli":
            image = axes.imshow(abs(first.density_matrix(correct_readout=correct_readout)))
            axes.set(xlabel="time index (column)", ylabel="time index (row)")
            figure.colorbar(image, label="magnitude of the estimated density matrix")
        else:
            _draw_curves(axes, panel, correct_readout)
    return figure


def _in_panels(results: Sequence[SampleResult]) -> list[list[SampleResult]]:
    """A folded run shares the panel of the run before it, if both should give the same."""
    panels: list[list[SampleResult]] = []
    for result in results:
        last = panels[-1] if panels else []
        routes = {one.report.is_folded for one in (*last, result)}
        is_pair = len(last) == 1 and len(routes) == 2
        if is_pair and _agree(result.exact, last[0].exact):
            last.append(result)
        else:
            panels.append([result])
    return panels


def _agree(first: np.ndarray | None, second: np.ndarray | None) -> bool:
    return first is not None and second is not None and np.array_equal(first, second)


def _route(result: SampleResult) -> str:
    name = "folded into the loader" if result.report.is_folded else "shift in gates"
    observed = result.observed_fidelity
    return name if observed is None else f"{name}, fidelity {observed:.2f}"


def _draw_curves(axes: Axes, panel: list[SampleResult], correct_readout: bool) -> None:
    first, outcomes = panel[0], np.arange(len(panel[0].counts))
    if first.exact is not None:
        axes.step(outcomes, first.exact, where="mid", color="0.4", label="exact channel")
    if first.unaugmented is not None:
        axes.step(outcomes, first.unaugmented, ":", where="mid", color="C3", label="no shift")
    if len(panel) == 1:
        axes.errorbar(
            outcomes, first.probabilities, first.standard_errors, fmt=".", label="sampled"
        )
        if correct_readout:
            axes.plot(outcomes, first.corrected_probabilities(), "x", label="readout corrected")
    for result, colour in zip(panel, ("C0", "C2"), strict=True) if len(panel) == 2 else ():
        found = result.corrected_probabilities() if correct_readout else result.probabilities
        axes.errorbar(
            outcomes, found, result.standard_errors, fmt=".", color=colour, label=_route(result)
        )
    axes.set(xlabel=f"{first.basis} index", ylabel="probability", ylim=(0, None))
    axes.legend(
        title="readout corrected" if correct_readout and len(panel) == 2 else None, fontsize="small"
    )


def _draw_images(
    figure: SubFigure, title: str, panel: list[SampleResult], correct_readout: bool
) -> None:
    first = panel[0]
    known = {"no shift": first.unaugmented, "exact channel": first.exact}
    pictures = {name: values for name, values in known.items() if values is not None}
    for result in panel:
        name = _route(result).partition(",")[0] if len(panel) == 2 else "sampled"
        pictures[name] = (
            result.corrected_probabilities() if correct_readout else result.probabilities
        )
    top = max(values.max() for values in pictures.values())
    figure.suptitle(title, parse_math=False)
    row = figure.subplots(1, len(pictures), squeeze=False)[0]
    for axes, (name, values) in zip(row, pictures.items(), strict=True):
        image = axes.imshow(values.reshape(first.shape), vmin=0, vmax=top)
        axes.set_title(name, fontsize="medium")
        axes.locator_params(integer=True)
    figure.colorbar(image, ax=row, label="probability")
