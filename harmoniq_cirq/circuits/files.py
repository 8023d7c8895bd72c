"""Files of circuits: the user's own to compile, and compiled ones."""

from __future__ import annotations

import json
import os
import pathlib
import re
from typing import Any

import cirq

from harmoniq_cirq._arguments import check_type
from harmoniq_cirq._files import PathLike, write_text
from harmoniq_cirq.signals.reading import open_input
from transpile import CompiledCircuit, CompiledWeyl

# Cirq's reader knows no barrier, and a compiler that schedules anew has no use for one.
_COMMENT_OR_BARRIER = re.compile(r"//[^\n]*|\bbarrier\b[^;{}]*;")


def save_compiled(path: PathLike, compiled: CompiledWeyl | CompiledCircuit) -> None:
    """Saves a compiled circuit, so that `load_compiled` gives it back without compiling.

    Args:
        path: The JSON file to write.
        compiled: What `compile_weyl` or `compile_circuit` returned.
    """
    check_type("compiled", compiled, CompiledWeyl | CompiledCircuit)
    write_text(path, compiled.to_json() + "\n")


def load_compiled(path: PathLike) -> Any:
    """Reads a file from `save_compiled`, or the JSON from `harmoniq compile`.

    Args:
        path: The file, from this release or an earlier one.

    Returns:
        The `CompiledWeyl` or `CompiledCircuit` that was saved.
    """
    text = pathlib.Path(path).read_text("utf-8", errors="replace")
    kind = CompiledCircuit if _format_of(text) == CompiledCircuit.FORMAT else CompiledWeyl
    try:
        return kind.from_json(text)
    except ValueError as error:
        raise ValueError(f"Can't load {os.fspath(path)!r}. {error}") from error


def read_circuit(path: str) -> cirq.AbstractCircuit:
    """Reads Cirq's JSON or OpenQASM, whichever the content is. `-` is standard input."""
    with open_input(path) as file:
        data = file.read()
    text = data.decode(json.detect_encoding(data), errors="replace")
    try:
        return _from_json(text) if text.lstrip().startswith(("{", "[")) else _from_qasm(text)
    except ValueError as error:
        shown = "standard input" if path == "-" else repr(path)
        raise ValueError(f"Can't read {shown}: {error}") from error


def stored_format(path: str) -> str | None:
    """The format of a file that this package has stored, or None for any other file or a pipe."""
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        match = re.match(rb'\s*\{\s*"format":\s*"(harmoniq-[\w-]+)"', file.read(200))
    return match[1].decode() if match else None


def _format_of(text: str) -> object:
    try:
        return json.loads(text).get("format")
    except (ValueError, AttributeError):
        return None


def _from_json(text: str) -> cirq.AbstractCircuit:
    if str(stored := _format_of(text)).startswith("harmoniq-"):
        raise ValueError(f"it is a {stored} file. Name the circuit as it was before compiling.")
    try:
        found = cirq.read_json(json_text=text)
    except Exception as error:  # Each class of Cirq's has its own errors for wrong fields.
        raise ValueError(
            f"it is not whole Cirq JSON ({error}). Save the circuit with cirq.to_json."
        ) from error
    if not isinstance(found, cirq.AbstractCircuit):
        raise ValueError(f"it holds a {type(found).__name__}. Save one circuit with cirq.to_json.")
    return found


def _from_qasm(text: str) -> cirq.Circuit:
    from cirq.contrib.qasm_import import circuit_from_qasm

    # Line ends stay, so that an error names the right line.
    code = _COMMENT_OR_BARRIER.sub(lambda match: "\n" * match[0].count("\n"), text)
    if not code.lstrip().startswith("OPENQASM"):
        raise ValueError(
            "it is neither Cirq JSON nor OpenQASM, which begins with `OPENQASM 2.0;`. "
            "Save the circuit with cirq.to_json or circuit.save_qasm."
        )
    try:
        return circuit_from_qasm(code.replace("\r\n", "\n").replace("\r", "\n"))
    except Exception as error:  # The parser lets its gates' own errors through.
        cause = " ".join(str(getattr(error, "message", error)).split())
        raise ValueError(
            f"Cirq's OpenQASM reader refuses it ({cause}). Correct that, or save the circuit with "
            "the gates of qelib1.inc."
        ) from error
