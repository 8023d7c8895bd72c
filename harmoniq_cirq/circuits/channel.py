"""The augmentation channel as a Cirq gate."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq._limits import COMPLEX_BYTES, MAX_SAMPLES, check_limit, check_whole
from harmoniq_cirq.analysis.window import Window, WindowsLike, windows_by_axis
from harmoniq_cirq.circuits.weyl import WeylGate


@cirq.value_equality
class WeylChannel(cirq.Gate):
    """A Cirq gate that applies a random shift `W(x, z)`, drawn from a window.

    A density-matrix simulator applies the whole mixture. A state-vector simulator draws one
    displacement for each repetition.
    """

    def __init__(self, n: int | Sequence[int], window: WindowsLike = None) -> None:
        """Makes the gate.

        Args:
            n: The number of qubits, or for images a pair with those of each axis.
            window: The shifts to average over: a `Window` or its name. By default it is the
                paper's. For images, one serves both axes, or give a pair.
        """
        self._bits = tuple(
            check_whole("n", one) for one in (n if isinstance(n, tuple | list) and n else [n])
        )
        self._windows = windows_by_axis(window, self._bits)

    @property
    def n(self) -> Any:
        """The number of qubits, or for images that of each axis."""
        return self._bits if self._bits[1:] else self._bits[0]

    @property
    def window(self) -> Any:
        """The probability of each shift, as a `Window`, or for images as one for each axis."""
        return self._windows if self._bits[1:] else self._windows[0]

    def _num_qubits_(self) -> int:
        return sum(self._bits)

    def _has_mixture_(self) -> bool:
        return True

    def _mixture_(self) -> Sequence[tuple[float, np.ndarray]]:
        entries = math.prod(map(len, self._windows)) << 2 * self.num_qubits()
        remedy = "Use fewer qubits or a smaller window, or use sample, which forms no matrices."
        check_limit(
            "matrix entries in a mixture", entries, MAX_SAMPLES, COMPLEX_BYTES * entries, remedy
        )
        mixture = []
        for drawn in itertools.product(*(window.items() for window in self._windows)):
            shifts, chances = zip(*drawn, strict=True)
            gate = WeylGate(self._bits, *zip(*shifts, strict=True))
            mixture.append((math.prod(chances), cirq.unitary(gate)))
        return mixture

    def _value_equality_values_(self) -> tuple[Any, ...]:
        return self._bits, self._windows

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return ("Harmoniq", *(f"#{i + 1}" for i in range(1, self.num_qubits())))

    def __str__(self) -> str:
        return f"Harmoniq({' by '.join(map(str, self._windows))})"

    def __repr__(self) -> str:
        return f"harmoniq_cirq.WeylChannel({self.n}, {self.window!r})"

    @classmethod
    def _json_namespace_(cls) -> str:
        return "harmoniq_cirq"

    def _json_dict_(self) -> dict[str, Any]:
        tables = [[[x, z, p] for (x, z), p in window.items()] for window in self._windows]
        return {"n": self.n, "window": tables if tables[1:] else tables[0]}

    @classmethod
    def _from_json_dict_(cls, n: Any, window: Sequence[Any], **_: Any) -> WeylChannel:
        tables = [window] if isinstance(n, int) else window
        return cls(n, tuple(Window({(x, z): p for x, z, p in table}) for table in tables))
