"""What the page shows of a compiled circuit or of a run, in one form for both."""

from __future__ import annotations

import dataclasses

import cirq

from harmoniq_cirq.sampling.experiment import Experiment, planned_run
from harmoniq_cirq.sampling.result import SampleResult, longest_pipeline
from transpile import CompiledCircuit, CompiledWeyl, DepthReport, Footprint

Reportable = CompiledWeyl | CompiledCircuit | SampleResult | Experiment


@dataclasses.dataclass(frozen=True)
class Subject:
    """One circuit to show.

    Attributes:
        heading: What it is.
        report: Its depth report.
        footprint: Its gates, and where they lie on the chip.
        outcome: For a run, what its shots showed.
    """

    heading: str
    report: DepthReport
    footprint: Footprint
    outcome: str | None = None

    @classmethod
    def of(cls, item: Reportable) -> Subject:
        if isinstance(item, CompiledWeyl):
            return cls(f"The shift, n = {item.report.n}", item.report, Footprint.of(item))
        if isinstance(item, CompiledCircuit):
            heading = f"The circuit, of {item.report.n} qubit{'s' * (item.report.n > 1)}"
            return cls(heading, item.report, Footprint.of(item))
        result = item if isinstance(item, SampleResult) else SampleResult([planned_run(item)])
        shot = longest_pipeline(result)
        return cls(
            f"A shot in the {result.basis} basis, n = {shot.report.n}",
            shot.report,
            Footprint.of(shot),
            str(item) if isinstance(item, SampleResult) else None,
        )

    def qubits(self) -> dict[cirq.GridQubit, str]:
        """Every qubit in use, the register first, each with its name on the page."""
        footprint = self.footprint
        names = footprint.names or [f"bit {k}" for k in range(len(footprint.register))]
        roles = dict(zip(footprint.register, names, strict=True))
        return {q: f"{roles.get(q, 'ancilla')} ({q.row}, {q.col})" for q in footprint.labels()}
