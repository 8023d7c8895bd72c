"""Chooses the strategy and the length of the carry for a shift that stands alone."""

from __future__ import annotations

import collections
import dataclasses
import itertools
from collections.abc import Sequence

import sympy

from transpile.constructions.short_carry import (
    Displacement,
    average_loss,
    carry_lengths,
    carrying_share,
    weights_by_x,
    widened,
    with_waiting_bits,
)
from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.device.tables import tables_of
from transpile.ir.axes import Axes
from transpile.ir.block import Block
from transpile.ir.operations import Operation, shift_operations
from transpile.ir.patterns import ShiftPattern
from transpile.ir.reading import Reading
from transpile.options import CompilerOptions
from transpile.placement.room import DoesNotFitError, Room
from transpile.search.candidates import (
    SUGGESTED_TOLERANCE,
    WORTHWHILE_GAIN,
    Candidate,
    assess,
    choose_best,
    merit,
)
from transpile.search.shift_room import place_each_axis, place_shifts


def best_shift(
    chip: Chip, axes: Axes, options: CompilerOptions, window: Sequence[Displacement] | None
) -> Candidate:
    """Returns the best estimate. Its alternatives are the exact shifts and other strategies."""
    short = _short_shifts(chip, axes, options, window) if window else []
    try:
        needs_all = not short or options.adder_bits(axes, window) == axes
        shifts = place_shifts(chip, axes, options) if needs_all else {}
    except DoesNotFitError:
        if not short:
            raise
        shifts = {}
    best = choose_best(
        [*(_assess(s, chip, options, axes, name, window) for name, s in shifts.items()), *short]
    )
    report = best.report
    if window and not options.tolerance and report.fidelity < 1 - WORTHWHILE_GAIN:
        tolerant = dataclasses.replace(options, tolerance=SUGGESTED_TOLERANCE)
        if short := _short_shifts(chip, axes, tolerant, window):
            return best.compared_with(choose_best(short).report)
    return best


def shorten_carries(
    chip: Chip, options: CompilerOptions, reading: Reading, window: Sequence[Displacement] | None
) -> tuple[Reading, float, int | None]:
    """Gives each shift of a circuit the carry that would be best for it alone.

    Returns:
        The circuit, which is `reading` itself if nothing changed, the sum of the shifts' average
        losses, and the longest of the short carries.
    """
    shifts = [op for op in reading.operations if isinstance(op, ShiftPattern)]
    shorter, loss, carries = {}, 0.0, []
    for shift in shifts:
        own, axes = _values_of(shift, window), (len(shift.wires),)
        if options.adder_bits(axes, own) != axes:
            shorter[shift] = dataclasses.replace(shift, wires=shift.wires[-1:])
        elif options.tolerance:
            share = dataclasses.replace(options, tolerance=options.tolerance / len(shifts))
            report = best_shift(chip, axes, share, own).report
            if report.carry_bits:
                shorter[shift] = dataclasses.replace(shift, wires=shift.wires[-report.carry_bits :])
                loss += report.tolerance_loss
                carries.append(report.carry_bits)
    if not shorter:
        return reading, 0.0, None
    operations: list[Operation] = []
    for op in reading.operations:
        short = shorter.get(op) if isinstance(op, ShiftPattern) else None
        if short is not None and (short.is_known or len(short.wires) == 1):
            operations += shift_operations(short.wires, short.x)
        else:
            operations.append(short or op)
    return reading._replace(operations=operations), loss, max(carries, default=None)


def carrying_in(reading: Reading, window: Sequence[Displacement] | None) -> float:
    """The mean `carrying_share` of a circuit's shifts."""
    shifts = [op for op in reading.operations if isinstance(op, ShiftPattern)]
    shares = [carrying_share((len(op.wires),), _values_of(op, window)) for op in shifts]
    return sum(shares) / max(len(shares), 1)


def _values_of(
    shift: ShiftPattern, window: Sequence[Displacement] | None
) -> Sequence[Displacement] | None:
    """How likely each value of a shift is, if each of the user's in it is drawn from the window."""
    parts = shift.time_shifts
    if parts and (window is None or None in parts):
        return None
    fixed = sympy.expand_mul(shift.x - sum(k * x for x, k in parts.items() if x is not None))
    weights = {int(fixed): 1.0}
    for multiple in parts.values():
        sums: dict[int, float] = collections.defaultdict(float)
        for (total, p), (x, q) in itertools.product(
            weights.items(), weights_by_x(window or ()).items()
        ):
            sums[total + multiple * x] += p * q
        weights = sums
    return [Displacement(x, 0, weight) for x, weight in weights.items()]


def _short_shifts(
    chip: Chip, axes: Axes, options: CompilerOptions, window: Sequence[Displacement]
) -> list[Candidate]:
    """For each strategy, its best shift on fewer bits than all that is within the tolerance."""
    budget, found = options.qubit_budget(len(chip.free)), []
    moving = options.adder_bits(axes, window)
    short = carry_lengths(axes, window) if options.tolerance else ()
    lengths = [*(bits for bits in short if bits < max(moving)), *[None] * (moving != axes)]
    has_adder = max(moving) > 1
    for name in options.strategies() if has_adder else ["qft"]:
        tried: list[Candidate] = []
        for bits in lengths:
            if (loss := average_loss(axes, bits, window) if bits else 0) > options.tolerance:
                continue
            low = tuple(min(n, bits or n) for n in moving)
            room = Room(chip, budget - (sum(axes) - sum(low)), waiting=sum(axes) - sum(low))
            if not (shifts := place_each_axis(room, low, name, options)):
                break
            block = _beside_quiet_qubits(chip, shifts, axes)
            noisy = _assess(block, chip, options, axes, name if has_adder else "phases", window)
            tried.append(noisy.with_loss(loss, carry_bits=bits, loss_is_average=bool(bits)))
            # A longer carry has more noise, even if it lost nothing.
            if merit(noisy.report) <= max(merit(one.report) for one in tried):
                break
        found += [max(tried, key=lambda one: merit(one.report))] if tried else []
    return found


def _beside_quiet_qubits(chip: Chip, low: Sequence[Block], axes: Axes) -> Block:
    """The waiting bits take no gates, so they go on the qubits that keep a state the longest."""
    usage = Usage.of_block(with_waiting_bits(low[0], [-1]), chip)
    losses = usage.wire_loss(-1, tables_of(chip).rates).tolist()
    free = set(chip.free).difference(*(shift.wires() for shift in low))
    return widened(low, axes, sorted(free, key=lambda qubit: (losses[qubit], qubit)))


def _assess(
    block: Block,
    chip: Chip,
    options: CompilerOptions,
    axes: Axes,
    name: str,
    window: Sequence[Displacement] | None,
) -> Candidate:
    carrying = carrying_share(axes, window)
    return assess(block, chip, options, sum(axes), name, carrying=carrying).with_axes(axes)
