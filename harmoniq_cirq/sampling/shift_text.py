"""Whether the shift ran, and what it did, in words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from harmoniq_cirq.sampling.estimation.shift_evidence import Share, ShiftEvidence
from transpile import DepthReport

# A verdict must hold by this many standard errors.
_SURE = 4
# A chip's errors lower the share a little, so less than 1 counts as the whole shift.
_WHOLE = 0.75
_RAN, _UNSURE = "the shift ran", "the shots are too few or too noisy to tell if the shift ran"
# The least smoothing worth telling, and the squared steps of a curve that is level.
_NOTICEABLE, _LEVEL = 0.1, 1e-24


def part_seen(basis: str, report: DepthReport) -> str:
    """The part of the shift that can change a basis's counts."""
    return "shift" if basis == "pauli" or "downstream" in report.stages else f"{basis} shift"


def verdict(share: Share | None) -> str:
    if share is None:
        return _UNSURE
    low, high = share.value - _SURE * share.error, share.value + _SURE * share.error
    if low > 2 - _WHOLE:
        return "the shift went further than it should"
    if low > 0:
        return _RAN if high > _WHOLE else "only a part of the shift came through"
    if high < 0:
        return f"{_RAN} backwards"
    return "the shift did not run" if high < _WHOLE else _UNSURE


def shift_sentences(evidence: ShiftEvidence | None, basis: str, report: DepthReport) -> list[str]:
    part = part_seen(basis, report)
    if evidence is None:
        return [
            "Whether the shift ran was not recorded, as the run is from an earlier release, or its "
            "downstream circuit is too large to simulate."
        ]
    if not evidence.has_shifts:
        other = "" if part == "shift" else ", the only part that this basis can see"
        return [f"No shift can be seen, since no shot had a {part}{other}."]
    if not evidence.is_visible:
        return [
            f"No shift can be seen, since these signals' outcomes can't tell the {part} from its "
            "opposite or from a blur."
        ]
    if (share := evidence.share) is None:
        return ["No shift can be seen, since the shots are too few or too noisy."]
    seen = "time and frequency together" if part == "shift" else "all that this basis can see"
    sentence = (
        f"The counts show {share.value:.3f} +- {share.error:.3f} of the intended {part} ({seen})"
    )
    if is_on_the_host(basis, report):
        return [f"{sentence}, but this computer had applied it before loading."]
    return [f"{sentence}, so {verdict(share)}."]


def is_on_the_host(basis: str, report: DepthReport) -> bool:
    return report.strategy == "preshifted" or (report.is_folded and basis != "frequency")


def conclusion(shares: Sequence[Share | None], smoothing: Sequence[tuple[float, float]]) -> str:
    """One sentence on runs whose shift was in gates, with what `smoothing_of` gave for some."""
    if len(verdicts := set(map(verdict, shares))) > 1:
        return "In short, these runs do not all show that the shift ran."
    if verdicts != {_RAN}:
        return f"In short, {verdicts.pop()}."
    sigmas = f"{int(min(one.value / one.error for one in shares if one)):,} standard errors"
    ran = f"In short, the shift ran, as seen at {sigmas}{' or more' * (len(shares) > 1)}"
    if not smoothing:
        return f"{ran}."
    measured, exact = np.mean(smoothing, axis=0)
    if exact < _NOTICEABLE:
        return f"{ran}, but even the exact channel hardly smooths these signals."
    return (
        f"{ran}, and the measured curves are {abs(measured):.0%} "
        f"{'more' if measured < 0 else 'less'} jagged than the signals' own, where the exact "
        f"channel would make them {exact:.0%} less so."
    )


def smoothing_of(
    measured: np.ndarray, errors: np.ndarray, exact: np.ndarray, unshifted: np.ndarray
) -> tuple[float, float]:
    """By what share the steps between neighbouring probabilities shrink: measured, and exactly.

    The steps are taken as a root mean square, without the part that is due to shot noise.
    """

    def squared_steps(curve: np.ndarray) -> float:
        axes = range(curve.ndim)
        return float(sum(((curve - np.roll(curve, 1, axis)) ** 2).sum() for axis in axes))

    from_shots = 2 * measured.ndim * (errors**2).sum()
    after = np.array([max(squared_steps(measured) - from_shots, 0), squared_steps(exact)])
    before = squared_steps(unshifted)
    found, wanted = 1 - np.sqrt(after / before) if before > _LEVEL else (0, 0)
    return float(found), float(wanted)
