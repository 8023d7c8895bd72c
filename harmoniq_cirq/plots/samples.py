"""Plots of sampled results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from harmoniq_cirq._arguments import one_or_many
from harmoniq_cirq.sampling.result import SampleResult


def plot_results(
    *results: SampleResult | Sequence[SampleResult], correct_readout: bool = False
) -> Figure:
    """Draws the sampled probabilities with their error bars, against the exact ones.

    A dotted curve shows what the probabilities would be without any shift. For the `pauli` basis,
    the picture is of the estimated density matrix.

    Args:
        *results: What `sample` returned: one, several, or a list.
        correct_readout: Whether to also draw the result with its readout errors undone.

    Returns:
        A Matplotlib figure, with a panel for each result.
    """
    shown = one_or_many("results", results[0] if len(results) == 1 else results, SampleResult)
    figure = Figure((9, 2.9 * len(shown)), layout="constrained")
    for axes, result in zip(figure.subplots(len(shown), squeeze=False)[:, 0], shown, strict=True):
        title = f"{result.basis} basis, {result.shots:,} shots on {result.backend}"
        if result.observed_fidelity is not None:
            title += f"; observed fidelity {result.observed_fidelity:.2f}"
        axes.set_title(title, parse_math=False)
        if result.basis == "pauli":
            image = axes.imshow(abs(result.density_matrix(correct_readout=correct_readout)))
            axes.set(xlabel="time index (column)", ylabel="time index (row)")
            figure.colorbar(image, label="magnitude of the estimated density matrix")
            continue
        outcomes = np.arange(len(result.counts))
        if result.exact is not None:
            axes.step(outcomes, result.exact, where="mid", color="0.4", label="exact channel")
        if result.unaugmented is not None:
            axes.step(outcomes, result.unaugmented, ":", where="mid", color="C3", label="no shift")
        axes.errorbar(
            outcomes, result.probabilities, result.standard_errors, fmt=".", label="sampled"
        )
        if correct_readout:
            axes.plot(outcomes, result.corrected_probabilities(), "x", label="readout corrected")
        axes.set(xlabel=f"{result.basis} index", ylabel="probability", ylim=(0, None))
        axes.legend()
    return figure
