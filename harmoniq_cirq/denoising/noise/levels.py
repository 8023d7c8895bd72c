"""Estimates the variance of white noise from the noisy signals alone: one for all, or one each."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from harmoniq_cirq.denoising.noise.floor import read_floor, read_floor_of_each

# More would measure the variance to better than 0.6%, which changes nothing.
SAMPLES_TO_READ = 2**16
# Variances closer than this factor are served well enough by one.
_LOUDER = 2.0
# A row must also stand out by this many standard errors, which chance does once in 700 times.
_STANDARD_ERRORS = 3.0
# A shorter row has too few values for a floor of its own. Up to twice this length, one rough row
# easily passes for a noisy one, so a good part of the rows must stand out.
_SHORTEST_WITH_OWN_LEVEL = 16
_FEWEST_SHORT_ROWS, _LEAST_SHARE_OF_SHORT_ROWS = 5, 1 / 3
# If the rows' own floors are right, their common floor is 1 once they are divided by them.
_AGREEMENT = 1.4
# Roughness grows in proportion to the signal's power, which is a slope of 1 between the logarithms.
_FEWEST_FOR_A_TREND, _LEAST_SLOPE = 4, 0.4
READINGS = ("each", "same")


def common_variance(rows: np.ndarray) -> float:
    """The mean `|noise|^2` of a sample, or more, if all rows have the same."""
    some = evenly_spaced(len(rows), SAMPLES_TO_READ // rows.shape[1])
    return float(read_floor(rows[some]).floor()[0][0])


class Variances(NamedTuple):
    """One variance for all rows, or one for each.

    Attributes:
        values: The variances.
        doubted: The highest floor, if that was taken for a loud row's detail and not for noise.
    """

    values: np.ndarray
    doubted: float = 0.0


def estimate_variances(rows: np.ndarray) -> np.ndarray:
    """Returns one variance for all rows, or one for each if they clearly differ."""
    return read_variances(rows, "auto").values


def read_variances(rows: np.ndarray, reading: str) -> Variances:
    """The same, unless `reading` is one of `READINGS`."""
    m, length = rows.shape
    common = np.array([common_variance(rows)])
    if m == 1 or length < _SHORTEST_WITH_OWN_LEVEL:
        return Variances(common)
    groups = np.array_split(rows, min(math.ceil(rows.size / SAMPLES_TO_READ), m))
    floors = [read_floor_of_each(group).floor() for group in groups]
    own, counts = map(np.concatenate, zip(*floors, strict=True))
    own = np.maximum(own, 1e-30 * own.max())
    # Among more rows, one stands out further by chance.
    errors = _STANDARD_ERRORS + math.sqrt(math.log(m) / 2)
    is_louder = own > common * np.maximum(_LOUDER, np.exp(errors * np.sqrt(2 / counts)))
    several = max(_FEWEST_SHORT_ROWS, _LEAST_SHARE_OF_SHORT_ROWS * m)
    differ = is_louder.sum() >= (several if length < 2 * _SHORTEST_WITH_OWN_LEVEL else 1)
    if reading == "same" or not (differ or (reading == "each" and own.any())):
        return Variances(common)
    scaled = rows / np.sqrt(own[:, None])
    if reading == "auto":
        if not 1 / _AGREEMENT < common_variance(scaled[is_louder]) < _AGREEMENT:
            return Variances(common)
        if _follows_loudness(rows, own, counts):
            return Variances(common, float(own.max()))
    return Variances(own * common_variance(scaled))


def _follows_loudness(rows: np.ndarray, floors: np.ndarray, counts: np.ndarray) -> bool:
    """Tells whether the rows with the higher floors also have the stronger signals above them.

    Their floors may then be the signals' own roughness. To take that for noise destroys it, whereas
    to take noise for roughness only leaves it in.
    """
    if len(rows) < _FEWEST_FOR_A_TREND:
        return False
    surely_above = rows.var(axis=1) - floors * np.exp(2 * np.sqrt(2 / counts))
    x, y = (v - v.mean() for v in np.log([floors, np.maximum(surely_above, floors.min())]))
    slope = x @ y / (x @ x)
    error = np.linalg.norm(y - slope * x) / math.sqrt((len(rows) - 2) * (x @ x))
    return bool(slope > max(_LEAST_SLOPE, _STANDARD_ERRORS * error))


def evenly_spaced(count: int, most: int) -> np.ndarray:
    """Positions from 0 to `count - 1`: all of them, or `most`, but at least two."""
    return np.unique(np.linspace(0, count - 1, min(count, max(most, 2))).round().astype(int))
