"""Rewrites the generated parts of these pages, and their pictures. `make report` runs it."""

import pathlib
import re
import warnings

import cirq
import cirq_google
import numpy as np

import harmoniq_cirq as hq

FOLDER = pathlib.Path(__file__).parent
SIZES = {
    "willow_pink": (4, 5, 6, 8, 10, 11, 12, 16, 20, 32),
    "weber": (3, 4, 5, 6, 8),
    "rainbow": (3, 4, 5, 6, 8),
}
PICTURED_SIZE = {"willow_pink": 12, "weber": 5, "rainbow": 5}
GATES = {"CZ": cirq.CZPowGate, "sqrt-iSWAP": cirq.ISwapPowGate, "SYC": cirq_google.SycamoreGate}
WORTH_RUNNING = 0.5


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
            for r in sorted((best, *best.alternatives), key=lambda report: report.strategy):
                name = f"**{r.strategy}**" if r is best else r.strategy
                counts = (r.qubits, r.two_qubit_gates, r.two_qubit_depth)
                rows.append(
                    [n, gateset, name, *counts, f"{r.duration_ns:.0f}", f"{r.fidelity:.3f}"]
                )
    return table(
        ["n", "Gate", "Strategy", "Qubits", "2q gates", "2q depth", "ns", "Fidelity"], rows
    )


def largest(processor):
    def shift(n):
        return hq.compile_weyl(n, processor).report

    def whole_shot(n):
        return hq.Experiment(hq.generate_signals(n, 2, seed=0), 1, "engine", processor).report

    rows = []
    for name, report_for in (("Shift and measure", shift), ("Load, shift and measure", whole_shot)):
        n = 2
        while report_for(n + 1).measured_fidelity >= WORTH_RUNNING:
            n += 1
        rows.append([name, n, f"{report_for(n).measured_fidelity:.2f}"])
    return table(
        ["Circuit", f"Largest n with an estimate of {WORTH_RUNNING} or more", "Estimate"], rows
    )


def main():
    warnings.simplefilter("ignore", UserWarning)
    parts = {part.__name__: part for part in (calibration, depths, largest)}
    for processor, n in PICTURED_SIZE.items():
        page = FOLDER / f"{processor}.md"
        text = re.sub(
            r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)",
            lambda match, p=processor: f"{match[1]}{parts[match[2]](p)}\n{match[3]}",
            page.read_text("utf-8"),
            flags=re.DOTALL,
        )
        page.write_text(text, "utf-8")
        hq.plot_layout(hq.compile_weyl(n, processor)).savefig(page.with_suffix(".png"), dpi=80)
        print(f"Regenerated {page.name}")


if __name__ == "__main__":
    main()
