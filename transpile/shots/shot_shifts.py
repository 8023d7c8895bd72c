"""The shifts that a whole shot may be built round: each strategy, with each length of carry."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from transpile.constructions.blocks import block_on, networks_for_block, place_network
from transpile.constructions.network_rotations import SHIFT
from transpile.constructions.searched import networks_for
from transpile.constructions.short_carry import (
    carry_lengths,
    exact_loss,
    widened,
)
from transpile.constructions.strategies import strategy_called
from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.axes import Axes, frequency_shift, rolled, side_by_side
from transpile.ir.block import Block
from transpile.ir.one_qubit import HADAMARD, Slot
from transpile.ir.program import Pair, Program, Single, inverse
from transpile.placement.room import Room
from transpile.placement.shapes import Shape, find_shape
from transpile.search.shift_room import place_each_axis, place_shifts
from transpile.shots.block_edges import NOTICEABLE, best_offset, false_peaks
from transpile.shots.shot_request import ShotRequest
from transpile.shots.shot_stages import StageBuilder

# About what noise takes of the fidelity for one more bit of carry.
_LOSS_OF_A_BIT = 0.05


class PlacedShift(NamedTuple):
    """A shift on the chip.

    Attributes:
        strategy: Its name in the report.
        block: Its gates.
        carry_bits: The length of its carry, if that is short.
        loss: The infidelity of a short carry.
        offset: By how much the states are rolled, to keep them off that carry's edges.
        false_peaks: The report's figure of that name.
        is_folded: Whether the states have their time shifts already.
        transform: A searched network for the frequency basis, on the places of the block's path.
    """

    strategy: str
    block: Block
    carry_bits: int | None = None
    loss: float = 0.0
    offset: int = 0
    false_peaks: float = 0.0
    is_folded: bool = False
    transform: Block | None = None


def placed_shifts(builder: StageBuilder) -> Iterator[PlacedShift]:
    """Yields the exact shifts, and then those whose short carry is within the tolerance."""
    chip, options, request = builder.chip, builder.options, builder.request
    if request.window is None or request.is_folded or builder.needs_no_adder:
        name = "folded" if request.is_folded else "phases" if request.window else "preshifted"
        plain = without_time_shift(builder, name)._replace(is_folded=request.is_folded)
        yield plain
        yield from _with_searched_transform(builder, plain)
        return
    lengths = carry_lengths(request.axes, request.window) if options.tolerance else ()
    short = [one for bits in lengths if (one := _short(request, bits)).loss <= options.tolerance]
    is_rough = request.targets.rough_limit is not None
    names = options.strategies()
    if options.adder_bits(request.axes, request.window) != request.axes:
        yield from _placed(builder, names, PlacedShift("", Block([], (), ())))
    if not (is_rough and short):
        for name, block in _exact_shifts(builder):
            # A loader needs the axes' paths joined into one.
            if joined := block if len(request.axes) == 1 else placed_with_its_path(chip, block, 2):
                yield PlacedShift(name, joined)
    for carry in short:
        if not is_rough:
            yield from _placed(builder, names, carry)
            continue
        # The strategy that takes the most qubits usually takes the fewest gates.
        names.sort(key=lambda name: -strategy_called(name).fewest_qubits(request.n))
        yield from itertools.islice(_placed(builder, names, carry), 1)
        if carry.loss < _LOSS_OF_A_BIT:
            return


def without_time_shift(builder: StageBuilder, name: str) -> PlacedShift:
    """The register on a path, with its frequency shift unless the states have that too."""
    request = builder.request
    on_a_path = dataclasses.replace(builder.options, strategy="qft", approximation=None)
    path = place_shifts(builder.chip, (request.n,), on_a_path, in_order=True)["qft"].path
    phases = frequency_shift(path, request.axes)
    return PlacedShift(name, phases if request.window else dataclasses.replace(phases, program=[]))


def _with_searched_transform(builder: StageBuilder, plain: PlacedShift) -> Iterator[PlacedShift]:
    """The same, on a patch of qubits that suits a shorter change to the frequency basis."""
    chip, request, n = builder.chip, builder.request, builder.request.n
    if not builder.transforms_register or len(request.axes) > 1:
        return
    gates = dict.fromkeys(range(n), HADAMARD)
    if found := place_network(chip, networks_for_block(n, gates, chip.gateset), lambda bit: 0):
        _, qubits, network = found
        phases = {(i, j): -(0.5 ** (j - i)) for i, j in itertools.combinations(range(n), 2)}
        transform = block_on(network, gates, phases)
        yield plain._replace(
            block=plain.block.on(dict(zip(plain.block.path, qubits, strict=True))),
            transform=dataclasses.replace(transform, outputs=transform.outputs[::-1]),
        )


def _exact_shifts(builder: StageBuilder) -> Iterator[tuple[str, Block]]:
    chip, axes, options = builder.chip, builder.request.axes, builder.options
    placed = place_shifts(chip, axes, options, in_order=True)
    yield from placed.items()
    # Counts in the time basis hardly feel `ripple`'s dephasing, which the estimate does not know.
    request = builder.request
    if "ripple" in placed and request.basis == "time" and request.downstream is None:
        return
    for name in placed:
        if shifts := _searched(builder, Room(chip, builder.budget), axes, name):
            yield name, side_by_side(shifts)


def _searched(builder: StageBuilder, room: Room, axes: Axes, name: str) -> list[Block]:
    """A searched network is shorter, but a path may suit the loader better, so both are tried."""
    has_any = any(networks_for(SHIFT, n, builder.chip.gateset) for n in axes)
    # The ranking does not count what postselection gains with the ancillas of `ripple`.
    needs_ancillas = builder.request.postselect and len(builder.options.strategies()) > 1
    if name != "qft" or builder.transforms_register or needs_ancillas or not has_any:
        return []
    shifts = place_each_axis(room._replace(in_order=False), axes, name, builder.options)
    return shifts if any(shift.outputs != shift.path for shift in shifts) else []


def _short(request: ShotRequest, bits: int) -> PlacedShift:
    """What a short carry does to the states, before it has a strategy or gates."""
    axes, window, weights = request.axes, request.window or (), request.targets.weights
    chances = weights @ abs(request.targets.states) ** 2
    offset = best_offset(chances, axes, bits, window) if request.may_roll else 0
    states = rolled(request.targets.states, axes, offset) if offset else request.targets.states
    loss = exact_loss(axes, bits, window, states, states, weights)
    peaks = false_peaks(rolled(chances, axes, offset), axes, bits, window)
    return PlacedShift("", Block([], (), ()), bits, loss, offset, peaks * (peaks >= NOTICEABLE))


def _placed(builder: StageBuilder, names: list[str], carry: PlacedShift) -> Iterator[PlacedShift]:
    axes, n = builder.request.axes, builder.request.n
    moving = builder.options.adder_bits(axes, builder.request.window)
    low = tuple(min(bits, carry.carry_bits or bits) for bits in moving)
    room = Room(builder.chip, builder.budget - (n - sum(low)), waiting=n - sum(low), in_order=True)
    for name in names:
        ordered = place_each_axis(room, low, name, builder.options)
        for shifts in filter(None, (ordered, _searched(builder, room, low, name))):
            # The waiting bits get numbers that no qubit has, until the path is placed.
            wide = widened(shifts, axes, range(sum(low) - n, 0))
            if placed := placed_with_its_path(builder.chip, wide, n):
                yield carry._replace(strategy=name, block=placed)


def placed_with_its_path(
    chip: Chip, shift: Block, layers: int, transform: Block | None = None
) -> Block | None:
    """Places a shift together with a stand-in for a loader that works along its path."""
    pairs = list(itertools.pairwise(shift.path))
    loader: Program = []
    for layer in range(layers + 1):
        loader += [step for a, b in pairs[layer % 2 :: 2] for step in _stand_in(a, b)]
    after = transform.on(shift.path).program if transform else []
    whole = Block(loader + inverse(shift.gather) + shift.program + after, (), shift.outputs)
    found = find_shape(chip, Shape(Usage.of_block(whole, chip)))
    return None if found is None else shift.on(found)


def _stand_in(a: int, b: int) -> Program:
    return [Pair(a, b), Single(a, Slot("")), Single(b, Slot(""))]
