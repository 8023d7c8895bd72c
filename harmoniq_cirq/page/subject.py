"""What the page shows of a compiled circuit or of a run, in one form for both."""

from __future__ import annotations

import dataclasses

import cirq

from harmoniq_cirq.sampling.experiment import Experiment, planned_run
from harmoniq_cirq.sampling.result import SampleResult, longest_pipeline
from transpile import (
    Breakdown,
    ChipMap,
    CompiledCircuit,
    CompiledWeyl,
    DepthReport,
    breakdown_of,
    chip_of,
)

Reportable = CompiledWeyl | CompiledCircuit | SampleResult | Experiment


@dataclasses.dataclass(frozen=True)
class Subject:
    """One circuit to show.

    Attributes:
        heading: What it is.
        report: Its depth report.
        circuit: Its native gates and measurements.
        register: The qubits of its input, most significant bit first.
        chip: The whole chip; None for a run from an older file.
        breakdown: Its losses by qubit; None for any older file.
        outcome: For a run, what its shots showed.
    """

    heading: str
    report: DepthReport
    circuit: cirq.Circuit
    register: list[cirq.GridQubit]
    chip: ChipMap | None
    breakdown: Breakdown | None
    outcome: str | None = None

    @classmethod
    def of(cls, item: Reportable) -> Subject:
        if isinstance(item, CompiledWeyl | CompiledCircuit):
            kind = "The shift" if isinstance(item, CompiledWeyl) else "The circuit"
            parts = (
                item.report,
                item.circuit,
                item.input_qubits,
                chip_of(item),
                breakdown_of(item),
            )
            return cls(f"{kind}, n = {item.report.n}", *parts)
        result = item if isinstance(item, SampleResult) else SampleResult([planned_run(item)])
        shot = longest_pipeline(result)
        return cls(
            f"A shot in the {result.basis} basis, n = {shot.report.n}",
            shot.report,
            shot.measured_circuit(),
            shot.input_qubits,
            shot.chip,
            shot.breakdown,
            str(item) if isinstance(item, SampleResult) else None,
        )

    def qubits(self) -> dict[cirq.GridQubit, str]:
        """Every qubit in use, the register first, each with its name on the page."""
        used = sorted(q for q in self.circuit.all_qubits() if isinstance(q, cirq.GridQubit))
        roles = {qubit: f"bit {k}" for k, qubit in enumerate(self.register)}
        roles |= {qubit: "ancilla" for qubit in used if qubit not in roles}
        return {qubit: f"{role} ({qubit.row}, {qubit.col})" for qubit, role in roles.items()}
