"""What `compile_weyl` returns."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from transpile.ir.axes import Axes, packed, variables_of
from transpile.ir.expressions import nearest_integer
from transpile.output.compiled import Compiled, draw_twirls, outside_the_window, sweep_of
from transpile.output.template import resolvers

Shift = int | Sequence[int]


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CompiledWeyl(Compiled):
    """W(x, z) as one native symbolic circuit, up to a global phase. `compile_weyl` makes it.

    Attributes:
        input_qubits: The register before the circuit, most significant bit first. For images, the
            bits of the row's number come first.
        output_qubits: The register after it. Every other qubit starts and ends in |0>.
        report: Its cost and estimated fidelity.
    """

    FORMAT = "harmoniq-compiled-weyl"
    _FORMAT_VERSION = 4

    # The displacements that it was compiled for, or None for all.
    _window: tuple[tuple[int, int], ...] | None

    def resolver(self, x: Shift, z: Shift) -> cirq.ParamResolver:
        """Works out the symbols' values for one shift.

        Args:
            x: The time shift. Any integer will do, unless the circuit was compiled for a window.
                For images, one serves both axes, or give a pair.
            z: The frequency shift, likewise.

        Returns:
            A resolver for `circuit`.
        """
        values: dict[Any, Any] = resolvers(self._values(self._variables(x, z)))[0]
        return cirq.ParamResolver(values)

    def twirled(
        self, x: Shift, z: Shift, draws: int = 64, seed: int | np.random.Generator | None = None
    ) -> cirq.Sweep:
        """Draws random Pauli gates for one shift, if it was compiled with `twirl=True`.

        Args:
            x: The time shift, as for `resolver`.
            z: The frequency shift.
            draws: How many draws to make.
            seed: Fixes the draws.

        Returns:
            A sweep for `circuit` with a point for each draw. All do the same on a perfect machine,
            so add up their counts.
        """
        return sweep_of(self._values(self._variables(x, z), draw_twirls(draws, seed)), draws)

    def _variables(self, x: Shift, z: Shift) -> dict[str, Sequence[int]]:
        axes, given, d = self._axes, self._integers(x, z), 1 << self.report.n
        u, v = (packed(shift, axes) if isinstance(shift, tuple) else shift for shift in given)
        if self._window and not any((u - a) % d == (v - b) % d == 0 for a, b in self._window):
            raise outside_the_window(str(given))
        return variables_of([u], [v], axes)

    def resolve(self, x: Shift, z: Shift) -> cirq.Circuit:
        """Fixes the circuit at one shift.

        Args:
            x: The time shift. Any integer will do, unless the circuit was compiled for a window.
                For images, one serves both axes, or give a pair.
            z: The frequency shift, likewise.

        Returns:
            A native circuit without symbols.
        """
        return cirq.resolve_parameters(self._template.circuit, self.resolver(x, z))

    def to_json(self, displacement: tuple[Shift, Shift] | None = None) -> str:
        """Returns the stored form, which docs/formats.md describes.

        Args:
            displacement: An `(x, z)` for which to store the resolved circuit too.
        """
        if displacement is None:
            return self._stored(None, window=self._window)
        resolved = self.resolve(*displacement)
        return self._stored(
            resolved, window=self._window, displacement=self._integers(*displacement)
        )

    def to_qasm(self, x: Shift, z: Shift) -> str:
        """Writes the circuit for one shift as OpenQASM 2.

        Args:
            x: The time shift. Any integer will do, unless the circuit was compiled for a window.
                For images, one serves both axes, or give a pair.
            z: The frequency shift, likewise.

        Returns:
            The program's text. The register starts on `q[0]` to `q[n-1]`.
        """
        title = f"W{self._integers(x, z)}, most significant bit first"
        return self._qasm(self.resolve(x, z), title)

    @classmethod
    def _own_arguments(cls, fields: Mapping[str, Any]) -> dict[str, Any]:
        window = fields.get("window")
        return {"_window": window and tuple((int(x), int(z)) for x, z in window)}

    @property
    def _axes(self) -> Axes:
        return self.report.axes or (self.report.n,)

    def _integers(self, x: Any, z: Any) -> tuple[Any, Any]:
        """Each shift as an integer, or for images as one for each axis."""
        count, found = len(self._axes), []
        for shift in (x, z):
            parts = shift if isinstance(shift, Sequence) or np.ndim(shift) else [shift] * count
            whole = tuple(int(v) if isinstance(v, bool) else nearest_integer(v) for v in parts)
            if None in whole or len(whole) != count:
                each = f" or {count} of them, one for each axis" * (count > 1)
                raise ValueError(f"x and z must be integers{each}, not {x!r} and {z!r}.")
            found.append(whole if count > 1 else whole[0])
        return found[0], found[1]
