"""Finds a first layout in which wires with many gates between them lie close together."""

from __future__ import annotations

import numpy as np

from transpile.routing.kernels.jit import kernel

# Numba checks whether a signed index counts from the end, which slows the inner loops.
_Index = np.uintp


@kernel
def anneal(
    partners: np.ndarray,
    weights: np.ndarray,
    degrees: np.ndarray,
    neighbours: np.ndarray,
    steps: np.ndarray,
    remoteness: np.ndarray,
    place: np.ndarray,
    held: np.ndarray,
    heat: int,
    tries: int,
    seed: int,
) -> None:
    """Moves wires beside their partners, and accepts ever less of a loss (Dueck and Scheuer, 1990).

    Args:
        partners: For each wire, those that it has gates with.
        weights: What one step between it and each of them costs.
        degrees: How many partners each wire has.
        neighbours: Each qubit's neighbours, filled up with -1.
        steps: The distance between each two qubits.
        remoteness: What it costs to have a wire on each qubit.
        place: Each wire's qubit. It is changed in place.
        held: Each qubit's wire, or -1. So is this.
        heat: The largest loss that is accepted at first.
        tries: How many moves to try.
        seed: Fixes the moves.
    """
    for left in range(tries, 0, -1):
        # Knuth's generator, whose high bits are good.
        seed = seed * 6364136223846793005 + 1442695040888963407
        wire = ((seed >> 48) & 0xFFFF) * len(place) >> 16
        partner = partners[wire, _Index(((seed >> 36) & 0xFFF) * degrees[wire] >> 12)]
        side = ((seed >> 30) & 63) * neighbours.shape[1] >> 6
        p, q = place[wire], neighbours[_Index(place[_Index(partner)]), side]
        if q < 0 or q == p:
            continue
        other = held[q]
        change = (remoteness[q] - remoteness[_Index(p)]) * (other < 0)
        for end in range(1 + (other >= 0)):
            moved = _Index(other if end else wire)
            old, new = _Index(q if end else p), _Index(p if end else q)
            for k in range(degrees[moved]):
                there = _Index(place[_Index(partners[moved, k])])
                longer = steps[new, there] - steps[old, there]
                change += (there != new) * weights[moved, k] * longer
        luck = (seed >> 22) & 255
        if change * tries << 16 <= heat * left * luck * luck:
            held[p], held[q], place[wire] = other, wire, q
            if other >= 0:
                place[other] = p
