"""Trains a small quantum convolutional network on shifted pulses, with and without the channel.

The network must tell a slow oscillation from a fast one under the same narrow envelope. It sees
two noisy pulses of each kind, all near the middle, and is then tested up to four samples away.
Training on the augmented state shows it each pulse at the neighbouring positions as well.

Training uses the exact states, as infinitely many shots would. The test runs on the circuit that
is compiled for Willow, once for all shifts and all values of the network's angles.
"""

import cirq
import numpy as np
import scipy.optimize
import sympy

import harmoniq_cirq as hq

QUBITS = cirq.LineQubit.range(4)
LENGTH = 2 ** len(QUBITS)
CYCLES = (2, 5)
NOISE = 0.05
TEST_SHIFTS = cirq.Points("x", range(-4, 5))
WINDOWS = {"without the channel": hq.Window.uniform(1), "with it": hq.Window.uniform(7, 1)}
ANGLES = sympy.symbols("angle:12")


def pulse(cycles, shift, rng):
    time = np.arange(LENGTH) - LENGTH // 2
    clean = np.exp(-((time / 2) ** 2) + 2j * np.pi * cycles * time / LENGTH)
    noisy = np.roll(clean, shift) + NOISE * rng.normal(size=(LENGTH, 2)) @ [1, 1j]
    return noisy / np.linalg.norm(noisy)


def network(angles):
    """Two convolutions, each one gate for all its pairs, and two poolings onto the last qubit."""

    def convolve(a, b, t):
        return [cirq.rx(t[0])(a), cirq.ry(t[1])(b), cirq.CZ(a, b) ** t[2], cirq.rx(t[3])(b)]

    def pool(dropped, kept, t):
        return [cirq.ry(t[0])(kept).controlled_by(dropped), cirq.rx(t[1])(kept)]

    a, b, c, d = QUBITS
    return cirq.Circuit(
        [convolve(*pair, angles[:4]) for pair in ((a, b), (c, d), (b, c))],
        [pool(*pair, angles[4:6]) for pair in ((a, b), (c, d))],
        convolve(b, d, angles[6:10]),
        pool(b, d, angles[10:]),
    )


def train(examples, window, start):
    """Makes the last qubit read each class's number as often as it can."""
    slow, fast = (hq.augmented_state(rows, window, center=False) for rows in examples)

    def error(angles):
        reads_one = network(angles).unitary(QUBITS)[1::2]
        return np.trace(reads_one @ (slow - fast) @ reads_one.conj().T).real

    return scipy.optimize.minimize(error, start, method="L-BFGS-B", options={"maxfun": 400}).x


def accuracy(compiled, angles, rng):
    """The chance that one shot names the class of a new pulse, as a mean over the shifts."""
    sweep = compiled.resolver(TEST_SHIFTS * cirq.Zip(*map(cirq.Points, ANGLES, angles[:, None])))
    ancillas = sorted(compiled.circuit.all_qubits() - set(compiled.input_qubits))
    chances = []
    for label, cycles in enumerate(CYCLES):
        state = np.pad(pulse(cycles, 0, rng), (0, (LENGTH << len(ancillas)) - LENGTH))
        values = cirq.Simulator(dtype=np.complex128).simulate_expectation_values_sweep(
            compiled.circuit,
            cirq.Z(compiled.output_qubits[-1]),
            sweep,
            [*ancillas, *compiled.input_qubits],
            state,
        )
        chances.append((1 + (-1) ** label * np.mean(values).real) / 2)
    return np.mean(chances)


def main(seeds=range(10)):
    shift = hq.WeylGate(len(QUBITS), sympy.Symbol("x"), 0).on(*QUBITS)
    compiled = hq.compile_circuit(cirq.Circuit(shift, network(ANGLES)), "willow_pink")
    print(compiled.report, "\n")
    scores = {name: [] for name in WINDOWS}
    for seed in seeds:
        rng = np.random.default_rng(seed)
        examples = [
            [pulse(cycles, rng.integers(-1, 2), rng) for _ in range(2)] for cycles in CYCLES
        ]
        start = rng.normal(size=len(ANGLES))
        for name, window in WINDOWS.items():
            angles = train(examples, window, start)
            scores[name].append(accuracy(compiled, angles, np.random.default_rng([seed, 1])))
    for name, found in scores.items():
        print(f"Accuracy of one shot, trained {name}: {np.mean(found):.1%}", np.round(found, 2))
    return scores


if __name__ == "__main__":
    main()
