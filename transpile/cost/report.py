"""Depth reports: what a compiled circuit costs, and how well it should run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from transpile.cost.estimate import Usage, fidelities
from transpile.cost.figures import Figures
from transpile.cost.report_text import ReportText
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.native.schedule import Schedule


class DepthReport(Figures):
    __doc__ = Figures.__doc__

    alternatives: tuple[DepthReport, ...]
    stages: Mapping[str, DepthReport]

    def __str__(self) -> str:
        return ReportText.table_of([self])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return ReportText(self).as_html()


def report_on(
    block: Block, layers: Schedule, usage: Usage, chip: Chip, n: int, strategy: str
) -> DepthReport:
    """Reports on a block's schedule, whose wires are the chip's qubit numbers."""
    estimate: dict[str, Any] = fidelities(usage, chip, len(block.outputs))
    depth = sum(map(bool, layers.pairs))
    return DepthReport(
        n=n,
        device=chip.name,
        strategy=strategy,
        gateset=chip.gateset,
        qubits=len(layers.live),
        moments=depth + len(layers.pauses) + sum(map(bool, layers.singles)),
        two_qubit_gates=usage.pair_gates.total(),
        two_qubit_depth=depth,
        one_qubit_gates=usage.pulses.total(),
        duration_ns=usage.duration_ns,
        calibrated=chip.noise is not None,
        approximation_error=block.error_bound,
        **estimate,
    )
