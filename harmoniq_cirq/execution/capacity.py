"""What a backend can take in one go."""

from __future__ import annotations

import math
from typing import NamedTuple

from harmoniq_cirq.sampling.shot_plan import ShotPlan


class Capacity(NamedTuple):
    """What one batch may hold.

    Attributes:
        points: The most points.
        shots: The most shots.
        seconds: The most time, of which each point and each shot take their part.
        point_seconds: The time to switch to the next point.
        shot_seconds: The time of a shot.
        one_displacement: Whether all its points must share their displacement.
        one_count: Whether all its points must have the same number of repetitions.
        pairs: If points with the same signal and `x` share work, the most such pairs.
    """

    points: int
    shots: int
    seconds: float = math.inf
    point_seconds: float = 0.0
    shot_seconds: float = 0.0
    one_displacement: bool = False
    one_count: bool = False
    pairs: int | None = None

    def holds(self, points: ShotPlan) -> bool:
        shots = points.repetitions.sum()
        seconds = len(points) * self.point_seconds + shots * self.shot_seconds
        is_even = not self.one_count or len(set(points.repetitions.tolist())) == 1
        return (
            is_even
            and len(points) <= self.points
            and shots <= self.shots
            and seconds <= self.seconds
        )
