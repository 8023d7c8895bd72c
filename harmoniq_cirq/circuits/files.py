"""Files of circuits: the user's own to compile, and compiled ones."""

from __future__ import annotations

import os
import pathlib
import re
from typing import Any

import cirq

from harmoniq_cirq._arguments import check_type
from harmoniq_cirq._files import PathLike, format_in, write_text
from harmoniq_cirq.readers.openqasm.program import from_qasm
from harmoniq_cirq.readers.openqasm.tokens import decoded
from harmoniq_cirq.signals.reading import open_input
from transpile import CompiledCircuit, CompiledWeyl

_RUNS = ("harmoniq-run", "harmoniq-circuit-run")
_IS_A_RUN = "holds a run, which `harmoniq results` shows."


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
    name, data = os.fspath(path), pathlib.Path(path).read_bytes()
    if (stored := format_in(data)) in _RUNS:
        raise ValueError(f"{name!r} {_IS_A_RUN}")
    kind = CompiledCircuit if stored == CompiledCircuit.FORMAT else CompiledWeyl
    try:
        return kind.from_json(decoded(data))
    except ValueError as error:
        raise ValueError(f"Can't load {name!r}. {error}") from error


def read_circuit(path: PathLike) -> cirq.Circuit:
    """Reads a circuit from OpenQASM 2 or 3, or from Cirq's JSON, whichever the content is.

    OpenQASM's qubits become `cirq.LineQubit` 0, 1, ... in the order of their declaration, and an
    idle one gets `cirq.I`. Bit `c[i]` is measured under the key `c_i`. The registers stay with the
    circuit as its tags, so that `CompiledCircuit.to_qasm` gives them back. Further tags hold the
    order of the inputs, if their names don't tell it. A barrier, and each wall of a box, becomes a
    `barrier`. docs/openqasm.md says which OpenQASM is read.

    Args:
        path: The file, or `-` for standard input.

    Returns:
        The circuit.

    Raises:
        ValueError: If the content is malformed, or uses what is not read. It names the line.
        OSError: If the file can't be opened.

    Example:
        >>> text = "OPENQASM 2.0; qreg b[1]; qreg a[2]; x a[1];"
        >>> _ = pathlib.Path("mine.qasm").write_text(text)
        >>> list(hq.read_circuit("mine.qasm").all_operations())[-1]
        cirq.X(cirq.LineQubit(2))
    """
    check_type("path", path, str | os.PathLike)
    if (name := os.fspath(path)).lstrip().startswith(("OPENQASM", "//")) and ";" in name:
        raise ValueError("read_circuit takes a file's name, and not its text. Save the text first.")
    with open_input(name) as file:
        text = decoded(file.read())
    try:
        if text.lstrip().startswith(("{", "[")):
            return _from_json(text).unfreeze(copy=False)
        if (circuit := from_qasm(text, pathlib.Path(name).parent)) is None:
            raise ValueError(
                "it is neither Cirq JSON nor OpenQASM, which begins with `OPENQASM 2.0;`. "
                "Save the circuit with cirq.to_json or circuit.save_qasm."
            )
    except ValueError as error:
        shown = "standard input" if name == "-" else repr(name)
        raise ValueError(f"Can't read {shown}: {error}") from error
    return circuit


def holds_cirq_circuit(path: str) -> bool:
    """Whether a JSON file has a circuit in it, whole or not, or else holds other data."""
    with open_input(path) as file:
        return bool(re.search(r'"cirq_type"\s*:\s*"(Frozen)?Circuit"', decoded(file.read())))


def _from_json(text: str) -> cirq.AbstractCircuit:
    if (stored := format_in(text.encode())) in _RUNS:
        raise ValueError(f"it {_IS_A_RUN}")
    if stored:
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
