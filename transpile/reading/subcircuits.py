"""Opens the subcircuits whose keys or timing matter, as Cirq would run them."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Hashable, Iterable, Iterator

import cirq

from transpile.decomposition.common_gates import is_common
from transpile.decomposition.refusals import check_loop, unrunnable
from transpile.limits import UnreadableError


class Subcircuits:
    """Remembers what it has learnt of each, since Cirq's protocols are slow."""

    def __init__(self, pinning_tags: Collection[Hashable]) -> None:
        self._pinning_tags = frozenset(pinning_tags)
        self._plain: dict[int, tuple[cirq.FrozenCircuit, bool]] = {}

    def is_pinned(self, op: cirq.Operation) -> bool:
        return bool(op.tags) and not self._pinning_tags.isdisjoint(op.tags)

    def moments(
        self, moments: Iterable[Iterable[cirq.Operation]]
    ) -> Iterator[list[cirq.Operation]]:
        """Yields each moment's operations. Those of subcircuits side by side stay side by side."""
        for moment in moments:
            gates, opened = [], []
            for op in moment:
                if isinstance(op.untagged, cirq.CircuitOperation) and not self.is_plain(op):
                    opened.append(self.moments(self._opened(op)))
                else:
                    gates.append(op)
            for parts in itertools.zip_longest([gates], *opened, fillvalue=()):
                yield [op for part in parts for op in part]

    def is_plain(self, op: cirq.Operation) -> bool:
        """Tells that an operation holds no wait, key or pinned gate, nor a gate Cirq gets wrong."""
        if self.is_pinned(op):
            return False
        if not isinstance(loop := op.untagged, cirq.CircuitOperation):
            return is_common(loop) or not (
                isinstance(op.gate, cirq.WaitGate | cirq.PauliStringPhasorGate)
                or cirq.is_measurement(op)
                or cirq.control_keys(op)
            )
        if id(circuit := loop.circuit) not in self._plain:
            self._plain[id(circuit)] = circuit, all(map(self.is_plain, circuit.all_operations()))
        return self._plain[id(circuit)][1] and loop.repeat_until is None

    def _opened(self, op: cirq.Operation) -> list[list[cirq.Operation]]:
        loop = op.untagged
        assert isinstance(loop, cirq.CircuitOperation)
        try:
            check_loop(loop)
        except UnreadableError as error:
            raise unrunnable(op, *error.args) from None
        tags = op.tags if self.is_pinned(op) else ()
        return [[part.with_tags(*tags) for part in moment] for moment in loop.mapped_circuit()]
