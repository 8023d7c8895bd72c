"""The rotations of a dense block of phases and of the shift, which a searched network must run.

Their strings do not depend on the angles, so one plan serves every block of a kind and a size.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping

from transpile.ir.one_qubit import Angle, Clock, Exponent
from transpile.ir.patterns import fourier_steps
from transpile.ir.program import Single, cnot, is_symbolic, z_by_bits
from transpile.rotations.gathering import gather_rotations
from transpile.rotations.strings import Rotation, Rotations, String

# Blocks differ in the gate that each bit but the first and the last gets between its phases with
# earlier bits and those with later ones: none, a Hadamard, or any X rotation.
PHASES, FOURIER, TILTED, SHIFT = "phases", "fourier", "tilted", "shift"


def block_rotations(
    kind: str, n: int, tilts: Mapping[int, float], exponents: Mapping[tuple[int, int], Exponent]
) -> Rotations:
    """A block without the Z rotations by half of each phase, which can run before and after it.

    Args:
        kind: The kind of block.
        n: Its number of bits.
        tilts: If it is tilted, the exponent of X for each inner bit that has one.
        exponents: The exponent of CZ for each pair of bits `i < j` that has one.
    """
    rotations, ends = [], []
    for i in range(n):
        x, z = String(1 << i, 0), String(0, 1 << i)
        if kind == FOURIER and 0 < i < n - 1:
            x, z = z, x
        if kind == TILTED and 0 < i < n - 1 and tilts.get(i):
            rotations.append(Rotation(x, tilts[i]))
        for j in range(i + 1, n):
            parity, t = z.times(String(0, 1 << j)), -exponents.get((i, j), 0) / 2
            if is_symbolic(t):
                rotations.append(Rotation(parity, symbols=((Angle.of(t), False),)))
            elif t:
                rotations.append(Rotation(parity, float(t)))
        ends.append((x, z))
    return Rotations(rotations, ends)


@functools.cache
def shift_rotations(n: int) -> Rotations:
    """Adds `x >> 1` to the upper bits, and the carry of the lowest, which must flip afterwards."""
    upper, lowest = range(n - 1), n - 1
    program = fourier_steps(upper)
    for bit in upper:
        # Here the bit's phase turns by `step` half turns for each 1 that is added.
        step = 2.0 ** (bit + 2 - n)
        program += [Single(bit, Clock("x", n - bit)), *cnot(lowest, bit)]
        program += [z_by_bits(bit, 0, (0, -step / 2)), *cnot(lowest, bit)]
        program.append(z_by_bits(lowest, 0, (0, step / 2)))
    return gather_rotations(program + fourier_steps(upper, inverse=True), range(n))


def any_rotations(kind: str, n: int) -> Rotations:
    """Every rotation that a network of a kind may meet."""
    if kind == SHIFT:
        return shift_rotations(n)
    pairs = itertools.combinations(range(n), 2)
    return block_rotations(kind, n, dict.fromkeys(range(n), 0.3), dict.fromkeys(pairs, 0.3))
