"""What every compiled circuit offers, and the part of the stored form that they share."""

from __future__ import annotations

import abc
import dataclasses
import html
import json
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import cirq
import numpy as np

from transpile.cost.breakdown import Breakdown
from transpile.cost.report import DepthReport
from transpile.cures.twirling import twirl_slots
from transpile.native.synthesis import NATIVE_GATES
from transpile.options import check_count
from transpile.output.drawing import ChipMap, Footprint
from transpile.output.qasm import to_qasm
from transpile.output.storage import check_format, qubits_from_lists, qubits_to_lists
from transpile.output.template import Template


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Compiled(abc.ABC):
    """The base of `CompiledWeyl` and `CompiledCircuit`, which describe the attributes."""

    FORMAT: ClassVar[str]
    _FORMAT_VERSION: ClassVar[int]

    input_qubits: list[cirq.GridQubit]
    output_qubits: list[cirq.GridQubit]
    report: DepthReport
    _template: Template
    _chip: ChipMap
    _breakdown: Breakdown | None

    @property
    def circuit(self) -> cirq.Circuit:
        """A copy of the native circuit, with its symbols."""
        return self._template.circuit.copy()

    def layout(self) -> str:
        """Returns a drawing in text of the circuit's qubits and pairs on the chip."""
        return self._footprint().drawing()

    def _footprint(self) -> Footprint:
        return Footprint(self._template.circuit, self.input_qubits, self._chip, self._breakdown)

    @abc.abstractmethod
    def to_json(self) -> str:
        """Returns the stored form, which docs/formats.md describes."""

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Reads a stored circuit.

        Args:
            text: What `to_json` gave, in this release or an earlier one.

        Returns:
            The compiled circuit.
        """
        try:
            fields = json.loads(text)
            check_format(fields, cls.FORMAT, cls._FORMAT_VERSION)
            return cls(
                qubits_from_lists(fields["input_qubits"]),
                qubits_from_lists(fields["output_qubits"]),
                DepthReport.from_dict(fields["report"]),
                Template.from_dict(fields | fields.get("symbolic", {})),
                ChipMap.from_dict(fields["chip"]),
                Breakdown.from_dict(fields.get("breakdown")),
                **cls._own_arguments(fields),
            )
        except (json.JSONDecodeError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(
                f"This is not a whole compiled circuit ({error!r}). "
                "Write it again with `harmoniq compile`."
            ) from error

    @classmethod
    def _own_arguments(cls, fields: Mapping[str, Any]) -> dict[str, Any]:
        return {}

    def _values(
        self, variables: Mapping[Any, Sequence[Any]], twirls: np.ndarray | None = None
    ) -> dict[str, np.ndarray]:
        return self._template.values(variables, self._twirl_slots(twirls))

    def _twirl_slots(self, twirls: np.ndarray | None) -> dict[str, np.ndarray]:
        draws = np.zeros(1, dtype=int) if twirls is None else twirls
        slots = twirl_slots(self._template.rules.values(), self.report.gateset, draws)
        if twirls is not None and not slots and self._has_gates_to_twirl():
            raise ValueError("This circuit has no room for a twirl. Compile it with twirl=True.")
        return slots

    def _has_gates_to_twirl(self) -> bool:
        """A gate that was pinned by its tag stays as it is."""
        gate = NATIVE_GATES[self.report.gateset]
        return any(op.gate == gate and not op.tags for op in self.circuit.all_operations())

    def _stored(self, resolved: cirq.Circuit | None, **own_fields: Any) -> str:
        fields = {
            "format": self.FORMAT,
            "version": self._FORMAT_VERSION,
            "input_qubits": qubits_to_lists(self.input_qubits),
            "output_qubits": qubits_to_lists(self.output_qubits),
            "chip": self._chip.to_dict(),
            "breakdown": self._breakdown and self._breakdown.to_dict(),
            "report": self.report.to_dict(),
            **self._template.to_dict(),
            **own_fields,
        }
        if resolved is not None:
            fields["symbolic"] = {"circuit": fields["circuit"]}
            fields["circuit"] = json.loads(cirq.to_json(resolved))
        return json.dumps(fields)

    def _qasm(self, resolved: cirq.Circuit, title: str, **own: Any) -> str:
        ends = (self.input_qubits, self.output_qubits)
        return to_qasm(resolved, self.report.gateset, *ends, title, self._template.barriers, **own)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Compiled):
            return NotImplemented
        return json.loads(self.to_json()) == json.loads(other.to_json())

    def __repr__(self) -> str:
        report = self.report
        return f"<{type(self).__name__} n={report.n} {report.strategy} on {report.device}>"

    def __str__(self) -> str:
        return f"{self.report}\n\n{self.layout()}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return f"{self.report._repr_html_()}<pre>{html.escape(self.layout())}</pre>"


def in_users_symbols(compiled: Compiled) -> cirq.Circuit:
    """Its circuit in the user's symbols, if no angle follows the bits of one."""
    return compiled._template.in_users_symbols()


def draw_twirls(draws: int, seed: int | np.random.Generator | None) -> np.ndarray:
    return np.random.default_rng(seed).integers(1, 2**62, check_count("draws", draws))


def sweep_of(values: Mapping[str, Any], points: int) -> cirq.Sweep:
    if not (points and values):
        return cirq.ListSweep([{}] * points)
    return cirq.Zip(
        *(cirq.Points(k, np.broadcast_to(v, points).tolist()) for k, v in values.items())
    )


def outside_the_window(shift: str) -> ValueError:
    return ValueError(
        f"The shift {shift} is outside the window that this circuit was compiled for. Compile it "
        "again with a window that holds this shift, or with none."
    )
