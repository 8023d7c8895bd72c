"""The whole pipeline: encoding, channel, PCA by any method, and denoising."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from harmoniq_cirq._limits import check_choice, check_noise
from harmoniq_cirq.analysis.denoising.automatic import SoftFilters, learn_filters
from harmoniq_cirq.analysis.denoising.noise import estimate_noise_variance
from harmoniq_cirq.analysis.denoising.projection import Projection, choose_projection
from harmoniq_cirq.analysis.pca import check_components
from harmoniq_cirq.analysis.window import Window, window_or_paper
from harmoniq_cirq.pca_methods import PCA_METHODS, pca_function
from harmoniq_cirq.signals.encoding import check_distinct, check_signals, qubits_for, unit_of

Components = int | Literal["auto"]
WindowChoice = Window | Literal["auto"] | None

_PARAMETERS = ("components", "window", "noise", "center", "method", "method_options")


class Denoiser:
    """Learns from a few noisy signals how to clean them and others, in scikit-learn's manner.

    Attributes:
        mean_: The fitted signals' mean, or zeros without centring.
        noise_: The noise's standard deviation, given or estimated; None if it was not needed.
        window_: The window; of a mix of windows, the one with the largest share.
        choices_: What was chosen, as plain data.
    """

    def __init__(
        self,
        components: Components = "auto",
        window: WindowChoice = "auto",
        *,
        noise: float | None = None,
        center: bool = True,
        method: str = "exact",
        method_options: Mapping[str, Any] | None = None,
    ) -> None:
        """Stores the settings, which `fit` checks.

        With both `components` and `window` given, the result is the paper's projection. With one,
        the other is chosen for that projection. With neither, the windows, soft weights and the
        treatment of the mean and of the ends are all chosen.

        Args:
            components: How many principal components to keep, or `auto`.
            window: A window, None for the paper's, or `auto`.
            noise: The noise's standard deviation, for complex signals in each part. By default
                it is estimated.
            center: Whether to take the mean signal out first, and put it back after.
            method: `exact`, `shots` or `qpca`. The last two choose nothing: for them `auto` means
                3 components and the paper's window.
            method_options: Further arguments of `pca_from_shots` or `quantum_pca`.
        """
        self.components = components
        self.window = window
        self.noise = noise
        self.center = center
        self.method = method
        self.method_options = method_options

    def fit(self, signals: ArrayLike, y: object = None) -> Self:
        """Learns from noisy signals, one a row. `y` is ignored."""
        self._check_settings()
        rows = check_signals(signals)
        if self.center:
            check_distinct(rows)
        unit = unit_of(rows)
        rows = rows / unit
        mean = rows.mean(axis=0) if self.center else np.zeros(rows.shape[1])
        count, window = self._fixed_settings(qubits_for(rows.shape[1]))

        model: SoftFilters | Projection
        if count is not None and window is not None:
            model, variance = self._project(rows, mean, count, window), None
        elif count is None and window is None:
            variance = self._noise_variance(rows, unit)
            model = learn_filters(rows, variance, self.center)
        else:
            variance = self._noise_variance(rows, unit)
            chosen = self._choose_missing(rows - mean, variance, count, window)
            model = self._project(rows, mean, *chosen)

        self._model, self._unit = model, unit
        self.window_ = model.window
        self.mean_ = mean * unit
        self.noise_ = None if variance is None else math.sqrt(variance / _parts(rows)) * unit
        self.choices_ = {"method": self.method, "noise": self.noise_, "centered": bool(self.center)}
        self.choices_ |= model.choices()
        return self

    def _check_settings(self) -> None:
        check_choice("method", self.method, PCA_METHODS)
        if self.noise is not None:
            check_noise(self.noise)
        if self.method == "exact" and self.method_options:
            raise ValueError(
                f"Method 'exact' takes no {', '.join(self.method_options)}. Leave it out."
            )

    def _fixed_settings(self, n: int) -> tuple[int | None, Window | None]:
        """The number of components and the window, each None if it is to be chosen."""
        count = None if self.components == "auto" else check_components(self.components, 1 << n)
        window = None if self.window == "auto" else window_or_paper(self.window, n)
        if self.method == "exact":
            return count, window
        return count or min(3, 1 << n), window or Window.paper(n)

    def _noise_variance(self, rows: np.ndarray, unit: float) -> float:
        if self.noise is None:
            return estimate_noise_variance(rows)
        return _parts(rows) * min(self.noise / unit, 1e100) ** 2

    def _choose_missing(
        self, centered: np.ndarray, variance: float, count: int | None, window: Window | None
    ) -> tuple[int, Window]:
        noise = math.sqrt(max(variance, 1e-12 * float(np.var(centered)), 1e-200))
        return choose_projection(centered / noise, len(centered) - self.center, count, window)

    def _project(
        self, rows: np.ndarray, mean: np.ndarray, count: int, window: Window
    ) -> Projection:
        find = pca_function(self.method)
        _, vectors = find(rows, count, window, center=self.center, **(self.method_options or {}))
        return Projection(vectors, mean, window)

    def transform(self, signals: ArrayLike) -> np.ndarray:
        """Returns the signals cleaned, in their own shape and units, and real if they came real."""
        if not hasattr(self, "_model"):
            raise ValueError("This Denoiser has learned nothing yet. Call fit first.")
        rows = check_signals(signals)
        if rows.shape[1] != len(self.mean_):
            raise ValueError(
                f"This Denoiser was fitted to length {len(self.mean_)}, not {rows.shape[1]}. "
                "Fit another for these signals."
            )
        cleaned = self._model.apply(rows / self._unit - self.mean_ / self._unit) * self._unit
        return (cleaned if np.iscomplexobj(rows) else cleaned.real).reshape(np.shape(signals))

    def fit_transform(self, signals: ArrayLike, y: object = None) -> np.ndarray:
        return self.fit(signals).transform(signals)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _PARAMETERS}

    def set_params(self, **params: Any) -> Self:
        for name, value in params.items():
            check_choice("parameter", name, _PARAMETERS)
            setattr(self, name, value)
        return self

    def __sklearn_tags__(self) -> Any:
        """Only scikit-learn calls this, so only then is it imported."""
        import sklearn.utils

        target, transformer = sklearn.utils.TargetTags(False), sklearn.utils.TransformerTags()
        return sklearn.utils.Tags(None, target, transformer)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items())
        return f"harmoniq_cirq.Denoiser({settings})"


def _parts(rows: np.ndarray) -> int:
    """Complex noise has its standard deviation in the real and in the imaginary part."""
    return 2 if np.iscomplexobj(rows) else 1


def denoise(
    signals: ArrayLike,
    components: Components = "auto",
    window: WindowChoice = "auto",
    *,
    noise: float | None = None,
    center: bool = True,
    method: str = "exact",
    **method_options: Any,
) -> np.ndarray:
    """Returns the signals cleaned, in their own shape and units. `Denoiser` has the arguments."""
    denoiser = Denoiser(
        components, window, noise=noise, center=center, method=method, method_options=method_options
    )
    return denoiser.fit_transform(signals)
