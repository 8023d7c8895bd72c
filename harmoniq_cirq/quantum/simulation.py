"""Simulates the circuit of quantum PCA, squaring the superoperator of its repeated step."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq.circuits.phase_estimation import UNIT_TIME, QpcaCost, swaps_a_unit


def states_by_outcome(rho: np.ndarray, cost: QpcaCost) -> np.ndarray:
    """For each outcome of the phase register, the state left behind, times its probability.

    With the copy traced out, a step acts apart on the four blocks of its control qubit. The
    inverse QFT needs only the sums of blocks whose two phase values differ by the same amount.
    """
    d, swaps = len(rho), swaps_a_unit(cost)
    cos, sin, eye = np.cos(UNIT_TIME / swaps), np.sin(UNIT_TIME / swaps), np.eye(d)
    # On |1><0| the step multiplies from the left. On |1><1| it is a whole channel.
    one_sided = np.linalg.matrix_power(cos * eye + 1j * sin * rho, swaps)
    step = cos**2 * np.eye(d * d) + sin**2 * np.outer(rho, eye)
    step = step + 1j * cos * sin * (np.kron(rho, eye) - np.kron(eye, rho.T))
    two_sided = np.linalg.matrix_power(step, swaps)

    sums = rho[None].astype(complex)
    for bit in range(cost.precision_bits):
        if bit:
            one_sided, two_sided = one_sided @ one_sided, two_sided @ two_sided
        size, weight = len(sums), 1 << bit
        grown = np.zeros((size + 2 * weight, d, d), dtype=complex)
        grown[:size] += sums @ one_sided.conj().T
        grown[weight : weight + size] += sums + (sums.reshape(size, -1) @ two_sided.T).reshape(
            -1, d, d
        )
        grown[2 * weight :] += one_sided @ sums
        sums = grown / 2
    outcomes = 1 << cost.precision_bits
    wrapped = sums[outcomes - 1 :].copy()
    wrapped[1:] += sums[: outcomes - 1]
    return np.fft.fft(wrapped, axis=0) / outcomes
