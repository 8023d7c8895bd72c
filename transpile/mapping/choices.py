"""Maps a user's circuit in each promising way, and keeps the best."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from transpile.constructions.short_carry import Displacement
from transpile.constructions.strategies import STRATEGIES
from transpile.device.chip import Chip
from transpile.mapping.mapper import Mapped, map_anywhere
from transpile.mapping.sites import SiteBuilder
from transpile.options import CompilerOptions
from transpile.placement.room import DoesNotFitError, describe_pieces
from transpile.recognition.patterns import ShiftPattern, operation_wires, written_out
from transpile.recognition.reading import Reading
from transpile.search.candidates import Candidate, assess, choose_best, merit
from transpile.search.shift_room import place_shifts, too_few_qubits
from transpile.search.shift_search import shorten_carries
from transpile.simplification.passes import simplify

_SHORT_SHIFT = 3


def best_mapping(
    chip: Chip,
    options: CompilerOptions,
    reading: Reading,
    measured: Sequence[int],
) -> Candidate:
    """Returns the best estimate among the ways to build its shifts.

    Args:
        chip: The chip.
        options: The user's options.
        reading: The circuit on wires, with its shifts found.
        measured: The positions, among the circuit's sorted qubits, of those that are measured.
    """
    budget = options.qubit_budget(len(chip.free))
    if cause := too_few_qubits(chip, reading.width, options):
        raise DoesNotFitError(f"The circuit does not fit on {chip.name}. {cause}")
    shifts = [len(op.wires) for op in reading.operations if isinstance(op, ShiftPattern)]
    joining = sum(len(operation_wires(op)) > 1 for op in reading.operations)

    def assessed(mapped: Mapped) -> Candidate:
        read_out = [mapped.block.outputs[position] for position in measured]
        names = [name for name in (*STRATEGIES, "network", "routed") if name in mapped.methods]
        found = assess(
            mapped.block, chip, options, len(reading.ends), "+".join(names or ["routed"]), read_out
        )
        return found.with_report(compares_with_paper=shifts == [len(reading.ends)] and joining == 1)

    ours, builders = [], site_builders(options)
    for builder in builders[: None if shifts else 1]:
        with contextlib.suppress(DoesNotFitError):
            ours.append(assessed(map_anywhere(chip, budget, reading, builder)))
    if not ours and shifts and builders[0].required:
        place_shifts(chip, max(shifts), options)
        raise DoesNotFitError(
            f"With strategy {options.strategies()[0]!r}, the circuit's shifts do not fit on "
            f"{budget} qubits of {chip.name} beside its other qubits. Allow more qubits, or let "
            "strategy 'auto' choose."
        )
    if shifts and not builders[0].required and (plain := _in_plain_gates(reading)):
        with contextlib.suppress(DoesNotFitError):
            ours.append(assessed(map_anywhere(chip, budget, plain, builders[0])))
    if not ours:
        raise DoesNotFitError(
            f"The circuit does not fit on {chip.name}. Its {len(chip.free)} usable qubits are "
            f"enough, but {describe_pieces(chip) or 'they leave no room to route'}. Qubits that "
            "share gates must lie in one group: name or allow the qubits between them."
        )
    return choose_best(_one_of_each_name(ours))


def spend_tolerance(
    exact: Candidate,
    chip: Chip,
    options: CompilerOptions,
    reading: Reading,
    measured: Sequence[int],
    window: Sequence[Displacement] | None,
) -> Candidate:
    """Maps the circuit again with short carries, and returns that if its estimate is better."""
    shortened, loss, bits = shorten_carries(chip, options, reading, window)
    if shortened is reading:
        return exact
    short = best_mapping(chip, options, shortened, measured)
    short = short.with_loss(loss, carry_bits=bits, loss_is_average=True)
    if merit(short.report) <= merit(exact.report):
        return exact
    return short.with_report(alternatives=(exact.with_report(alternatives=()).report,))


def site_builders(options: CompilerOptions) -> list[SiteBuilder]:
    """One builder for each wanted strategy, which falls back on the others where it has no room."""
    names = options.strategies()
    required = options.strategy != "auto" or options.approximation is not None
    orders = [names[first:] + names[:first] for first in range(len(names))]
    return [SiteBuilder(order, options.approximation, required) for order in orders]


def _in_plain_gates(reading: Reading) -> Reading | None:
    """The circuit with its shifts written out, if they are so short that gates may then merge."""
    shifts = (op for op in reading.operations if isinstance(op, ShiftPattern))
    if not all(isinstance(op.x, int) and len(op.wires) <= _SHORT_SHIFT for op in shifts):
        return None
    return simplify(reading._replace(operations=list(written_out(reading.operations))))


def _one_of_each_name(candidates: list[Candidate]) -> list[Candidate]:
    best: dict[str, Candidate] = {}
    for found in sorted(candidates, key=lambda found: -merit(found.report)):
        best.setdefault(found.report.strategy, found)
    return list(best.values())
