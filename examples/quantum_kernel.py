"""Classifies time-shifted pulses with a swap-test kernel between augmented states.

A narrow pulse barely overlaps a shifted copy of itself, so the plain kernel can't tell what kind
it is. The channel spreads each pulse over nearby shifts, and the kinds separate again.
"""

import cirq
import numpy as np

import harmoniq_cirq as hq

N = 3
SHAPES = {"smooth": [1, 1], "alternating": [1, -1], "turning": [1, 1j]}


def pulse(kind, position):
    return np.roll(np.pad(SHAPES[kind], (0, 2**N - 2)), position) / np.sqrt(2)


def kernel(first, second, window, simulator, shots=4000):
    """Estimates the overlap tr(rho sigma) of two augmented states as 1 - 2 P(1)."""
    control, *wires = cirq.LineQubit.range(2 * N + 1)
    left, right = wires[:N], wires[N:]
    circuit = cirq.Circuit(
        hq.prepare_state(first, left),
        hq.prepare_state(second, right),
        hq.WeylChannel(N, window).on(*left),
        hq.WeylChannel(N, window).on(*right),
        cirq.H(control),
        [cirq.CSWAP(control, a, b) for a, b in zip(left, right, strict=True)],
        cirq.H(control),
        cirq.measure(control, key="odd"),
    )
    return 1 - 2 * simulator.run(circuit, repetitions=shots).measurements["odd"].mean()


def accuracy(window):
    """Learns from one pulse of each kind at position 0, and classifies shifted ones."""
    simulator = cirq.DensityMatrixSimulator(seed=1)
    hits = [
        max(SHAPES, key=lambda known, u=unknown: kernel(u, pulse(known, 0), window, simulator))
        == kind
        for kind in SHAPES
        for unknown in (pulse(kind, 2), pulse(kind, -2))
    ]
    return np.mean(hits)


def main():
    plain, augmented = accuracy(hq.Window.uniform(1)), accuracy(hq.Window.uniform(5, 1))
    print(f"Accuracy without augmentation: {plain:.0%}; with it: {augmented:.0%}")
    return plain, augmented


if __name__ == "__main__":
    main()
