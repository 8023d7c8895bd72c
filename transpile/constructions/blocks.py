"""Builds a dense block of phases or the shift on a searched network, where that beats a path."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from transpile.constructions.network_rotations import (
    FOURIER,
    PHASES,
    TILTED,
    block_rotations,
    shift_rotations,
)
from transpile.constructions.searched import Network, networks_for
from transpile.cost.estimate import Usage
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.one_qubit import Exponent
from transpile.ir.program import Program, Single, clock, flip_by_bit, relabel, z_rotation
from transpile.placement.patches import best_place
from transpile.placement.room import WireLoss
from transpile.rotations.gathering import euler_exponents, is_clifford_angle
from transpile.rotations.writing import write_plan


def networks_for_block(n: int, gates: Mapping[int, np.ndarray], gateset: str) -> list[Network]:
    """Those that can run a block of `n` bits with these one-qubit gates."""
    inner = [gates.get(i) for i in range(1, n - 1)]
    if all(gate is None for gate in inner):
        return networks_for(PHASES, n, gateset)
    tilts = (0 if gate is None else euler_exponents(gate)[1] for gate in inner)
    is_fourier = all(is_clifford_angle(tilt) and round(2 * tilt) == 1 for tilt in tilts)
    return networks_for(FOURIER, n, gateset) * is_fourier + networks_for(TILTED, n, gateset)


def block_on(
    network: Network, gates: Mapping[int, np.ndarray], exponents: Mapping[tuple[int, int], Exponent]
) -> Block:
    """What `phase_network` does on a path, on the network's qubits `0, 1, ...`."""
    n, tilts = len(network.cells), {}
    halves = [(i, j, t / 2) for (i, j), t in exponents.items() if t != 0]
    before: Program = [z_rotation(j, half) for _, j, half in halves]
    after: Program = []
    for i, gate in gates.items():
        if i in (0, n - 1):
            (after if i else before).append(Single(i, gate))
            continue
        first, tilts[i], last = euler_exponents(gate)
        # A quarter turn about X is a Hadamard between two quarter turns back about Z.
        back = 0.5 * (network.kind == FOURIER)
        before.append(z_rotation(i, first - back))
        after.append(z_rotation(i, last - back))
    after += [z_rotation(i, half) for i, _, half in halves]
    core = write_plan(block_rotations(network.kind, n, tilts, exponents), network.plan)
    program = relabel(before, core.inputs) + core.program + relabel(after, core.outputs)
    return Block(program, core.inputs, core.outputs, scrambled=frozenset(range(n)))


@functools.cache
def shift_on(network: Network) -> Block:
    """W(x, z) on the network's qubits `0, 1, ...`, which are also its `path`."""
    n = len(network.cells)
    core = write_plan(shift_rotations(n), network.plan)
    program = core.program + flip_by_bit(core.outputs[-1], 0) + clock(core.outputs)
    return Block(program, core.inputs, core.outputs, tuple(range(n)), scrambled=frozenset(range(n)))


def place_network(
    chip: Chip, networks: Sequence[Network], pull: WireLoss, *, backward: bool = False
) -> tuple[float, list[int], Network] | None:
    """The network that loses least, with its loss and its qubits, if any fits.

    `pull` goes by the bit, as that stands before the network, or if `backward` after it.
    """
    found = []
    for network in networks:
        wires, pairs = range(len(network.cells)), (move[:2] for move in network.plan.moves)
        usage = Usage.roughly(wires, pairs, network.depth, wires, chip)
        pulls = {qubit: pull(bit) for bit, qubit in enumerate(network.register(backward))}
        if place := best_place(chip, network.cells, usage, pulls.__getitem__):
            found.append((*place, network))
    return min(found, key=lambda one: one[0], default=None)
