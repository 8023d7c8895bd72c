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
        one_circuit: Whether points with initial states must share all but their last gates.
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

    def pieces(self, repetitions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Splits each point that is too large for a batch. Returns each piece's point and shots."""
        most = self.shots
        if self.shot_seconds:
            most = max(min(most, int((self.seconds - self.point_seconds) / self.shot_seconds)), 1)
        pieces = -(-repetitions // most)
        shots = np.full(pieces.sum(), most)
        shots[np.cumsum(pieces) - 1] = repetitions - most * (pieces - 1)
        return np.repeat(np.arange(len(repetitions)), pieces), shots

    def cut(
        self, repetitions: np.ndarray, shared: list[np.ndarray], kinds: list[np.ndarray]
    ) -> list[tuple[int, int]]:
        """Returns where each batch starts and stops, among points in their order.

        Args:
            repetitions: Each point's shots.
            shared: Columns that must not change within a batch.
            kinds: Columns that tell the points' kinds apart.
        """
        count, seconds = len(repetitions), self.point_seconds + self.shot_seconds * repetitions
        # Each pair is a running total along the points, and how much of it one batch may take.
        limits = [
            (np.cumsum(np.r_[0, repetitions]), self.shots),
            (np.cumsum(np.r_[0, seconds]), self.seconds),
            (np.arange(count + 1), self.points),
        ]
        sections = [
            (_sections(count, shared + [repetitions] * self.one_count), 1),
            (_sections(count, kinds), self.kinds or count),
        ]
        batches, start = [], 0
        while start < count:
            stops = [
                np.searchsorted(sums, sums[start] + most, "right") - 1 for sums, most in limits
            ]
            stops += [np.searchsorted(number, number[start] + most) for number, most in sections]
            batches.append((start, max(int(min(stops)), start + 1)))
            start = batches[-1][1]
        return batches


def _sections(count: int, columns: list[np.ndarray]) -> np.ndarray:
    """Numbers the stretches of points in which none of these columns changes."""
    changes = np.zeros(count, dtype=bool)
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.cumsum(changes)
