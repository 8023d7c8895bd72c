"""Fits the estimate's shares of harmful errors on some cases, and judges them on others.

The truth is the exact state fidelity under Cirq's noise models. `--fit` prints new shares for
transpile/cost/estimate.py. Without it, the shares that stand there are judged. Routed circuits
have no part in the fit, and `--routed` judges only those.
"""

import argparse
import concurrent.futures
import itertools
import multiprocessing
import warnings
from typing import NamedTuple
from unittest import mock

import cirq
import numpy as np
import scipy.optimize
import threadpoolctl

import harmoniq_cirq as hq
import transpile.cost.report
from benchmarks import routed_circuits, shots
from benchmarks.common import print_header, print_row
from benchmarks.networks import shot_fidelity
from transpile.cost.estimate import HARMFUL_SHARES, fidelities, overlap_after

WILLOW = [("willow_pink", "cz")]
SYCAMORE = list(itertools.product(("weber", "rainbow"), ("syc", "sqrt_iswap")))
BOTH = ("qft", "ripple")
# These follow from the Pauli errors on a qubit that only waits, and are not fitted.
FIXED = ("waiting relaxation", "waiting dephasing")


class Case(NamedTuple):
    """A shift alone, or with a kind of `signal` a whole shot."""

    device: str
    gateset: str
    n: int
    strategy: str
    tolerance: float
    signal: str | None
    loader: str
    seed: int
    any_shift: bool = False


def cases(
    targets,
    sizes,
    strategies,
    tolerances=(0,),
    signals=(None,),
    loader="auto",
    seed=0,
    any_shift=False,
):
    settings = itertools.product(targets, sizes, strategies, tolerances, signals)
    return [Case(*target, *others, loader, seed, any_shift) for target, *others in settings]


# No size stands in both lists for the same kind of circuit, and the states differ too.
TO_FIT = [
    *cases(WILLOW, (3, 5, 7, 9), BOTH, seed=5),
    *cases(WILLOW, (10, 14, 17, 24), ["ripple"], (0, 0.1), seed=5),
    *cases(WILLOW, (5, 7), BOTH, (0, 0.2), ("random", "paper's", "bump"), seed=5),
    *cases(WILLOW, (5, 7), BOTH, signals=("random", "bump"), loader="multiplexer", seed=5),
    *cases(WILLOW, [9], BOTH, [0.2], ("paper's", "bump"), seed=5),
    *cases(SYCAMORE, (3, 5), BOTH, seed=5),
    *cases(SYCAMORE, (3, 5), ["auto"], signals=["random"], seed=5),
    *cases(WILLOW, (5, 7, 10, 14, 17), ["ripple"], seed=5, any_shift=True),
]
TO_JUDGE = [
    *cases(WILLOW, (4, 6, 8), BOTH),
    *cases(WILLOW, (12, 13, 16, 20, 27, 32), ["auto"], (0, 0.2)),
    *cases(WILLOW, (4, 6, 8), BOTH, (0, 0.2), ("random", "paper's")),
    *cases(WILLOW, [8], BOTH, (0, 0.2), ["GunPoint"]),
    *cases(WILLOW, (6, 8), ["auto"], signals=("random", "paper's"), loader="multiplexer"),
    *cases(WILLOW, [10], BOTH, [0.2], ["paper's"]),
    *cases(WILLOW, [10], ["qft"], signals=["paper's"]),
    *cases(SYCAMORE, (4, 6), BOTH),
    *cases(SYCAMORE, (4, 6), ["auto"], (0, 0.2), ["random"]),
    *cases(WILLOW, (4, 6, 8, 12, 15, 20), ["auto"], any_shift=True),
]
# The estimate's form was chosen with 5 and 7 qubits and seed 5 in view, on Willow.
ROUTED = [
    *itertools.product(["willow_pink"], routed_circuits.FAMILIES, (4, 6, 8), (0, 1)),
    *itertools.product(["weber", "rainbow"], routed_circuits.FAMILIES, (4, 6), [0]),
]


def measure(case):
    """Returns the case's report, its errors by kind, its purity and its simulated fidelity."""
    warnings.simplefilter("ignore", UserWarning)
    threadpoolctl.threadpool_limits(1)
    options = {"strategy": case.strategy, "gateset": case.gateset, "tolerance": case.tolerance}
    with mock.patch.object(transpile.cost.report, "fidelities", wraps=fidelities) as estimates:
        if case.any_shift:
            compiled = hq.compile_weyl(case.n, case.device, **options)
            report, shifts = (
                compiled.report,
                np.random.default_rng(case.seed).integers(2**case.n, size=4),
            )
            truth = np.mean(
                [shots.lone_shift(compiled, x, [case.seed, x]) for x in shifts.tolist()]
            )
        elif case.signal is None:
            compiled = hq.compile_weyl(case.n, case.device, window=shots.WINDOW, **options)
            report = compiled.report
            if case.tolerance:
                truth = shots.over_the_window(compiled, case.seed)
            else:
                truth = np.mean(
                    [shots.lone_shift(compiled, x, [case.seed, x + 3]) for x in (3, -2)]
                )
        else:
            state = shots.signal(case.signal, case.n, case.seed)
            experiment, shot = shots.whole_shot(state, case.device, loader=case.loader, **options)
            report, truth = experiment.report, shot_fidelity(*shot)
    usage, chip, _ = next(
        call.args
        for call in estimates.call_args_list[::-1]
        if call.args[0].duration_ns == report.duration_ns
        and fidelities(*call.args)["idle_fidelity"] == report.idle_fidelity
    )
    return report, usage.errors(chip), usage.purity, truth


def measure_routed(case):
    """Returns the gates, then the estimate and the truth from |0...0>, and on random states."""
    warnings.simplefilter("ignore", UserWarning)
    threadpoolctl.threadpool_limits(1)
    device, family, n, seed = case
    source = routed_circuits.circuit_of(family, n, seed)
    compiled = hq.compile_circuit(source, device, max_qubits=n + 1)
    states = [cirq.testing.random_superposition(2**n, random_state=k) for k in range(2)]
    zero, *others = routed_circuits.simulated(source, compiled, [np.eye(2**n)[0] + 0j, *states])
    report = compiled.report
    return report.two_qubit_gates, report.fidelity_from_zero, zero, report.fidelity, np.mean(others)


def measure_all(chosen, function=measure):
    with concurrent.futures.ProcessPoolExecutor(None, multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(function, chosen))


def fit(measured, only):
    """Least squares in the fidelity. A weak pull keeps a kind's two shares together."""
    kinds = [kind for kind in HARMFUL_SHARES if kind not in FIXED and only in kind]

    def misses(values):
        pairs = values.reshape(-1, 2)
        shares = HARMFUL_SHARES | dict(zip(kinds, pairs, strict=True))
        found = []
        for report, errors, purity, truth in measured:
            harm = sum(e * np.dot(shares[k], (1 - purity, purity)) for k, e in errors.items())
            noise = overlap_after(harm, report.n, purity)
            found.append(noise * (1 - report.tolerance_loss) - truth)
        return np.r_[found, 0.1 * (pairs[:, 0] - pairs[:, 1])]

    best = scipy.optimize.least_squares(misses, np.full(2 * len(kinds), 0.8), bounds=(0.1, 1.2))
    for kind, (entangled, product) in zip(kinds, best.x.reshape(-1, 2), strict=True):
        print(f'    "{kind}": ({entangled:.2f}, {product:.2f}),')
    print(f"Largest gap on these {len(measured)} cases: {abs(best.fun[: len(measured)]).max():.3f}")


def judge(measured):
    print_header(*Case._fields[:-2], "estimate", "simulated")
    gaps = {}
    for case, (report, _, _, truth) in zip(TO_JUDGE, measured, strict=True):
        print_row(*case[:-2], f"{report.fidelity:.3f}", f"{truth:.3f}")
        chip = "Willow" if case.device == "willow_pink" else "Weber and Rainbow"
        kind = (
            "whole shots" if case.signal else "random shifts" if case.any_shift else "small shifts"
        )
        gaps.setdefault((chip, kind), []).append((abs(report.fidelity - truth), case.n))
    print_header("Processor", "Circuits", "Largest n", "Cases", "Mean gap", "Largest gap")
    for group, found in gaps.items():
        gap, n = np.transpose(found)
        print_row(*group, int(n.max()), len(gap), f"{gap.mean():.3f}", f"{gap.max():.3f}")


def judge_routed(measured):
    groups = {}
    for (device, family, _, _), found in zip(ROUTED, measured, strict=True):
        chip = "Willow" if device == "willow_pink" else "Weber and Rainbow"
        is_apart = device == "willow_pink" or family in ("Trotter", "UCCSD")
        groups.setdefault((chip, family if is_apart else "the others"), []).append(found)
    print("\nThe estimate less the simulated fidelity: its mean, and its range.")
    print_header("Processor", "Circuits", "Cases", "Two-qubit gates", "From zero", "Random states")
    for group, found in groups.items():
        gates, *figures = np.transpose(found)
        gaps = (figures[0] - figures[1], figures[2] - figures[3])
        cells = (f"{gap.mean():+.3f} ({gap.min():+.3f} to {gap.max():+.3f})" for gap in gaps)
        print_row(*group, len(found), f"{gates.min():.0f} to {gates.max():.0f}", *cells)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--fit",
        nargs="?",
        const="",
        metavar="WORD",
        help="fit the shares, or those whose kind has this word, instead of judging",
    )
    parser.add_argument("--routed", action="store_true", help="judge only the routed circuits")
    arguments = parser.parse_args()
    if (only := arguments.fit) is not None:
        fit(measure_all([case for case in TO_FIT if case.any_shift or only != "large"]), only)
        return
    if not arguments.routed:
        judge(measure_all(TO_JUDGE))
    judge_routed(measure_all(ROUTED, measure_routed))


if __name__ == "__main__":
    main()
