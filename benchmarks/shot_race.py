"""Short carries and whole shots on Willow, against rivals that get the same shortcuts.

A rival is credited with the best simulated fidelity among its shortest and its shallowest circuit.
"""

import warnings

import cirq
import numpy as np
import qclib.state_preparation
import qiskit.circuit.library

import harmoniq_cirq as hq
from benchmarks import rivals, shots
from benchmarks.common import noise_of, print_header, print_row
from benchmarks.networks import equatorial_qubits, shift_fidelity, shot_fidelity
from benchmarks.rivals import RIVALS

SIGNALS = (("random", 6), ("random", 8), ("GunPoint", 8), ("paper's", 10))
# The infidelities that qclib may aim for. It is credited with the best outcome.
QCLIB_LOSSES = (0.02, 0.07, 0.15)
MAX_SIMULATED_QUBITS = 11


def with_quiet_qubits(operations, count):
    """Adds the waiting bits on the qubits that keep a state longest, as our compiler does."""
    circuit, noise = rivals.as_native_layers(operations), noise_of("willow_pink")
    rest = sorted(set(rivals.QUBITS) - circuit.all_qubits())
    waiting = sorted(rest, key=lambda q: 0.5 / noise.t1_ns[q] + 1 / noise.tphi_ns[q])[:count]
    return circuit + cirq.Moment((cirq.Z**0).on_each(waiting)), waiting


def short_carry_fidelity(candidate, n):
    found = []
    for x in range(-3, 4):
        operations, inputs, outputs = candidate.resolve(x)
        circuit, waiting = with_quiet_qubits(operations, n - len(inputs))
        registers, qubits = (waiting + inputs, waiting + outputs), equatorial_qubits(n, [0, x + 3])
        found.append(shift_fidelity(circuit, *registers, "willow_pink", qubits, x))
    return shots.X_WEIGHTS @ found


def short_carries():
    print("\nSimulated fidelity over Window.gaussian(7), all with the same short carry.")
    print_header("n", "carry", *RIVALS, "ours")
    for n in (12, 20, 32):
        ours = hq.compile_weyl(n, window=shots.WINDOW, tolerance=shots.TOLERANCE)
        bits = ours.report.carry_bits
        theirs = [
            max(short_carry_fidelity(found, n) for found in rivals.finalists(compile_with(bits)))
            for compile_with in RIVALS.values()
        ]
        print_row(n, bits, *(f"{value:.3f}" for value in (*theirs, shots.over_the_window(ours))))


def best_shot(state, loads, bits):
    """The best of Qiskit's circuits, as a table cell. Z^z is free, and is left out."""
    results = []
    for load in loads:
        for candidate in rivals.finalists(rivals.qiskit_load_and_shift(load, bits)):
            operations, _, outputs = candidate.resolve(shots.X)
            circuit = rivals.as_native_layers(operations)
            circuit += cirq.Moment((cirq.Z**0).on_each(outputs))
            if len(circuit.all_qubits()) <= MAX_SIMULATED_QUBITS:
                found = shot_fidelity(circuit, outputs, "willow_pink", np.roll(state, shots.X))
                results.append((found, candidate.count, candidate.depth))
    return "{:.3f} ({} / {})".format(*max(results)) if results else "too wide"


def our_shot(state, **options):
    experiment, shot = shots.whole_shot(state, **options)
    report = experiment.report
    cell = f"{shot_fidelity(*shot):.3f} ({report.two_qubit_gates} / {report.two_qubit_depth})"
    return cell, report.carry_bits or report.n


def whole_shots():
    print("\nLoad and shift by 3, exactly: simulated fidelity (CZ count / depth).")
    print_header("Signal", "n", "Qiskit", "qclib and Qiskit", "ours, multiplexer", "ours, fitted")
    for n in (4, 6, 8):
        state = shots.signal("random", n)
        loads = (qiskit.circuit.library.StatePreparation, qclib.state_preparation.LowRankInitialize)
        ours = (our_shot(state, loader=loader)[0] for loader in ("multiplexer", "fitted"))
        print_row("random", n, *(best_shot(state, [load(state)], n) for load in loads), *ours)

    print("\nThe same with an approximate loader, and the same short carry for both.")
    print_header("Signal", "n", "carry", "qclib and Qiskit", "ours")
    for kind, n in SIGNALS:
        state = shots.signal(kind, n).astype(complex)
        ours, bits = our_shot(state, tolerance=shots.TOLERANCE)
        low_rank = qclib.state_preparation.BaaLowRankInitialize
        settings = {"use_low_rank": True, "strategy": "greedy"}
        loads = [
            low_rank(state, opt_params=settings | {"max_fidelity_loss": x}) for x in QCLIB_LOSSES
        ]
        print_row(kind, n, bits, best_shot(state, loads, bits), ours)


def main():
    warnings.simplefilter("ignore", UserWarning)
    short_carries()
    whole_shots()


if __name__ == "__main__":
    main()
