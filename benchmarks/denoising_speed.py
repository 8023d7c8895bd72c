"""Times the default denoiser on five long, smooth signals, against four ordinary filters together.

Every error is the squared error over that of the noisy input, so doing nothing scores 1.
"""

import argparse
import functools
import time
from typing import NamedTuple

import numpy as np
import scipy.signal

import harmoniq_cirq as hq
from benchmarks import denoising_rivals, families
from benchmarks.common import print_header, print_row, timed
from benchmarks.denoising import FIRST_SEED, error, prepare

FILTERS = [
    denoising_rivals.RIVALS[name][0]
    for name in ("wavelets", "short spectrogram", "long spectrogram", "non-local means")
]


class Case(NamedTuple):
    """`strength` is the noise over the spread, and `memory` what it keeps of the sample before."""

    length: int = 6000
    widths: tuple[float, float] = (0.002, 0.03)
    strength: float = 0.1
    offset: float = 0.0
    memory: float = 0.0


CASES = {
    "lines 12 to 180 samples wide": Case(),
    "broad lines, noise 0.3": Case(widths=(0.02, 0.1), strength=0.3),
    "sharp lines, noise 0.03": Case(widths=(0.0007, 0.01), strength=0.03),
    "2,000 samples, offset of 100": Case(length=2000, offset=100),
    "10,000 samples, noise 1": Case(length=10_000, strength=1),
    "AR(1) noise, 0.2": Case(memory=0.2),
}


def draw(case):
    rng = np.random.default_rng(FIRST_SEED)
    clean = families.spectra(5, rng, case.length, case.widths) + case.offset
    noise = families.with_noise(clean, rng, case.strength)[0] - clean
    return clean, clean + scipy.signal.lfilter([1], [1, -case.memory], noise)


def four_filters(noisy):
    variance = denoising_rivals.median_variance(noisy)
    return [denoise(noisy, variance) for denoise in FILTERS]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="of which the fastest counts")
    repeats = parser.parse_args().repeats
    prepare()
    print_header("five spectra", "error", "best filter's", "time", "time / four filters'")
    for name, case in CASES.items():
        clean, noisy = draw(case)
        (found, seconds), (filtered, theirs) = (
            timed(functools.partial(run, noisy), repeats, time.process_time)
            for run in (hq.denoise, four_filters)
        )
        errors = error(found, noisy, clean), min(error(rows, noisy, clean) for rows in filtered)
        print_row(
            name, *(f"{x:.4f}" for x in errors), f"{seconds:.1f} s", f"{seconds / theirs:.1f}"
        )


if __name__ == "__main__":
    main()
