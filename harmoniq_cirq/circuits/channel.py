"""The augmentation channel as a Cirq gate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from harmoniq_cirq._limits import COMPLEX_BYTES, MAX_SAMPLES, check_limit, check_whole
from harmoniq_cirq.analysis.window import Window, WindowLike, window_or_paper
from harmoniq_cirq.circuits.weyl import WeylGate


@cirq.value_equality
class WeylChannel(cirq.Gate):
    """A Cirq gate that applies a random shift `W(x, z)`, drawn from a window.

    A density-matrix simulator applies the whole mixture. A state-vector simulator draws one
    displacement for each repetition.
    """

    def __init__(self, n: int, window: WindowLike = None) -> None:
        """Makes the gate.

        Args:
            n: The number of qubits.
            window: The shifts to average over: a `Window` or its name. By default it is the
                paper's.
        """
        self._n = check_whole("n", n)
        self._window = window_or_paper(window, self._n)

    @property
    def n(self) -> int:
        """The number of qubits."""
        return self._n

    @property
    def window(self) -> Window:
        """The probability of each shift."""
        return self._window

    def _num_qubits_(self) -> int:
        return self._n

    def _has_mixture_(self) -> bool:
        return True

    def _mixture_(self) -> Sequence[tuple[float, np.ndarray]]:
        entries = len(self._window) << 2 * self._n
        remedy = "Use fewer qubits or a smaller window, or use sample, which forms no matrices."
        check_limit(
            "matrix entries in a mixture", entries, MAX_SAMPLES, COMPLEX_BYTES * entries, remedy
        )
        return [(p, cirq.unitary(WeylGate(self._n, x, z))) for (x, z), p in self._window.items()]

    def _value_equality_values_(self) -> tuple[int, Window]:
        return self._n, self._window

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return ("Harmoniq", *(f"#{i + 1}" for i in range(1, self._n)))

    def __str__(self) -> str:
        return f"Harmoniq({self._window})"

    def __repr__(self) -> str:
        return f"harmoniq_cirq.WeylChannel({self._n}, {self._window!r})"

    @classmethod
    def _json_namespace_(cls) -> str:
        return "harmoniq_cirq"

    def _json_dict_(self) -> dict[str, Any]:
        return {"n": self._n, "window": [[x, z, p] for (x, z), p in self._window.items()]}

    @classmethod
    def _from_json_dict_(cls, n: int, window: Sequence[Any], **_: Any) -> WeylChannel:
        return cls(n, Window({(x, z): p for x, z, p in window}))
