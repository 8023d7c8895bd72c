"""Learns which short stretches, or patches, recur in the signals, wherever they occur.

The noise is white, with unit variance.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.special

from harmoniq_cirq.denoising.filters.gains import noise_spread
from harmoniq_cirq.denoising.frames import (
    in_single_precision,
    join_frames,
    power,
    split_frames,
    taper,
)

# These three bound the time, which grows in proportion to each.
_PATCHES_TO_LEARN_FROM = 4000
_PATCHES_TO_COMPARE_WITH = 1000
_STEPS = 6
# Overlapping patches repeat their evidence, so each counts half in choosing its class.
_EVIDENCE = 0.5
# Two noisy copies of a patch differ by 2 a sample. Each 0.6 beyond that divides the weight by e.
_DISTANCE_SCALE = 0.6
_PATCHES_AT_ONCE = 2048
_PATCHES_IN_CACHE = 128
# A distance is a difference of energies. At this power, rounding moves a weight by a few percent.
_PEAK_IN_SINGLE = 1e5
_NEAREST_PATCH, _FURTHEST_PATCH = 2, 48


def _spread_over(rows: np.ndarray, size: int, count: int) -> tuple[np.ndarray, int]:
    """Returns about `count` patches, and the step between them."""
    every = split_frames(rows, size, 1)[:, size // 2 - 1 : -(size // 2)]
    step = max(rows.size // count, 1) | 1
    return every[np.divmod(np.arange(0, rows.size, step), rows.shape[1])], step


class _Class(NamedTuple):
    """Patches that are Gaussian, with these variances along `vectors` before noise is added."""

    weight: float
    variances: np.ndarray
    vectors: np.ndarray


def _fit_class(patches: np.ndarray, weights: np.ndarray, worth: float) -> _Class:
    """Fits weighted patches, each of which holds as much evidence as `worth` at a step of 1."""
    weight = float(weights.sum()) + 1e-9
    inside = np.flatnonzero(weights > 1e-4)
    members = patches.take(inside, axis=0)
    members *= np.sqrt(weights[inside, None])
    values, vectors = np.linalg.eigh(members.T @ members.conj() / weight)
    variances = values / (1 + noise_spread(patches.shape[1], max(weight * worth, 1))) - 1
    return _Class(weight, variances[variances > 0], vectors[:, variances > 0])


@dataclasses.dataclass(frozen=True)
class PatchClasses:
    """Sorts patches into classes, each with a Wiener filter of its own: a Gaussian mixture.

    With one class this is singular spectrum analysis. More classes tell silence from sound, and
    one pitch or shape from another (Zoran and Weiss, ICCV 2011).
    """

    size: int
    hop: int
    class_count: int
    classes: tuple[_Class, ...] = ()
    name = "patch classes"

    def learn(self, rows: np.ndarray) -> PatchClasses:
        patches, step = _spread_over(rows, self.size, _PATCHES_TO_LEARN_FROM)
        patches = patches - patches.mean(axis=1, keepdims=True)
        # Classes start from loudness, and expectation-maximization then tells shapes apart.
        loudness = np.log(power(patches).mean(axis=1) + 1e-9)
        centres = np.quantile(loudness, (np.arange(self.class_count) + 0.5) / self.class_count)
        width = loudness.std() / self.class_count + 0.05
        members = scipy.special.softmax(-(((loudness[:, None] - centres) / width) ** 2) / 2, axis=1)
        for steps_left in reversed(range(_STEPS)):
            classes = tuple(
                _fit_class(patches, weights, min(step, self.size / 2))
                for weights in members.T.astype(loudness.dtype)
            )
            if steps_left:
                members = _memberships(patches, classes)[0]
        return dataclasses.replace(self, classes=classes)

    def noise_in(self, rows: np.ndarray) -> np.ndarray:
        frames = split_frames(rows, self.size, self.hop)
        patches = (frames - frames.mean(axis=2, keepdims=True)).reshape(-1, self.size)
        vectors = np.hstack([chosen.vectors for chosen in self.classes])
        variances = np.concatenate([chosen.variances for chosen in self.classes])
        filtered = vectors * (variances / (1 + variances))
        ranks = [len(chosen.variances) for chosen in self.classes]
        for start in range(0, len(patches), _PATCHES_AT_ONCE):
            some = patches[start : start + _PATCHES_AT_ONCE]
            members, coordinates = _memberships(some, self.classes)
            coordinates *= members.repeat(ranks, axis=1)
            some -= coordinates @ filtered.T
        noise = patches.reshape(frames.shape) * taper(self.size, rows) ** 2
        return join_frames(noise, self.hop, rows.shape[1])


def _memberships(patches: np.ndarray, classes: tuple[_Class, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The probability of each class for each patch, and its coordinates in all classes."""
    variances = np.concatenate([chosen.variances for chosen in classes])
    coordinates = patches @ np.hstack([chosen.vectors for chosen in classes]).conj()
    gains = variances / (1 + variances)
    ranks = [len(chosen.variances) for chosen in classes]
    sum_by_class = np.eye(len(classes), dtype=gains.dtype).repeat(ranks, axis=0)
    fit = power(coordinates) @ (gains[:, None] * sum_by_class) - np.log1p(variances) @ sum_by_class
    counts = np.array([math.log(chosen.weight) for chosen in classes], dtype=gains.dtype)
    scores = counts + (fit if np.iscomplexobj(patches) else fit / 2)
    return scipy.special.softmax(_EVIDENCE * scores, axis=1), coordinates


@dataclasses.dataclass(frozen=True, eq=False)
class SimilarPatches:
    """Averages each patch with those like it: non-local means (Buades, Coll and Morel)."""

    size: int
    hop: int
    examples: np.ndarray | None = None
    name = "similar patches"

    def learn(self, rows: np.ndarray) -> SimilarPatches:
        examples, _ = _spread_over(rows, self.size, _PATCHES_TO_COMPARE_WITH)
        return dataclasses.replace(self, examples=examples)

    def noise_in(self, rows: np.ndarray) -> np.ndarray:
        assert self.examples is not None
        rounded = rows if power(rows).max() > _PEAK_IN_SINGLE else in_single_precision(rows)
        frames = split_frames(rounded, self.size, self.hop)
        own_sums, own_counts = _from_nearby(frames)
        sums, counts = _from_examples(frames, self.examples.astype(frames.dtype))
        noise = frames - (own_sums + sums) / (own_counts + counts)[..., None]
        noise = noise.astype(rows.dtype) * taper(self.size, rows) ** 2
        return join_frames(noise, self.hop, rows.shape[1])


def _likeness(distances: np.ndarray, size: int) -> np.ndarray:
    """Overwrites the squared distances of patches with their weights."""
    distances.clip(2 * size, 40 * size, out=distances)
    distances -= 2 * size
    distances *= -1 / (size * _DISTANCE_SCALE)
    return np.exp(distances, out=distances)


def _from_examples(frames: np.ndarray, examples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weighted sum of the examples for each patch, and the sum of the weights."""
    size = frames.shape[2]
    # With a 1 and the energy appended, one product gives all the distances, and one all the sums.
    own, other = _with_one_and_energy(frames), _with_one_and_energy(examples)
    to_distances = np.vstack([-2 * other.T[:-2], other.T[-1], other.T[-2]])
    totals = np.vstack(
        [
            _likeness(own[start : start + _PATCHES_IN_CACHE] @ to_distances, size) @ other[:, :-1]
            for start in range(0, len(own), _PATCHES_IN_CACHE)
        ]
    ).reshape(*frames.shape[:2], -1)
    return totals[..., :-1].view(frames.dtype), totals[..., -1]


def _with_one_and_energy(patches: np.ndarray) -> np.ndarray:
    """Each patch as a row of real numbers, with those two appended."""
    parts = np.ascontiguousarray(patches).reshape(-1, patches.shape[-1]).view(patches.real.dtype)
    return np.column_stack([parts, np.ones(len(parts), parts.dtype), power(parts).sum(axis=1)])


def _from_nearby(frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those two sums over the patches near each in its own row, where a pattern repeats best."""
    # NumPy is fast only along a long last axis.
    samples = np.moveaxis(frames, 2, 0).copy()
    # The patch itself counts once, so one that is like no other stays as it is.
    sums, counts = samples.copy(), np.ones(frames.shape[:2], frames.real.dtype)
    for lag in range(_NEAREST_PATCH, min(_FURTHEST_PATCH + 1, frames.shape[1])):
        early, late = np.s_[..., :-lag], np.s_[..., lag:]
        weights = _likeness(power(samples[early] - samples[late]).sum(axis=0), len(samples))
        for own, other in ((early, late), (late, early)):
            sums[own] += weights * samples[other]
            counts[own] += weights
    return np.moveaxis(sums, 0, 2), counts


@dataclasses.dataclass(frozen=True)
class LongPatches:
    """One Wiener filter for patches that span most of a signal: multichannel singular spectra.

    No patch reaches past an end. So tones stay sharp even if they are loudest there, where the
    other estimators see the kink of a mirror image.
    """

    count: int
    fitted: _Class | None = None
    name = "long patches"

    def learn(self, rows: np.ndarray) -> LongPatches:
        some = rows[:: max(len(rows) * self.count // _PATCHES_TO_LEARN_FROM, 1)]
        patches = np.vstack(list(self._patches(some)))
        return dataclasses.replace(self, fitted=_fit_class(patches, np.ones(len(patches)), 1))

    def _patches(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        size = rows.shape[1] - self.count + 1
        return (rows[:, start : start + size] for start in range(self.count))

    def noise_in(self, rows: np.ndarray) -> np.ndarray:
        assert self.fitted is not None
        _, variances, vectors = self.fitted
        total, cover = np.zeros_like(rows), np.zeros(rows.shape[1])
        for start, patches in enumerate(self._patches(rows)):
            span = slice(start, start + len(vectors))
            total[:, span] += patches @ vectors.conj() * (variances / (1 + variances)) @ vectors.T
            cover[span] += 1
        return rows - total / cover
