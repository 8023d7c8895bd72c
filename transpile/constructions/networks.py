"""Networks on a path that give every pair of bits its own controlled phase.

They compile this pattern, of which a QFT and a chirp are special cases: each bit in turn gets a
one-qubit gate, and then a controlled phase with every later bit. The bits end in reverse order.

`CZ^t` on two bits is `Z^(t/2)` on each and `Z^(-t/2)` on any wire that holds their parity, and any
one-qubit gate is an X rotation between two Z rotations. So CNOTs only have to bring each pair's
parity onto some wire once.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from transpile.ir.one_qubit import HADAMARD, Exponent, phased_xz_exponents, z_power
from transpile.ir.program import SWAP, Joint, Phase, Program, Single, cnot, z_rotation

# Takes a wire, bits i < j and a sign, and returns Z to half of their phase's exponent, so signed.
HalfPhase = Callable[[int, int, int, int], Single]


def phase_network(
    path: Sequence[int],
    gates: Mapping[int, np.ndarray],
    exponents: Mapping[tuple[int, int], Exponent],
    gateset: str,
) -> Program:
    """The network that suits a gateset.

    Args:
        path: Neighbouring wires, which hold bits 0, 1, ... at the start.
        gates: The one-qubit gate of each bit that has one.
        exponents: The exponent of CZ for each pair of bits `i < j` that has one.
        gateset: The two-qubit gate that the network should suit.
    """
    # An iSWAP takes three SYC, and so does a whole swap with its controlled phase.
    if gateset == "syc":
        return swap_network(
            path,
            gates,
            lambda a, b, i, j: [Phase(a, b, exponents.get((i, j), 0)), Joint(a, b, SWAP)],
        )
    return parity_network(
        path, gates, lambda wire, i, j, sign: z_rotation(wire, sign * exponents.get((i, j), 0) / 2)
    )


def parity_network(
    path: Sequence[int], gates: Mapping[int, np.ndarray], half_phase: HalfPhase
) -> Program:
    """Takes `n^2 - 1` CZ, at depth `4n - 4`. After Klaver et al., arXiv:2408.10907."""
    n = len(path)
    euler = {i: tuple(map(float, phased_xz_exponents(gate))) for i, gate in gates.items()}
    # A bit stands alone on a wire only at the very start and the very end.
    program: Program = [half_phase(path[j], i, j, 1) for j in range(n) for i in range(j)]
    program += [z_rotation(path[i], -a) for i, (_, _, a) in euler.items()]
    for i in range(n):
        if i in euler:
            program.append(Single(path[0], HADAMARD @ z_power(euler[i][0]) @ HADAMARD))
        for p in range(n - 1 - i):
            program += cnot(path[p + 1], path[p]) + cnot(path[p], path[p + 1])
            program.append(half_phase(path[p], i, i + 1 + p, -1))
    for p in range(n - 1, 0, -1):
        program += cnot(path[p], path[p - 1])
    program += [z_rotation(path[n - 1 - i], z + a) for i, (_, z, a) in euler.items()]
    pairs = itertools.combinations(range(n), 2)
    return program + [half_phase(path[n - 1 - i], i, j, 1) for i, j in pairs]


def swap_network(
    path: Sequence[int],
    gates: Mapping[int, np.ndarray],
    crossing: Callable[[int, int, int, int], Program],
) -> Program:
    """Takes `n (n - 1) / 2` crossings, each a swap of two wires with the phase of bits i < j."""
    program: Program = []
    for i in range(len(path)):
        if i in gates:
            program.append(Single(path[0], gates[i]))
        for p in range(len(path) - 1 - i):
            program += crossing(path[p], path[p + 1], i, i + 1 + p)
    return program
