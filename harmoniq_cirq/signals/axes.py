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
_COUNT_NAMES = (
    r"n|i|k|nr|no|num(?:ber)?|#|id|idx|index|seq(?:uence)?|counts?|samples?|steps?|frames?|rows?"
    r"|scans?|days?|years?"
)
_OTHER_AXES = rf"{_COUNT_NAMES}|t|x|points?|bins?|f|[kmg]?hz"
_SPECTRAL_NAMES = (
    r"wave ?(?:length|number)s?|wave|wl|lambda|λ|wellenlänge|(?:raman|chemical) ?shift|m z"
    r"|freq(?:uency)?|(?:binding |kinetic |photon )?energy|2 ?(?:theta|θ)|angle|pixels?"
)
_SPECTRAL_UNITS = r"[nµμu]m|nanomet\w+|microns?|å|angstroms?|cm 1|1 cm|cm ¹|[km]?ev|[kmgt]?hz|ppm"
# A name may go on after a space, as in "Time (s)", "t/ms" or "X_Value".
_IS_TIME = re.compile(rf"(?:{_TIME_NAMES}|x value|x axis)(?: .*)?|(?:.* )?time(?: .*)?")
_IS_AXIS = re.compile(rf"(?:{_OTHER_AXES})(?: .*)?|(?:.* )?(?:{_SECONDS})")
_IS_COUNT = re.compile(rf"(?:{_COUNT_NAMES})(?: .*)?")
_IS_SPECTRAL = re.compile(rf"(?:{_SPECTRAL_NAMES})(?: .*)?|(?:.* )?(?:{_SPECTRAL_UNITS})")
# Times are printed with few digits, which moves each by a part of a step.
_ROUNDING = 0.3
_FEWEST_STEADY = 8
_LONGEST_HOLD = 12


def _plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|#", name.lower()))


def names_a_time(name: str) -> bool:
    return bool(_IS_TIME.fullmatch(_plain(name)))


def names_a_spectral_axis(name: str) -> bool:
    return bool(_IS_SPECTRAL.fullmatch(_plain(name)))


def names_a_count(name: str) -> bool:
    return bool(_IS_COUNT.fullmatch(_plain(name)))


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


def goes_one_way(values: np.ndarray) -> bool:
    return bool((values[1:] > values[:-1]).any() != (values[1:] < values[:-1]).any())


def counts(values: np.ndarray) -> bool:
    """Whether they are whole numbers, each one more than the last."""
    return bool(_are_whole(values[0]) and (np.diff(values) == 1).all())


def moves_steadily(values: np.ndarray) -> bool:
    """Whether they rise or fall throughout, in steps that are mostly like the step before."""
    if len(values) < _FEWEST_STEADY or values.imag.any() or abs(values).max() > 1e100:
        return steps_evenly(values)
    steps = _forward_steps(values)
    back = steps < 0
    # Where the ranges of two detectors overlap, the axis steps back a little.
    only_overlaps = (
        back.mean() <= 0.01
        and not back[[0, 1, -2, -1]].any()
        and -4 * steps[back].sum() < steps[~back].sum()
    )
    return steps_evenly(values) or bool(only_overlaps and _are_alike(steps))


def first_turn(values: np.ndarray) -> int | None:
    """Where values that would otherwise move steadily first go back; or None."""
    if abs(values).max() > 1e100 or moves_steadily(values):
        return None
    steps = _forward_steps(values)
    back = np.flatnonzero(steps < 0)
    return int(back[0]) + 1 if 0 < len(back) <= len(steps) / 25 and _are_alike(steps) else None


def is_nearly_straight(values: np.ndarray) -> bool:
    """Whether they move at much the same pace all along, as a calibrated axis does."""
    paces = abs(np.diff(values[:: max(1, len(values) // 8)]))
    return bool(paces.min() > np.median(paces) / 4)


def restates(values: np.ndarray, axis: np.ndarray) -> bool:
    """Whether they are that axis again, or its wavenumbers, energies or Raman shifts."""
    if np.array_equal(values, axis):
        return True
    if axis.min() < 1e-100 or np.ptp(values) < 1e-100:
        return False
    return bool(abs(np.corrcoef(values, axis.min() / axis)[0, 1]) > 1 - 1e-7)


def _forward_steps(values: np.ndarray) -> np.ndarray:
    steps = np.diff(values.real.astype(float))
    return steps * np.sign(np.sign(steps).sum())


def _are_alike(steps: np.ndarray) -> bool:
    """Tells an axis's steps from the gaps between random numbers that were sorted."""
    moves = np.flatnonzero(steps)
    if len(moves) < _FEWEST_STEADY - 1:
        return False
    small, large = np.sort([steps[moves[1:]], steps[moves[:-1]]], axis=0)
    if len(moves) < 0.95 * len(steps):
        # Rounded coarsely, an axis holds each value equally long, and then moves by one digit.
        holds = np.diff(moves)
        is_regular = (abs(np.diff(holds)) <= 1) & (holds[1:] <= _LONGEST_HOLD)
        return bool(is_regular.mean() >= 0.9 and np.mean(small > 0.9 * large) >= 0.9)
    # Of sorted numbers' gaps, 38% pass the first test and 67% the second.
    is_long = len(moves) >= 100
    return bool(
        np.mean(small > 0.45 * large) >= 0.9 or (is_long and np.mean(small > 0.2 * large) >= 0.85)
    )


def hint_at_other_columns(
    table: np.ndarray, positions: Sequence[int], has_labels: bool, note: Note
) -> None:
    """Points out an outer column that was read as samples, but looks like an axis or labels.

    Args:
        table: The numbers, as they lie in the file.
        positions: Where each of their columns stands in the file.
        has_labels: Whether the rows have their labels, or their axis, already.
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
        elif moves_steadily(values) or (len(values) >= 100 and goes_one_way(values.real)):
            note(f"{start}; it moves steadily, so if it is a time or other axis, use {flag}")


def _are_whole(values: np.ndarray) -> np.ndarray:
    return values == np.round(values)
