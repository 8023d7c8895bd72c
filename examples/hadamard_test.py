"""Measures a signal's overlap with its own shift, known in radar as its ambiguity function.

In a Hadamard test, a control qubit in (|0> + |1>) / sqrt(2) applies W(x, z) to the signal.
The control's mean X is then the real part of <psi|W|psi>, and its mean Y the imaginary part. One
compiled circuit serves every shift and both parts.
"""

import cirq
import numpy as np
import sympy

import harmoniq_cirq as hq

N, SHOTS = 4, 20_000
TIME = np.arange(2**N)
# A pulse whose frequency rises with time overlaps with itself only along a diagonal of shifts.
SIGNAL = np.exp(-(((TIME - 7) / 4) ** 2) + 1j * np.pi * TIME**2 / 2**N)
SIGNAL /= np.linalg.norm(SIGNAL)
SHIFTS = [(0, 0), (1, 1), (2, 2), (1, -1), (2, 0)]


def main():
    x, z, part = sympy.symbols("x z part")
    control, *register = cirq.LineQubit.range(N + 1)
    circuit = cirq.Circuit(
        cirq.StatePreparationChannel(SIGNAL).on(*register),
        cirq.H(control),
        hq.WeylGate(N, x, z).on(*register).controlled_by(control),
        cirq.Z(control) ** (-part / 2),
        cirq.H(control),
        cirq.measure(control, key="m"),
    )
    compiled = hq.compile_circuit(circuit, "willow_pink")
    points = [{"x": a, "z": b, "part": p} for a, b in SHIFTS for p in (0, 1)]
    results = cirq.Simulator(seed=1).run_sweep(compiled.circuit, compiled.resolver(points), SHOTS)
    means = np.array([1 - 2 * result.measurements["m"].mean() for result in results])
    overlaps = dict(zip(SHIFTS, means[::2] + 1j * means[1::2], strict=True))
    print(f"The test takes {compiled.report.two_qubit_gates} CZ gates, loading included.")
    for shift, measured in overlaps.items():
        exact = np.vdot(SIGNAL, cirq.unitary(hq.WeylGate(N, *shift)) @ SIGNAL)
        print(f"W{shift}: measured {measured:.2f}, exactly {exact:.2f}")
    return overlaps


if __name__ == "__main__":
    main()
