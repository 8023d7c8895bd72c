"""The steps that every placed program goes through: schedule, estimate, choose and warn."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Collection, Iterable
from typing import NamedTuple

from transpile.block import Block
from transpile.chip import Chip, HardwareWarning
from transpile.options import CompilerOptions
from transpile.report import DepthReport, report_on
from transpile.schedule import Schedule, add_decoupling, schedule


class Candidate(NamedTuple):
    """One way to run a circuit on the chip, with its timing and its cost."""

    block: Block
    layers: Schedule
    report: DepthReport

    def with_report(self, **changes: object) -> Candidate:
        return self._replace(report=dataclasses.replace(self.report, **changes))  # type: ignore[arg-type]


def assess(
    block: Block,
    chip: Chip,
    options: CompilerOptions,
    n: int,
    strategy: str,
    measured: Collection[int] = (),
) -> Candidate:
    """Schedules a placed block and reports on it. By default all its outputs are measured."""
    layers = schedule(block.program, chip.gateset, block.inputs, block.outputs)
    if options.decouple:
        add_decoupling(layers)
    report = report_on(block, layers, chip, measured or block.outputs, n, strategy)
    return Candidate(block, layers, report)


def infidelity_rank(report: DepthReport, *, measured: bool = False) -> float:
    """Sorts the best estimate first. Unlike `fidelity`, it has no floor to blur the order."""
    readout = report.readout_fidelity if measured else 1
    return -report.gate_fidelity * report.idle_fidelity * readout


def choose_best(candidates: Iterable[Candidate], *, measured: bool = False) -> Candidate:
    """Returns the candidate with the best estimate, with the others as its alternatives."""
    best, *others = sorted(candidates, key=lambda c: infidelity_rank(c.report, measured=measured))
    return best.with_report(alternatives=tuple(other.report for other in others))


def warn_about(report: DepthReport) -> None:
    for message in report.warnings:
        warnings.warn(message, HardwareWarning, stacklevel=3)
