"""Strategy `qft`: X^x = QFT^-1 Z^x QFT on a path of n qubits, with no ancilla and no SWAP."""

from __future__ import annotations

from transpile.one_qubit import HADAMARD, Clock
from transpile.program import Program, Single, cnot, flip_by_bit, inverse, z_by_bits
from transpile.strategies.fourier import banded_error_bound, banded_qft, path_qft
from transpile.strategies.shift import Shift, clock


def qft_shift(n: int, gateset: str = "cz") -> Shift:
    """W(x, z) in `2n^2 - 2n - 1` CZ at depth `8n - 12` or less, for n >= 3.

    The lowest bit only flips, so its controlled phases in the two transforms merge into one set,
    which adds its carry to the upper bits. It therefore crosses the path once: it enters on wire 0,
    ahead of the most significant bit, and leaves on the last wire.
    """
    path = tuple(range(n))
    if n <= 2:
        return Shift(_short_shift(n) + clock(path), path, path, path)
    upper = path[1:]
    program = path_qft(upper, gateset)
    # The upper bits gain x >> 1, which is x / 2 less half the lowest bit of x.
    for index, wire in enumerate(upper):
        program.append(Single(wire, Clock("x", index + 2)))
        program.append(z_by_bits(wire, 0, (0, -(2.0 ** -(index + 1)))))
    program += inverse(path_qft(path, gateset, carry_in=True))
    program += flip_by_bit(path[-1], 0) + clock(path)
    return Shift(program, (*upper, 0), path, path)


def _short_shift(n: int) -> Program:
    if n == 1:
        return flip_by_bit(0, 0)
    controlled_z = [z_by_bits(0, 0, (0, 0.5)), z_by_bits(1, 0, (0, 0.5))]
    parity_phase = [*cnot(1, 0), z_by_bits(0, 0, (0, -0.5)), *cnot(1, 0)]
    carry = [Single(0, HADAMARD), *controlled_z, *parity_phase, Single(0, HADAMARD)]
    return carry + flip_by_bit(0, 1) + flip_by_bit(1, 0)


def approximate_qft_shift(n: int, reach: int) -> Shift:
    """W(x, z) in place, without the controlled phases of bits more than `reach` apart."""
    path = tuple(range(n))
    transform = banded_qft(path, reach)
    program = transform + clock(path[::-1], "x") + inverse(transform) + clock(path)
    return Shift(program, path, path, path, error_bound=min(2.0, 2 * banded_error_bound(n, reach)))
