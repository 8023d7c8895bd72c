"""Strategy `ripple`: add x with a carry chain, in a number of gates linear in n.

The wires form a comb. Its spine is the lowest bit, the carries, and the highest bit. Every other
bit is a tooth on the spine wire that its carry goes to:

    helper ---- a_i
      |          |
    ... c_i --- c_(i+1) ...

`c_(i+1)` is the majority of `a_i`, `c_i` and `x_i`, so x enters through one-qubit angles alone.
Its wire holds `c_(i+1) XOR x_(i+1)`. For a small shift of either sign that is mostly 0, which does
not decay while it waits, and it is just what the next bit must gain.

Three things save gates over the textbook chain: the lowest bit stands in for the first carry, the
last carry goes straight into the highest bit, and a bit without a helper takes its sum from the
same CNOTs that clean its carry.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np
import scipy.linalg

from transpile.constructions.strategies.base import Strategy
from transpile.constructions.strategies.qft import qft_shift
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.one_qubit import HADAMARD, SQRT_X
from transpile.ir.program import (
    Pair,
    Program,
    Single,
    clock,
    cnot,
    flip_by_bit,
    inverse,
    move,
    swap,
    wires_of,
    z_by_bits,
)
from transpile.placement.combs import Cell, comb_cells, place_comb, widest_register
from transpile.placement.paths import longest_path, place_on_path
from transpile.placement.room import Room

_walsh_matrix = functools.cache(scipy.linalg.hadamard)


class Ripple(Strategy):
    def place(self, room: Room, n: int, approximation: int | None) -> Block | None:
        if n <= 3:
            return place_on_path(room, short_ripple_shift(n))
        return place_comb(room, n, ripple_shift)

    def fewest_qubits(self, n: int) -> int:
        return n if n < 3 else max(2 * n - 3, 4)

    def largest_register(self, chip: Chip, budget: int) -> int:
        path = min(len(longest_path(chip)), budget)
        return widest_register(chip, budget) or (3 if path >= 4 else min(path, 2))


def ripple_shift(helpers: Sequence[bool]) -> Block:
    """W(x, z) on `n = len(helpers) + 3 >= 4` bits.

    With `h` helpers it takes `2n - 3 + h` wires and `8n - 18 + h` CZ, at depth `6n - 13 - 2h`.
    """
    *cells, top = comb_cells(helpers)
    up: Program = []
    down: Program = []
    carry = 0
    for bit, cell in enumerate(cells, start=1):
        compute, uncompute = _add_bit(bit, carry, cell)
        up, down, carry = up + compute, uncompute + down, cell.spine
    register = (top.spine, top.tooth, *(cell.tooth for cell in reversed(cells)), 0)
    program = up + _add_top_bits(len(cells) + 1, carry, top) + down
    gather = swap(top.spine, top.tooth) + [s for c in cells for s in move(c.tooth, c.spine)]
    path = (top.tooth, top.spine, *(cell.spine for cell in reversed(cells)), 0)
    ancillas = frozenset(wires_of(program)).difference(register)
    program += flip_by_bit(0, 0) + clock(register)
    return Block(program, register, register, path, gather, ancillas=ancillas)


def short_ripple_shift(n: int) -> Block:
    """W(x, z) for n <= 3, on a path. Three bits take one ancilla and 8 CZ."""
    if n < 3:
        return qft_shift(n)
    x, lowest = np.indices((4, 2))
    first_carry = _write_bit(1, [0], 0, (lowest & x) ^ (x >> 1))
    program = first_carry + _add_top_bits(1, 1, Cell(2, 3)) + inverse(first_carry)
    register = (2, 3, 0)
    program += flip_by_bit(0, 0) + clock(register)
    return Block(
        program, register, register, (3, 2, 1), swap(2, 3) + move(0, 1), ancillas=frozenset([1])
    )


def _add_bit(bit: int, carry: int, cell: Cell) -> tuple[Program, Program]:
    """Returns the gates of one bit on the way up the chain and on the way down."""
    # Truth tables over (bits of x, a, wire `carry`). For bit 1 that wire holds a_0.
    shift = 0 if bit == 1 else bit
    x, a, wire = np.indices((8 if bit == 1 else 4, 2, 2))
    own, following = x >> bit - shift & 1, x >> bit - shift + 1
    gain = (wire & x) ^ own if bit == 1 else wire
    stored = (a + own + (gain ^ own)) // 2 ^ following
    controls = [cell.tooth, carry]
    compute = _write_bit(cell.spine, controls, shift, stored)

    def add_gain_held_by(holder: int) -> Program:
        return cnot(holder, cell.tooth) + inverse(_write_bit(holder, [carry], shift, gain[:, 0]))

    if cell.helper is not None:
        compute += _write_bit(cell.helper, [carry], shift, gain[:, 0])
        compute += add_gain_held_by(cell.helper)
        return compute, inverse(_write_bit(cell.spine, controls, shift, stored[x, a ^ gain, wire]))
    if bit == 1:
        # Turning the stored carry into the gain leaves the sign (-1)^(a_0 gain) behind.
        replace = inverse(_write_bit(cell.spine, controls, shift, stored - gain))
        return compute, [
            *replace,
            z_by_bits(carry, 0, gain[:, 0, 1]),
            *add_gain_held_by(cell.spine),
        ]
    return compute, _phase_and_sum(bit, carry, cell, stored, restore=False)


def _add_top_bits(bit: int, carry: int, top: Cell) -> Program:
    """Adds the carry to the two highest bits, in 6 CZ."""
    # With x_i added first, the opening two CZ hold no symbol and merge on Sycamore.
    program = flip_by_bit(top.tooth, bit)
    x, a, wire = np.indices((2, 2, 2))
    program += _phase_and_sum(bit, carry, top, x + (a & wire), restore=True)
    return program + flip_by_bit(top.tooth, bit) + flip_by_bit(top.spine, bit + 1)


def _write_bit(target: int, controls: Sequence[int], shift: int, table: np.ndarray) -> Program:
    """Takes `target` from |0> to `|table[bits of x, *controls]>`, with no phase (Margolus).

    Each CZ reverses the Y rotations before it, so the angles are the table's Walsh coefficients.
    """
    size = 1 << len(controls)
    walsh = table.reshape(-1, size) @ _walsh_matrix(size) / size
    order, gates = ([1, 0], [0]) if size == 2 else ([1, 3, 2, 0], [0, 1, 0])
    program: Program = []
    for step, parity in enumerate(order):
        if step:
            program.append(Pair(controls[gates[step - 1]], target))
        turn = z_by_bits(target, shift, walsh[:, parity])
        program += [Single(target, SQRT_X), turn, Single(target, SQRT_X.conj())]
    return program


def _phase_and_sum(bit: int, carry: int, cell: Cell, flip: np.ndarray, *, restore: bool) -> Program:
    """Flips the spine wire where `flip[bits of x, a, c]` is odd, and adds the carry to the tooth.

    Between Hadamards the flip is a phase, which is a sum of Z rotations on the seven parities of
    the three wires. Without `restore`, the flip must leave the spine in |0>, which saves a CZ.
    """
    spine, tooth = cell.spine, cell.tooth
    exponents = -np.stack([0 * flip, flip], axis=1).reshape(-1, 8) @ _walsh_matrix(8) / 4
    cnots = [(tooth, spine)] * (1 + restore) + [(carry, spine), (spine, tooth)] * 2
    parity = {spine: 4, tooth: 2, carry: 1}
    program: Program = [Single(spine, HADAMARD)]
    program += [z_by_bits(wire, bit, exponents[:, held]) for wire, held in parity.items()]
    visited = set(parity.values())
    for control, target in cnots:
        program += cnot(control, target)
        parity[target] ^= parity[control]
        if parity[target] not in visited:
            visited.add(parity[target])
            program.append(z_by_bits(target, bit, exponents[:, parity[target]]))
    return [*program, Single(spine, HADAMARD)]
