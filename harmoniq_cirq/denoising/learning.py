"""The whole pipeline: encoding, channel, PCA by any method, and denoising."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import check_choice
from harmoniq_cirq.analysis.pca import check_components
from harmoniq_cirq.analysis.window import Window, WindowsLike, windows_by_axis
from harmoniq_cirq.denoising.automatic import check_room, learn_automatically
from harmoniq_cirq.denoising.noise.confidence import DOUBTFUL
from harmoniq_cirq.denoising.noise.given import check_levels, check_noise_sample, parts_of
from harmoniq_cirq.denoising.noise.levels import READINGS
from harmoniq_cirq.denoising.noise.standard_form import StandardForm
from harmoniq_cirq.denoising.projection import Projection, choose_projection
from harmoniq_cirq.pca_methods import PCA_METHODS, pca_function
from harmoniq_cirq.signals.encoding import (
    SignalsLike,
    check_distinct,
    check_signals,
    grid_of,
    in_shape_of,
    unit_of,
)
from harmoniq_cirq.signals.grid import Grid

Components = int | Literal["auto"]
# A table that is this narrow and this tall most likely has its signals in columns.
_MOST_CHANNELS, _FEWEST_SAMPLES = 8, 500


@dataclasses.dataclass(frozen=True)
class Learned:
    """A fitted denoiser. `Denoiser` describes the fields, under names that end in `_`."""

    apply: Callable[[np.ndarray], np.ndarray]
    window: Window | tuple[Window, ...]
    noise_levels: np.ndarray | None
    choices: dict[str, Any]


@dataclasses.dataclass(frozen=True)
class DenoisingSettings:
    """The arguments of `denoise`."""

    components: Components
    window: WindowsLike
    noise: ArrayLike | None
    noise_sample: ArrayLike | None
    center: bool
    method: str
    method_options: Mapping[str, Any] | None

    def learn(self, rows: np.ndarray, grid: Grid) -> Learned:
        """Fits to checked signals. The default denoiser keeps their precision, and no copy."""
        check_choice("method", self.method, PCA_METHODS)
        if self.method == "exact" and self.method_options:
            raise ValueError(
                f"Method 'exact' takes no {', '.join(self.method_options)}. Leave it out."
            )
        is_reading = isinstance(self.noise, str) and self.noise in READINGS
        reading = str(self.noise) if is_reading else "auto"
        levels = None if self.noise is None or is_reading else check_levels(self.noise, rows)
        sample = None if self.noise_sample is None else check_noise_sample(self.noise_sample, rows)
        count, window = self._fixed_settings(grid)
        if count is None:
            check_room(rows)
        if count is None and window is None:
            return self._learn_automatically(rows, StandardForm(rows, levels, sample, reading))

        rows = check_signals(rows)
        if self.center:
            check_distinct(rows)
        if count is not None and window is not None:
            if levels is not None or sample is not None:
                warnings.warn(
                    "The noise that you gave is not used: with the number of components and the "
                    "window both fixed, there is nothing left to choose. Leave one or both of them "
                    "at 'auto', with method 'exact', to have the noise taken into account.",
                    stacklevel=3,
                )
            return self._project(rows, grid, count, window, None)
        form = StandardForm(rows, levels, sample, reading)
        if sample is not None or (levels is not None and np.ptp(levels)):
            warnings.warn(
                "A projection treats all noise as white and equally strong, so only the noise's "
                "mean level is used. Leave both the components and the window at 'auto' to use "
                "all that you gave.",
                stacklevel=3,
            )
        confidence = 1.0
        if form.is_estimated and count is None:
            confidence = learn_automatically(rows, form, self.center).confidence
        _warn_if_doubtful(form, confidence, rows)
        centered = rows / form.unit
        centered -= centered.mean(axis=0) * self.center
        variance = confidence * float(np.mean(form.levels**2))
        noise = math.sqrt(max(variance, 1e-12 * float(np.var(centered)), 1e-200))
        chosen = choose_projection(centered / noise, grid, len(rows) - self.center, count, window)
        return self._project(rows, grid, *chosen, _noise_levels(form, confidence, rows))

    def _fixed_settings(self, grid: Grid) -> tuple[int | None, tuple[Window, ...] | None]:
        """The number of components and the window, each None if it is to be chosen."""
        count = (
            None
            if _is_auto(self.components)
            else check_components(cast(int, self.components), grid.size)
        )
        window = None if _is_auto(self.window) else windows_by_axis(self.window, grid.bits)
        if self.method == "exact":
            return count, window
        return count or min(3, grid.size), window or windows_by_axis(None, grid.bits)

    def _learn_automatically(self, rows: np.ndarray, form: StandardForm) -> Learned:
        model = learn_automatically(rows, form, self.center)
        if looks_transposed := rows.shape[1] <= _MOST_CHANNELS and len(rows) >= _FEWEST_SAMPLES:
            warnings.warn(
                f"These are {len(rows):,} signals of only {rows.shape[1]} samples each, which can "
                "hardly be cleaned. If the columns are your signals, as in a recording's "
                "channels, transpose them (signals.T, --columns).",
                stacklevel=4,
            )
        if model.mixture is not None:
            _warn_if_doubtful(form, model.confidence, rows)
        elif (self.noise is None or isinstance(self.noise, str)) and not looks_transposed:
            warnings.warn(
                "No noise was found in the signals, so they are unchanged. If they do hold noise, "
                "give its standard deviation (noise=, --noise) or a stretch of the noise alone "
                "(noise_sample=, --noise-sample).",
                stacklevel=4,
            )
        levels = _noise_levels(form, model.confidence, rows)
        choices = self._describe(levels) | model.choices()
        choices["centered"] &= len(form.measured) > 1
        return Learned(model.apply, model.window, levels, choices)

    def _project(
        self,
        rows: np.ndarray,
        grid: Grid,
        count: int,
        windows: tuple[Window, ...],
        levels: np.ndarray | None,
    ) -> Learned:
        unit = unit_of(rows)
        rows = rows / unit
        find = pca_function(self.method)
        window, options = windows if windows[1:] else windows[0], self.method_options or {}
        _, vectors = find(
            rows.reshape(-1, *grid.shape), count, window, center=self.center, **options
        )
        mean = rows.mean(axis=0) if self.center else np.zeros(rows.shape[1])
        model = Projection(vectors, mean, windows, unit, grid)
        return Learned(model.apply, window, levels, self._describe(levels) | model.choices())

    def _describe(self, levels: np.ndarray | None) -> dict[str, Any]:
        choices: dict[str, Any] = {"method": self.method, "noise": None}
        choices["centered"] = bool(self.center)
        if levels is not None:
            top = float(levels.max())
            choices["noise"] = top and top * math.sqrt(np.mean((levels / top) ** 2))
            if np.ptp(levels):
                choices["noise_levels"] = levels.tolist()
        return choices


def _is_auto(setting: object) -> bool:
    return isinstance(setting, str) and setting == "auto"


def _noise_levels(form: StandardForm, confidence: float, rows: np.ndarray) -> np.ndarray:
    """The standard deviation that was acted on, in each part of each row."""
    return form.levels * math.sqrt(confidence / parts_of(rows)) * form.unit


def _warn_if_doubtful(form: StandardForm, confidence: float, rows: np.ndarray) -> None:
    most, doubted = (
        v / math.sqrt(parts_of(rows)) * form.unit for v in (form.levels.max(), form.doubted)
    )
    if doubted:
        warnings.warn(
            "The louder signals are also the rougher ones. That may be detail, or noise with a "
            f"standard deviation of up to {doubted:.2g}. To be safe, all are taken to have the "
            f"quiet signals' {most:.2g}. If the noise does differ, as with different gains, give "
            "noise='each' (--noise each).",
            stacklevel=4,
        )
    if confidence >= DOUBTFUL or doubted:
        return
    warnings.warn(
        "The noise can't be told from fine detail: the signals are too short or too rough, or the "
        f"noise is not white. White noise in them has a standard deviation of at most {most:.2g}. "
        f"It may be far less, so only {confidence:.0%} of what looked like noise was removed. If "
        "you know the standard deviation, give it (noise=, --noise), or give a stretch of the "
        "noise alone (noise_sample=, --noise-sample).",
        stacklevel=4,
    )


def denoise(
    signals: SignalsLike,
    components: Components = "auto",
    window: WindowsLike = "auto",
    *,
    noise: ArrayLike | None = None,
    noise_sample: ArrayLike | None = None,
    center: bool = True,
    method: str = "exact",
    **method_options: Any,
) -> np.ndarray:
    """Removes the noise from a set of signals, or from one recording.

    By default everything is chosen from the noisy signals: Harmoniq's filter is mixed with filters
    that adapt to each signal, in the shares that leave the least estimated error. With both
    `components` and `window` given, the result is the paper's projection. With one of them, the
    other is chosen for that projection.

    Args:
        signals: One real or complex signal a row, a single signal, an `Ensemble`, or a stack of
            images of shape `(m, height, width)`. The default takes each image as one long row, and
            a projection shifts it along both axes.
        components: How many principal components to keep, or `auto`.
        window: The shifts to average over: a `Window`, its name, such as `paper`, or `auto`.
            None is the paper's too. For images, one serves both axes, or give a pair.
        noise: The noise's standard deviation, for complex signals in each part: one number, or one
            for each signal. By default it is estimated. `each` or `same` has it estimated for each
            signal apart, or once for all.
        noise_sample: A stretch of the noise alone, or several in rows, for noise that is not
            white, such as rumble or hum. It should be many times as long as a period of the hum.
            It gives the noise's level too, unless `noise` does.
        center: Whether to take the mean signal out first, and put it back after.
        method: How to find the components: `exact`, `shots` or `qpca`. The last two choose nothing:
            for them `auto` means 3 components and the paper's window.
        **method_options: Further arguments of `pca_from_shots` or `quantum_pca`.

    Returns:
        The cleaned signals, in their own shape and units, and real if they came real.

    Raises:
        ValueError: If the signals or the settings are malformed.

    Example:
        >>> clean, noisy = (hq.generate_signals(6, 8, noise=s, seed=1) for s in (0, 0.1))
        >>> cleaned = hq.denoise(noisy)
        >>> print(np.linalg.norm(cleaned - clean) < np.linalg.norm(noisy - clean) / 2)
        True
    """
    rows = check_signals(signals)
    settings = DenoisingSettings(
        components, window, noise, noise_sample, center, method, method_options
    )
    return in_shape_of(signals, settings.learn(rows, grid_of(signals)).apply(rows))
