"""Routes a circuit that holds no pattern, and then places it by calibration."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import cirq
import networkx as nx

from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.program import Program
from transpile.mapping.layout import Layout
from transpile.mapping.router import Router, bundle, route, stand_in_circuit
from transpile.placement.paths import longest_path
from transpile.placement.room import DoesNotFitError
from transpile.placement.shapes import cells_of, place_shape
from transpile.recognition.patterns import written_out
from transpile.recognition.reading import read_circuit

# Cirq's first placement takes time that grows with the square of the device.
_LARGEST_ROUTER_GRAPH = 300


def route_and_place(chip: Chip, steps: Program, wires: Sequence[int]) -> Block:
    """Maps gates that connect all their wires, on as many qubits as there are wires."""
    if unrouted := place_shape(chip, Block(steps, tuple(wires), tuple(wires))):
        return unrouted
    area = _largest_area(chip, len(wires))
    bundles, _ = bundle(steps)
    pairs = stand_in_circuit(pair for pair, _ in bundles)
    in_a_line = cirq.LineInitialMapper(area.graph()).initial_mapping(pairs)
    line: dict[int, Any] = {wire: in_a_line[cirq.LineQubit(wire)] for wire in wires}
    cluster = _compact_cluster(area, line[wires[0]], len(wires))
    starts = [line, dict(zip(wires, cluster, strict=True))]
    graph = nx.Graph(pair for pair, _ in bundles)
    if len(ends := [w for w in wires if graph.degree[w] == 1]) == 2 and nx.is_tree(graph):
        # A chain that nearly fills the chip needs the search for long paths.
        chain, path = nx.shortest_path(graph, *ends), longest_path(area)
        if len(path) >= len(chain):
            place = dict(zip(chain, path, strict=False))
            starts.append({wire: place[wire] for wire in wires})
    _, block = min(
        (found for start in starts for found in _there_and_back(area, steps, start)),
        key=lambda found: found[0],
    )
    return place_shape(chip, block, cells_of(area.qubits, block)) or block


def cirqs_route(chip: Chip, gates: cirq.Circuit, qubits: Sequence[cirq.Qid]) -> Block:
    """Routes a circuit exactly as `cirq.RouteCQC` does alone, and places that by calibration."""
    if any(len(op.qubits) > 2 for op in gates.all_operations()):
        parts = cirq.decompose(gates, keep=lambda op: len(op.qubits) <= 2, on_stuck_raise=None)
        gates = cirq.Circuit(parts)
    if any(len(op.qubits) > 2 for op in gates.all_operations()):
        raise DoesNotFitError("Cirq can't break a gate down.")
    gates = gates + cirq.Circuit(cirq.I.on_each(*set(qubits) - gates.all_qubits()))
    area = _largest_area(chip, len(gates.all_qubits()))
    graphs = [nx.relabel_nodes(area.graph(), chip.qubits.__getitem__)]
    whole = chip.device.metadata.nx_graph
    if len(whole) <= _LARGEST_ROUTER_GRAPH and nx.is_connected(whole):
        # The shape that Cirq finds on the whole device may fit the usable part elsewhere.
        graphs.insert(0, whole)
    for graph in graphs:
        routed, start, moved = Router(graph).route_circuit(gates)
        used: list[Any] = sorted(start.values())
        reading = read_circuit(routed, used, chip.gateset, keep_swaps=True)
        if reading.width > len(used):
            break
        inputs = tuple(used.index(start[qubit]) for qubit in qubits)
        outputs = tuple(used.index(moved[start[qubit]]) for qubit in qubits)
        block = Block(written_out(reading.operations), inputs, outputs)
        if placed := place_shape(chip, block, cells_of(used, block)):
            return placed
    raise DoesNotFitError("Cirq's route does not fit.")


def _there_and_back(
    chip: Chip, steps: Program, start: dict[int, int]
) -> Iterator[tuple[int, Block]]:
    """Routes forwards and backwards in turn, since where wires end is a good place to start."""
    place, region = start, frozenset(start.values())
    for backward in (False, True, False):
        layout = Layout(chip, len(place), place, region, backward)
        layout = route(layout, steps[::-1] if backward else steps)
        ends = [tuple(side[wire] for wire in start) for side in (place, layout.place)]
        yield layout.cost, Block(layout.program(), ends[backward], ends[not backward])
        place = dict(layout.place)


def _largest_area(chip: Chip, needed: int) -> Chip:
    piece: set[int] = max(nx.connected_components(chip.graph()), key=len, default=set())
    if len(piece) < needed:
        raise DoesNotFitError(f"No {needed} free qubits are connected.")
    if len(piece) > _LARGEST_ROUTER_GRAPH:
        piece = chip.grown([min(piece)], max(_LARGEST_ROUTER_GRAPH, needed))
    return chip.only(piece)


def _compact_cluster(chip: Chip, first: int, size: int) -> list[int]:
    cluster = [first]
    while len(cluster) < size:
        contacts = {q: len(chip.pairs[q].keys() & cluster) for q in chip.beside(cluster)}
        centre = sum(_cell(chip.qubits[qubit]) for qubit in cluster) / len(cluster)
        cluster.append(
            min(contacts, key=lambda q: (-contacts[q], abs(_cell(chip.qubits[q]) - centre)))
        )
    return cluster


def _cell(qubit: cirq.GridQubit) -> complex:
    return complex(qubit.row, qubit.col)
