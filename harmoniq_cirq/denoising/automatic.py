"""The default denoiser, which chooses everything from the noisy signals.

It brings every input to one standard form, white noise of unit variance, in which the mixture
looks for the noise. What it finds is scaled back and subtracted.
"""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import threadpoolctl

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.analysis.window import Window
from harmoniq_cirq.denoising.filters.mixture import LONGEST_FRAME, Mixture, tune_mixture
from harmoniq_cirq.denoising.filters.shared_filter import CLEAN, LONGEST_WHOLE, tune_shared_filter
from harmoniq_cirq.denoising.frames import in_single_precision, power
from harmoniq_cirq.denoising.noise.confidence import confidence
from harmoniq_cirq.denoising.noise.levels import evenly_spaced
from harmoniq_cirq.denoising.noise.standard_form import StandardForm

# Harmoniq's filter takes as long for one signal as for a few, so only several signals repay it.
# Anything longer is treated as a recording, a block at a time.
_ROWS_FOR_PIECES = 4
_LONGEST_IN_PIECES = 16384
_BLOCK = 2**17
# This bounds the time and the memory of tuning, which keeps what every estimator removes.
_SAMPLES_TO_TUNE_ON = 2**16
_STRETCH = 2 * LONGEST_FRAME
# Past this size a table gets only the fast estimators, as a long recording does.
_LARGE_TABLE = 2**20
_MOST_CHANNELS_TO_ROTATE = 256
# Single precision is nearly twice as fast, and up to this power it rounds far below the noise.
_STRONGEST_IN_SINGLE = 1e7


@dataclasses.dataclass(frozen=True)
class AutomaticDenoiser:
    """What was learned.

    Attributes:
        form: How rows are brought to white noise of unit variance.
        mixture: What finds the noise there; None if there is none to find.
        confidence: The share of what it finds that is removed.
        rotation: Turns a recording's channels into their principal components, if that helps.
    """

    form: StandardForm
    mixture: Mixture | None = None
    confidence: float = 1.0
    rotation: np.ndarray | None = None

    def apply(self, rows: np.ndarray) -> np.ndarray:
        """Returns a cleaned copy. All other arrays have the size of a block."""
        if self.form.is_complex and np.isrealobj(rows):
            return self.apply(rows.astype(complex)).real
        cleaned = rows.copy()
        if self.mixture is None:
            return cleaned
        measured, deviations = rows[:, self.form.span], self.form.deviations_of(rows)
        rotation = (
            self.rotation if self.rotation is not None and len(self.rotation) == len(rows) else None
        )
        is_recording = self.mixture.shared is None
        for some, wide, inner in _blocks(measured.shape, is_recording, rotation is not None):
            white, gaps = self.form.standardize(measured[some, wide], deviations[some], wide)
            white = _in_least_precision(white) if rows.size > _BLOCK and is_recording else white
            if rotation is None:
                noise = self.mixture.noise_in(white, 1 / deviations[some])
            else:
                turn = rotation.astype(white.dtype)
                noise = turn.conj().T @ self.mixture.noise_in(turn @ white, 1 / deviations)
            noise = self.form.in_own_units(noise, deviations[some])
            noise = np.where(gaps, 0, noise + self.form.hum_in(white, deviations[some]))
            cleaned[:, self.form.span][some, wide][:, inner] -= (
                self.confidence * self.form.unit * noise[:, inner].astype(rows.dtype)
            )
        self.form.restore_channels(rows, cleaned)
        return cleaned

    @property
    def window(self) -> Window:
        shared = self.mixture and self.mixture.shared
        return shared.window if shared else Window.uniform(1)

    def choices(self) -> dict[str, Any]:
        if self.mixture is None:
            return {"weights": "none"}
        shared = self.mixture.shared
        return {
            "weights": "soft",
            "confidence": self.confidence,
            "shares": self.mixture.shares(),
            **(shared.choices() if shared else {"components": 0.0, "pieces": 0, "windows": []}),
        }


def is_table(m: int, length: int) -> bool:
    """Whether Harmoniq's filter is tried on `m` signals of this length, or they are a recording."""
    return length <= LONGEST_WHOLE or (m >= _ROWS_FOR_PIECES and length <= _LONGEST_IN_PIECES)


def check_room(rows: np.ndarray) -> None:
    """A table is filtered whole, in several copies, and a recording a block at a time."""
    copies = (9 if np.iscomplexobj(rows) else 5) if is_table(*rows.shape) else 2
    check_samples(rows.size, bytes_each=copies * rows.itemsize)


def learn_automatically(
    rows: np.ndarray, form: StandardForm, center: bool, with_harmoniq: bool = True
) -> AutomaticDenoiser:
    """Tunes the mixture. Leaving Harmoniq's filter out is for measuring what it adds."""
    if not form.is_noisy:
        return AutomaticDenoiser(form)
    m, length = len(form.measured), form.span.stop - form.span.start
    # These matrices are small, and NumPy's and SciPy's threads would only contend.
    with threadpoolctl.threadpool_limits(1):
        if is_table(m, length):
            return _learn_from_table(rows, form, center and m > 1, with_harmoniq)
        return _learn_from_recording(rows, form)


def _learn_from_table(
    rows: np.ndarray, form: StandardForm, center: bool, with_harmoniq: bool
) -> AutomaticDenoiser:
    deviations = form.deviations[form.measured]
    white, gaps = form.standardize(rows[form.measured, form.span], deviations)
    scales = 1 / deviations
    if power(white - white.mean(axis=0) * center).mean() >= CLEAN:
        return AutomaticDenoiser(form)
    some = evenly_spaced(len(white), _SAMPLES_TO_TUNE_ON // white.shape[1])
    tuned_on = white[some]
    shared = tune_shared_filter(white, scales, center) if with_harmoniq else None

    def noise_after_learning(version: np.ndarray) -> np.ndarray:
        assert shared is not None
        if version is tuned_on:
            return shared.noise_in(version, scales[some])
        everything = white.copy()
        everything[some] = version
        return shared.learn(everything, scales).noise_in(version, scales[some])

    mixture = tune_mixture(
        tuned_on,
        functools.partial(form.in_own_units, deviations=deviations[some] / deviations.max()),
        white.size > _LARGE_TABLE,
        (shared, noise_after_learning) if shared else None,
    )
    found = _confidence(form, mixture, tuned_on, gaps[some], scales[some])
    return AutomaticDenoiser(form, mixture, found)


def _learn_from_recording(rows: np.ndarray, form: StandardForm) -> AutomaticDenoiser:
    channels = form.measured[evenly_spaced(len(form.measured), _MOST_CHANNELS_TO_ROTATE)]
    measured, deviations = rows[:, form.span], form.deviations[channels]
    m, length = len(channels), measured.shape[1]
    size = length if m * length <= _SAMPLES_TO_TUNE_ON else min(length, _STRETCH)
    starts = form.stretches(rows, size, math.ceil(_SAMPLES_TO_TUNE_ON / (m * size)))
    spans = [slice(start, start + size) for start in starts]
    stretches = (form.standardize(measured[channels, s], deviations, s) for s in spans)
    white, gaps = map(np.array, zip(*stretches, strict=True))
    if power(white).mean() >= CLEAN:
        return AutomaticDenoiser(form)
    is_large = len(rows) * length > _SAMPLES_TO_TUNE_ON
    white = _in_least_precision(white) if is_large else white
    some = evenly_spaced(len(spans) * m, 2 * _SAMPLES_TO_TUNE_ON // size)
    in_own_units = functools.partial(
        form.in_own_units, deviations=np.ones((1, 1), white.real.dtype)
    )

    def tuned(rotation: np.ndarray | None) -> tuple[float, AutomaticDenoiser]:
        version = (white if rotation is None else rotation @ white).reshape(-1, size)[some]
        mixture = tune_mixture(version, in_own_units, is_large)
        found = _confidence(form, mixture, version, gaps.reshape(-1, size)[some], deviations)
        return mixture.risk, AutomaticDenoiser(form, mixture, found, rotation)

    options = [tuned(None)]
    if 1 < m == len(rows):
        # Channels often hear one source. Rotated, one holds it, and the others little but noise.
        joined = np.hstack(list(white - white.mean(axis=2, keepdims=True)))
        options.append(tuned(np.linalg.eigh(joined @ joined.conj().T)[1].conj().T))
    return min(options, key=lambda option: option[0])[1]


def _confidence(
    form: StandardForm, mixture: Mixture, white: np.ndarray, gaps: np.ndarray, scales: np.ndarray
) -> float:
    if not form.is_estimated:
        return 1.0
    found = power(mixture.noise_in(white, scales))[~gaps]
    if not found.size:
        return 0.0
    numbers = found.size * (1 + np.iscomplexobj(white))
    return float(confidence(found.mean(), found.size / len(white), numbers))


def _in_least_precision(white: np.ndarray) -> np.ndarray:
    return white if power(white).mean() > _STRONGEST_IN_SINGLE else in_single_precision(white)


def _blocks(
    shape: tuple[int, ...], cut_in_time: bool, all_rows: bool
) -> Iterator[tuple[slice, slice, slice]]:
    """Yields the rows and samples of each block, and the part of it that is away from its cuts."""
    m, length = shape
    step = length
    if cut_in_time:
        step = max(_BLOCK // m // _STRETCH, 4) * _STRETCH if all_rows else _BLOCK
    count = m if all_rows else max(_BLOCK // min(step, length), 1)
    for first in range(0, m, count):
        for start in range(0, length, step):
            before = min(start, LONGEST_FRAME)
            wide = slice(start - before, min(start + step + LONGEST_FRAME, length))
            yield slice(first, first + count), wide, slice(before, before + step)
