"""The compiler's public names, and files of compiled circuits."""

from __future__ import annotations

import os
import pathlib

from harmoniq_cirq._files import PathLike, write_text
from transpile import CompiledWeyl, DepthReport, HardwareWarning, compile_weyl

__all__ = [
    "CompiledWeyl",
    "DepthReport",
    "HardwareWarning",
    "compile_weyl",
    "load_compiled",
    "save_compiled",
]


def save_compiled(path: PathLike, compiled: CompiledWeyl) -> None:
    """Writes a compiled circuit as JSON."""
    write_text(path, compiled.to_json() + "\n")


def load_compiled(path: PathLike) -> CompiledWeyl:
    """Reads a file from `save_compiled`, or the JSON from `harmoniq compile`."""
    try:
        return CompiledWeyl.from_json(pathlib.Path(path).read_text("utf-8", errors="replace"))
    except ValueError as error:
        raise ValueError(f"Can't load {os.fspath(path)!r}. {error}") from error
