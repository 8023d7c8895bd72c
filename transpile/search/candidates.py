"""The steps that every placed program goes through: lower, schedule, estimate and choose."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from transpile.cost.buildup import buildup
from transpile.cost.estimate import Usage, fidelities
from transpile.cost.report import DepthReport, report_on
from transpile.cures.decoupling import add_decoupling
from transpile.cures.twirling import with_twirl_slots
from transpile.cures.z_phases import without_z_phases
from transpile.device.chip import Chip, HardwareWarning
from transpile.ir.axes import Axes
from transpile.ir.block import Block
from transpile.native.lowering import to_native
from transpile.native.schedule import Schedule, schedule
from transpile.native.waking import from_zero, with_late_first_pulses
from transpile.options import CompilerOptions

# A report points out a tolerance of this size if it would raise the fidelity by that much.
SUGGESTED_TOLERANCE, WORTHWHILE_GAIN = 0.2, 0.1
# It points out `barriers=False` if that leaves this share of the gates or the depth, or less.
_MUCH_LESS = 0.8


class Candidate(NamedTuple):
    """One way to run a circuit on the chip, with its timing and its cost."""

    block: Block
    layers: Schedule
    usage: Usage
    report: DepthReport

    def with_report(self, **changes: Any) -> Candidate:
        return self._replace(report=dataclasses.replace(self.report, **changes))

    def with_axes(self, axes: Axes) -> Candidate:
        """The paper has no circuit for an image to compare with."""
        return self if len(axes) == 1 else self.with_report(axes=axes, compares_with_paper=False)

    def with_loss(self, loss: float, **changes: Any) -> Candidate:
        """Adds the infidelity that an approximation costs on a perfect machine."""
        fidelity = self.report.noise_fidelity * (1 - loss)
        if (unloaded := self.report.fidelity_from_zero) is not None:
            changes["fidelity_from_zero"] = unloaded / (1 - self.report.tolerance_loss) * (1 - loss)
        return self.with_report(tolerance_loss=loss, fidelity=fidelity, **changes)

    def compared_with(self, tolerant: DepthReport, gain: float = WORTHWHILE_GAIN) -> Candidate:
        """Notes what `SUGGESTED_TOLERANCE` would reach, if it gains at least this much."""
        if tolerant.fidelity < self.report.fidelity + gain:
            return self
        return self.with_report(suggestion=(SUGGESTED_TOLERANCE, tolerant.fidelity))

    def compared_without_barriers(self, other: Candidate) -> Candidate:
        """Notes what the same circuit takes without its barriers, if that is much less."""
        kept, free = ((r.two_qubit_gates, r.two_qubit_depth) for r in (self.report, other.report))
        saves = any(b <= min(_MUCH_LESS * a, a - 2) for a, b in zip(kept, free, strict=True))
        if saves and merit(other.report) > merit(self.report):
            return self.with_report(without_barriers=free)
        return self


def assess(
    block: Block,
    chip: Chip,
    options: CompilerOptions,
    n: int,
    strategy: str,
    measured: Collection[int] = (),
    *,
    shift: Usage | None = None,
    purity: float = 1.0,
    carrying: float = 0.0,
) -> Candidate:
    """Schedules a placed block and reports on it.

    Args:
        block: The block.
        chip: The chip.
        options: The user's options.
        n: The report's number of bits.
        strategy: The report's name for it.
        measured: The wires that are read; by default, all its outputs.
        shift: For a whole shot, the usage of the shift inside it.
        purity: How near to a product state its register is, as `purity_of` gives it.
        carrying: How large its shifts are, as `carrying_share` gives it.
    """
    layers = _decoupled(_scheduled(block, chip, options), chip, options)
    usage = Usage.of(block, layers, chip, measured or block.outputs)
    usage = usage.around(shift or usage, purity, carrying)
    return Candidate(block, layers, usage, report_on(block, layers, usage, chip, n, strategy))


def assess_circuit(
    block: Block,
    chip: Chip,
    options: CompilerOptions,
    n: int,
    strategy: str,
    measured: Collection[int],
    *,
    wakes_late: bool,
    entangles: bool,
    carrying: float,
) -> Candidate:
    """As `assess`, for a user's circuit. It starts from |0...0> if it measures, and else it may.

    If it `entangles`, its coherent errors are traced. Otherwise it is estimated as a shift on a
    product state, whose fitted shares include them.
    """
    layers = _scheduled(block, chip, options)
    if wakes_late:
        layers = with_late_first_pulses(layers, block.outputs)
    layers = _decoupled(from_zero(layers) if measured else layers, chip, options)
    factor = buildup(layers, chip) if entangles else 1.0

    def usage_of(layers: Schedule) -> Usage:
        usage = Usage.of(block, layers, chip, measured or block.outputs).with_buildup(factor, chip)
        return dataclasses.replace(usage, purity=usage.purity * (not entangles), carrying=carrying)

    usage = usage_of(layers)
    unloaded = usage if measured else usage_of(from_zero(layers))
    found = Candidate(block, layers, usage, report_on(block, layers, usage, chip, n, strategy))
    return found.with_report(
        initial_state="zero" if measured else "entangled" if entangles else "product",
        fidelity_from_zero=fidelities(unloaded, chip, len(block.outputs))["fidelity"],
    )


def _scheduled(block: Block, chip: Chip, options: CompilerOptions) -> Schedule:
    native = to_native(block.program, chip.gateset)
    if options.twirl:
        native = with_twirl_slots(native)
    if options.z_phases:
        native = without_z_phases(native, chip, options.z_phases)
    return schedule(native, chip.gateset, block.inputs, block.outputs)


def _decoupled(layers: Schedule, chip: Chip, options: CompilerOptions) -> Schedule:
    if options.decouple:
        # A flip would turn a gate's Z phases against their corrections.
        add_decoupling(layers, chip, through_gates=chip.gateset == "cz" and not options.z_phases)
    return layers


def merit(report: DepthReport, *, measured: bool = False) -> float:
    """What candidates are ranked by. Unlike `fidelity`, it has no floor to blur their order."""
    readout = report.readout_fidelity if measured else 1
    return report.gate_fidelity * report.idle_fidelity * readout * (1 - report.tolerance_loss)


def choose_best(candidates: Iterable[Candidate]) -> Candidate:
    """Returns the candidate with the best estimate, with the others as its alternatives."""
    ranked = sorted(candidates, key=lambda candidate: -merit(candidate.report))
    # Equal errors harm a product state less than one that a searched network has entangled.
    alike = (one for one in ranked if one.report.tolerance_loss == ranked[0].report.tolerance_loss)
    best = max(alike, key=lambda candidate: candidate.report.fidelity)
    others = (one for one in ranked if one is not best)
    return best.with_report(alternatives=tuple(other.report for other in others))


def warn_about(report: DepthReport, *, noisy: bool = True) -> None:
    """Without noise, only false peaks matter, whose warning is the last."""
    for message in report.warnings if noisy else report.warnings[-1:] * bool(report.false_peaks):
        warnings.warn(message, HardwareWarning, stacklevel=4)
