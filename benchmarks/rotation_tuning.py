"""Fits the weights of the search for moves, on the Hamiltonians that are not set aside.

One run scatters by a tenth, so no single change can be judged. Each generation tries random changes
of all weights on the same seeds, and moves towards those that did best.
"""

import math
import statistics

import cirq
import numpy as np

from benchmarks import hamiltonians
from benchmarks.rotations import in_cirq
from transpile import CompilerOptions, load_chip
from transpile.ir.operations import written_out
from transpile.reading.reader import read_circuit
from transpile.rotations.gathering import gather_rotations
from transpile.routing.area import best_area
from transpile.routing.frame_runs import Patch, Runner
from transpile.routing.frame_tuning import WEIGHTS

FITTED = WEIGHTS._fields[: WEIGHTS._fields.index("annealing")]
GENERATIONS, PAIRS, PARENTS, SPREAD, WIDTH = 16, 10, 8, 0.3, 8
# The largest circuits would take most of the time.
MOST_TERMS = 300


def runners():
    chip, gates = load_chip(CompilerOptions()), {cirq.H: 1, cirq.S: 1, cirq.CNOT: 2}
    models = (terms() for terms in hamiltonians.FOR_TUNING.values())
    circuits = [in_cirq(terms) for terms in models if len(terms) <= MOST_TERMS]
    circuits += [cirq.testing.random_circuit(n, 20, 1, gates, random_state=n) for n in (8, 12)]
    for circuit in circuits:
        reading = read_circuit(circuit, sorted(circuit.all_qubits()), chip)
        rotations = gather_rotations(written_out(reading.operations), range(reading.width))
        yield Runner(rotations, Patch.of(chip, best_area(chip, reading.width, reading.width)))


def weights_at(logarithms):
    values = {name: float(f"{math.exp(x):.2g}") for name, x in zip(FITTED, logarithms, strict=True)}
    return WEIGHTS._replace(**values | {"fading": min(values["fading"], 1.0)})


def score(cases, weights, seeds):
    """The mean logarithm of the plans' prices. An odd seed runs backwards."""
    found = (
        case.run(case.annealed(backward, weights, seed), backward, weights, WIDTH, seed)
        for case in cases
        for seed in seeds
        for backward in [bool(seed & 1)]
    )
    return statistics.mean(math.log(one.price) for one in found)


def main():
    cases, rng = list(runners()), np.random.default_rng(0)
    centre = np.log([getattr(WEIGHTS, name) for name in FITTED])
    spread = np.array([SPREAD / (3 if name == "fading" else 1) for name in FITTED])
    shares = np.log((PARENTS + 0.5) / np.arange(1, PARENTS + 1))
    for generation in range(GENERATIONS):
        changes = rng.normal(size=(PAIRS, len(FITTED))) * spread
        changes, seeds = np.vstack([changes, -changes]), (2 * generation, 2 * generation + 1)
        scores = [score(cases, weights_at(centre + change), seeds) for change in changes]
        centre += shares @ changes[np.argsort(scores)[:PARENTS]] / shares.sum()
        print(generation, weights_at(centre), flush=True)
    fresh = range(2 * GENERATIONS, 2 * GENERATIONS + 16)
    change = score(cases, weights_at(centre), fresh) - score(cases, WEIGHTS, fresh)
    print(f"On fresh seeds, the last weights change the price by {change:+.1%}.")


if __name__ == "__main__":
    main()
