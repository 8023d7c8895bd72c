"""A circuit whose gates know their neighbours, for rules that look along the wires."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence

from transpile.ir.operations import Operation, operation_wires

LATER, EARLIER = 1, -1


@dataclasses.dataclass(eq=False)
class Node:
    """An operation, its place in the order of time, and its neighbour by wire and direction."""

    op: Operation
    rank: tuple[int, ...]
    neighbours: dict[tuple[int, int], Node | None] = dataclasses.field(default_factory=dict)

    def along(self, wire: int, direction: int) -> Iterator[Node]:
        node = self.neighbours.get((wire, direction))
        while node is not None:
            yield node
            node = node.neighbours.get((wire, direction))


class Lines:
    def __init__(self, operations: Sequence[Operation]) -> None:
        self.nodes: dict[Node, None] = {}
        self._insert(operations, (), {}, {})

    def replace(self, node: Node, operations: Sequence[Operation]) -> list[Node]:
        """Puts operations on a node's wires in its place, and returns their nodes."""
        del self.nodes[node]
        wires = operation_wires(node.op)
        before, after = ({w: node.neighbours.get((w, d)) for w in wires} for d in (EARLIER, LATER))
        return self._insert(operations, node.rank, before, after)

    def operations(self) -> list[Operation]:
        return [node.op for node in sorted(self.nodes, key=lambda node: node.rank)]

    def _insert(
        self,
        operations: Sequence[Operation],
        rank: tuple[int, ...],
        last: dict[int, Node | None],
        following: dict[int, Node | None],
    ) -> list[Node]:
        nodes = [Node(op, (*rank, index)) for index, op in enumerate(operations)]
        for node in nodes:
            self.nodes[node] = None
            for wire in operation_wires(node.op):
                _link(last.get(wire), node, wire)
                last[wire] = node
        for wire, after in following.items():
            _link(last[wire], after, wire)
        return nodes


def _link(first: Node | None, second: Node | None, wire: int) -> None:
    if first is not None:
        first.neighbours[wire, LATER] = second
    if second is not None:
        second.neighbours[wire, EARLIER] = first
