"""Chooses the form of each lone Toffoli gate.

Any of its three wires can take the middle, with which the other two have most of their gates. On a
line it takes seven CZ if that wire stands between the others, and up to ten if not. The gates round
it suggest a form, but only routing shows what that costs. So a short circuit gets a brief route
for each of the choices that look best, and only the winner is mapped.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence

from transpile.constructions.short_carry import Displacement
from transpile.device.chip import Chip
from transpile.ir.operations import written_out
from transpile.ir.program import count_pairs
from transpile.ir.reading import Reading
from transpile.mapping.choices import Start, best_mapping
from transpile.mapping.groups import groups_of
from transpile.mapping.layout import distance
from transpile.native.counting import native_count
from transpile.options import CompilerOptions
from transpile.placement.room import DoesNotFitError
from transpile.routing.trial import Trial, try_routing
from transpile.search.candidates import Candidate
from transpile.simplification.form_costs import COST_OF_A_GATE, Form
from transpile.simplification.toffolis import FormChoice

# In a longer circuit the first forms do as well as any, and a second route is slow.
_MOST_GATES = 64
_MOST_CHOICES = 5
_COST_OF_A_STEP = COST_OF_A_GATE // 2
# One percent fewer gates is worth this many percent more depth.
_GATES_OVER_DEPTH = 6
# A grid has no triangle, so routing adds at least one gate.
_FEWEST_ADDED = 1


def best_with_toffoli_forms(
    chip: Chip,
    options: CompilerOptions,
    simplified: Callable[[FormChoice], Reading],
    start: Start | None,
    window: Sequence[Displacement] | None,
) -> tuple[Candidate, Reading]:
    """Maps what `simplified` gives for the best choice found, and returns that too."""
    place = start.place if start else {}
    offers: list[Sequence[Form]] = []
    nearest: list[Form] = []

    def note_and_choose(forms: Sequence[Form]) -> Form:
        offers.append(forms)
        nearest.append(min(forms, key=lambda form: _steps(chip, place, form)))
        return nearest[-1]

    def reading_for(choice: Sequence[Form]) -> Reading:
        forms = iter(choice)
        return first if list(choice) == nearest else simplified(lambda _: next(forms))

    first = simplified(note_and_choose)
    if not offers or count_pairs(written_out(first.operations)) > _MOST_GATES:
        return best_mapping(chip, options, first, start, window), first
    choices = _choices(offers, lambda f: f.cost + _COST_OF_A_STEP * _steps(chip, place, f))
    if start is not None:
        # A brief route picks its own layout, and so says little about the user's.
        readings = map(reading_for, dict.fromkeys([tuple(nearest), *choices[:_MOST_CHOICES]]))
        return _best_mapped(
            chip, lambda one: best_mapping(chip, options, one, start, window), readings
        )
    readings = map(reading_for, choices[:_MOST_CHOICES])
    best = _most_promising(chip, options.qubit_budget(len(chip.free)), readings) or first
    return best_mapping(chip, options, best, None, window), best


def _choices(
    offers: Sequence[Sequence[Form]], cost_of: Callable[[Form], int]
) -> list[tuple[Form, ...]]:
    """The cheapest form of each, and then one form for all, which suits a circuit that repeats."""
    cheapest = tuple(min(forms, key=cost_of) for forms in offers)
    choices = dict.fromkeys([*zip(*offers, strict=True), cheapest])
    return sorted(choices, key=lambda choice: sum(map(cost_of, choice)))


def _steps(chip: Chip, place: Mapping[int, int], form: Form) -> int:
    if not place.keys() >= {form.inner, form.outer, form.middle}:
        return 0
    return sum(distance(chip, place[w], place[form.middle]) for w in (form.inner, form.outer))


def _best_mapped(
    chip: Chip, mapped: Callable[[Reading], Candidate], readings: Iterable[Reading]
) -> tuple[Candidate, Reading]:
    found = []
    for reading in readings:
        found.append((candidate := mapped(reading), reading))
        unrouted = native_count(written_out(reading.operations), chip.gateset)
        if candidate.report.two_qubit_gates - unrouted <= _FEWEST_ADDED:
            break
    return min(found, key=lambda f: (f[0].report.two_qubit_gates, f[0].report.two_qubit_depth))


def _most_promising(chip: Chip, budget: int, readings: Iterable[Reading]) -> Reading | None:
    found: list[tuple[int, Reading]] = []
    # If the circuit does not fit, its mapping will say why.
    with contextlib.suppress(DoesNotFitError):
        for reading in readings:
            gates, depth, added = _trial(chip, budget, reading)
            found.append((gates**_GATES_OVER_DEPTH * depth, reading))
            if added <= _FEWEST_ADDED:
                break
    return min(found, key=lambda one: one[0])[1] if found else None


def _trial(chip: Chip, budget: int, reading: Reading) -> Trial:
    spare = max(budget - reading.width, 0)
    parts = [Trial(0, 0, 0)] + [
        try_routing(chip, len(group.wires) + spare, written_out(group.operations), group.wires)
        for group in groups_of(reading)
        if group.is_connected
    ]
    gates, depths, added = zip(*parts, strict=True)
    return Trial(sum(gates), max(depths), sum(added))
