"""Measures readout errors, from bits that are set and then read."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq.execution.batch import bits_of


def flips(patterns: np.ndarray, bits: int) -> np.ndarray:
    """The gates `[point, qubit, 2, 2]` that prepare these numbers."""
    return np.array([np.eye(2), np.eye(2)[::-1]], dtype=complex)[bits_of(patterns, bits)]


def readout_error_rates(
    prepared: np.ndarray, read: np.ndarray, counts: np.ndarray, bits: int
) -> np.ndarray:
    """Each qubit's chances to read 0 as 1, and 1 as 0, from `counts` shots of each pair."""
    values, wrong = bits_of(prepared, bits), bits_of(prepared ^ read, bits)
    return np.column_stack(
        [counts @ (wrong * was) / (counts @ was) for was in (1 - values, values)]
    )
