"""Whole shots and shifts on Willow with a tolerance: their simulated fidelity, and the estimate."""

import warnings

import cirq
import numpy as np

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row
from benchmarks.families import bumps
from benchmarks.networks import equatorial_qubits, shift_fidelity, shot_fidelity
from benchmarks.recorded import ucr_set

TOLERANCE = 0.2
X, Z = 3, 1
WINDOW = hq.Window.gaussian(7)
# Z^z is virtual and has no noise, so each x from -3 to 3 counts with the weight of all its z.
X_WEIGHTS = np.bincount(WINDOW.displacements[:, 0] + 3, WINDOW.weights)


def signal(kind, n, index=0):
    """A unit vector: random, a centred bump or GunPoint signal, or a clean one of the paper's."""
    if kind == "random":
        return cirq.testing.random_superposition(2**n, random_state=index)
    if kind == "bump":
        return hq.encode(bumps(4, np.random.default_rng(index), 2**n)).states[0]
    if kind == "GunPoint":
        return hq.encode(ucr_set("load_gunpoint")).states[index]
    return hq.encode(hq.generate_signals(n, index + 1, seed=0), center=False).states[index]


def whole_shot(state, processor="willow_pink", x=X, z=Z, **options):
    """Returns the experiment that loads and shifts one state, and `shot_fidelity`'s arguments."""
    window = hq.Window({(x, z): 1})
    experiment = hq.Experiment(
        state[None], 1, "engine", processor, window=window, center=False, decouple=False, **options
    )
    job = next(experiment.jobs())
    circuit = cirq.resolve_parameters(job.circuit[:-1], job.params[0])
    wanted = np.exp(2j * np.pi * z * np.arange(len(state)) / len(state)) * np.roll(state, x)
    return experiment, (circuit, job.circuit[-1].operations[0].qubits, processor, wanted)


def lone_shift(compiled, x, seed=0, postselect=False):
    """The simulated fidelity of W(x, 0) on an equatorial product state with random phases."""
    report, registers = compiled.report, (compiled.input_qubits, compiled.output_qubits)
    qubits = equatorial_qubits(report.n, seed)
    return shift_fidelity(
        compiled.resolve(x, 0), *registers, report.device, qubits, x, 0, postselect
    )


def over_the_window(compiled, seed=0, postselect=False):
    found = [
        lone_shift(compiled, x, seed=[seed, x + 3], postselect=postselect) for x in range(-3, 4)
    ]
    return X_WEIGHTS @ np.array(found)


def circuit_cell(report):
    carry = f"{report.carry_bits or report.n}-bit {report.strategy}"
    return f"{carry}, {report.two_qubit_gates} / {report.two_qubit_depth}"


def main():
    warnings.simplefilter("ignore", UserWarning)
    print(f"\nSimulated fidelity on willow_pink: exact circuits, and with tolerance={TOLERANCE}.")
    print_header(
        "Work",
        "n",
        "exact",
        "with tolerance",
        "its estimate",
        "given up",
        "carry and strategy, CZ / depth",
        "postselected",
        "kept",
    )

    def row(name, exact, found, report, postselected):
        figures = (exact, found, report.fidelity, report.tolerance_loss)
        cells = [f"{value:.3f}" for value in figures]
        print_row(name, report.n, *cells, circuit_cell(report), *(f"{v:.2f}" for v in postselected))

    for n in (12, 20, 32):
        exact, short = (hq.compile_weyl(n, window=WINDOW, tolerance=t) for t in (0, TOLERANCE))
        found = (over_the_window(exact), over_the_window(short))
        row("Shift alone", *found, short.report, over_the_window(short, postselect=True))
    for kind, n in (("random", 6), ("random", 8), ("GunPoint", 8), ("paper's", 10)):
        _, exact = whole_shot(signal(kind, n))
        experiment, short = whole_shot(signal(kind, n), tolerance=TOLERANCE)
        found = (shot_fidelity(*exact), shot_fidelity(*short))
        row(
            f"Load a {kind} signal, W({X}, {Z})",
            *found,
            experiment.report,
            shot_fidelity(*short, postselect=True),
        )
    print(f"\nThe same work with the shift folded into the loader, and tolerance={TOLERANCE}.")
    print_header("Signal", "n", "simulated", "its estimate", "given up", "CZ / depth")
    for kind, n in (
        ("random", 6),
        ("random", 8),
        ("GunPoint", 8),
        ("paper's", 10),
        ("paper's", 12),
    ):
        experiment, folded = whole_shot(signal(kind, n), tolerance=TOLERANCE, fold=True)
        report = experiment.report
        figures = (shot_fidelity(*folded), report.fidelity, report.tolerance_loss)
        size = f"{report.two_qubit_gates} / {report.two_qubit_depth}"
        print_row(kind, n, *(f"{value:.3f}" for value in figures), size)


if __name__ == "__main__":
    main()
