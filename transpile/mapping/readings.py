"""The ways to read a circuit, with and without networks, of which only mapping shows the best."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from transpile.ir.operations import Operation, joins_wires
from transpile.ir.patterns import NetworkPattern
from transpile.ir.program import Phase
from transpile.recognition.phase_blocks import as_one_network, find_networks


def readings(
    operations: list[Operation], cost_so_far: Callable[[], float]
) -> Iterator[list[Operation]]:
    """The circuit with and without networks, as far as each could beat the gates found so far."""
    dense = find_networks(operations)
    networks = [op for op in dense if isinstance(op, NetworkPattern)]
    if networks:
        yield dense
    phases = [op for op in operations if isinstance(op, Phase)]
    wires = len({wire for phase in phases for wire in phase[:2]})
    # A dense circuit on many wires takes swaps for at least this share of its gates.
    unrouted = sum(2 - (phase.exponent in (1, -1)) for phase in phases)
    if cost_so_far() > unrouted * (1 + min(wires, 20) / 100):
        yield operations
    is_one = sum(map(joins_wires, dense)) == len(networks) == 1
    # A network is shallow, which makes up for some more gates.
    if not is_one and wires**2 < 1.5 * cost_so_far() and (whole := as_one_network(operations)):
        yield whole
