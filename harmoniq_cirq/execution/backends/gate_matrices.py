"""The matrices of a template's symbolic gate at many points."""

from __future__ import annotations

from collections.abc import Mapping

import cirq
import numpy as np

from transpile import phased_xz_matrix, z_power


def symbolic_matrices(op: cirq.Operation, values: Mapping[str, np.ndarray]) -> np.ndarray:
    """Returns `[point, 2, 2]`, as resolving the gate at each point in turn would."""
    gate = op.gate
    if isinstance(gate, cirq.ZPowGate):
        return z_power(values[str(gate.exponent)])
    assert isinstance(gate, cirq.PhasedXZGate)
    symbols = (gate.x_exponent, gate.z_exponent, gate.axis_phase_exponent)
    return phased_xz_matrix(*(values[str(symbol)] for symbol in symbols))
