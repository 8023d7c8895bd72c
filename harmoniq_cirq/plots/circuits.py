"""Plots of compiled circuits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from harmoniq_cirq._arguments import one_or_many
from harmoniq_cirq.circuits.compiler import CompiledCircuit, CompiledWeyl, DepthReport
from transpile import Footprint, ReportText

_Compiled = CompiledWeyl | CompiledCircuit


def plot_depth(reports: DepthReport | _Compiled | Sequence[DepthReport | _Compiled]) -> Figure:
    """Draws the two-qubit depth, the two-qubit gates and the estimated fidelity against n.

    Args:
        reports: A depth report or a compiled circuit, or a list of them for one device.

    Returns:
        A Matplotlib figure of three panels, with a line for each strategy.
    """
    given = one_or_many("reports", reports, DepthReport | _Compiled)
    chosen = [item if isinstance(item, DepthReport) else item.report for item in given]
    figure = Figure((11, 3.6), layout="constrained")
    everything = sorted((r for top in chosen for r in (top, *top.alternatives)), key=lambda r: r.n)
    shifts = [report for report in everything if report.compares_with_paper]
    is_shift = ReportText(chosen[0]).is_a_shift()
    size = "n, the bits in the register" if is_shift else "n, the circuit's qubits"
    panels = {
        "two_qubit_depth": "two-qubit depth",
        "two_qubit_gates": "two-qubit gates",
        "fidelity": "estimated fidelity",
    }
    for axes, (field, label) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        for strategy in sorted({report.strategy for report in everything}):
            line = [report for report in everything if report.strategy == strategy]
            axes.plot([r.n for r in line], [getattr(r, field) for r in line], "o-", label=strategy)
        if shifts and field != "fidelity":
            paper = [getattr(report.paper, field) for report in shifts]
            axes.plot([r.n for r in shifts], paper, "k.:", label="paper, all-to-all")
        axes.set(xlabel=size, ylabel=label)
        highest = 1 if field == "fidelity" else max(axes.dataLim.ymax, 1)
        axes.set(xlim=(everything[0].n - 0.6, everything[-1].n + 0.6), ylim=(0, 1.06 * highest))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_locator(
            MaxNLocator(6, integer=field != "fidelity", steps=[1, 2, 5, 10])
        )
    figure.axes[0].legend()
    subject = "W(x, z)" if is_shift else "The circuit"
    figure.suptitle(f"{subject} on {chosen[0].device} ({chosen[0].gateset})", parse_math=False)
    return figure


def plot_layout(compiled: _Compiled | Sequence[_Compiled]) -> Figure:
    """Draws where a circuit lies on its chip, whose pairs and qubits are coloured by their errors.

    Args:
        compiled: What `compile_weyl` or `compile_circuit` returned, or a list of such.

    Returns:
        A Matplotlib figure, with a panel for each circuit.
    """
    circuits = one_or_many("compiled", compiled, _Compiled)
    figure = Figure((8.5, 6 * len(circuits)), layout="constrained")
    for axes, one in zip(figure.subplots(len(circuits), squeeze=False).flat, circuits, strict=True):
        _draw_layout(figure, axes, one)
    return figure


def _draw_layout(figure: Figure, axes: Axes, compiled: _Compiled) -> None:
    footprint, report = Footprint.of(compiled), compiled.report
    chip, labels, used = footprint.chip, footprint.labels(), footprint.pairs()
    assert chip is not None
    segments = [[(a.col, a.row), (b.col, b.row)] for a, b in chip.pairs]
    outlined = [line for line, pair in zip(segments, chip.pairs, strict=True) if set(pair) in used]
    axes.add_collection(LineCollection(outlined, colors="black", linewidths=9))
    if segments:
        errors = np.maximum(list(chip.pairs.values()), 1e-6)
        pairs = LineCollection(
            segments, array=errors, cmap="RdYlGn_r", norm=LogNorm(), linewidths=4
        )
        axes.add_collection(pairs)
        figure.colorbar(pairs, label=f"{report.gateset} error")
    usable = {qubit: error for qubit, error in chip.qubits.items() if error is not None}
    longest = max(map(len, labels.values()))
    dots = axes.scatter(
        [qubit.col for qubit in usable],
        [qubit.row for qubit in usable],
        c=list(usable.values()),
        s=[(260 if longest < 3 else 520) if qubit in labels else 70 for qubit in usable],
        cmap="Blues",
        vmin=0,
        edgecolors="black",
        zorder=3,
    )
    figure.colorbar(dots, label="readout error")
    for qubit in chip.qubits:
        if qubit not in usable:
            axes.plot(qubit.col, qubit.row, "kx")
        elif qubit in labels:
            colour = "white" if usable[qubit] > 0.6 * max(usable.values()) else "black"
            style: dict[str, Any] = {
                "color": colour,
                "size": min(10, 36 / longest),
                "parse_math": False,
            }
            axes.text(qubit.col, qubit.row, labels[qubit], ha="center", va="center", **style)
    axes.set(xlabel="column", ylabel="row", aspect="equal")
    axes.invert_yaxis()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    source = "" if report.calibrated else ", nominal errors"
    axes.set_title(
        f"n = {report.n}, {report.strategy} on {report.device}{source}", parse_math=False
    )
