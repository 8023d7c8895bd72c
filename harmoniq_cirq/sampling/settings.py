"""The arguments of an `Experiment`, checked and fingerprinted."""

from __future__ import annotations

import dataclasses
import functools

import cirq
import numpy as np

from harmoniq_cirq._limits import (
    MAX_CIRCUITS,
    MAX_COUNTS,
    MAX_LOAD_QUBITS,
    MAX_TOMOGRAPHY_QUBITS,
    TooLargeError,
    check_limit,
    check_memory,
)
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.execution.backends.base import Backend
from harmoniq_cirq.sampling.host_shifts import HostShifts
from harmoniq_cirq.signals.encoding import Ensemble, grid_of
from harmoniq_cirq.signals.grid import Grid
from transpile import (
    Chip,
    CompilerOptions,
    Downstream,
)

# In the record, and in the fit.
_BYTES_A_COUNT = 150
_BYTES_A_CIRCUIT = 480
# In the simulator, and in the exact results that the counts are compared with.
_BYTES_AN_AMPLITUDE = 200


@dataclasses.dataclass(frozen=True, eq=False)
class Settings:
    """The checked arguments of an `Experiment`."""

    ensemble: Ensemble
    preparations: list[cirq.Circuit] | None
    window: Window
    basis: str
    preshifted: bool
    folded: bool
    loader: str
    postselect: bool
    measure_readout: bool
    flips_readout: bool
    downstream: Downstream | None
    backend: Backend
    compiler: CompilerOptions
    shots: int
    max_circuits: int | None
    fingerprint: str
    # A short hash of each setting, which lets a refusal name the one that differs.
    digests: dict[str, str]

    @functools.cached_property
    def chip(self) -> Chip:
        return self.backend.connect(self.compiler)

    @functools.cached_property
    def host_shifts(self) -> HostShifts:
        return HostShifts(
            self.ensemble, self.window, preshifted=self.preshifted, folded=self.folded
        )

    @property
    def grid(self) -> Grid:
        return grid_of(self.ensemble)

    @property
    def bits(self) -> int:
        return self.ensemble.n if self.downstream is None else len(self.downstream.measured)

    @property
    def bases(self) -> int:
        return 3**self.bits if self.basis == "pauli" else 1

    def check_qubits(self, qubits: int) -> None:
        remedy = "Use shorter signals, or the qft strategy, which has no ancillas."
        self.backend.check_qubits(qubits, remedy)

    def check_size(self) -> None:
        n = self.ensemble.n
        self.check_qubits(n if self.downstream is None else self.downstream.width)
        if self.preparations is None and not self.backend.takes_state:
            remedy = "Use backend sim, which needs no gates, shorter signals or Preparations."
            check_limit("qubits to load with gates", n, MAX_LOAD_QUBITS, 10_000 << n, remedy)
        check_memory(f"Sampling {n} qubits", _BYTES_AN_AMPLITUDE << n, "Use shorter signals.")
        if self.basis == "pauli":
            self._check_random_bases()
        most = min(self.shots, self.max_circuits or self.shots)
        signals = int(np.count_nonzero(self.ensemble.weights))
        size = min(most, signals * len(self.window) * self.bases)
        remedy = "Cap them with max_circuits."
        check_limit("distinct circuits", size, MAX_CIRCUITS, _BYTES_A_CIRCUIT * size, remedy)
        if self.basis == "pauli":
            counts = min(self.shots, min(most, self.bases) << self.bits)
            remedy = "Take fewer shots, or set max_circuits lower."
            check_limit("distinct counts", counts, MAX_COUNTS, _BYTES_A_COUNT * counts, remedy)

    def _check_random_bases(self) -> None:
        bits, most = self.bits, MAX_TOMOGRAPHY_QUBITS
        if bits > most:
            raise TooLargeError(
                f"{bits} qubits to measure in all bases is past the limit of {most}: the fit would "
                f"take about {6 ** (bits - most)} times as long as there, where it takes minutes. "
                "Use shorter signals."
            )
