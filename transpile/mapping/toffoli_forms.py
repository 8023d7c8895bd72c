"""Chooses the form of each lone Toffoli gate by where its wires stand.

Any of its three wires can take the middle, with which the other two have most of their gates. On a
line it takes seven CZ if that wire stands between the others, and up to ten if not. Only routing
shows where wires stand, so a short circuit is routed again with what the first route has shown.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence

from transpile.constructions.short_carry import Displacement
from transpile.device.chip import Chip
from transpile.ir.operations import written_out
from transpile.ir.program import count_pairs
from transpile.ir.reading import Reading
from transpile.mapping.choices import Start, best_mapping
from transpile.mapping.layout import distance
from transpile.native.counting import native_count
from transpile.options import CompilerOptions
from transpile.search.candidates import Candidate
from transpile.simplification.toffolis import Form, FormChoice

# In a longer circuit the wires move too often for one layout to tell, and a second route is slow.
_MOST_GATES, _MOST_FOR_EVERY_FORM = 64, 30


def best_with_toffoli_forms(
    chip: Chip,
    options: CompilerOptions,
    simplified: Callable[[FormChoice], Reading],
    start: Start | None,
    window: Sequence[Displacement] | None,
) -> tuple[Candidate, Reading]:
    """Maps what `simplified` gives for the best choice found, and returns that too."""
    tried: list[list[Form]] = []

    def reading_for(choose: FormChoice) -> Reading:
        def noted(forms: Sequence[Form]) -> Form:
            tried[-1].append(choose(forms))
            return tried[-1][-1]

        tried.append([])
        return simplified(noted)

    reading = reading_for(functools.partial(_nearest, chip, start.place if start else {}))
    best = best_mapping(chip, options, reading, start, window)
    if not tried[0] or count_pairs(written_out(reading.operations)) > _MOST_GATES:
        return best, reading
    # A grid has no triangle, so routing adds at least one gate.
    fewest = native_count(written_out(reading.operations), chip.gateset) + 1
    for choose in _other_choices(chip, best, reading):
        if best.report.two_qubit_gates <= fewest:
            break
        other = reading_for(choose)
        if tried[-1] not in tried[:-1]:
            found = best_mapping(chip, options, other, start, window)
            if found.report.two_qubit_gates < best.report.two_qubit_gates:
                best, reading = found, other
    return best, reading


def _other_choices(chip: Chip, first: Candidate, reading: Reading) -> Iterator[FormChoice]:
    ends = dict(zip(reading.outputs, first.block.outputs, strict=True))
    for place in (dict(enumerate(first.block.inputs)), ends):
        yield functools.partial(_nearest, chip, place)
    if count_pairs(written_out(reading.operations)) <= _MOST_FOR_EVERY_FORM:
        yield from (operator.itemgetter(index) for index in range(6))


def _nearest(chip: Chip, place: Mapping[int, int], forms: Sequence[Form]) -> Form:
    if not place.keys() >= set(forms[0]):
        return forms[0]
    return min(forms, key=lambda f: sum(distance(chip, place[w], place[f[2]]) for w in f[:2]))
