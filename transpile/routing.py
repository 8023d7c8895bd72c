"""Puts a user's own circuit on the chip, beside the shift, with Cirq's router."""

from __future__ import annotations

from collections.abc import Sequence

import cirq
import networkx as nx

from transpile.chip import Chip
from transpile.placement.beam import DoesNotFitError
from transpile.program import Program, from_operations, swap


def route(
    circuit: cirq.AbstractCircuit, chip: Chip, start: Sequence[int], width: int
) -> tuple[Program, list[int]]:
    """Routes a unitary circuit on `cirq.LineQubit.range(width)`.

    Args:
        circuit: The circuit.
        chip: The chip.
        start: Connected qubits that hold the circuit's first wires. The rest start in |0>.
        width: How many wires the circuit has.

    Returns:
        The program, and the qubit on which each wire ends.
    """
    placed = list(start)
    while len(placed) < width:
        beside = {q for taken in placed for q in chip.pairs[taken]} - set(placed)
        if not beside:
            raise DoesNotFitError(
                f"Your circuit's {width} qubits do not fit beside the register on {chip.name}, "
                f"where {len(placed)} are connected. Allow more qubits, or use a larger device."
            )
        placed.append(max(sorted(beside), key=lambda q: len(chip.pairs[q].keys() & set(placed))))
    lowered = cirq.optimize_for_target_gateset(
        cirq.Circuit(circuit.all_operations()),
        gateset=cirq.CZTargetGateset(),
        ignore_failures=False,
    )
    physical = [cirq.LineQubit(q) for q in placed]
    graph = nx.relabel_nodes(chip.graph().subgraph(placed), cirq.LineQubit)
    mapper = cirq.HardCodedInitialMapper(
        dict(zip(cirq.LineQubit.range(width), physical, strict=True))
    )
    routed, _, moved = cirq.RouteCQC(graph).route_circuit(lowered, initial_mapper=mapper)
    wires: dict[cirq.Qid, int] = dict(zip(physical, placed, strict=True))
    program: Program = []
    for op in routed.all_operations():
        is_swap = op.gate == cirq.SWAP
        program += swap(*(wires[q] for q in op.qubits)) if is_swap else from_operations([op], wires)
    return program, [wires[moved[qubit]] for qubit in physical]
