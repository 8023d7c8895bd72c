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
from transpile.native.counting import native_cost
from transpile.options import CompilerOptions
from transpile.placement.room import DoesNotFitError
from transpile.rotations.promise import is_promising
from transpile.search.candidates import Candidate, merit
from transpile.simplification.toffolis import FIRST_FORM, FormChoice

# An effort tries all that each lower one does, and so is never worse.
_LEVELS = (2, 4, 8, 15, 30, 60, 125, 250, 500, 1000)
# The router never does this much better than a chip on which all pairs are coupled.
_OUT_OF_REACH = 0.9
# More work does not save a search that loses this many times what the best does.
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

    def mapped(effort: int, searches: bool) -> Candidate | None:
        arguments = (chip, dataclasses.replace(options, effort=effort), reading, start, window)
        with contextlib.suppress(DoesNotFitError):
            exact = best_mapping(*arguments, searches=searches)
            return spend_tolerance(exact, *arguments, searches=searches)
        return None

    searched = None
    if any(isinstance(op, Toffoli) for op in written.operations):
        best, reading = best_with_toffoli_forms(chip, usual, simplified, start, window)
    else:
        reading = simplified(FIRST_FORM)
        if may_search and _is_promising(reading):
            searched = mapped(1, True)
        is_settled = searched and _is_out_of_reach(searched.report, reading, chip)
        best = (
            searched
            if searched and is_settled
            else best_mapping(chip, usual, reading, start, window)
        )
    may_route = best is not searched
    if may_route:
        best = spend_tolerance(best, chip, usual, reading, start, window)
        best = _better(best, searched, searched and merit(searched.report) > merit(best.report))
    for effort in (level for level in _LEVELS if level <= options.effort):
        routed = mapped(effort, False) if may_route else None
        searched = mapped(effort, True) if may_search else None
        for found in (routed, searched):
            best = _better(best, found, found and _is_a_gain(found.report, best.report))
        may_search = searched is not None and _loss(searched) <= _HOPELESS * _loss(best)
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
    gates, depth = native_cost(written_out(reading.operations), chip.gateset)
    return max(report.two_qubit_gates / gates, report.two_qubit_depth / depth) <= _OUT_OF_REACH


def _is_a_gain(new: DepthReport, old: DepthReport) -> bool:
    """Whoever spends more effort expects no figure to get worse."""
    is_better = merit(new) > merit(old) and merit(new, measured=True) >= merit(old, measured=True)
    return is_better and new.two_qubit_gates <= old.two_qubit_gates


def _loss(found: Candidate) -> float:
    return -math.log(merit(found.report) or math.ulp(0))


def _better(old: Candidate, new: Candidate | None, takes_over: object) -> Candidate:
    """The other one joins its alternatives, unless those have its way of building already."""
    if new is None:
        return old
    best, other = (new, old) if takes_over else (old, new)
    reports = (other.with_report(alternatives=()).report, *other.report.alternatives)
    known = {one.strategy for one in (best.report, *best.report.alternatives)}
    further = (one for one in reports if one.strategy not in known)
    return best.with_report(alternatives=(*best.report.alternatives, *further))
