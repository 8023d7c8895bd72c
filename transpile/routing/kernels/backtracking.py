"""Searches depth first for a layout in which every pair of wires with a gate is coupled."""

from __future__ import annotations

import numpy as np

from transpile.routing.kernels.jit import helper, kernel


@kernel
def embed(
    earlier: np.ndarray,
    later: np.ndarray,
    farthest: np.ndarray,
    neighbours: np.ndarray,
    steps: np.ndarray,
    place: np.ndarray,
    work: np.ndarray,
    is_used: np.ndarray,
    hugging: int,
    tries: int,
    seed: int,
) -> bool:
    """Places the wires after the first, which stands on `place[0]`. Tells whether that worked.

    Args:
        earlier: For each wire, a neighbour that comes before it.
        later: For each two wires, how many of the first's neighbours come after the second.
        farthest: For each two wires, the most steps that can lie between them.
        neighbours: Each qubit's neighbours, filled up with -1.
        steps: The distance between each two qubits.
        place: Gets each wire's qubit.
        work: For each wire, the number of sides tried, and the side to begin with.
        is_used: All zeros, one for each qubit.
        hugging: How much a qubit with few free neighbours is preferred, against up to 15 of chance.
        tries: When to give up.
        seed: Fixes the order of the sides.
    """
    wire, degree = 1, neighbours.shape[1]
    is_used[place[0]], work[0, 1] = 1, 0
    for _ in range(tries):
        if work[0, wire] == degree:
            wire -= 1
            if not wire:
                break
            is_used[place[wire]] = 0
            continue
        anchor = place[earlier[wire]]
        if not work[0, wire]:
            fewest = 1 << 30
            for side in range(degree):
                seed = seed * 6364136223846793005 + 1442695040888963407
                qubit = neighbours[anchor, side]
                ways = hugging * _free_sides(neighbours, is_used, qubit) + ((seed >> 40) & 15)
                if qubit >= 0 and not is_used[qubit] and ways < fewest:
                    fewest, work[1, wire] = ways, side
        qubit = neighbours[anchor, (work[0, wire] + work[1, wire]) % degree]
        work[0, wire] += 1
        if qubit < 0 or is_used[qubit]:
            continue
        place[wire], is_used[qubit], fits = qubit, 1, True
        for other in range(wire + 1):
            gap = steps[qubit, place[other]]
            fits &= gap <= farthest[wire, other]
            if gap <= 1:
                fits &= _free_sides(neighbours, is_used, place[other]) >= later[other, wire]
        is_used[qubit] = fits
        if fits:
            wire += 1
            if wire == len(place):
                return True
            work[0, wire] = 0
    return False


@helper
def _free_sides(neighbours: np.ndarray, is_used: np.ndarray, qubit: int) -> int:
    count = 0
    for other in neighbours[qubit]:
        count += other >= 0 and not is_used[other]
    return count
