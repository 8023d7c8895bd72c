"""Denoising as a scikit-learn transformer."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import validate_data

from harmoniq_cirq._arguments import WrongTypeError
from harmoniq_cirq._limits import check_choice
from harmoniq_cirq.analysis.window import WindowsLike
from harmoniq_cirq.denoising.learning import Components, DenoisingSettings
from harmoniq_cirq.signals.encoding import SignalsLike, check_signals, grid_of, in_shape_of, unit_of


class Denoiser(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Learns from a few noisy signals how to clean them and others: a scikit-learn transformer.

    The arguments are those of `denoise`, and `fit` checks them. Where a method takes `signals`, you
    may also call them `X`, as scikit-learn does.

    Args:
        components: How many principal components to keep, or `auto`.
        window: The shifts to average over: a `Window`, its name, such as `paper`, or `auto`.
        noise: The noise's standard deviation: one number, or one for each signal given to `fit`.
            Where levels differ, `transform` estimates that of each signal which `fit` has not seen.
        noise_sample: A stretch of the noise alone, for noise that is not white.
        center: Whether to take the mean signal out first, and put it back after.
        method: How to find the components: `exact`, `shots` or `qpca`.
        method_options: Further arguments of `pca_from_shots` or `quantum_pca`.

    Attributes:
        mean_: The fitted signals' mean, or zeros without centring.
        noise_: The noise's standard deviation, given or estimated; None if it was not needed. Where
            the signals' levels differ, it is their root mean square. An estimate in doubt is
            lowered to what was treated as noise.
        noise_levels_: That standard deviation for each fitted signal, or None.
        window_: The window; of a mix of windows, the one with the largest share. A projection of
            images has a pair.
        choices_: What was chosen, as plain data.
        n_features_in_: The signals' length.
        feature_names_in_: The names of the columns, if `fit` got a table whose names are all text.

    Example:
        >>> noisy = hq.generate_signals(6, 40, noise=0.1, seed=1)
        >>> denoiser = hq.Denoiser().fit(noisy[:8])
        >>> round(denoiser.noise_, 1), denoiser.transform(noisy[8:]).shape
        (0.1, (32, 64))
    """

    def __init__(
        self,
        components: Components = "auto",
        window: WindowsLike = "auto",
        *,
        noise: ArrayLike | None = None,
        noise_sample: ArrayLike | None = None,
        center: bool = True,
        method: str = "exact",
        method_options: Mapping[str, Any] | None = None,
    ) -> None:
        self.components = components
        self.window = window
        self.noise = noise
        self.noise_sample = noise_sample
        self.center = center
        self.method = method
        self.method_options = method_options

    def fit(self, signals: SignalsLike, y: object = None) -> Self:
        """Learns from noisy signals.

        Args:
            signals: One signal a row, as an array or a DataFrame, or a stack of images.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            This denoiser.
        """
        rows = check_signals(signals)
        settings = {name: getattr(self, name) for name in DenoisingSettings.__dataclass_fields__}
        learned = DenoisingSettings(**settings).learn(rows, grid_of(signals))
        self._apply = learned.apply
        self._columns, self._grid = _columns_of(signals), grid_of(signals)
        validate_data(self, signals if _is_text(self._columns) else rows, skip_check_array=True)
        unit = unit_of(rows)
        self.mean_ = (rows / unit).mean(axis=0) * unit if self.center else np.zeros(rows.shape[1])
        self.window_ = learned.window
        self.noise_ = learned.choices["noise"]
        self.noise_levels_ = learned.noise_levels
        self.choices_ = learned.choices
        return self

    def transform(self, signals: SignalsLike) -> np.ndarray:
        """Cleans signals of the length that was fitted.

        Args:
            signals: One signal a row, or a single signal. A DataFrame must have the columns that
                `fit` saw, in the same order.

        Returns:
            The cleaned signals, in their own shape and units, and real if they came real.
        """
        if not hasattr(self, "_apply"):
            raise NotFittedError("This Denoiser has learned nothing yet. Call fit first.")
        self._check_columns(signals)
        rows = check_signals(signals)
        if (grid := grid_of(signals)) != self._grid:
            raise ValueError(
                f"This Denoiser was fitted to length {self._grid}, not {grid}. "
                "Fit another for these signals."
            )
        return in_shape_of(signals, self._apply(rows))

    def fit_transform(self, signals: SignalsLike, y: object = None) -> np.ndarray:
        """Learns from noisy signals, and cleans them.

        Args:
            signals: One signal a row, as an array or a DataFrame, or a stack of images.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            The cleaned signals.
        """
        return self.fit(signals).transform(signals)

    def _check_columns(self, signals: SignalsLike) -> None:
        """Times and wavelengths are common names, and scikit-learn checks only those of text."""
        columns = _columns_of(signals)
        if columns is None or self._columns is None or columns == self._columns:
            return
        if _is_text(columns) and _is_text(self._columns):
            validate_data(self, signals, reset=False, skip_check_array=True)
        elif set(columns) == set(self._columns):
            raise ValueError(
                "The columns are in another order than in fit, so the samples would be scrambled. "
                "Put them back in that order."
            )

    def set_params(self, **params: Any) -> Self:
        """Changes settings, for the next `fit`.

        Args:
            **params: Any of the constructor's arguments.

        Returns:
            This denoiser.
        """
        for name in params:
            check_choice("parameter", name, tuple(self.get_params(deep=False)))
        return super().set_params(**params)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items())
        return f"harmoniq_cirq.Denoiser({settings})"


def _under_both_names(method: Callable[..., Any]) -> Callable[..., Any]:
    """Lets the first argument be named `signals`, or `X` as in scikit-learn."""

    @functools.wraps(method)
    def call(self: Denoiser, /, *arguments: Any, **named: Any) -> Any:
        given = [named.pop(name) for name in ("signals", "X") if name in named]
        if len(given) + bool(arguments) != 1:
            raise WrongTypeError(
                f"Give {method.__name__} the signals once: as its first argument, as signals=, or "
                "as X=."
            )
        return method(self, *given, *arguments, **named)

    return call


# scikit-learn wraps these when the class is made, and knows only `X`. So ours must go on after.
for _name in ("fit", "transform", "fit_transform"):
    setattr(Denoiser, _name, _under_both_names(getattr(Denoiser, _name)))


def _columns_of(signals: SignalsLike) -> list[Any] | None:
    columns = getattr(signals, "columns", None)
    return None if columns is None else list(columns)


def _is_text(columns: list[Any] | None) -> bool:
    """Whether scikit-learn takes these for feature names."""
    names = columns or [None]
    return all(type(name) is str for name in names) and len(set(names)) == len(names)
