"""Strategy `qft`: X^x = QFT^-1 Z^x QFT on n qubits, with no ancilla and no SWAP."""

from __future__ import annotations

import numpy as np

from transpile.constructions.blocks import shift_on
from transpile.constructions.fourier import banded_error_bound, banded_qft, path_qft
from transpile.constructions.network_rotations import SHIFT
from transpile.constructions.searched import networks_for
from transpile.constructions.strategies.base import Strategy
from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.one_qubit import HADAMARD, Clock
from transpile.ir.program import Program, Single, clock, cnot, flip_by_bit, inverse, z_by_bits
from transpile.native.counting import native_count
from transpile.placement.patches import best_place, losses_on
from transpile.placement.paths import longest_path, place_on_path
from transpile.placement.room import Room


class Qft(Strategy):
    approximates = True

    def place(self, room: Room, n: int, approximation: int | None) -> Block | None:
        if n > room.budget:
            return None
        gateset = room.chip.gateset
        shift = qft_shift(n, gateset)
        searched = _best_searched(room, n)
        if approximation is not None:
            banded = approximate_qft_shift(n, approximation)
            exact = searched[1] if searched else shift
            # An approximation that saves no gate would only add error.
            if native_count(banded.program, gateset) < native_count(exact.program, gateset):
                return place_on_path(room, banded)
        placed = place_on_path(room, shift)
        if not (placed and searched):
            return searched[1] if searched else placed
        usage, pull = Usage.of_block(shift, room.chip), room.pull_on(shift)
        loss = losses_on(room.chip, np.array([placed.path]), usage, pull)[0]
        return searched[1] if searched[0] < loss else placed

    def fewest_qubits(self, n: int) -> int:
        return n

    def largest_register(self, chip: Chip, budget: int) -> int:
        return min(len(longest_path(chip)), budget)


def _best_searched(room: Room, n: int) -> tuple[float, Block] | None:
    found = []
    for network in [] if room.in_order else networks_for(SHIFT, n, room.chip.gateset):
        block = shift_on(network)
        usage, pull = Usage.of_block(block, room.chip), room.pull_on(block)
        if place := best_place(room.chip, network.cells, usage, pull):
            found.append((place[0], block.on(place[1])))
    return min(found, key=lambda one: one[0], default=None)


def qft_shift(n: int, gateset: str = "cz") -> Block:
    """W(x, z) in `2n^2 - 2n - 1` CZ at depth `8n - 12` or less, for n >= 3.

    The lowest bit only flips, so its controlled phases in the two transforms merge into one set,
    which adds its carry to the upper bits. It therefore crosses the path once: it enters on wire 0,
    ahead of the most significant bit, and leaves on the last wire.
    """
    path = tuple(range(n))
    if n <= 2:
        return Block(_short_shift(n) + clock(path), path, path, path)
    upper = path[1:]
    program = path_qft(upper, gateset)
    # The upper bits gain x >> 1, which is x / 2 less half the lowest bit of x.
    for index, wire in enumerate(upper):
        program.append(Single(wire, Clock("x", index + 2)))
        program.append(z_by_bits(wire, 0, (0, -(2.0 ** -(index + 1)))))
    program += inverse(path_qft(path, gateset, carry_in=True))
    program += flip_by_bit(path[-1], 0) + clock(path)
    return Block(program, (*upper, 0), path, path)


def _short_shift(n: int) -> Program:
    if n == 1:
        return flip_by_bit(0, 0)
    controlled_z = [z_by_bits(0, 0, (0, 0.5)), z_by_bits(1, 0, (0, 0.5))]
    parity_phase = [*cnot(1, 0), z_by_bits(0, 0, (0, -0.5)), *cnot(1, 0)]
    carry = [Single(0, HADAMARD), *controlled_z, *parity_phase, Single(0, HADAMARD)]
    return carry + flip_by_bit(0, 1) + flip_by_bit(1, 0)


def approximate_qft_shift(n: int, reach: int) -> Block:
    """W(x, z) in place, without the controlled phases of bits more than `reach` apart."""
    path = tuple(range(n))
    transform = banded_qft(path, reach)
    program = transform + clock(path[::-1], "x") + inverse(transform) + clock(path)
    return Block(program, path, path, path, error_bound=min(2.0, 2 * banded_error_bound(n, reach)))
