"""Maps a user's circuit in each promising way, and keeps the best."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from transpile.constructions.short_carry import Displacement
from transpile.constructions.strategies import STRATEGIES
from transpile.device.chip import Chip
from transpile.ir.one_qubit import is_diagonal
from transpile.ir.operations import joins_wires, without_patterns
from transpile.ir.patterns import ShiftPattern
from transpile.ir.pauses import in_order_of_time
from transpile.ir.program import Single
from transpile.ir.reading import Reading
from transpile.mapping.fixed_start import map_from, map_in_place
from transpile.mapping.mapper import Mapped, map_anywhere
from transpile.mapping.sites import SiteBuilder
from transpile.native.controlled_phase import linear_in_symbols
from transpile.options import CompilerOptions
from transpile.placement.room import DoesNotFitError, describe_pieces
from transpile.search.candidates import Candidate, assess_circuit, choose_best, merit
from transpile.search.shift_room import place_shifts, too_few_qubits
from transpile.search.shift_search import carrying_in, shorten_carries
from transpile.simplification.passes import simplify

_SHORT_SHIFT = 3
_CLEARLY_BETTER_UP_TO, _NOTICEABLE_SHARE = 8, 0.1
# A path spares product states a little more, so a searched network must win by a margin.
_SHARE_OF_THE_PATHS_LOSS = 0.97
_METHODS = (*STRATEGIES, "network", "rotations", "routed")


class Start(NamedTuple):
    """Where wires start.

    Attributes:
        place: The qubit of each wire, or of some.
        stays: Whether the circuit fits there, so that nothing need move.
        returns: Whether the qubits must be back there in the end.
        is_final: Whether the places are those of the circuit's qubits at its end instead.
    """

    place: Mapping[int, int]
    stays: bool = False
    returns: bool = False
    is_final: bool = False


def best_mapping(
    chip: Chip,
    options: CompilerOptions,
    reading: Reading,
    start: Start | None,
    window: Sequence[Displacement] | None,
    *,
    searches: bool = False,
) -> Candidate:
    """Returns the best estimate among the ways to build the circuit's shifts.

    If it `searches`, its other gates are read as rotations about Pauli strings.
    """
    budget = options.qubit_budget(len(chip.free))
    if cause := too_few_qubits(chip, reading.width, options):
        raise DoesNotFitError(
            f"The circuit does not fit on {chip.name}. {_why_wide(reading)}{cause}"
        )
    position_of = {wire: position for position, wire in enumerate(reading.outputs)}
    measured = [position_of[wire] for found in reading.measurements for wire in found.wires]
    shifts = [len(op.wires) for op in reading.operations if isinstance(op, ShiftPattern)]
    joining = sum(map(joins_wires, reading.operations))

    is_one_shift = shifts == [len(reading.ends)] and joining == 1
    singles = (op.factor for op in reading.operations if isinstance(op, Single))
    has_other_gates = is_one_shift and not is_diagonal(list(singles))
    carrying = carrying_in(reading, window)

    def assessed(mapped: Mapped) -> Candidate:
        read_out = [mapped.block.outputs[position] for position in measured]
        names = [name for name in _METHODS if name in mapped.methods]
        block = mapped.block
        if reading.keeps_symbols_linear:
            block = dataclasses.replace(
                block, program=linear_in_symbols(block.program, chip.gateset)
            )
        found = assess_circuit(
            block,
            chip,
            options,
            len(reading.ends),
            "+".join(names or ["routed"]),
            read_out,
            # A lone shift of data gains nothing by it, and stays as `compile_weyl` has it.
            wakes_late=bool(measured) or has_other_gates or not is_one_shift,
            # The shares for entangled states rank the shifts' strategies no better.
            entangles=bool(joining) and not shifts,
            carrying=carrying,
        )
        return found.with_report(
            compares_with_paper=is_one_shift, has_other_gates=has_other_gates, **reading.tally
        )

    ours, builders = [], site_builders(options, searches=searches)
    for builder in builders[: None if shifts else 1]:
        with contextlib.suppress(DoesNotFitError):
            ours.append(assessed(first := _mapped(chip, budget, reading, builder, start)))
            if not is_one_shift and _may_lose_to_paths(first):
                ordered = dataclasses.replace(builder, in_order=True)
                on_paths = assessed(_mapped(chip, budget, reading, ordered, start))
                if merit(ours[-1].report) < merit(on_paths.report) ** _SHARE_OF_THE_PATHS_LOSS:
                    ours[-1] = on_paths
    if not ours and shifts and builders[0].required:
        place_shifts(chip, (max(shifts),), options)
        raise DoesNotFitError(
            f"With strategy {options.strategies()[0]!r}, the circuit's shifts do not fit on "
            f"{budget} qubits of {chip.name} beside its other qubits. Allow more qubits, or let "
            "strategy 'auto' choose."
        )
    may_merge = options.simplify and shifts and not builders[0].required
    if may_merge and (plain := _in_plain_gates(reading)):
        with contextlib.suppress(DoesNotFitError):
            ours.append(assessed(_mapped(chip, budget, plain, builders[0], start)))
    if not ours and start is not None:
        limit = f"max_qubits is {budget}" if budget < len(chip.free) else "they leave no room"
        raise DoesNotFitError(
            f"The circuit can't be routed on {chip.name} from this layout, since "
            f"{describe_pieces(chip) or limit}. Put the qubits that share gates nearer to each "
            "other, or allow the qubits between them."
        )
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
    start: Start | None,
    window: Sequence[Displacement] | None,
    *,
    searches: bool = False,
) -> Candidate:
    """Maps the circuit again with short carries, and returns that if its estimate is better."""
    shortened, loss, bits = shorten_carries(chip, options, reading, window)
    if shortened is reading:
        return exact
    short = best_mapping(chip, options, shortened, start, window, searches=searches)
    short = short.with_loss(loss, carry_bits=bits, loss_is_average=bool(bits))
    if merit(short.report) <= merit(exact.report):
        return exact
    return short.with_report(alternatives=(exact.with_report(alternatives=()).report,))


def site_builders(options: CompilerOptions, *, searches: bool = False) -> list[SiteBuilder]:
    """One builder for each wanted strategy, which falls back on the others where it has no room."""
    names = options.strategies()
    required = options.strategy != "auto" or options.approximation is not None
    orders = [names[first:] + names[:first] for first in range(len(names))]
    effort = math.ceil(options.effort)
    return [SiteBuilder(o, options.approximation, required, effort, searches) for o in orders]


def _mapped(
    chip: Chip, budget: int, reading: Reading, builder: SiteBuilder, start: Start | None
) -> Mapped:
    if start is None:
        found = map_anywhere(chip, budget, reading, builder)
        if _keeps_its_order(found, reading):
            return found
        # Its swaps cross a moment of waits, or a barrier that several groups share. Its first
        # layout is good all the same.
        start = Start(dict(enumerate(found.block.inputs)))
    if start.stays:
        return map_in_place(chip, reading, start.place)
    found = map_from(
        chip, budget, reading, start.place, builder, returns=start.returns, backward=start.is_final
    )
    if not _keeps_its_order(found, reading):
        raise ValueError(
            "The circuit's barriers span parts of the chip that no usable pair joins, and the "
            "swaps on those parts disagree on their order. Give each part "
            "barriers of its own."
        )
    return found


def _may_lose_to_paths(mapped: Mapped) -> bool:
    """Tells that it has searched networks which matter, and which only the estimate can judge.

    They leave their bits in an order that may cost the other gates more. A large one gains so
    little on real qubits that placement's rough figures may rank it wrongly.
    """
    bits = len(mapped.block.scrambled)
    is_alone = mapped.methods == {"network"} and mapped.cost.gates < bits**2
    if is_alone and bits <= _CLEARLY_BETTER_UP_TO:
        return False
    return bits**2 > _NOTICEABLE_SHARE * mapped.cost.gates


def _keeps_its_order(mapped: Mapped, reading: Reading) -> bool:
    has_stops = reading.tally.get("waits") or reading.tally.get("barriers")
    return not has_stops or in_order_of_time(mapped.block.program) is not None


def _why_wide(reading: Reading) -> str:
    if not (more := len(reading.leftovers)):
        return ""
    return (
        "A processor measures only at the end, so the measurements and resets before that take "
        f"{more} more qubit{'s' * (more > 1)}. "
    )


def _in_plain_gates(reading: Reading) -> Reading | None:
    """The circuit with its shifts written out, if they are so short that gates may then merge."""
    shifts = (op for op in reading.operations if isinstance(op, ShiftPattern))
    if not all(op.is_known and len(op.wires) <= _SHORT_SHIFT for op in shifts):
        return None
    return simplify(reading._replace(operations=without_patterns(reading.operations)))


def _one_of_each_name(candidates: list[Candidate]) -> list[Candidate]:
    best: dict[str, Candidate] = {}
    for found in sorted(candidates, key=lambda found: -merit(found.report)):
        best.setdefault(found.report.strategy, found)
    return list(best.values())
