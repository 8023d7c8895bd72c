"""Recognises a time or index axis, and class labels, among the columns of a table."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from harmoniq_cirq.signals.text_rows import Note

_TIME_NAMES = (
    r"(?:(?:elapsed|rel\w*|abs\w*) ?)?times?|time ?stamp|date(?: ?time)?|zeit|temps|tiempo"
)
_SECONDS = r"[mµμunp]s|s|(?:milli|micro|nano)?sec(?:ond)?s?|min(?:ute)?s?|hours?"
_OTHER_AXES = (
    r"t|x|n|i|k|nr|no|num(?:ber)?|#|id|idx|index|seq(?:uence)?|counts?|samples?|points?|steps?"
    r"|frames?|rows?|bins?|scans?|f|[kmg]?hz|days?|years?"
)
_SPECTRAL_NAMES = (
    r"wave ?(?:length|number)s?|wave|wl|lambda|λ|wellenlänge|(?:raman|chemical) ?shift|m z"
    r"|freq(?:uency)?|(?:binding |kinetic |photon )?energy|2 ?(?:theta|θ)|angle|pixels?"
)
_SPECTRAL_UNITS = r"[nµμu]m|nanomet\w+|microns?|å|angstroms?|cm 1|1 cm|cm ¹|[km]?ev|[kmgt]?hz|ppm"
# A name may go on after a space, as in "Time (s)", "t/ms" or "X_Value".
_IS_TIME = re.compile(rf"(?:{_TIME_NAMES}|x value|x axis)(?: .*)?|(?:.* )?time(?: .*)?")
_IS_AXIS = re.compile(rf"(?:{_OTHER_AXES})(?: .*)?|(?:.* )?(?:{_SECONDS})")
_IS_SPECTRAL = re.compile(rf"(?:{_SPECTRAL_NAMES})(?: .*)?|(?:.* )?(?:{_SPECTRAL_UNITS})")
# Times are printed with few digits, which moves each by a part of a step.
_ROUNDING = 0.3
_FEWEST_STEADY = 8


def _plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|#", name.lower()))


def names_a_time(name: str) -> bool:
    return bool(_IS_TIME.fullmatch(_plain(name)))


def names_a_spectral_axis(name: str) -> bool:
    return bool(_IS_SPECTRAL.fullmatch(_plain(name)))


def names_an_axis(name: str) -> bool:
    """Whether this name or unit could be an axis's, though it might as well be a signal's."""
    return (
        names_a_time(name) or names_a_spectral_axis(name) or bool(_IS_AXIS.fullmatch(_plain(name)))
    )


def rises_evenly(values: np.ndarray) -> bool:
    """Whether at least three numbers follow each other in even steps, as sample times would."""
    if len(values) < 3 or values.imag.any() or abs(values).max() > 1e100:
        return False
    step = (values[-1] - values[0]).real / (len(values) - 1)
    # Among a few values, chance would pass for rounding.
    allowed = (_ROUNDING if len(values) >= 8 else 1e-4) * step
    return bool(
        step > 0 and abs(values - values[0] - step * np.arange(len(values))).max() < allowed
    )


def steps_evenly(values: np.ndarray) -> bool:
    """The same in either direction, since wavelengths and wavenumbers often fall."""
    return rises_evenly(values) or rises_evenly(-values)


def moves_steadily(values: np.ndarray) -> bool:
    """Whether they only rise or only fall, in steps that are mostly like the step before."""
    if len(values) < _FEWEST_STEADY or values.imag.any() or abs(values).max() > 1e100:
        return steps_evenly(values)
    steps = np.diff(values.real.astype(float))
    steps *= np.sign(steps.sum())
    small, large = np.sort([steps[1:], steps[:-1]], axis=0)
    return steps_evenly(values) or bool(steps.min() >= 0 and np.mean(small > 0.45 * large) >= 0.9)


def hint_at_other_columns(
    table: np.ndarray, positions: Sequence[int], has_labels: bool, note: Note
) -> None:
    """Points out an outer column that was read as samples, but looks like an axis or labels.

    Args:
        table: The numbers, as they lie in the file.
        positions: Where each of their columns stands in the file.
        has_labels: Whether the user has named a column of labels already.
        note: Takes each hint.
    """
    if table.ndim != 2 or min(table.shape) < 2 or table.dtype.kind not in "iufc":
        return
    for column in (0, -1):
        values, flag = table[:, column], f"--label-column {positions[column]}"
        start = f"read column {positions[column] + 1} as samples"
        others = np.delete(table[:64], column, axis=1)
        if not has_labels and _are_whole(values).all() and _are_whole(others).mean() < 0.5:
            axis = " or an axis" * steps_evenly(values)
            note(f"{start}; if its whole numbers are labels{axis}, use {flag}")
        elif moves_steadily(values):
            note(f"{start}; it moves steadily, so if it is a time or other axis, use {flag}")


def _are_whole(values: np.ndarray) -> np.ndarray:
    return values == np.round(values)
