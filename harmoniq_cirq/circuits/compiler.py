"""The compiler's public names."""

from transpile import (
    CompiledCircuit,
    CompiledWeyl,
    DepthReport,
    HardwareWarning,
    compile_circuit,
    compile_weyl,
)

__all__ = [
    "CompiledCircuit",
    "CompiledWeyl",
    "DepthReport",
    "HardwareWarning",
    "compile_circuit",
    "compile_weyl",
]
