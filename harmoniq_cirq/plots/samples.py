"""Plots of sampled results."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from harmoniq_cirq.sampling.result import SampleResult


def plot_results(*results: SampleResult, correct_readout: bool = False) -> Figure:
    """Each result's probabilities with error bars against the exact ones, or its density matrix."""
    if not results:
        raise ValueError("There is nothing to plot. Give at least one result.")
    figure = Figure((9, 2.9 * len(results)), layout="constrained")
    for axes, result in zip(
        figure.subplots(len(results), squeeze=False)[:, 0], results, strict=True
    ):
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
