"""Fits the router's constants, by trying each a little higher and lower until none gains.

It uses only circuits that `benchmarks.routing` does not set aside. Routes scatter from one setting
to the next, so a change must gain a percent to count.
"""

import math
import statistics

from benchmarks import mqt_circuits, other_circuits
from harmoniq_cirq.readers.openqasm.program import from_qasm
from transpile import CompilerOptions, load_chip
from transpile.ir.operations import written_out
from transpile.reading.reader import read_circuit
from transpile.routing.router import route_anywhere
from transpile.routing.tuning import TUNING
from transpile.simplification.passes import simplify

# The others trade gates for time, fidelity or qubits, and this measure would see only the gates.
FITTED = TUNING._fields[: TUNING._fields.index("wake")]
STEP, WORTH_A_CHANGE, MOST_GATES = 1.5, 0.01, 2000
FAMILIES = (
    "bv",
    "cdkm_ripple_carry_adder",
    "graphstate",
    "modular_adder",
    "multiplier",
    "qaoa",
    "randomcircuit",
)


def programs():
    texts = [text for *_, text in other_circuits.sources(other_circuits.FOR_TUNING)]
    texts += [mqt_circuits.source_of(family, n) for family in FAMILIES for n in (12, 20, 36)]
    for circuit in (from_qasm(text) for text in texts if text.count("\n") < MOST_GATES):
        reading = read_circuit(circuit, sorted(circuit.all_qubits()), load_chip(CompilerOptions()))
        yield written_out(simplify(reading).operations), range(reading.width)


def main():
    chip, cases = load_chip(CompilerOptions()), list(programs())

    def burden(tuning):
        costs = (route_anywhere(chip, len(chip.free), *case, tuning)[1] for case in cases)
        return statistics.mean(math.log(cost.burden) for cost in costs)

    best, least, before = TUNING, burden(TUNING), None
    while best != before:
        before = best
        for name in FITTED:
            for factor in (STEP, 1 / STEP):
                trial = best._replace(**{name: float(f"{getattr(best, name) * factor:.2g}")})
                change = burden(trial) - least
                print(f"{name} = {getattr(trial, name)}: {change:+.1%}", flush=True)
                if change < -WORTH_A_CHANGE:
                    best, least = trial, least + change
    print(f"On {len(cases)} circuits: {best}")


if __name__ == "__main__":
    main()
