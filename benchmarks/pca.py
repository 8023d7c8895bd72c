"""`principal_components` against the literal sum plus `eigh`, and its growth in m and n."""

import resource
import subprocess
import sys

import numpy as np

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row, timed

LARGE = "hq.principal_components(hq.generate_signals(16, 100, noise=0.01, seed=0))"


def literal(signals):
    """Conjugates by each W as a roll and a phase, which is far faster than matrix products."""
    rho = hq.density_matrix(signals)
    d = len(rho)
    total = np.zeros_like(rho)
    for (x, z), weight in hq.Window.paper(d.bit_length() - 1).items():
        phases = np.exp(2j * np.pi * z * np.arange(d) / d)
        total += np.roll(rho, (x, x), (0, 1)) * np.outer(weight * phases, phases.conj())
    return np.linalg.eigh(total)[0][::-1][:3]


def main():
    # First, while this process is small: a child's peak starts from its parent's size.
    script = f"import harmoniq_cirq as hq; {LARGE}"
    _, seconds = timed(lambda: subprocess.run([sys.executable, "-c", script], check=True))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
    print(f"n = 16, m = 100: {seconds:.0f} s and {peak:.2f} GB, where rho alone takes 69 GB.")

    print_header("n", "sigma", "literal", "ours", "ratio", "eigenvalues differ by")
    for n, sigma in ((10, 0.1), (11, 0.1), (12, 0.1), (11, 1.0)):
        signals = hq.generate_signals(n, 100, noise=sigma, seed=0)
        (values, _), ours = timed(lambda s=signals: hq.principal_components(s), repeats=3)
        wanted, theirs = timed(lambda s=signals: literal(s))
        cells = (f"{theirs:.1f} s", f"{ours:.2f} s", f"{theirs / ours:.0f}")
        print_row(n, sigma, *cells, f"{abs(values - wanted).max():.0e}")

    sizes = (128, 512, 2048, 8192)
    print_header("n", *(f"m = {m}" for m in sizes))
    for n in (10, 12):
        batches = (hq.generate_signals(n, m, noise=0.1, seed=0) for m in sizes)
        times = [timed(lambda s=signals: hq.principal_components(s))[1] for signals in batches]
        print_row(n, *(f"{seconds:.2f} s" for seconds in times))


if __name__ == "__main__":
    main()
