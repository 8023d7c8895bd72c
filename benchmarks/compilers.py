"""The symbolic W(x, z) on Willow: ours against Cirq's router, Qiskit and pytket, in one run."""

import argparse
import warnings

import harmoniq_cirq as hq
from benchmarks import circuits, rivals, routing, shot_race, shots
from benchmarks.common import (
    equatorial_state,
    fidelity_of,
    print_header,
    print_row,
    simulated_fidelity,
    timed,
)
from benchmarks.rivals import RIVALS

SIMULATED_SIZES = (4, 5, 6, 8)
MAX_SIMULATED_QUBITS = 10


def race(sizes):
    """Prints counts and depths, then times; returns each size's best candidates of each rival."""
    print_header("n", *RIVALS, "ours, qft", "ours, auto", "lowest in both")
    shortest, times = {}, []
    for n in sizes:
        ours, seconds = timed(lambda n=n: hq.compile_weyl(n).report)
        qft = hq.compile_weyl(n, strategy="qft").report
        costs, ratios = [], []
        for name, compile_with in RIVALS.items():
            found, theirs = timed(lambda f=compile_with, n=n: f(n))
            costs.append((min(c.count for c in found), min(c.depth for c in found)))
            ratios.append(f"{theirs / len(found) / seconds:.2f}")
            shortest[n, name] = rivals.finalists(found)
        wins = all(ours.two_qubit_gates < c and ours.two_qubit_depth < d for c, d in costs)
        costs += [(report.two_qubit_gates, report.two_qubit_depth) for report in (qft, ours)]
        print_row(n, *(f"{count} / {depth}" for count, depth in costs), "ours" if wins else "RIVAL")
        times.append((n, f"{seconds:.2f} s", *ratios))
    print("\nTime for one compilation, as a multiple of ours. Below 1, the rival is faster.")
    print_header("n", "ours", *RIVALS)
    for row in times:
        print_row(*row)
    return shortest


def fidelities(shortest, sizes):
    print("\nSimulated fidelity of a shift by 3, with exact circuits.")
    print_header("n", *RIVALS, "ours, qft", "ours, ripple")
    for n in sizes:
        state, cells = equatorial_state(n, seed=0), []
        for name in RIVALS:
            found = []
            for operations, inputs, outputs in (c.resolve(3) for c in shortest[n, name]):
                circuit = rivals.as_native_layers(operations)
                if len(circuit.all_qubits()) <= MAX_SIMULATED_QUBITS:
                    found.append(simulated_fidelity(circuit, inputs, outputs, "willow_pink", state))
            cells.append(max(found, default=False))
        cells.append(fidelity_of(hq.compile_weyl(n, strategy="qft"), state))
        if 2 * n - 3 <= MAX_SIMULATED_QUBITS:
            ripple = hq.compile_weyl(n, strategy="ripple", max_qubits=MAX_SIMULATED_QUBITS)
            cells.append(fidelity_of(ripple, state))
        else:
            cells.append(False)
        print_row(n, *(f"{cell:.3f}" if cell else "too wide" for cell in cells))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, default=20, help="the largest n")
    sizes = range(4, parser.parse_args().largest + 1)
    warnings.simplefilter("ignore", UserWarning)
    routing.main()
    # Loading the calibration and importing are not compiling, for anyone.
    for compile_with in (hq.compile_weyl, *RIVALS.values()):
        compile_with(4)
    shots.main()
    print("\nCZ count / two-qubit depth on willow_pink.")
    shortest = race(sizes)
    fidelities(shortest, [n for n in sizes if n in SIMULATED_SIZES])
    shot_race.main()
    circuits.main()


if __name__ == "__main__":
    main()
