"""The compiler's public names."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import cirq

import transpile
from harmoniq_cirq.analysis.window import window_or_paper
from transpile import CompiledCircuit, CompiledWeyl, DepthReport, HardwareWarning

_Arguments = ParamSpec("_Arguments")
_Compiled = TypeVar("_Compiled")

__all__ = [
    "CompiledCircuit",
    "CompiledWeyl",
    "DepthReport",
    "HardwareWarning",
    "compile_circuit",
    "compile_weyl",
]


def _with_window_names(
    compile_it: Callable[_Arguments, _Compiled],
) -> Callable[_Arguments, _Compiled]:
    """Lets `window` be a name, which the compiler can't read, since it knows nothing of files."""

    @functools.wraps(
        compile_it, assigned=("__name__", "__qualname__", "__doc__", "__annotations__")
    )
    def compile_for_a_name(*args: _Arguments.args, **options: _Arguments.kwargs) -> _Compiled:
        if isinstance(name := options.get("window"), str):
            first: Any = args[0] if args else options.get("n", options.get("circuit"))
            n = len(first.all_qubits()) or 1 if isinstance(first, cirq.AbstractCircuit) else first
            options["window"] = window_or_paper(name, n)
        return compile_it(*args, **options)

    return compile_for_a_name


compile_weyl = _with_window_names(transpile.compile_weyl)
compile_circuit = _with_window_names(transpile.compile_circuit)
