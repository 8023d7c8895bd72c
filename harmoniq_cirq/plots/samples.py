"""Plots of sampled results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from harmoniq_cirq._arguments import one_or_many
from harmoniq_cirq.sampling.result import SampleResult, text_of
from harmoniq_cirq.sampling.shift_text import part_seen

# Each colour has one meaning, in every panel.
_IN_GATES, _FOLDED, _PRESHIFTED = "C0", "C2", "C4"
_EXACT, _NO_SHIFT, _MISREAD = "0.25", "C3", "C1"


def plot_results(
    *results: SampleResult | Sequence[SampleResult], correct_readout: bool = False
) -> Figure:
    """Draws the sampled probabilities with their error bars, against the exact ones.

    A dotted curve shows what the probabilities would be without any shift. For the `pauli` basis,
    the picture is of the estimated density matrix. Images are drawn as images. Beside each stands
    the evidence that the shift ran: the measured displacement against the intended one.

    Args:
        *results: What `sample` returned: one, several, or a list.
        correct_readout: Whether to undo the readout errors. Curves then show the raw result too.

    Returns:
        A Matplotlib figure, with a panel for each result. A folded run shares that of the same run
        with its shift in gates, if they are given one after the other.
    """
    shown = one_or_many("results", results[0] if len(results) == 1 else results, SampleResult)
    panels = _in_panels(shown)
    figure = Figure((12, 3.3 * len(panels)), layout="constrained")
    grid = figure.add_gridspec(len(panels), 2, width_ratios=(5, 2))
    for row, panel in enumerate(panels):
        first, place = panel[0], grid[row, 0]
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
            beside = axes.inset_axes((1.04, 0, 0.05, 1))
            figure.colorbar(image, beside, label="magnitude of the\nestimated density matrix")
        else:
            _draw_curves(axes, panel, correct_readout)
    for row, panel in enumerate(panels):
        _draw_displacements(figure.add_subplot(grid[row, 1]), panel)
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


def _route(result: SampleResult) -> tuple[str, str]:
    """How the shift was made, and the colour for that."""
    if result.report.strategy == "preshifted":
        return "shifted before loading", _PRESHIFTED
    if result.report.is_folded:
        return "folded into the loader", _FOLDED
    return "shift in gates", _IN_GATES


def _draw_curves(axes: Axes, panel: list[SampleResult], correct_readout: bool) -> None:
    first, outcomes = panel[0], np.arange(len(panel[0].counts))
    if first.exact is not None:
        axes.step(outcomes, first.exact, where="mid", color=_EXACT, label="exact channel")
    if first.unaugmented is not None:
        axes.step(outcomes, first.unaugmented, ":", where="mid", color=_NO_SHIFT, label="no shift")
    for result in panel:
        name, colour = _route(result)
        if len(panel) == 2 and result.observed_fidelity is not None:
            name += f", fidelity {result.observed_fidelity:.2f}"
        found = result.corrected_probabilities() if correct_readout else result.probabilities
        axes.errorbar(outcomes, found, result.standard_errors, fmt=".", color=colour, label=name)
    if correct_readout:
        raw = np.tile(outcomes, len(panel)), np.concatenate([one.probabilities for one in panel])
        label = "before correcting the readout"
        axes.plot(*raw, "x", color=_MISREAD, markersize=3, zorder=1, label=label)
    # The legend gets room of its own, above the highest curve.
    axes.set(
        xlabel=f"{first.basis} index", ylabel="probability", ylim=(0, 1.25 * axes.get_ylim()[1])
    )
    axes.legend(fontsize="small", loc="upper center", ncols=3, frameon=False)


def _draw_displacements(axes: Axes, panel: list[SampleResult]) -> None:
    """A displacement is measured as the intended one times the share that its own shots show."""
    found = [(result, text_of(result).shifts) for result in panel]
    seen = [(result, shifts) for result, shifts in found if shifts and shifts.share]
    if not seen:
        is_recorded = any(shifts is not None for _, shifts in found)
        remark = "No shift can be seen." if is_recorded else "The shift seen was not recorded."
        axes.text(0.5, 0.5, remark, ha="center", transform=axes.transAxes)
        axes.set_axis_off()
        return
    axes.axline((0, 0), slope=1, color=_EXACT, linewidth=1, label="exact channel")
    axes.axhline(0, linestyle=":", color=_NO_SHIFT, label="no shift")
    for result, shifts in seen:
        intended = np.array(list(shifts.by_displacement))
        shares, errors = np.reshape(list(shifts.by_displacement.values()), (-1, 2)).T
        label = f"seen: {result.shift_seen:.2f} ± {result.shift_seen_error:.2f}"
        measured, bars, colour = intended * shares, abs(intended) * errors, _route(result)[1]
        axes.errorbar(intended, measured, bars, fmt="o", markersize=4, color=colour, label=label)
    part = part_seen(panel[0].basis, panel[0].report)
    name = f"length of the {part}" if part == "shift" or len(panel[0].shape) > 1 else part
    axes.set(title="Did the shift run?", xlabel=f"intended {name}", ylabel="measured")
    axes.locator_params(integer=True)
    axes.legend(fontsize="small", frameon=False)


def _draw_images(
    figure: SubFigure, title: str, panel: list[SampleResult], correct_readout: bool
) -> None:
    first = panel[0]
    known = {"no shift": first.unaugmented, "exact channel": first.exact}
    pictures = {name: values for name, values in known.items() if values is not None}
    for result in panel:
        name = _route(result)[0] if len(panel) == 2 else "sampled"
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
