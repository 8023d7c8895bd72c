"""Public circuits on Willow: `compile_circuit` against Qiskit and pytket, on one thread in one run.

Each compiler reads the same OpenQASM file, and is timed from its own circuit object to another.
Our circuits are verified too, outside the timed part.
"""

import os

# Qiskit reads these when it first needs threads.
os.environ.update(RAYON_NUM_THREADS="1", QISKIT_PARALLEL="FALSE")

import collections
import functools
import gc
import math
import statistics
import sys
import warnings
from typing import NamedTuple
from unittest import mock

import pytket.passes
import pytket.qasm
import qiskit
import qiskit.qasm2
import threadpoolctl
import tqdm

import harmoniq_cirq as hq
from benchmarks import mqt_circuits, other_circuits, rivals
from benchmarks.common import print_header, print_row, timed
from harmoniq_cirq.readers.openqasm.program import from_qasm
from transpile import CompilerOptions, load_chip
from transpile.ir.block import Block
from transpile.ir.program import Pair, Single
from transpile.search.candidates import assess_circuit
from transpile.shots import shot_compiler

# Past this, pytket would take most of the benchmark's time.
MOST_CZ_FOR_PYTKET = 400
# Below this estimate, no one would run a circuit, and its qubits make no difference.
WORTH_RUNNING = 0.1
# Most circuits that can be decided at all need less, and the others would use all they get.
EFFORT_TO_VERIFY = 0.2


class Race(NamedTuple):
    """Our figures over a rival's. A loss is minus the logarithm of the estimated fidelity."""

    family: str
    qubits: int
    cz: float
    depth: float
    time: float
    loss: float | None = None


@functools.cache
def pass_manager(level, is_calibrated=True):
    """Built once, since that is the fastest way to use Qiskit."""
    target = rivals.qiskit_target()
    if not is_calibrated:
        target = qiskit.transpiler.Target.from_configuration(
            ["cz", "rz", "sx", "x"], coupling_map=target.build_coupling_map()
        )
    return qiskit.generate_preset_pass_manager(level, target=target, seed_transpiler=0)


def size_of(circuit):
    return circuit.count_ops().get("cz", 0), circuit.depth(lambda step: len(step.qubits) == 2)


def loss_of(circuit):
    """Qiskit's circuit gets our scheduling and our estimate, readout included."""
    chip = load_chip(CompilerOptions())
    program = []
    for step in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in step.qubits]
        program.append(Pair(*wires) if step.name == "cz" else Single(*wires, step.matrix))
    layout = circuit.layout
    ends = (layout.initial_index_layout(filter_ancillas=True), layout.final_index_layout())
    block = Block(program, *map(tuple, ends))
    like_ours = {"wakes_late": True, "entangles": True, "carrying": 0.0}
    found = assess_circuit(block, chip, CompilerOptions(), len(ends[0]), "routed", (), **like_ours)
    return -math.log(max(kept_by(found.report), sys.float_info.min))


def kept_by(report):
    return report.gate_fidelity * report.idle_fidelity * report.readout_fidelity


def with_pytket(circuit):
    passes = pytket.passes
    for step in (
        passes.DecomposeBoxes(),
        passes.FullPeepholeOptimise(),
        passes.DefaultMappingPass(rivals.ARCHITECTURE),
        passes.DecomposeSwapsToCXs(rivals.ARCHITECTURE),
        passes.FullPeepholeOptimise(allow_swaps=False),
        passes.AutoRebase({pytket.OpType.CZ, pytket.OpType.TK1}),
    ):
        step.apply(circuit)
    return circuit.n_2qb_gates(), circuit.depth_2q()


def verified(family, qubits, source, compiled):
    """Takes Qiskit's reading of the file as the source, so that our reader is checked too."""
    result = hq.verify(source, compiled, effort=EFFORT_TO_VERIFY)
    if result.equivalent is False:
        raise SystemExit(f"Our circuit for {family} on {qubits} qubits is WRONG. {result}")
    return result


def print_verdicts(results):
    methods = collections.Counter(result.method for result in results if result)
    print(
        f"\nOf our {len(results)} circuits, {methods.total()} were verified as equivalent ("
        + ", ".join(f"{count} by {method}" for method, count in methods.most_common())
        + f"). For the other {len(results) - methods.total()}, verification can't tell."
    )


def race(family, qubits, text):
    """Returns each rival's race and our verification, or None if Qiskit needs too many CZ.

    It is None too if Qiskit needs none, which gives no ratio. That is printed.
    """
    theirs = qiskit.qasm2.loads(text, custom_instructions=qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    plain, plain_time = timed(lambda: pass_manager(2, False).run(theirs))
    if size_of(plain)[0] > mqt_circuits.MOST_CZ:
        return None
    second, second_time = timed(lambda: pass_manager(2).run(theirs))
    third = pass_manager(3).run(theirs)
    cz, depth = map(min, zip(*map(size_of, (plain, second, third)), strict=True))
    circuit = from_qasm(text)
    compiled, seconds = timed(lambda: hq.compile_circuit(circuit))
    ours = compiled.report
    if not cz:
        print(f"Qiskit takes no CZ for {family} on {qubits}, and we take {ours.two_qubit_gates}.")
        return None
    loss, kept = None, kept_by(ours)
    if kept > WORTH_RUNNING:
        loss = -math.log(kept) / min(map(loss_of, (second, third)))

    def against(cz, depth, their_time, loss=None):
        ratios = (ours.two_qubit_gates / cz, ours.two_qubit_depth / depth, seconds / their_time)
        return Race(family, qubits, *ratios, loss)

    races = {"Qiskit": against(cz, depth, min(plain_time, second_time), loss)}
    if cz <= MOST_CZ_FOR_PYTKET:
        tket = pytket.qasm.circuit_from_qasm_str(text, maxwidth=64)
        size, their_time = timed(lambda: with_pytket(tket))
        races["pytket"] = against(*size, their_time)
    return races, verified(family, qubits, theirs, compiled)


def print_summary(name, races):
    columns = [[getattr(race, key) for race in races] for key in ("cz", "depth", "time")]
    cells = [f"{statistics.geometric_mean(c):.2f} ({statistics.median(c):.2f})" for c in columns]
    worst = max(races, key=lambda race: race.cz)
    print_row(name, len(races), *cells, f"{worst.cz:.2f}, {worst.family} on {worst.qubits}")


def race_circuits():
    suites = {
        "MQT Bench": mqt_circuits.sources(),
        "Arithmetic": other_circuits.sources(other_circuits.SET_ASIDE),
    }
    races, verdicts = collections.defaultdict(list), []
    for suite, sources in suites.items():
        for source in tqdm.tqdm(sources, suite, unit=" circuits", disable=None, leave=False):
            if outcome := race(*source):
                verdicts.append(outcome[1])
                for rival, found in outcome[0].items():
                    races[suite, rival].append(found)
    print_verdicts(verdicts)
    mqt, arithmetic = (races[suite, "Qiskit"] for suite in suites)
    print("\nOurs over the rival's: the geometric mean, and in brackets the median.")
    print_header("Circuits and rival", "Number", "CZ", "Depth", "Time", "The worst CZ")
    print_summary("MQT Bench, Qiskit", mqt)
    print_summary(
        "Its families that were set aside", [r for r in mqt if r.family in mqt_circuits.SET_ASIDE]
    )
    print_summary("All but `vqe_two_local`", [r for r in mqt if r.family != "vqe_two_local"])
    print_summary("Arithmetic, Qiskit", arithmetic)
    for suite in suites:
        print_summary(f"{suite}, pytket", races[suite, "pytket"])
    slowest = max(mqt + arithmetic, key=lambda race: race.time)
    print(
        f"\nAt worst we take {slowest.time:.1f} times Qiskit's time, for {slowest.family} on "
        f"{slowest.qubits} qubits."
    )
    losses = [race.loss for race in mqt + arithmetic if race.loss]
    print(
        f"On the {len(losses)} circuits with an estimate above {WORTH_RUNNING}, we lose "
        f"{statistics.geometric_mean(losses):.2f} of what Qiskit loses with the calibration, at "
        f"worst {max(losses):.2f}, and more than it on {sum(loss > 1.005 for loss in losses)}."
    )


def race_shifts():
    print("\n`compile_weyl`, a size's first call, over one run of Qiskit at level 3.")
    print_header(
        "n",
        "Our time",
        "Ours / Qiskit's on the textbook QFT",
        "Ours / Qiskit's on its fastest input",
    )
    for n in range(8, 21, 4):
        ours = timed(lambda n=n: hq.compile_weyl(n))[1]
        theirs = [timed(lambda s=s: pass_manager(3).run(s))[1] for s in rivals.qiskit_shifts(n)]
        print_row(n, f"{ours:.3f} s", f"{ours / theirs[0]:.2f}", f"{ours / min(theirs):.2f}")


def weigh_the_hint():
    print("\nThe hint that a tolerance would help, in a noisy run of 10,000 shots at n = 8.")
    print_header(
        "Signals",
        "Their noise",
        "Time of the run",
        "Share of it spent on the hint",
        "Fidelity promised",
        "Estimate with the tolerance",
    )
    hint, spent = shot_compiler._with_a_tolerance, []

    def timed_hint(*arguments):
        found, seconds = timed(lambda: hint(*arguments))
        spent.append(seconds)
        return found

    for count, noise in ((2, 0), (16, 0), (8, 0.1)):
        signals = hq.generate_signals(8, count, noise=noise, seed=count)
        with mock.patch.object(shot_compiler, "_with_a_tolerance", timed_hint):
            report, seconds = timed(lambda s=signals: hq.sample(s, backend="qvm", seed=1).report)
        promised = f"{report.suggestion[1]:.2f}" if report.suggestion else "nothing"
        reached = hq.Experiment(signals, 1, "qvm", tolerance=0.2).report.fidelity
        print_row(
            count,
            noise,
            f"{seconds:.1f} s",
            f"{spent[-1] / seconds:.2f}",
            promised,
            f"{reached:.2f}",
        )


def main():
    warnings.simplefilter("ignore", UserWarning)
    with threadpoolctl.threadpool_limits(1):
        # Importing, loading the calibration and Numba's work are not compiling, for anyone.
        race("", 6, mqt_circuits.source_of("randomcircuit", 6))
        hq.compile_weyl(5)
        gc.freeze()
        race_circuits()
        race_shifts()
        weigh_the_hint()


if __name__ == "__main__":
    main()
