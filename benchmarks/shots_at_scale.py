"""What do components from noiseless shots cost at the paper's larger sizes, and how good are they?

Each row runs in a process of its own. The rival is exact Harmoniq, on the same signals.
"""

import argparse
import concurrent.futures
import multiprocessing
import resource

from benchmarks.common import print_header, print_row, timed
from benchmarks.hardware_noise import error_of, papers
from harmoniq_cirq.sampling.estimation import likelihood

# n, sigma, shots and the cap on circuits. Sigma keeps the noise at about twice the signals' energy.
ROWS = (
    (9, 0.04, 10**6, 10_000),
    (10, 0.03, 10**6, 10_000),
    (10, 0.03, 10**6, None),
    (12, 0.015, 10**5, 10_000),
    (12, 0.015, 10**6, 10_000),
    (12, 0.015, 4 * 10**6, 40_000),
)


def measure(n, sigma, shots, cap, seed, columns):
    likelihood._COLUMNS = columns
    signals = papers(n, sigma)(seed)
    plain = error_of(*signals, "uniform:1")
    exact, exact_time = timed(lambda: error_of(*signals), repeats=3)
    options = {"method": "shots", "shots": shots, "max_circuits": cap, "seed": seed}
    found, time = timed(lambda: error_of(*signals, **options))
    return (
        *(f"{error:.2f}" for error in (plain, exact, found)),
        f"{(plain - found) / (plain - exact):.0%}",
        f"{time:.0f} s",
        f"{time / exact_time:,.0f}",
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, help="Run only the rows of this size.")
    parser.add_argument(
        "--seed", type=int, default=0, help="The columns were chosen on 100 and 101."
    )
    parser.add_argument(
        "--columns", type=int, default=likelihood._COLUMNS, help="Those of the fit."
    )
    arguments = parser.parse_args()
    errors = ("plain PCA", "exact", "shots", "share of the gain")
    print_header("n", "sigma", "shots", "circuits", *errors, "time", "over exact's", "memory")
    for n, sigma, shots, cap in (row for row in ROWS if arguments.n in (None, row[0])):
        with concurrent.futures.ProcessPoolExecutor(
            1, multiprocessing.get_context("spawn")
        ) as pool:
            found = pool.submit(
                measure, n, sigma, shots, cap, arguments.seed, arguments.columns
            ).result()
        print_row(n, sigma, f"{shots:,}", f"{cap:,}" if cap else "no cap", *found)


if __name__ == "__main__":
    main()
