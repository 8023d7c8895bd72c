"""Orders gates that commute so that they take few layers."""

from __future__ import annotations

import collections
from collections.abc import Sequence
from typing import Any, NamedTuple


class Job(NamedTuple):
    """Something that keeps qubits busy for some layers.

    Attributes:
        uses: Each of its qubits, with a group. Jobs in a row with one group may change places.
        layers: How long it takes.
    """

    uses: Sequence[tuple[int, int]]
    layers: int


def packed(jobs: Sequence[Job], *, may_reorder: bool = True) -> tuple[list[int], int]:
    """Returns the jobs' indices by their starts, and the number of layers.

    Packing to one end and then to the other never takes longer, and lets the jobs that hold up the
    most go first (Valls et al., Eur. J. Oper. Res. 165, 375).
    """
    order = list(range(len(jobs)))
    for _ in range(2 if may_reorder else 0):
        ends = _ends(jobs, order)
        order.sort(key=ends.__getitem__)
        order.reverse()
    ends = _ends(jobs, order)
    order.sort(key=lambda index: ends[index] - jobs[index].layers)
    return order, max(ends, default=0)


def _ends(jobs: Sequence[Job], order: Sequence[int]) -> list[int]:
    """Puts each job in turn into the first gap that its groups leave."""
    # For each qubit: its group, the layer where that starts, and a bit for each busy layer since.
    lanes: dict[int, list[Any]] = collections.defaultdict(lambda: [None, 0, 0])
    ends = [0] * len(jobs)
    for index in order:
        uses, layers = jobs[index]
        start = busy = 0
        for qubit, group in uses:
            lane = lanes[qubit]
            if lane[0] != group:
                lane[:] = group, lane[1] + lane[2].bit_length(), 0
            if lane[1] > start:
                busy, start = busy >> (lane[1] - start), lane[1]
            busy |= lane[2] >> (start - lane[1])
        if busy:
            for _ in range(layers - 1):
                busy |= busy >> 1
            start += (~busy & (busy + 1)).bit_length() - 1
        for qubit, _ in uses:
            lane = lanes[qubit]
            lane[2] |= ((1 << layers) - 1) << (start - lane[1])
        ends[index] = start + layers
    return ends
