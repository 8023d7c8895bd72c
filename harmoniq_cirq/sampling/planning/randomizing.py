"""Gives a plan's points their draws of the twirl, and the bits to flip before the readout."""

from __future__ import annotations

import dataclasses

import numpy as np

from harmoniq_cirq.sampling.shot_plan import ShotPlan

# What a coherent error leaves after the twirl falls with the square root of this.
_DRAWS = 128


def randomized(
    plan: ShotPlan, rng: np.random.Generator, cap: int | None, *, twirl: bool, flipped_bits: int
) -> ShotPlan:
    """Shares the shots evenly among the draws, splitting points as far as the cap allows."""
    # Points of one signal and one x stay together, so that a simulator can share their work.
    plan = plan[np.lexsort([rng.random(len(plan)), plan.signal, plan.x])]
    ends = np.cumsum(plan.repetitions)
    cuts = np.array([int(ends[-1]) * k // _DRAWS for k in range(1, _DRAWS + 1)])
    spare = np.setdiff1d(cuts, [0, *ends])
    stops = np.union1d(ends, rng.permutation(spare)[: cap and max(cap - len(plan), 0)])
    plan = plan[np.searchsorted(ends, stops)]
    masks = rng.integers(1 << flipped_bits, size=len(plan))
    # With each mask comes its complement, so that every bit is flipped about half of the time.
    masks[1::2] = (1 << flipped_bits) - 1 - masks[:-1:2]
    return dataclasses.replace(
        plan,
        repetitions=np.diff(stops, prepend=0),
        twirl=rng.integers(1, 2**53, _DRAWS)[np.searchsorted(cuts, stops)] * twirl,
        flip=masks,
    )
