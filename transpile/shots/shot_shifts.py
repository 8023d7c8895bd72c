"""The shifts that a whole shot may be built round: each strategy, with each length of carry."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from transpile.constructions.short_carry import (
    carry_lengths,
    exact_loss,
    with_waiting_bits,
)
from transpile.constructions.strategies import strategy_called
from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.one_qubit import Slot
from transpile.ir.program import Pair, Program, Single, clock, inverse
from transpile.placement.room import Room
from transpile.placement.shapes import Shape, find_shape
from transpile.search.shift_room import place_shifts
from transpile.shots.shot_stages import StageBuilder

# About what noise takes of the fidelity for one more bit of carry.
_LOSS_OF_A_BIT = 0.05


class PlacedShift(NamedTuple):
    strategy: str
    block: Block
    carry_bits: int
    loss: float


def placed_shifts(builder: StageBuilder) -> Iterator[PlacedShift]:
    """Yields the exact shifts, and then those whose short carry is within the tolerance."""
    chip, options, request, n = builder.chip, builder.options, builder.request, builder.request.n
    if request.window is None or builder.absorbs_shift:
        on_a_path = dataclasses.replace(options, strategy="qft", approximation=None)
        path = place_shifts(chip, n, on_a_path)["qft"].path
        name, phases = ("phases", clock(path)) if request.window else ("preshifted", [])
        yield PlacedShift(name, Block(phases, path, path, path), n, 0)
        return
    states, weights = request.targets.states, request.targets.weights
    short = [
        (bits, loss)
        for bits in (carry_lengths(n, request.window) if options.tolerance else ())
        if (loss := exact_loss(bits, request.window, states, states, weights)) <= options.tolerance
    ]
    is_rough = request.targets.rough_limit is not None
    if not (is_rough and short):
        for name, block in place_shifts(chip, n, options).items():
            yield PlacedShift(name, block, n, 0)
    names = options.strategies()
    for bits, loss in short:
        if not is_rough:
            yield from _with_short_carry(builder, names, bits, loss)
            continue
        # The strategy that takes the most qubits usually takes the fewest gates.
        names.sort(key=lambda name: -strategy_called(name).fewest_qubits(n))
        yield from itertools.islice(_with_short_carry(builder, names, bits, loss), 1)
        if loss < _LOSS_OF_A_BIT:
            return


def _with_short_carry(
    builder: StageBuilder, names: list[str], bits: int, loss: float
) -> Iterator[PlacedShift]:
    n = builder.request.n
    room = Room(builder.chip, builder.budget - (n - bits), waiting=n - bits)
    for name in names:
        if low := strategy_called(name).place(room, bits, builder.options.approximation):
            # The waiting bits get numbers that no qubit has, until the path is placed.
            wide = with_waiting_bits(low, range(bits - n, 0))
            if placed := placed_with_its_path(builder.chip, wide, n):
                yield PlacedShift(name, placed, bits, loss)


def placed_with_its_path(chip: Chip, shift: Block, layers: int) -> Block | None:
    """Places a shift together with a stand-in for a loader that works along its path."""
    pairs = list(itertools.pairwise(shift.path))
    loader: Program = []
    for layer in range(layers + 1):
        loader += [step for a, b in pairs[layer % 2 :: 2] for step in _stand_in(a, b)]
    whole = Block(loader + inverse(shift.gather) + shift.program, (), shift.outputs)
    found = find_shape(chip, Shape(Usage.of_block(whole, chip)))
    return None if found is None else shift.on(found)


def _stand_in(a: int, b: int) -> Program:
    return [Pair(a, b), Single(a, Slot("")), Single(b, Slot(""))]
