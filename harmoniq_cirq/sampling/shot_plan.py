"""Draws all shots at once, and groups them by circuit."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harmoniq_cirq._seeds import share_out
from harmoniq_cirq.analysis.window import Window

# A run file leaves these out where they are all 0.
_OPTIONAL = ("twirl", "flip")


@dataclasses.dataclass(frozen=True, eq=False)
class ShotPlan:
    """One entry of each array a circuit to run, which is a point of a sweep.

    Attributes:
        signal: Which signal to load.
        x: The time shift.
        z: The frequency shift.
        setting: For the "pauli" basis, which bases to measure in; otherwise 0.
        group: The row in which its counts are kept: its setting, or under a cap its own draw.
        repetitions: Its shots.
        twirl: The seed of its twirl, or 0 for none.
        flip: The measured bits that are flipped before they are read.
    """

    signal: np.ndarray
    x: np.ndarray
    z: np.ndarray
    setting: np.ndarray
    group: np.ndarray
    repetitions: np.ndarray
    twirl: np.ndarray
    flip: np.ndarray

    def __len__(self) -> int:
        return len(self.signal)

    def __getitem__(self, index: slice | np.ndarray) -> ShotPlan:
        return ShotPlan(**{name: column[index] for name, column in vars(self).items()})

    @classmethod
    def joined(cls, parts: Sequence[ShotPlan]) -> ShotPlan:
        return cls(**{k: np.concatenate([vars(part)[k] for part in parts]) for k in vars(parts[0])})

    def distinct_circuits(self) -> int:
        columns = [self.signal, self.x, self.z, self.setting, self.twirl, self.flip]
        return len(np.unique(np.column_stack(columns), axis=0))

    def to_dict(self) -> dict[str, list[int]]:
        return {
            name: column.tolist()
            for name, column in vars(self).items()
            if name not in _OPTIONAL or column.any()
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> ShotPlan:
        columns = {**dict.fromkeys(_OPTIONAL, [0] * len(fields["signal"])), **fields}
        return cls(**{name: np.array(column, dtype=np.int64) for name, column in columns.items()})


def draw_plan(
    weights: np.ndarray,
    window: Window,
    settings: int,
    shots: int,
    cap: int | None,
    rng: np.random.Generator,
) -> tuple[ShotPlan, bool]:
    """Gives each shot a signal, a displacement and a setting, independently.

    If that could make more than `cap` circuits, `cap` circuits are drawn and share the shots
    evenly. The mean stays right, and the variance grows.

    Returns:
        The plan, ordered by displacement, and whether it is capped.
    """
    possible = min(shots, int(np.count_nonzero(weights)) * len(window) * settings)
    draws = cap if cap is not None and cap < possible else shots
    # One multinomial over the product, taken a factor at a time so that it is never formed.
    counts = np.array([draws])
    chosen: list[np.ndarray] = []
    for probabilities in (window.weights, weights, np.full(settings, 1 / settings)):
        parent, value, counts = _split(counts, probabilities, rng)
        chosen = [*(column[parent] for column in chosen), value]
    displacement, signal, setting = chosen
    x, z = window.displacements[displacement].T
    plan = ShotPlan(signal, x, z, setting, setting, counts, 0 * counts, 0 * counts)
    if draws == shots:
        return plan, False
    shares = shots // draws + rng.permutation(np.arange(draws) < shots % draws)
    each_draw = plan[np.repeat(np.arange(len(plan)), counts)]
    return dataclasses.replace(each_draw, group=np.arange(draws), repetitions=shares), True


def _split(
    counts: np.ndarray, probabilities: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Shares out each count; returns the parent, value and size of each share above 0."""
    support = np.flatnonzero(probabilities)
    step = max(2**22 // len(support), 1)
    parts = []
    for start in range(0, len(counts), step):
        table = share_out(counts[start : start + step], probabilities[support], rng)
        parent, value = np.nonzero(table)
        parts.append((parent + start, support[value], table[parent, value]))
    parents, values, shares = map(np.concatenate, zip(*parts, strict=True))
    return parents, values, shares
