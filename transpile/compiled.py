"""A compiled W(x, z), and its stored form."""

from __future__ import annotations

import dataclasses
import html
import json
import operator
from collections.abc import Mapping, Sequence
from typing import Any

import cirq

from transpile.drawing import ChipMap, draw_layout
from transpile.report import DepthReport
from transpile.template import Template, resolvers

FORMAT = "harmoniq-compiled-weyl"
FORMAT_VERSION = 1


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CompiledWeyl:
    """W(x, z) as one native symbolic circuit, up to a global phase. `compile_weyl` makes it.

    Attributes:
        input_qubits: The register before the circuit, most significant bit first.
        output_qubits: The register after it. Every other qubit starts and ends in |0>.
        report: Its cost and estimated fidelity.
    """

    input_qubits: list[cirq.GridQubit]
    output_qubits: list[cirq.GridQubit]
    report: DepthReport
    _template: Template
    _chip: ChipMap

    @property
    def circuit(self) -> cirq.Circuit:
        """A copy of the symbolic, unmeasured circuit."""
        return self._template.circuit.copy()

    def resolver(self, x: int, z: int) -> cirq.ParamResolver:
        """Returns the symbols' values for one displacement. Any integers will do."""
        try:
            integers = {"x": [operator.index(x)], "z": [operator.index(z)]}
        except TypeError:
            raise ValueError(f"x and z must be integers, not {x!r} and {z!r}.") from None
        values: dict[Any, Any] = resolvers(self._template.values(integers, {}))[0]
        return cirq.ParamResolver(values)

    def resolve(self, x: int, z: int) -> cirq.Circuit:
        """Returns the circuit for one displacement."""
        return cirq.resolve_parameters(self._template.circuit, self.resolver(x, z))

    def layout(self) -> str:
        """Draws the circuit's qubits and pairs on the chip."""
        return draw_layout(self._chip.qubits, self._template.circuit, self.input_qubits)

    def to_json(self, displacement: tuple[int, int] | None = None) -> str:
        """Returns the stored form, which docs/formats.md describes.

        Args:
            displacement: An `(x, z)` for which to store the resolved circuit too.
        """
        fields = self._fields() | self._template.to_dict()
        if displacement is not None:
            fields["displacement"] = [int(shift) for shift in displacement]
            fields["symbolic"] = {"circuit": fields["circuit"]}
            fields["circuit"] = json.loads(cirq.to_json(self.resolve(*displacement)))
        return json.dumps(fields)

    def to_qasm(self, x: int, z: int) -> str:
        """Returns OpenQASM 2 for one displacement. The register starts on `q[0]` to `q[n-1]`."""
        circuit = self.resolve(x, z)
        order = [*self.input_qubits, *sorted(circuit.all_qubits() - set(self.input_qubits))]
        inputs, outputs = (
            " ".join(f"q[{order.index(qubit)}]" for qubit in register)
            for register in (self.input_qubits, self.output_qubits)
        )
        header = f"W({x}, {z}), most significant bit first\ninput: {inputs}\noutput: {outputs}"
        return circuit.to_qasm(header=header, precision=15, qubit_order=order)

    @classmethod
    def from_json(cls, text: str) -> CompiledWeyl:
        """Reads what `to_json` wrote, in this release or an earlier one."""
        try:
            fields = json.loads(text)
            check_format(fields, FORMAT, FORMAT_VERSION)
            return cls(
                qubits_from_lists(fields["input_qubits"]),
                qubits_from_lists(fields["output_qubits"]),
                DepthReport.from_dict(fields["report"]),
                Template.from_dict(fields | fields.get("symbolic", {})),
                ChipMap.from_dict(fields["chip"]),
            )
        except (json.JSONDecodeError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(
                f"This is not a whole compiled circuit ({error!r}). "
                "Write it again with `harmoniq compile`."
            ) from error

    def _fields(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": FORMAT_VERSION,
            "input_qubits": qubits_to_lists(self.input_qubits),
            "output_qubits": qubits_to_lists(self.output_qubits),
            "chip": self._chip.to_dict(),
            "report": self.report.to_dict(),
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CompiledWeyl):
            return NotImplemented
        return json.loads(self.to_json()) == json.loads(other.to_json())

    def __repr__(self) -> str:
        report = self.report
        return f"<CompiledWeyl n={report.n} {report.strategy} on {report.device}>"

    def __str__(self) -> str:
        return f"{self.report}\n\n{self.layout()}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return f"{self.report._repr_html_()}<pre>{html.escape(self.layout())}</pre>"


def check_format(fields: Any, name: str, newest: int) -> None:
    """Refuses a stored object of another kind, or from a later release."""
    if not isinstance(fields, Mapping) or fields.get("format") != name:
        raise ValueError(f"This is not a {name} file. Name a file that harmoniq wrote as one.")
    if fields.get("version") not in range(1, newest + 1):
        raise ValueError(
            f"This file has format version {fields.get('version')!r}, and this release reads up to "
            f"version {newest}. Upgrade harmoniq-cirq."
        )


def qubits_to_lists(qubits: Sequence[cirq.GridQubit]) -> list[list[int]]:
    return [[qubit.row, qubit.col] for qubit in qubits]


def qubits_from_lists(coordinates: Sequence[Sequence[int]]) -> list[cirq.GridQubit]:
    return [cirq.GridQubit(row, column) for row, column in coordinates]
