"""The report's estimate against the state fidelity under Cirq's noise model, for a shift by 3."""

import warnings

import cirq
import numpy as np

import harmoniq_cirq as hq
from benchmarks.common import equatorial_state, fidelity_of, print_header, print_row

TARGETS = [("willow_pink", "cz")] + [
    (device, gate) for device in ("weber", "rainbow") for gate in ("sqrt_iswap", "syc")
]
CASES = [("qft", n) for n in (2, 3, 4, 5, 6, 8)] + [("ripple", n) for n in (3, 4, 5)]


def main():
    warnings.simplefilter("ignore", hq.HardwareWarning)
    print_header("device", "gate", "strategy", "n", "estimate", "equatorial", "range", "Haar")
    gaps = []
    for device, gate in TARGETS:
        for strategy, n in CASES:
            compiled = hq.compile_weyl(n, device, strategy, gate)
            found = [fidelity_of(compiled, equatorial_state(n, seed)) for seed in range(3)]
            haar = fidelity_of(compiled, cirq.testing.random_superposition(2**n, random_state=0))
            estimate, spread = compiled.report.fidelity, f"{min(found):.3f}-{max(found):.3f}"
            figures = (f"{estimate:.3f}", f"{np.mean(found):.3f}", spread, f"{haar:.3f}")
            print_row(device, gate, strategy, n, *figures)
            gaps += [abs(estimate - value) for value in (*found, haar)]
    print(f"\nGap over {len(gaps)} states: mean {np.mean(gaps):.3f}, largest {max(gaps):.3f}")


if __name__ == "__main__":
    main()
