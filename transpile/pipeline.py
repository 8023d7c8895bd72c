"""A whole shot as one symbolic circuit: load, shift, a downstream circuit and measurement."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from transpile.loading import loader_from_dict
from transpile.loading.base import Loader
from transpile.report import DepthReport
from transpile.storage import qubits_from_lists, qubits_to_lists
from transpile.template import Template

MEASUREMENT_KEY = "m"


@dataclasses.dataclass(frozen=True, eq=False)
class Pipeline:
    """A whole circuit, whose symbols select the state, the displacement and the bases."""

    template: Template
    loader: Loader | None
    input_qubits: list[cirq.GridQubit]
    measured_qubits: list[cirq.GridQubit]
    report: DepthReport

    def measured_circuit(self) -> cirq.Circuit:
        measurement = cirq.measure(*self.measured_qubits, key=MEASUREMENT_KEY)
        return self.template.circuit + cirq.Circuit(measurement)

    def qubits(self) -> list[cirq.Qid]:
        """Every qubit in use, the measured ones first."""
        rest = {*self.template.circuit.all_qubits(), *self.input_qubits} - {*self.measured_qubits}
        return [*self.measured_qubits, *sorted(rest)]

    def values(
        self, x: Sequence[int], z: Sequence[int], states: np.ndarray, bases: np.ndarray | None
    ) -> dict[str, np.ndarray]:
        """Returns the symbols' values at each point.

        Args:
            x: Each point's time shift.
            z: Each point's frequency shift.
            states: Each point's state, in a row.
            bases: For the "pauli" basis, each point's rotations, as `[point, qubit, 2, 2]`.
        """
        slots = self.loader.slots(states)[0] if self.loader else {}
        if bases is not None:
            slots |= {f"basis{i}": bases[:, i] for i in range(bases.shape[1])}
        return self.template.values({"x": x, "z": z}, slots)

    def to_dict(self) -> dict[str, Any]:
        return self.template.to_dict() | {
            "loader": self.loader and self.loader.to_dict(),
            "input_qubits": qubits_to_lists(self.input_qubits),
            "measured_qubits": qubits_to_lists(self.measured_qubits),
            "report": self.report.to_dict(),
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Pipeline:
        return cls(
            Template.from_dict(fields),
            fields["loader"] and loader_from_dict(fields["loader"]),
            qubits_from_lists(fields["input_qubits"]),
            qubits_from_lists(fields["measured_qubits"]),
            DepthReport.from_dict(fields["report"]),
        )
