"""Finds the leading component of the augmented state with a trained downstream circuit.

The circuit U that makes outcome 0 most likely turns the top eigenvector into |0...0>, and that
probability is the top eigenvalue. Each evaluation compiles load, shift and U together.
"""

import cirq
import numpy as np

import harmoniq_cirq as hq

QUBITS = cirq.LineQubit.range(2)
WINDOW = hq.Window.gaussian(3)
SIGNALS = np.array([[3, 2j, 1, 0], [2, 3j, 0, -1], [1, 1j, 1, 0.5j]])


def ansatz(angles):
    """Run backwards, it reaches every two-qubit state."""
    a, b = QUBITS
    return cirq.Circuit(
        [
            cirq.rz(angles[0])(a),
            cirq.ry(angles[1])(a),
            cirq.rz(angles[2])(b),
            cirq.ry(angles[3])(b),
        ],
        cirq.rz(angles[4])(a),
        cirq.CNOT(a, b),
        cirq.ry(angles[5])(a),
    )


def chance_of_zero(angles, rng):
    options = {"window": WINDOW, "center": False, "downstream": ansatz(angles), "strategy": "qft"}
    return hq.sample(SIGNALS, 1_000_000, seed=rng, **options).probabilities[0]


def main(sweeps=4):
    rng = np.random.default_rng(1)
    angles = rng.uniform(-1, 1, 6)
    for axis in np.tile(np.eye(6), (sweeps, 1)):
        # The probability is a sinusoid in each angle, so three values give its peak.
        left, here, right = (chance_of_zero(angles + k * np.pi / 2 * axis, rng) for k in (-1, 0, 1))
        angles = angles + np.arctan2(right - left, 2 * here - left - right) * axis
    value, vector = chance_of_zero(angles, rng), ansatz(angles).unitary()[0].conj()
    values, vectors = hq.principal_components(SIGNALS, 1, WINDOW, center=False)
    overlap = abs(np.vdot(vectors[:, 0], vector)) ** 2
    print(f"Top eigenvalue {value:.3f} (exact {values[0]:.3f}); the vectors' overlap {overlap:.3f}")
    return value, vector


if __name__ == "__main__":
    main()
