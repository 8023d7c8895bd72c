"""Rotations about Pauli strings on Willow: `compile_circuit` against Qiskit, Rustiq and pytket.

All get the same terms in the same order, and run on one thread. Our circuits are verified too.
"""

import os

# Qiskit reads these when it first needs threads.
os.environ.update(RAYON_NUM_THREADS="1", QISKIT_PARALLEL="FALSE")

import argparse
import math
import statistics
import warnings

import cirq
import numpy as np
import pytket
import pytket.circuit
import pytket.passes
import pytket.pauli
import qiskit
import qiskit.circuit.library
import qiskit.quantum_info
import qiskit.transpiler.passes
import sympy
import threadpoolctl

import harmoniq_cirq as hq
from benchmarks import hamiltonians, rivals
from benchmarks.common import print_header, print_row, timed
from benchmarks.routing import pass_manager, size_of


def in_cirq(terms):
    qubits = cirq.LineQubit.range(len(terms[0][0]))
    strings = ((cirq.DensePauliString(word).on(*qubits), angle) for word, angle in terms)
    return cirq.Circuit(
        cirq.PauliStringPhasor(string, exponent_neg=2 * angle / math.pi)
        for string, angle in strings
    )


def in_qiskit(terms):
    operator = qiskit.quantum_info.SparsePauliOp.from_list([(w[::-1], a) for w, a in terms])
    circuit = qiskit.QuantumCircuit(operator.num_qubits)
    circuit.append(qiskit.circuit.library.PauliEvolutionGate(operator), circuit.qubits)
    return circuit


def with_qiskit(terms, level):
    circuit = in_qiskit(terms)
    return lambda: pass_manager(level).run(circuit)


def with_rustiq(terms, level):
    plugin = qiskit.transpiler.passes.HLSConfig(PauliEvolution=[("rustiq", {"upto_phase": True})])
    manager = qiskit.generate_preset_pass_manager(
        level, target=rivals.qiskit_target(), seed_transpiler=0, hls_config=plugin
    )
    circuit = in_qiskit(terms)
    return lambda: manager.run(circuit)


def with_pytket(terms, level):
    source = pytket.Circuit(len(terms[0][0]))
    for word, angle in terms:
        on = [q for q, letter in enumerate(word) if letter != "I"]
        letters = [getattr(pytket.pauli.Pauli, word[q]) for q in on]
        source.add_pauliexpbox(pytket.circuit.PauliExpBox(letters, 2 * angle / math.pi), on)

    def compiled():
        circuit = source.copy()
        pytket.passes.GreedyPauliSimp().apply(circuit)
        pytket.passes.AutoRebase({pytket.OpType.CX, pytket.OpType.U3}).apply(circuit)
        # Its last permutation is free, as ours is.
        plain = qiskit.QuantumCircuit(circuit.n_qubits)
        for command in circuit:
            on = [qubit.index[0] for qubit in command.qubits]
            if len(on) == 2:
                plain.cx(*on)
            else:
                plain.u(*(math.pi * turns for turns in command.op.params), *on)
        return pass_manager(level).run(plain)

    return compiled


RIVALS = {"Qiskit": with_qiskit, "Rustiq": with_rustiq, "pytket": with_pytket}


def race_rivals(terms):
    """The fewest CZ, the least depth, who has those CZ, and pytket's time with Qiskit's level 2."""
    results = {
        (name, level): timed(rival(terms, level))
        for name, rival in RIVALS.items()
        for level in (2, 3)
    }
    sizes = {key: size_of(circuit) for key, (circuit, _) in results.items()}
    best = min(sizes, key=sizes.get)
    depth = min(depth for _, depth in sizes.values())
    return sizes[best][0], depth, best[0], results["pytket", 2][1]


def verified(name, terms, circuit, compiled, effort):
    """Too wide a circuit is compiled again with symbols, and checked at random quarter turns."""
    verdict, note = hq.verify(circuit, compiled), ""
    if verdict.equivalent is None:
        symbols = sympy.symbols(f"t:{len(terms)}")
        circuit = in_cirq([(w, t * math.pi / 2) for (w, _), t in zip(terms, symbols, strict=True)])
        turns = np.random.default_rng(0).choice([-0.5, 0.5], len(terms)).tolist()
        symbolic, note = hq.compile_circuit(circuit, effort=effort), ", at quarter turns"
        verdict = hq.verify(circuit, symbolic, dict(zip(symbols, turns, strict=True)))
    if verdict.equivalent is False:
        raise SystemExit(f"Our circuit for {name} is WRONG. {verdict}")
    return f"yes{note}" if verdict else "can't tell"


def race(name, terms, effort):
    cz, depth, winner, their_time = race_rivals(terms)
    circuit = in_cirq(terms)
    compiled, seconds = timed(lambda: hq.compile_circuit(circuit, effort=effort))
    ours = (compiled.report.two_qubit_gates, compiled.report.two_qubit_depth)
    ratios = (ours[0] / cz, ours[1] / depth, seconds / their_time)
    sizes = (f"{cz} / {depth}, {winner}", "{} / {}".format(*ours))
    checked = verified(name, terms, circuit, compiled, effort)
    print_row(name, len(terms[0][0]), len(terms), *sizes, *(f"{r:.2f}" for r in ratios), checked)
    return ratios


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", type=float, default=1)
    effort = parser.parse_args().effort
    warnings.simplefilter("ignore", UserWarning)
    groups = {"Used in tuning": hamiltonians.FOR_TUNING, "Set aside": hamiltonians.SET_ASIDE}
    with threadpoolctl.threadpool_limits(1):
        # Importing, loading the calibration and Numba's work are not compiling, for anyone.
        warm_up = hamiltonians.labs(7)
        race_rivals(warm_up)
        hq.compile_circuit(in_cirq(warm_up))
        for title, group in groups.items():
            print_header(
                *(title, "Qubits", "Terms", "Best rival", "Ours", "CZ", "Depth", "Time", "Verified")
            )
            ratios = [race(name, terms(), effort) for name, terms in group.items()]
            means = map(statistics.geometric_mean, zip(*ratios, strict=True))
            print_row("Geometric mean", *[""] * 4, *(f"{mean:.2f}" for mean in means), "")


if __name__ == "__main__":
    main()
