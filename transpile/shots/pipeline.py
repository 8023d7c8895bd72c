"""A whole shot as one symbolic circuit: load, shift, a downstream circuit and measurement."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from transpile.cost.breakdown import Breakdown
from transpile.cost.report import DepthReport
from transpile.cures.twirling import flip_slots, twirl_slots
from transpile.ir.axes import variables_of
from transpile.ir.one_qubit import Slot
from transpile.ir.program import Program, Single
from transpile.loading import loader_called
from transpile.loading.base import Loader
from transpile.native.schedule import schedule
from transpile.output.drawing import ChipMap, Footprint
from transpile.output.storage import qubits_from_lists, qubits_to_lists
from transpile.output.template import Template
from transpile.search.candidates import warn_about

MEASUREMENT_KEY = "m"
ANCILLA_KEY = "ancillas"


@dataclasses.dataclass(frozen=True, eq=False)
class Pipeline:
    """A whole circuit, whose symbols select the state, the displacement and the bases.

    For postselection, `checked_qubits` are ancillas that are measured too, and should read 0.
    `chip` and `breakdown` are for the report's page, and run files before version 4 lack them.
    The states must be loaded rolled by `offset`, and the outcomes rolled back.
    """

    template: Template
    loader: Loader | None
    input_qubits: list[cirq.GridQubit]
    measured_qubits: list[cirq.GridQubit]
    report: DepthReport
    checked_qubits: list[cirq.GridQubit]
    chip: ChipMap | None = None
    breakdown: Breakdown | None = None
    offset: int = 0

    def measured_circuit(self) -> cirq.Circuit:
        registers = {MEASUREMENT_KEY: self.measured_qubits, ANCILLA_KEY: self.checked_qubits}
        measurements = (cirq.measure(*qs, key=key) for key, qs in registers.items() if qs)
        return self.template.circuit + cirq.Moment(measurements)

    def readout_test(self) -> Pipeline:
        """Only the measurement, after one gate on each qubit that `bases` fills."""
        wires = range(len(self.measured_qubits))
        gates: Program = [Single(wire, Slot(f"basis{wire}")) for wire in wires]
        layers = schedule(gates, self.report.gateset, (), wires)
        template = Template.from_schedule(layers, self.measured_qubits)
        return Pipeline(template, None, [], self.measured_qubits, self.report, [])

    def warn(self, *, noisy: bool) -> None:
        warn_about(self.report, noisy=noisy)

    def _footprint(self) -> Footprint:
        return Footprint(self.measured_circuit(), self.input_qubits, self.chip, self.breakdown)

    def values(
        self,
        x: Sequence[int],
        z: Sequence[int],
        states: np.ndarray,
        rows: np.ndarray,
        bases: np.ndarray | None,
        twirls: np.ndarray,
        flips: np.ndarray,
    ) -> dict[str, np.ndarray]:
        """Returns the symbols' values at each point.

        Args:
            x: Each point's time shift.
            z: Each point's frequency shift.
            states: Each point's state, in a row.
            rows: Each point's row among the states that the loader was prepared for.
            bases: For the "pauli" basis, each point's rotations, as `[point, qubit, 2, 2]`.
            twirls: Each point's draw of the twirl.
            flips: Each point's measured bits to flip.
        """
        slots = self.loader.slots(states, rows) if self.loader else {}
        if bases is not None:
            slots |= {f"basis{i}": bases[:, i] for i in range(bases.shape[1])}
        slots |= twirl_slots(self.template.rules.values(), self.report.gateset, twirls)
        slots |= flip_slots(flips, len(self.measured_qubits))
        variables: dict[Any, Any] = variables_of(x, z, self.report.axes or (self.report.n,))
        return self.template.values(variables, slots)

    def to_dict(self) -> dict[str, Any]:
        return self.template.to_dict() | {
            "loader": self.loader
            and {"kind": self.report.loader or "multiplexer"} | self.loader.to_dict(),
            "input_qubits": qubits_to_lists(self.input_qubits),
            "measured_qubits": qubits_to_lists(self.measured_qubits),
            "checked_qubits": qubits_to_lists(self.checked_qubits),
            "report": self.report.to_dict(),
            "chip": self.chip and self.chip.to_dict(),
            "breakdown": self.breakdown and self.breakdown.to_dict(),
            "offset": self.offset,
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Pipeline:
        # Version 1 of the run file knew only the multiplexer, and no postselection.
        loader = fields["loader"]
        return cls(
            Template.from_dict(fields),
            loader and loader_called(loader.get("kind", "multiplexer")).from_dict(loader),
            qubits_from_lists(fields["input_qubits"]),
            qubits_from_lists(fields["measured_qubits"]),
            DepthReport.from_dict(fields["report"]),
            qubits_from_lists(fields.get("checked_qubits", [])),
            ChipMap.from_dict(fields["chip"]) if fields.get("chip") else None,
            Breakdown.from_dict(fields.get("breakdown")),
            fields.get("offset", 0),
        )
