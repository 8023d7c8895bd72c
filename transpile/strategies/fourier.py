"""The quantum Fourier transform on a path, as networks that visit parities of its bits.

`CZ^t` on two bits is `Z^(t/2)` on each and `Z^(-t/2)` on any wire that holds their parity, and
`H = Z^(1/2) X^(1/2) Z^(1/2)`. So CNOTs only have to bring each pair's parity onto some wire once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from transpile.one_qubit import HADAMARD, SQRT_X
from transpile.program import Program, Single, cnot, z_by_bits, z_rotation


def path_qft(path: Sequence[int], gateset: str, *, carry_in: bool = False) -> Program:
    """`cirq.qft` on a path, bit reversal included.

    Args:
        path: Neighbouring wires, most significant bit first.
        gateset: The two-qubit gate that the network should suit.
        carry_in: Transform all bits but the last, and let the last subtract 1 from the others if
            it and bit 0 of `x` are set. The last bit ends on `path[0]`.
    """
    # An iSWAP takes three SYC, and so does a whole swap with its controlled phase.
    network = _swap_network if gateset == "syc" else _parity_network
    return network(path, len(path) - carry_in)


def _half_phase(wire: int, i: int, j: int, transformed: int, sign: int = 1) -> Single:
    """Half the controlled phase between bits i < j."""
    if j < transformed:
        return z_rotation(wire, sign * 2.0 ** (i - j - 1))
    return z_by_bits(wire, 0, (0, -sign * 2.0 ** (i - j)))


def _parity_network(path: Sequence[int], transformed: int) -> Program:
    """Takes `n^2 - 1` CZ, at depth `4n - 4`. After Klaver et al., arXiv:2408.10907."""
    n = len(path)
    # A bit stands alone on a wire only at the very start and the very end.
    program: Program = [_half_phase(path[j], i, j, transformed) for j in range(n) for i in range(j)]
    program += [z_rotation(wire, 0.5) for wire in path[:transformed]]
    for i in range(transformed):
        program.append(Single(path[0], SQRT_X))
        for p in range(n - 1 - i):
            program += cnot(path[p + 1], path[p]) + cnot(path[p], path[p + 1])
            program.append(_half_phase(path[p], i, i + 1 + p, transformed, -1))
    for p in range(n - 1, 0, -1):
        program += cnot(path[p], path[p - 1])
    for i in range(transformed):
        program.append(z_rotation(path[n - 1 - i], 0.5))
        program += [_half_phase(path[n - 1 - i], i, j, transformed) for j in range(i + 1, n)]
    return program


def _swap_network(path: Sequence[int], transformed: int) -> Program:
    """Takes `n (n - 1) / 2` blocks, each a swap with a controlled phase."""
    program: Program = []
    for i in range(transformed):
        program.append(Single(path[0], HADAMARD))
        for p in range(len(path) - 1 - i):
            a, b, bits = path[p], path[p + 1], (i, i + 1 + p, transformed)
            program += [_half_phase(a, *bits), _half_phase(b, *bits), *cnot(a, b)]
            program += [_half_phase(b, *bits, -1), *cnot(b, a), *cnot(a, b)]
    return program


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
