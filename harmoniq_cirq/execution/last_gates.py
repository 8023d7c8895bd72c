"""Outcomes' probabilities for many points that differ only in their last one-qubit gates."""

from __future__ import annotations

import numpy as np

from transpile import kernel_of


def after_last_gates(states: np.ndarray, rows: np.ndarray, gates: np.ndarray) -> np.ndarray:
    """Returns `[point, outcome]`. Consecutive points share their work as far as they agree.

    Args:
        states: State vectors in rows, with the measured qubits first.
        rows: Each point's state.
        gates: `[point, measured qubit, 2, 2]`.
    """
    points, bits = gates.shape[:2]
    parts = np.ascontiguousarray(np.stack([states.real, states.imag], axis=1), float)
    # A stage for each qubit would take too much memory for a wide state.
    stages = bits if states.shape[1] <= 2**16 else min(bits, 2)
    scratch, found = np.empty((stages, *parts.shape[1:])), np.zeros((points, 1 << bits))
    _measure(parts, np.array(rows, np.int64), np.array(gates, complex, order="C"), scratch, found)
    return found


@kernel_of("the simulator")
def _measure(
    states: np.ndarray, rows: np.ndarray, gates: np.ndarray, scratch: np.ndarray, found: np.ndarray
) -> None:
    """Each gate acts on the first qubit, and moves it to the last place: all loops are long."""
    bits, half, stages = gates.shape[1], states.shape[2] // 2, len(scratch)
    for point in range(len(rows)):
        is_shared = point > 0 and stages == bits and rows[point] == rows[point - 1]
        for bit in range(bits):
            gate, before = gates[point, bit], gates[point - 1, bit]
            for entry in range(4):
                is_shared &= gate[entry // 2, entry % 2] == before[entry // 2, entry % 2]
            if is_shared:
                continue
            old = scratch[(bit - 1) % stages] if bit else states[rows[point]]
            new = scratch[bit % stages]
            a, b, c, d = gate[0, 0], gate[0, 1], gate[1, 0], gate[1, 1]
            low_real, low_imag, high_real, high_imag = old[0], old[1], old[0, half:], old[1, half:]
            real, imag = new[0], new[1]
            for k in range(half):
                low, high = complex(low_real[k], low_imag[k]), complex(high_real[k], high_imag[k])
                zero, one = a * low + b * high, c * low + d * high
                real[2 * k], real[2 * k + 1] = zero.real, one.real
                imag[2 * k], imag[2 * k + 1] = zero.imag, one.imag
        last, row = scratch[(bits - 1) % stages], found[point]
        for start in range(0, 2 * half, len(row)):
            real, imag = last[0, start:], last[1, start:]
            for k in range(len(row)):
                row[k] += real[k] ** 2 + imag[k] ** 2
