"""Races the default denoiser against the best ordinary method for each case.

Every error is the squared error over that of the noisy input, so doing nothing scores 1.
"""

import argparse
import itertools
import multiprocessing
import tracemalloc
import warnings

import numpy as np
import scipy.signal
import threadpoolctl

import harmoniq_cirq as hq
from benchmarks import denoising_rivals, families, recorded
from benchmarks.common import print_header, print_row, timed
from harmoniq_cirq.denoising.automatic import learn_automatically
from harmoniq_cirq.denoising.noise.levels import common_variance
from harmoniq_cirq.denoising.noise.standard_form import StandardForm

SETS = recorded.RECORDED | families.SYNTHETIC
SIZES = (8, 32)
STRENGTHS = (1.0, 0.3, 0.1)
# Seeds apart from those that the method was developed on.
FIRST_SEED = 3000
REAL_NOISE_SETS = ("GunPoint", "heart beats", "speech, in frames", "bumps", "chirps")


def error(found, noisy, clean):
    return np.sum(abs(found - clean) ** 2) / np.sum(abs(noisy - clean) ** 2)


def geometric_mean(values):
    return np.exp(np.mean(np.log(values), axis=0))


def rivals_errors(noisy, clean):
    """Each rival gets the better of two blind estimates of the noise: the usual one, and ours."""
    parts = np.vstack([noisy.real, noisy.imag]) if np.iscomplexobj(noisy) else noisy
    usual = denoising_rivals.median_variance(parts) * len(parts) / len(noisy)
    return [
        min(
            error(denoising_rivals.by_parts(variant, noisy, variance), noisy, clean)
            for variant in variants
            for variance in (usual, common_variance(noisy - noisy.mean()))
        )
        for variants in denoising_rivals.RIVALS.values()
    ]


def race(case):
    """Returns our error, that without Harmoniq's filter, and each rival's."""
    name, m, strength, seed = case
    rng = np.random.default_rng([seed, m, round(10 * strength)])
    clean = SETS[name](m, rng) if m else recorded.RECORDINGS[name]()
    noisy, _ = families.with_noise(clean, rng, strength)
    without = learn_automatically(noisy, StandardForm(noisy, None, None), True, with_harmoniq=False)
    ours = [error(found, noisy, clean) for found in (hq.denoise(noisy), without.apply(noisy))]
    return ours + rivals_errors(noisy, clean)


def white_noise(pool, draws):
    cases = [*itertools.product(SETS, SIZES, STRENGTHS)]
    cases += itertools.product(recorded.RECORDINGS, [0], STRENGTHS)
    runs = [(*case, FIRST_SEED + draw) for case in cases for draw in range(draws)]
    each_run = np.array(pool.map(race, runs, 1)).reshape(len(cases), draws, -1)
    errors = each_run.mean(axis=1)
    best = errors[:, 2:].min(axis=1)
    rivals = list(denoising_rivals.RIVALS)
    print_header(
        *("signals", "ours", "without Harmoniq", "best rival", "which, most often"),
        *("ours / best", "worst ours / best", "worst run"),
    )
    groups = {name: [name] for name in (*SETS, *recorded.RECORDINGS)}
    groups["**All recorded sets**"] = recorded.RECORDED
    groups["**All synthetic sets**"] = families.SYNTHETIC
    groups["**All single recordings**"] = recorded.RECORDINGS
    groups[f"**All {len(cases)} cases**"] = SETS | recorded.RECORDINGS
    for title, names in groups.items():
        k = [case[0] in names for case in cases]
        ratios = errors[k, 0] / best[k]
        print_row(
            title,
            *(f"{geometric_mean(column):.3f}" for column in (errors[k, 0], errors[k, 1], best[k])),
            rivals[np.bincount(errors[k, 2:].argmin(axis=1)).argmax()],
            *(f"{x:.2f}" for x in (geometric_mean(ratios), ratios.max(), each_run[k, :, 0].max())),
        )
    print_header("", *rivals)
    print_row("all cases", *(f"{value:.3f}" for value in geometric_mean(errors[:, 2:])))


def coloured_noise(kind, shape, rng):
    """Noise of unit variance. Hum is 50 Hz and its third harmonic at 1 kHz, over some hiss."""
    white = rng.standard_normal((shape[0], shape[1] + 100))
    if kind == "AR(1), 0.7":
        return scipy.signal.lfilter([np.sqrt(1 - 0.7**2)], [1, -0.7], white)[:, 100:]
    phases = 2 * np.pi * (0.05 * np.arange(shape[1]) + rng.random((shape[0], 1)))
    return 0.5 * white[:, 100:] + 1.1 * np.sin(phases) + 0.54 * np.sin(3 * phases)


def race_in_real_noise(case):
    """Returns our error with nothing given and with the noise given, and the best rival's."""
    kind, name, seed = case
    rng = np.random.default_rng(seed)
    clean = SETS[name](32, rng)
    strength = 0.3 * np.sqrt(np.var(clean, axis=0).mean())
    if kind == "levels 10:1 apart":
        levels = strength * rng.permutation(np.geomspace(0.3, 3, len(clean)))
        noisy = clean + levels[:, None] * rng.standard_normal(clean.shape)
        given = {"noise": levels}
        scales = np.sqrt([[denoising_rivals.median_variance(row)] for row in noisy])
        variants = itertools.chain(*denoising_rivals.RIVALS.values())
        found = [scales * variant(noisy / scales, 1.0) for variant in variants]
        rival = min(error(result, noisy, clean) for result in found)
    else:
        noisy = clean + strength * coloured_noise(kind, clean.shape, rng)
        sample = strength * coloured_noise(kind, (1, 16 * clean.shape[1]), rng)
        given = {"noise_sample": sample}
        sizes = (16, 32, 64, 128)
        found = [denoising_rivals.spectrogram_from_sample(noisy, sample, size) for size in sizes]
        rival = min(error(result, noisy, clean) for result in found)
    return [*(error(hq.denoise(noisy, **known), noisy, clean) for known in ({}, given)), rival]


def real_noise(pool, draws):
    print_header("noise", "ours, nothing given", "ours, noise given", "rival", "worst set, given")
    for kind in ("levels 10:1 apart", "AR(1), 0.7", "hum"):
        runs = itertools.product([kind], REAL_NOISE_SETS, range(FIRST_SEED, FIRST_SEED + draws))
        errors = np.reshape(pool.map(race_in_real_noise, runs, 1), (-1, draws, 3)).mean(axis=1)
        print_row(kind, *(f"{x:.3f}" for x in (*geometric_mean(errors), errors[:, 1].max())))


def unmeasured_samples():
    rng = np.random.default_rng(FIRST_SEED)
    clean = families.sines(24, rng)
    noisy, _ = families.with_noise(clean, rng, 0.5)
    inputs = {
        "as they are": noisy,
        "32 zeros appended": np.pad(noisy, ((0, 0), (0, 32))),
        "12 dead rows": np.pad(noisy, ((0, 12), (0, 0))),
        "24 repeated rows": np.vstack([noisy, noisy[rng.integers(24, size=24)]]),
    }
    print_header("24 sines of length 64", *inputs)
    found = (hq.denoise(rows)[:24, :64] for rows in inputs.values())
    print_row("error", *(f"{error(rows, noisy, clean):.3f}" for rows in found))


def against_the_paper():
    """The paper's own signals, and its projection on three components."""
    print_header("n", "signals", "noise", "paper's method", "ours", "ours, noise given")
    for n, count, sigma in ((4, 8, 0.1), (4, 32, 0.1), (4, 8, 0.3), (7, 8, 0.1)):
        errors = []
        for seed in range(FIRST_SEED, FIRST_SEED + 10):
            clean, noisy = (hq.generate_signals(n, count, noise=s, seed=seed) for s in (0, sigma))
            found = hq.denoise(noisy, 3, "paper"), hq.denoise(noisy), hq.denoise(noisy, noise=sigma)
            errors.append([error(rows, noisy, clean) for rows in found])
        print_row(n, count, sigma, *(f"{mean:.2f}" for mean in np.mean(errors, axis=0)))


def long_recording():
    print_header("one minute of speech", "error", "time", "time / rival's", "peak memory / signal")
    clean = recorded.speech(60)[None]
    noisy, _ = families.with_noise(clean, np.random.default_rng(FIRST_SEED), 0.3)

    def wiener():
        return denoising_rivals.spectrogram_wiener(noisy, denoising_rivals.median_variance(noisy))

    times = []
    for name, run in {"spectrogram Wiener": wiener, "ours": lambda: hq.denoise(noisy)}.items():
        found, seconds = timed(run, repeats=3)
        times.append(seconds)
        tracemalloc.start()
        run()
        peak = tracemalloc.get_traced_memory()[1] / noisy.nbytes
        tracemalloc.stop()
        cells = f"{error(found, noisy, clean):.3f}", f"{seconds:.2f} s", f"{seconds / times[0]:.1f}"
        print_row(name, *cells, f"{peak:.1f}")


def prepare():
    warnings.simplefilter("ignore", UserWarning)
    threadpoolctl.threadpool_limits(1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=2, help="of the noise, in each case")
    draws = parser.parse_args().draws
    prepare()
    long_recording()
    unmeasured_samples()
    against_the_paper()
    with multiprocessing.Pool(initializer=prepare) as pool:
        real_noise(pool, draws)
        white_noise(pool, draws)


if __name__ == "__main__":
    main()
