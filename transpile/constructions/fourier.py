"""The quantum Fourier transform on a path."""

from __future__ import annotations

import math
from collections.abc import Sequence

from transpile.constructions.networks import parity_network, swap_network
from transpile.ir.one_qubit import HADAMARD, SQRT_X
from transpile.ir.program import Program, Single, cnot, z_by_bits, z_rotation


def path_qft(path: Sequence[int], gateset: str, *, carry_in: bool = False) -> Program:
    """`cirq.qft` on a path, bit reversal included.

    Args:
        path: Neighbouring wires, most significant bit first.
        gateset: The two-qubit gate that the network should suit.
        carry_in: Transform all bits but the last, and let the last subtract 1 from the others if
            it and bit 0 of `x` are set. The last bit ends on `path[0]`.
    """
    transformed = len(path) - carry_in

    def half_phase(wire: int, i: int, j: int, sign: int) -> Single:
        if j < transformed:
            return z_rotation(wire, sign * 2.0 ** (i - j - 1))
        return z_by_bits(wire, 0, (0, -sign * 2.0 ** (i - j)))

    def crossing(a: int, b: int, i: int, j: int) -> Program:
        halves = [half_phase(a, i, j, 1), half_phase(b, i, j, 1)]
        return [*halves, *cnot(a, b), half_phase(b, i, j, -1), *cnot(b, a), *cnot(a, b)]

    hadamards = dict.fromkeys(range(transformed), HADAMARD)
    if gateset == "syc":
        return swap_network(path, hadamards, crossing)
    return parity_network(path, hadamards, half_phase)


def banded_qft(path: Sequence[int], reach: int) -> Program:
    """The QFT without bit reversal, keeping controlled phases of bits up to `reach` apart.

    No bit moves, so a dropped phase saves two CZ, which it would not in `path_qft`. The price is
    a depth of about `2 * reach * n`.
    """
    n = len(path)
    kept = [(i, j) for i in range(n) for j in range(i + 1, min(i + reach + 1, n))]
    program: Program = [z_rotation(path[j], 2.0 ** (i - j - 1)) for i, j in kept]
    program += [z_rotation(wire, 0.5) for wire in path]
    # Wire j holds the parity of bits j - 1 and j until its own turn.
    for j in range(n - 1, 0, -1):
        program += cnot(path[j - 1], path[j])
    for i in range(n - 1):
        last = min(i + reach, n - 1)
        free = cnot(path[i], path[i + 1])
        program += [*free, Single(path[i], SQRT_X)]
        for j in range(i + 1, last + 1):
            program += [*cnot(path[j - 1], path[j]), z_rotation(path[j], -(2.0 ** (i - j - 1)))]
        for j in range(last, i, -1):
            program += cnot(path[j - 1], path[j])
        program.append(z_rotation(path[i], 0.5))
    program += [z_rotation(path[-1], -0.5), Single(path[-1], HADAMARD)]
    return program + [z_rotation(path[i], 2.0 ** (i - j - 1)) for i, j in kept]


def banded_error_bound(n: int, reach: int) -> float:
    """Bounds `banded_qft`'s operator-norm error by the sum of `|1 - exp(i angle)|` it drops."""
    return sum((n - gap) * 2 * math.sin(math.pi / 2 ** (gap + 1)) for gap in range(reach + 1, n))
