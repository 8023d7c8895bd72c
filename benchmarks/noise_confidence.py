"""Fits the weights by which the denoiser judges whether a noise floor is really noise.

It draws synthetic signals of many kinds, from smooth to as rough as noise, and denoises each set as
if its floor were all noise. The weights then choose how much of that step to take. No recorded
signal is used, so those of `benchmarks.denoising` judge the result.
"""

import argparse
import multiprocessing
import warnings

import numpy as np
import scipy.fft
import scipy.optimize

import harmoniq_cirq as hq
from benchmarks import families
from benchmarks.common import print_header, print_row
from harmoniq_cirq.denoising.automatic import learn_automatically
from harmoniq_cirq.denoising.noise.confidence import DOUBTFUL, WEIGHTS, confidence, weigh_evidence
from harmoniq_cirq.denoising.noise.levels import common_variance
from harmoniq_cirq.denoising.noise.standard_form import StandardForm

# What the fit pays for making signals worse, and for giving up much of what could be gained.
HARM, WASTE = 14, 3
# A floor this far above the true variance deserves the warning.
TOO_HIGH = 1.5
# The sizes of the weights, for the small penalty that keeps the fit from wandering.
UNITS = np.array([1, 1, 1, 1, 10, 1])
SEEDS_TO_FIT, SEEDS_TO_JUDGE = range(1200), range(1200, 1600)
SHAPES = (
    *(families.bumps, families.steps, families.sines, families.sines, families.outlines),
    *(families.gestures, families.switchings, families.chirps, families.decaying_tones),
)


def power_law(m, length, slope, rng):
    spectrum = (1 + (np.arange(length) / rng.uniform(1, 6)) ** 2) ** (-slope / 4)
    rows = scipy.fft.idct(rng.standard_normal((m, length)) * spectrum, norm="ortho")
    return rows / rows.std()


def draw_clean(rng):
    length = int(2 ** rng.uniform(3, 8.5))
    m = int(
        rng.choice([2, 4, 8, 8, 12, 16, 32, 32, 64, 150] if length < 128 else [2, 4, 8, 16, 32])
    )
    if rng.random() < 0.08:
        m, length = 1, int(2 ** rng.uniform(6, 13))
    kind = rng.random()
    if kind < 0.15 and m > 1:
        return hq.generate_signals(min(length.bit_length() - 1, 6), m, seed=rng)
    if kind < 0.5:
        return SHAPES[rng.integers(len(SHAPES) if length >= 128 else 6)](m, rng, length=length)
    rows = power_law(m, length, rng.uniform(1.5, 5), rng)
    rows *= np.exp(rng.uniform(0, 0.6) * power_law(1, length, 4, rng))
    if kind < 0.8:
        rank = rng.integers(1, 5)
        shared = rng.standard_normal((m, rank)) @ power_law(rank, length, rng.uniform(1, 4), rng)
        rows = shared / shared.std() + 10 ** rng.uniform(-1.3, 0) * rows
    return rows


def study(seed):
    """Returns the evidence, the error as a quadratic in the step, and the floor over the truth."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(seed)
    clean = draw_clean(rng)
    noisy, _ = families.with_noise(clean, rng, 10 ** rng.uniform(-1.2, 0.3))
    floor = common_variance(noisy - noisy.mean())
    form = StandardForm(noisy, np.sqrt([floor]), None)
    removed = noisy - learn_automatically(noisy, form, True).apply(noisy)
    added = np.sum(abs(noisy - clean) ** 2)
    terms = (-2 * np.vdot(noisy - clean, removed).real / added, np.sum(abs(removed) ** 2) / added)
    numbers = noisy.size * (1 + np.iscomplexobj(noisy))
    evidence = (np.mean(abs(removed) ** 2) / floor, noisy.shape[1], numbers)
    return evidence, terms, floor * noisy.size / added


def errors(steps, terms):
    return 1 + terms[:, 0] * steps + terms[:, 1] * steps**2


def fit(evidence, terms):
    def loss(weights):
        logs = np.log(errors(weigh_evidence(*evidence.T, weights), terms))
        # Some signals are white themselves. The bound keeps those hopeless cases from deciding.
        harm = np.tanh((logs - 0.03).clip(min=0))
        waste = (logs - np.log(1.3 * errors(1, terms))).clip(min=0)
        return np.mean(logs + HARM * harm + WASTE * waste) + 1e-4 * np.sum((weights / UNITS) ** 2)

    return scipy.optimize.minimize(loss, [3, 4, -5, 2, 0, 0]).x


def studies(seeds):
    with multiprocessing.Pool() as pool:
        return map(np.array, zip(*pool.map(study, seeds, 4), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--judge-only", action="store_true", help="skip the fit")
    if not parser.parse_args().judge_only:
        evidence, terms, _ = studies(SEEDS_TO_FIT)
        print("Fitted weights:", fit(evidence, terms).round(2).tolist())
    print("Weights in use:", list(WEIGHTS))
    evidence, terms, floors = studies(SEEDS_TO_JUDGE)
    steps = confidence(*evidence.T)
    print_header(f"{len(steps)} other sets", "error, geometric mean", "over 1.15", "largest")
    for name, taken in (("the whole floor removed", 1), ("as far as the confidence says", steps)):
        left = errors(taken, terms)
        mean = np.exp(np.log(left).mean())
        print_row(name, f"{mean:.3f}", np.sum(left > 1.15), f"{left.max():.1f}")
    warned, deserved = steps < DOUBTFUL, floors > TOO_HIGH
    print(
        f"\n{deserved.sum()} floors are over {TOO_HIGH} times the true variance, and "
        f"{np.sum(warned & deserved)} of them get the warning. {np.sum(warned & ~deserved)} of the "
        f"{warned.sum()} warnings are false alarms."
    )


if __name__ == "__main__":
    main()
