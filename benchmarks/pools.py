"""How much the paper's errors at n = 6 depend on the pool of clean signals that they come from."""

import numpy as np

from benchmarks.common import print_header, print_row
from harmoniq_cirq.reproduction.studies import Instance, instance_errors

POOLS = 200
# For m = 128 and sigma = 0.1, from the tables of Kirova, Dörfler, Luef and Kueng.
PUBLISHED = {"noisy": 0.696, "PCA": 0.194, "Harmoniq": 0.180}


def main():
    # Each seed draws a pool of its own.
    errors = np.array([instance_errors(Instance(seed, 6, 128, 0.1, 0)) for seed in range(POOLS)])
    print_header("error", f"mean of {POOLS} pools", "spread between pools", "published", "excess")
    for column, (name, published) in zip(errors.T, PUBLISHED.items(), strict=True):
        mean = column.mean()
        print_row(
            name,
            f"{mean:.3f}",
            f"{column.std() / mean:.0%}",
            published,
            f"{mean / published - 1:.0%}",
        )


if __name__ == "__main__":
    main()
