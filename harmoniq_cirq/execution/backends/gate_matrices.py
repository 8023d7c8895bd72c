"""The matrices of a template's symbolic gate at many points."""

from __future__ import annotations

from collections.abc import Mapping

import cirq
import numpy as np


def symbolic_matrices(op: cirq.Operation, values: Mapping[str, np.ndarray]) -> np.ndarray:
    """Returns `[point, 2, 2]` up to a phase, as resolving the gate at each point in turn would."""
    gate, x, a = op.gate, np.zeros(1), np.zeros(1)
    if isinstance(gate, cirq.ZPowGate):
        z = values[str(gate.exponent)]
    else:
        assert isinstance(gate, cirq.PhasedXZGate)
        symbols = (gate.x_exponent, gate.z_exponent, gate.axis_phase_exponent)
        x, z, a = (values[str(symbol)] for symbol in symbols)
    stays, flips = np.cos(np.pi * x / 2), -1j * np.sin(np.pi * x / 2)
    turn, axis = np.exp(1j * np.pi * z), np.exp(1j * np.pi * a)
    entries = np.broadcast_arrays(stays, flips / axis, flips * axis * turn, stays * turn)
    return np.stack(entries, axis=-1).reshape(-1, 2, 2)
