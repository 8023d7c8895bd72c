"""Foresees whether the counts of a run in the time or the frequency basis fit in memory."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from harmoniq_cirq._limits import check_memory
from harmoniq_cirq._memory import memory_ceiling
from harmoniq_cirq.sampling.settings import Settings
from harmoniq_cirq.sampling.shot_plan import ShotPlan

_BYTES_A_COUNT = 90
_POINTS_TO_TRY = 32


def check_room_for_counts(
    settings: Settings, plan: ShotPlan, batches: Sequence[tuple[int, int]]
) -> None:
    """Each batch keeps a count for each outcome that occurs in each of its groups."""
    is_known = settings.basis != "pauli" and settings.downstream is None
    if not is_known or _BYTES_A_COUNT * settings.shots <= memory_ceiling():
        return
    batch = np.repeat(np.arange(len(batches)), [stop - start for start, stop in batches])
    # The point with the most shots stands for its group, so that this errs on the low side.
    order = np.argsort(-plan.repetitions, kind="stable")
    leading = order[np.unique((batch * len(plan) + plan.group)[order], return_index=True)[1]]
    tried = plan[leading[:: -(-len(leading) // _POINTS_TO_TRY)]]
    outcomes = [
        _distinct_outcomes(settings, *point)
        for point in zip(tried.signal, tried.repetitions, strict=True)
    ]
    counts = int(np.mean(outcomes) * len(leading))
    check_memory(
        f"About {counts:,} distinct counts",
        _BYTES_A_COUNT * counts,
        "Take fewer shots, or use fewer or shorter signals.",
    )


def _distinct_outcomes(settings: Settings, signal: int, shots: int) -> float:
    """How many to expect. A shift only moves them, and noise only adds to them."""
    state = settings.ensemble.states[signal].reshape(settings.grid.sides)
    if settings.basis == "frequency":
        state = np.fft.fftn(state, norm="ortho")
    return float(-np.expm1(-shots * abs(state) ** 2).sum())
