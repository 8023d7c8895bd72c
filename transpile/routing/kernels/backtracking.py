"""Searches depth first for a layout in which every pair of wires with a gate is coupled."""

from __future__ import annotations

import numpy as np

from transpile.routing.kernels.jit import kernel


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
    tries: int,
    seed: int,
) -> bool:
    """Places the wires after the first, which stands on `place[0]`. Tells whether that worked.

    Args:
        earlier: For each wire, the first of its neighbours. That comes before it.
        later: For each wire, how many of its neighbours come after it.
        farthest: For each two wires, the most steps that can lie between them.
        neighbours: Each qubit's neighbours, filled up with -1.
        steps: The distance between each two qubits.
        place: Gets each wire's qubit.
        work: For each wire, the number of sides tried, and the side to begin with.
        is_used: All zeros, one for each qubit.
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
            # The qubit with the fewest ways in would be cut off first.
            fewest = 1 << 30
            for side in range(degree):
                seed = seed * 6364136223846793005 + 1442695040888963407
                qubit, ways = neighbours[anchor, side], (seed >> 40) & 15
                for beyond in neighbours[qubit]:
                    ways += 12 * (beyond >= 0 and not is_used[beyond])
                if qubit >= 0 and not is_used[qubit] and ways < fewest:
                    fewest, work[1, wire] = ways, side
        qubit = neighbours[anchor, (work[0, wire] + work[1, wire]) % degree]
        work[0, wire] += 1
        if qubit < 0 or is_used[qubit]:
            continue
        room = -later[wire]
        for beyond in neighbours[qubit]:
            room += beyond >= 0 and not is_used[beyond]
        for other in range(wire):
            room -= (degree + 1) * (steps[qubit, place[other]] > farthest[wire, other])
        if room >= 0:
            place[wire], is_used[qubit] = qubit, 1
            wire += 1
            if wire == len(place):
                return True
            work[0, wire] = 0
    return False
