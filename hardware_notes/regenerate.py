"""Rewrites the generated parts of these pages, and their pictures. `make report` runs it."""

import concurrent.futures
import functools
import itertools
import pathlib
import re
import warnings
from unittest import mock

import cirq
import cirq_google
import numpy as np

import harmoniq_cirq as hq
from benchmarks.common import equatorial_state
from benchmarks.routed_circuits import simulated

FOLDER = pathlib.Path(__file__).parent
SIZES = {
    "willow_pink": (4, 5, 6, 8, 10, 11, 12, 16, 20, 32),
    "weber": (3, 4, 5, 6, 8),
    "rainbow": (3, 4, 5, 6, 8),
}
TRANSFORM_SIZES = {
    "willow_pink": (5, 6, 7, 8, 9, 10, 12, 16),
    "weber": (4, 5, 6, 7, 8),
    "rainbow": (4, 5, 6, 7, 8),
}
# How many states of each kind are simulated. A larger one scatters less, and takes far longer.
STATES = {4: 8, 5: 8, 6: 8, 7: 4, 8: 2, 9: 1, 10: 1}
PICTURED_SIZE = {"willow_pink": 12, "weber": 5, "rainbow": 5}
GATES = {"CZ": cirq.CZPowGate, "sqrt-iSWAP": cirq.ISwapPowGate, "SYC": cirq_google.SycamoreGate}
WORTH_RUNNING = 0.5
TOLERANCE = 0.2


def page_of(processor):
    return FOLDER / f"{processor}.md"


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def calibration(processor):
    noise = cirq_google.engine.load_device_noise_properties(processor)
    errors = {
        f"{name} error": [p for key, p in noise.gate_pauli_errors.items() if key.gate_type is kind]
        for name, kind in {**GATES, "One-qubit gate": cirq.PhasedXZGate}.items()
    }
    errors["Reading 0 as 1"], errors["Reading 1 as 0"] = np.transpose(
        [*noise.readout_errors.values()]
    )
    rows = [
        [name, *(f"{value:.2%}" for value in np.percentile(values, (0, 50, 100)))]
        for name, values in errors.items()
        if len(values)
    ]
    for name, times in (("T1", noise.t1_ns), ("T-phi", noise.tphi_ns)):
        spread = np.percentile([*times.values()], (100, 50, 0)) / 1000
        rows.append([name, *(f"{us:.0f} µs" if us < 1e5 else "unbounded" for us in spread)])
    return table(["", "Best", "Median", "Worst"], rows)


def depths(processor):
    rows = []
    for n in SIZES[processor]:
        for gateset in ("cz",) if processor == "willow_pink" else ("syc", "sqrt_iswap"):
            best = hq.compile_weyl(n, processor, gateset=gateset).report
            cells = dict.fromkeys(("qft", "ripple"), "")
            for r in (best, *best.alternatives):
                size = (
                    f"{r.qubits} / {r.two_qubit_gates} / {r.two_qubit_depth} / {r.duration_ns:.0f}"
                )
                mark = "**" * (r is best)
                cells[r.strategy] = f"{mark}{r.fidelity:.3f}{mark} ({size})"
            rows.append([n, gateset, *cells.values()])
    return table(["n", "Gate", "qft", "ripple"], rows)


def simulated_transform(processor, n):
    """Its size, and its fidelity on random states and on product states with random phases."""
    source = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(n)))
    compiled = hq.compile_circuit(source, processor, max_qubits=n)
    report, seeds = compiled.report, range(STATES.get(n, 0))
    kinds = (
        [cirq.testing.random_superposition(2**n, random_state=seed) for seed in seeds],
        [equatorial_state(n, seed) for seed in seeds],
    )
    fidelities = (f"{np.mean(simulated(source, compiled, states)):.3f}" for states in kinds)
    size = f"{report.two_qubit_gates} / {report.two_qubit_depth}"
    return size, f"{report.fidelity:.3f}", ", ".join(fidelities) if seeds else ""


def transforms(processor):
    warnings.simplefilter("ignore", UserWarning)
    headings = ["n", "n² - 1", "Gates / depth", "Estimate", "Simulated"]
    sizes = TRANSFORM_SIZES[processor]
    rows = [[n, n * n - 1, *simulated_transform(processor, n)] for n in sizes]
    if processor == "willow_pink":
        headings += ["On a path", "Its estimate", "Simulated"]
        with mock.patch("transpile.mapping.sites.networks_for_block", return_value=[]):
            rows = [[*row, *simulated_transform(processor, row[0])] for row in rows]
    return table(headings, rows)


def shift(processor, n, tolerance, window):
    """`compile_weyl` ranks without readout. This table counts it, as the sampler's ranking does."""
    best = hq.compile_weyl(n, processor, window=window, tolerance=tolerance).report
    return max(report.measured_fidelity for report in (best, *best.alternatives))


def whole_shot(processor, n, tolerance, noise):
    signals = hq.generate_signals(n, 4, noise=noise, seed=0)
    experiment = hq.Experiment(signals, 1, "engine", processor, tolerance=tolerance)
    return experiment.report.measured_fidelity


ANY, SMALL, PAPERS = (functools.partial(shift, window=window) for window in (None, "7", "paper"))
RANDOM, CLEAN = (functools.partial(whole_shot, noise=noise) for noise in (10, 0))
# For each kind of circuit: what estimates it, its tolerance, and the largest n to try.
CIRCUITS = {
    "Shift alone, by any amount, exact": (ANY, 0, 64),
    f"Shift alone, by at most 3, tolerance {TOLERANCE}": (SMALL, TOLERANCE, 64),
    f"Shift alone, in the paper's window, tolerance {TOLERANCE}": (PAPERS, TOLERANCE, 64),
    "Whole shot, exact": (RANDOM, 0, 12),
    f"Whole shot of random signals, tolerance {TOLERANCE}": (RANDOM, TOLERANCE, 12),
    f"Whole shot of the paper's clean signals, tolerance {TOLERANCE}": (CLEAN, TOLERANCE, 12),
}


def largest_size(processor, name):
    """Large fits are slow, so the search starts from the answer that the page has."""
    warnings.simplefilter("ignore", UserWarning)
    estimate_for, tolerance, limit = CIRCUITS[name]
    estimate = functools.cache(lambda n: estimate_for(processor, n, tolerance))
    known = re.search(rf"\| {re.escape(name)} \| (\d+)", page_of(processor).read_text("utf-8"))
    n = int(known[1]) if known else 2
    while n > 2 and estimate(n) < WORTH_RUNNING:
        n -= 1
    while n < limit and estimate(n + 1) >= WORTH_RUNNING:
        n += 1
    return [name, n, f"{estimate(n):.2f}"]


def main():
    warnings.simplefilter("ignore", UserWarning)
    # The slowest comes first, so that the other worker does all the rest meanwhile.
    cases = list(itertools.product(SIZES, reversed(CIRCUITS)))
    with concurrent.futures.ProcessPoolExecutor(2) as pool:
        rows = dict(zip(cases, pool.map(largest_size, *zip(*cases, strict=True)), strict=True))
        transform_tables = dict(zip(SIZES, pool.map(transforms, SIZES), strict=True))
    headings = ["Circuit", f"Largest n with an estimate of {WORTH_RUNNING} or more", "Estimate"]
    for processor, n in PICTURED_SIZE.items():
        page = page_of(processor)
        parts = {part.__name__: part(processor) for part in (calibration, depths)}
        parts["largest"] = table(headings, [rows[processor, name] for name in CIRCUITS])
        parts["transforms"] = transform_tables[processor]
        text = re.sub(
            r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)",
            lambda match, parts=parts: f"{match[1]}{parts[match[2]]}\n{match[3]}",
            page.read_text("utf-8"),
            flags=re.DOTALL,
        )
        page.write_text(text, "utf-8")
        hq.plot_layout(hq.compile_weyl(n, processor)).savefig(page.with_suffix(".png"), dpi=80)
        print(f"Regenerated {page.name}")


if __name__ == "__main__":
    main()
