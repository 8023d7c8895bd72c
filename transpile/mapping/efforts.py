"""Decides how long to look for a better mapping, and whether by routing or by rotations."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable, Sequence

from transpile.constructions.short_carry import Displacement
from transpile.cost.report import DepthReport
from transpile.device.chip import Chip
from transpile.ir.operations import written_out
from transpile.ir.patterns import ShiftPattern, Toffoli
from transpile.ir.program import Step
from transpile.ir.reading import Reading
from transpile.mapping.choices import Start, best_mapping, spend_tolerance
from transpile.mapping.toffoli_forms import best_with_toffoli_forms
from transpile.native.counting import NativeCost, native_cost
from transpile.options import CompilerOptions
from transpile.placement.room import DoesNotFitError
from transpile.rotations.promise import is_promising
from transpile.search.candidates import Candidate
from transpile.simplification.toffolis import FIRST_FORM, FormChoice

# An effort tries all that each lower one does, and so is never worse.
_LEVELS = (2, 4, 8, 15, 30, 60, 125, 250, 500, 1000)
# Against this share of the burden without any swaps, not even better qubits would save a route.
_OUT_OF_REACH = 0.5
# More work does not save a search that has this many times the best's gates, or its loss.
_HOPELESS = 1.25


def best_with_effort(
    chip: Chip,
    options: CompilerOptions,
    written: Reading,
    simplified: Callable[[FormChoice], Reading],
    start: Start | None,
    window: Sequence[Displacement] | None,
) -> tuple[Candidate, Reading]:
    """Maps what `simplified` makes of a circuit, and returns that reading too."""
    usual = dataclasses.replace(options, effort=1)
    may_search = options.simplify and options.effort >= 1

    def mapped(effort: int, *, searches: bool) -> Candidate:
        arguments = (chip, dataclasses.replace(options, effort=effort), reading, start, window)
        exact = best_mapping(*arguments, searches=searches)
        return spend_tolerance(exact, *arguments, searches=searches)

    def tried(effort: int, *, searches: bool) -> Candidate | None:
        with contextlib.suppress(DoesNotFitError):
            return mapped(effort, searches=searches)
        return None

    may_route = True
    # The search seldom wins on Toffoli gates.
    if any(isinstance(op, Toffoli) for op in written.operations):
        best, reading = best_with_toffoli_forms(chip, usual, simplified, start, window)
        best = spend_tolerance(best, chip, usual, reading, start, window)
    else:
        reading = simplified(FIRST_FORM)
        searched = tried(1, searches=True) if may_search and _is_promising(reading) else None
        if searched is None:
            best = mapped(1, searches=False)
        elif _is_out_of_reach(searched.report, reading, chip):
            best, may_route = searched, False
        else:
            both = (mapped(1, searches=False), searched)
            best = _with_alternative(*sorted(both, key=lambda found: _loss(found, chip)))
    for effort in (level for level in _LEVELS if level <= options.effort):
        routed = tried(effort, searches=False) if may_route else None
        searched = tried(effort, searches=True) if may_search else None
        for found in filter(None, (routed, searched)):
            order = (found, best) if _is_a_gain(found, best, chip) else (best, found)
            best = _with_alternative(*order)
        may_search = searched is not None and not _is_hopeless(searched, best, chip)
    return best, reading


def attempts(options: CompilerOptions, reading: Reading) -> list[tuple[int, bool]]:
    """Each effort to try, and whether by rotations, where no estimate can judge them in turn."""
    found = [(1, False), *[(1, True)] * (options.effort >= 1 and _is_promising(reading))]
    found += [(e, searches) for e in _LEVELS if e <= options.effort for searches in (False, True)]
    return [(effort, searches) for effort, searches in found if options.simplify or not searches]


def _is_promising(reading: Reading) -> bool:
    steps = [op for op in reading.operations if isinstance(op, Step)]
    return is_promising(steps, range(reading.width))


def _is_out_of_reach(report: DepthReport, reading: Reading, chip: Chip) -> bool:
    if any(isinstance(op, ShiftPattern) for op in reading.operations):
        return False
    unrouted = native_cost(written_out(reading.operations), chip.gateset)
    searched = NativeCost(report.two_qubit_gates, report.two_qubit_depth)
    return searched.gates < unrouted.gates and searched.burden <= _OUT_OF_REACH * unrouted.burden


def _is_a_gain(new: Candidate, old: Candidate, chip: Chip) -> bool:
    """Whoever spends more effort expects no figure to get worse."""
    gain = _loss(old, chip) - _loss(new, chip)
    readout = math.log(new.report.readout_fidelity / old.report.readout_fidelity)
    has_no_more_gates = new.report.two_qubit_gates <= old.report.two_qubit_gates
    is_no_worse = new.report.fidelity >= old.report.fidelity
    return gain > max(-readout, 0) and has_no_more_gates and is_no_worse


def _is_hopeless(searched: Candidate, best: Candidate, chip: Chip) -> bool:
    is_longer = searched.report.two_qubit_gates > _HOPELESS * best.report.two_qubit_gates
    return is_longer or _loss(searched, chip) > _HOPELESS * _loss(best, chip)


def _loss(found: Candidate, chip: Chip) -> float:
    """Minus the logarithm of its `merit`, which for a long circuit would round to 0."""
    return found.usage.harm(found.usage.errors(chip)) - math.log1p(-found.report.tolerance_loss)


def _with_alternative(best: Candidate, other: Candidate) -> Candidate:
    """The alternatives keep one report for each way of building."""
    reports = (other.with_report(alternatives=()).report, *other.report.alternatives)
    known = {one.strategy for one in (best.report, *best.report.alternatives)}
    further = (one for one in reports if one.strategy not in known)
    return best.with_report(alternatives=(*best.report.alternatives, *further))
