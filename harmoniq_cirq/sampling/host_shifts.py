"""The part of each shift that the host applies to a signal before gates load it."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.analysis.channel import displace
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.sampling.shot_plan import ShotPlan
from harmoniq_cirq.signals.encoding import Ensemble, grid_of


class HostShifts:
    """All of it if preshifted, the time shift if folded, and otherwise none.

    The states to load are each signal under each of these shifts, in that order.
    """

    def __init__(
        self, ensemble: Ensemble, window: Window, *, preshifted: bool, folded: bool
    ) -> None:
        self._ensemble, self._sides = ensemble, grid_of(ensemble).sides
        self._kept = np.array([preshifted or folded, preshifted])
        self._shifts, of = np.unique(window.displacements * self._kept, axis=0, return_inverse=True)
        self._weights = np.bincount(of.ravel(), window.weights)
        self._position = {tuple(shift): k for k, shift in enumerate(self._shifts.tolist())}

    def __len__(self) -> int:
        return len(self._shifts)

    def rows_of(self, points: ShotPlan) -> np.ndarray:
        wanted = (np.column_stack([points.x, points.z]) * self._kept).tolist()
        # The test of the readout has points with no shift, which a window need not hold.
        return points.signal * len(self) + [self._position.get(tuple(shift), 0) for shift in wanted]

    def states(self, rows: np.ndarray) -> np.ndarray:
        signals, shifts = np.divmod(rows, len(self))
        states, (x, z) = self._ensemble.states[signals], self._shifts[shifts].T
        return displace(states, x, z, self._sides) if self._kept.any() else states

    def all_states(self) -> tuple[np.ndarray, np.ndarray]:
        """Every state that a shot may load, and its probability."""
        count = len(self._ensemble.states) * len(self)
        remedy = "Use loader 'multiplexer', or a smaller window."
        check_samples(count << self._ensemble.n, remedy, bytes_each=32)
        return self.states(np.arange(count)), np.kron(self._ensemble.weights, self._weights)
