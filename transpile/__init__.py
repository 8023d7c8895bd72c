"""The compiler. It knows devices and gates, never signals or shots.

Its public names are those below, which `harmoniq_cirq` exports too. Its modules are private.
"""

from transpile.chip import HardwareWarning
from transpile.compiled import CompiledWeyl
from transpile.compiler import compile_weyl
from transpile.report import DepthReport

__all__ = ["CompiledWeyl", "DepthReport", "HardwareWarning", "compile_weyl"]
