"""What a backend can take in one go."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np


class Capacity(NamedTuple):
    """What one batch may hold.

    Attributes:
        points: The most points.
        shots: The most shots.
        seconds: The most time, of which each point and each shot take their part.
        point_seconds: The time to switch to the next point.
        shot_seconds: The time of a shot.
        one_circuit: Whether its points may differ only in their initial states and last gates.
        one_count: Whether all its points must have the same number of repetitions.
        kinds: If points of one of a batch's `kinds` share work, the most kinds.
    """

    points: int
    shots: int
    seconds: float = math.inf
    point_seconds: float = 0.0
    shot_seconds: float = 0.0
    one_circuit: bool = False
    one_count: bool = False
    kinds: int | None = None

    def holds(self, repetitions: np.ndarray) -> bool:
        shots = repetitions.sum()
        seconds = len(repetitions) * self.point_seconds + shots * self.shot_seconds
        is_even = not self.one_count or len(set(repetitions.tolist())) == 1
        return (
            is_even
            and len(repetitions) <= self.points
            and shots <= self.shots
            and seconds <= self.seconds
        )
