"""The compiler's public names."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import cirq

import transpile
from harmoniq_cirq.analysis.window import joint_window, window_or_paper
from harmoniq_cirq.readers.from_qiskit import from_qiskit, is_qiskit_circuit
from transpile import (
    BarrierGate,
    CompiledCircuit,
    CompiledWeyl,
    DepthReport,
    HardwareWarning,
    barrier,
    check_axes,
    compile_to_grid,
)

_Arguments = ParamSpec("_Arguments")
_Compiled = TypeVar("_Compiled")

__all__ = [
    "BarrierGate",
    "CompiledCircuit",
    "CompiledWeyl",
    "DepthReport",
    "HardwareWarning",
    "barrier",
    "compile_circuit",
    "compile_to_grid",
    "compile_weyl",
]


def _with_foreign_arguments(
    compile_it: Callable[_Arguments, _Compiled],
) -> Callable[_Arguments, _Compiled]:
    """Reads a window's name and a Qiskit circuit, of which the compiler itself knows nothing."""

    @functools.wraps(
        compile_it, assigned=("__name__", "__qualname__", "__doc__", "__annotations__")
    )
    def compile_anything(*args: Any, **options: Any) -> _Compiled:
        first: Any = args[0] if args else options.get("n", options.get("circuit"))
        if is_qiskit_circuit(first):
            if isinstance(layout := options.get("layout"), Mapping):
                positions = {qubit: position for position, qubit in enumerate(first.qubits)}
                options["layout"] = {positions.get(key, key): at for key, at in layout.items()}
            options.pop("circuit", None)
            args = (first := from_qiskit(first), *args[1:])
        window = options.get("window")
        if window is not None and isinstance(first, tuple | list):
            options["window"] = joint_window(window, [1 << n for n in check_axes(first)])
        elif isinstance(window, str):
            n = len(first.all_qubits()) or 1 if isinstance(first, cirq.AbstractCircuit) else first
            options["window"] = window_or_paper(window, n)
        return compile_it(*args, **options)

    return compile_anything


compile_weyl = _with_foreign_arguments(transpile.compile_weyl)
compile_circuit = _with_foreign_arguments(transpile.compile_circuit)
