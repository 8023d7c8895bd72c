"""Where `harmoniq compile` writes its circuit, and in which format."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import atomic_write
from harmoniq_cirq.cli import printing
from harmoniq_cirq.cli.file_names import check_content, content_promised_by

_CONTENT_OF_FORMAT = {"json": "JSON", "proto": "a proto", "qasm": "OpenQASM"}


class CircuitOutput(NamedTuple):
    """A format and a file. Unless it is asked for, a terminal is spared the circuit."""

    kind: str
    path: str | None
    is_asked_for: bool

    @classmethod
    def chosen(cls, kind: str | None, as_json: bool, path: str | None) -> CircuitOutput:
        """Reads --format, --json and -o, which must agree."""
        if as_json and kind not in (None, "json"):
            raise click.UsageError(
                f"--json and --format {kind} ask for different formats. Give one."
            )
        is_asked_for = bool(path or kind or as_json) or not sys.stdout.isatty()
        promised = content_promised_by(path)
        named = (key for key, content in _CONTENT_OF_FORMAT.items() if content == promised)
        kind = kind or ("json" if as_json else next(named, "json"))
        check_content(path, _CONTENT_OF_FORMAT[kind])
        if kind == "proto" and path in (None, "-"):
            raise click.UsageError(
                "The proto is binary, and comes with a second file. Give -o FILE."
            )
        return cls(kind, path, is_asked_for)

    def files(self) -> list[str | None]:
        """The files that it writes. The last takes the text."""
        return [self.path, f"{self.path}.json"] if self.kind == "proto" else [self.path]

    def write(self, compiled: Any, values: Mapping[str, Any], *, with_report: bool = True) -> None:
        """Shows the report, and writes the circuit, resolved at `values` if there are any."""
        is_shift = isinstance(compiled, hq.CompiledWeyl)
        point = (values.get("x", 0), values.get("z", 0)) if is_shift else (values,)
        if self.kind == "qasm":
            text = compiled.to_qasm(*point)
        else:
            text = compiled.to_json((point if is_shift else values) if values else None)
        if with_report:
            printing.notice(str(compiled))
        if self.is_asked_for:
            printing.emit(text, self.files()[-1], is_data=True)
        else:
            printing.notice(
                "\nTo save the circuit, add -o circuit.json. To print it here, add --json."
            )
        if self.kind == "proto":
            self._write_proto(compiled.resolve(*point) if values else compiled.circuit)

    def _write_proto(self, circuit: Any) -> None:
        import cirq_google

        with atomic_write(str(self.path)) as proto:
            proto.write(cirq_google.CIRCUIT_SERIALIZER.serialize(circuit).SerializeToString())
        printing.notice(f"Wrote {self.path}.")
