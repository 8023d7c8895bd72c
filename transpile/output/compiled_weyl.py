"""What `compile_weyl` returns."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import cirq

from transpile.ir.expressions import nearest_integer
from transpile.output.compiled import Compiled, outside_the_window
from transpile.output.template import resolvers


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CompiledWeyl(Compiled):
    """W(x, z) as one native symbolic circuit, up to a global phase. `compile_weyl` makes it.

    Attributes:
        input_qubits: The register before the circuit, most significant bit first.
        output_qubits: The register after it. Every other qubit starts and ends in |0>.
        report: Its cost and estimated fidelity.
    """

    FORMAT = "harmoniq-compiled-weyl"
    _FORMAT_VERSION = 3

    # The displacements that it was compiled for, or None for all.
    _window: tuple[tuple[int, int], ...] | None

    def resolver(self, x: int, z: int) -> cirq.ParamResolver:
        """Works out the symbols' values for one shift.

        Args:
            x: The time shift. Any integer will do, unless the circuit was compiled for a window.
            z: The frequency shift.

        Returns:
            A resolver for `circuit`.
        """
        x, z = _integers(x, z)
        d = 1 << self.report.n
        if self._window and not any((x - u) % d == (z - v) % d == 0 for u, v in self._window):
            raise outside_the_window(f"({x}, {z})")
        values: dict[Any, Any] = resolvers(self._template.values({"x": [x], "z": [z]}, {}))[0]
        return cirq.ParamResolver(values)

    def resolve(self, x: int, z: int) -> cirq.Circuit:
        """Fixes the circuit at one shift.

        Args:
            x: The time shift. Any integer will do, unless the circuit was compiled for a window.
            z: The frequency shift.

        Returns:
            A native circuit without symbols.
        """
        return cirq.resolve_parameters(self._template.circuit, self.resolver(x, z))

    def to_json(self, displacement: tuple[int, int] | None = None) -> str:
        """Returns the stored form, which docs/formats.md describes.

        Args:
            displacement: An `(x, z)` for which to store the resolved circuit too.
        """
        if displacement is None:
            return self._stored(None, window=self._window)
        resolved = self.resolve(*displacement)
        return self._stored(resolved, window=self._window, displacement=_integers(*displacement))

    def to_qasm(self, x: int, z: int) -> str:
        """Writes the circuit for one shift as OpenQASM 2.

        Args:
            x: The time shift. Any integer will do, unless the circuit was compiled for a window.
            z: The frequency shift.

        Returns:
            The program's text. The register starts on `q[0]` to `q[n-1]`.
        """
        title = f"W{_integers(x, z)}, most significant bit first"
        return self._qasm(self.resolve(x, z), title)

    @classmethod
    def _own_arguments(cls, fields: Mapping[str, Any]) -> dict[str, Any]:
        window = fields.get("window")
        return {"_window": window and tuple((int(x), int(z)) for x, z in window)}


def _integers(x: Any, z: Any) -> tuple[int, int]:
    whole_x, whole_z = (int(v) if isinstance(v, bool) else nearest_integer(v) for v in (x, z))
    if whole_x is None or whole_z is None:
        raise ValueError(f"x and z must be integers, not {x!r} and {z!r}.")
    return whole_x, whole_z
