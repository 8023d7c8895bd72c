"""Measures the readout errors as part of a run, since they drift after a calibration.

All measured qubits are set to random bits and read at once, as they are in the run's own shots.
"""

from __future__ import annotations

import numpy as np

from harmoniq_cirq.sampling.shot_plan import ShotPlan

# 4,000 shots for each qubit and value find an error of 1% to about a sixth of itself.
_PATTERNS, _REPETITIONS = 32, 250


def draw_patterns(bits: int, most_shots: int, rng: np.random.Generator) -> ShotPlan:
    """Returns points whose `setting` is the number to prepare. Each comes with its complement."""
    half = rng.integers(1 << bits, size=_PATTERNS // 2)
    patterns, zeros = np.r_[half, (1 << bits) - 1 - half], np.zeros(_PATTERNS, dtype=np.int64)
    repetitions = zeros + max(min(_REPETITIONS, most_shots // _PATTERNS), 1)
    return ShotPlan(zeros, zeros, zeros, patterns, np.arange(_PATTERNS), repetitions, zeros, zeros)
