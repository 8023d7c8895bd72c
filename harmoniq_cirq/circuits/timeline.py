"""Merges layers of lowered gates with the moments that a circuit keeps."""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Hashable, Iterable, Sequence

import cirq


@dataclasses.dataclass
class _Slot:
    """A moment in the making. Layers whose gates are on `width` qubits may join it."""

    operations: list[cirq.Operation]
    width: int | None = None
    tags: tuple[Hashable, ...] = ()


class Timeline:
    """Starts every layer as early as its qubits allow, never mixing one- and two-qubit gates."""

    def __init__(self) -> None:
        self._slots: list[_Slot] = []
        # For each qubit or measurement key, the index of the first slot in which it is free.
        self._free_from: dict[Hashable, int] = collections.defaultdict(int)
        self._after_kept = 0

    def add_layer(self, operations: Sequence[cirq.Operation]) -> None:
        """Adds gates of one width, beside others of that width if there are any."""
        if not operations:
            return
        width = len(operations[0].qubits)
        index = self._earliest(operations)
        while index < len(self._slots) and self._slots[index].width != width:
            index += 1
        if index == len(self._slots):
            self._slots.append(_Slot([], width))
        self._slots[index].operations += operations
        self._occupy(operations, index)

    def add_moment(self, moment: cirq.Moment) -> None:
        """Adds a moment of its own. Gates that wait for a lowered one do not hold up the rest."""
        measurements = [op for op in moment if cirq.is_measurement(op)]
        groups: dict[int, list[cirq.Operation]] = collections.defaultdict(list)
        for op in moment:
            together = measurements if cirq.is_measurement(op) else [op]
            groups[max(self._earliest(together), self._after_kept)].append(op)
        self._after_kept = min(groups, default=self._after_kept)
        # From the last to the first, so that inserting a slot moves none that is still to come.
        for index in sorted(groups or [self._after_kept], reverse=True):
            self._slots.insert(index, _Slot(groups[index], tags=moment.tags))
            self._free_from |= {k: i + 1 for k, i in self._free_from.items() if i > index}
            self._occupy(groups[index], index)
        self._after_kept += 1

    def moments(self) -> list[cirq.Moment]:
        return [cirq.Moment(slot.operations, tags=slot.tags) for slot in self._slots]

    def _earliest(self, operations: Iterable[cirq.Operation]) -> int:
        return max(self._free_from[used] for op in operations for used in _resources(op))

    def _occupy(self, operations: Iterable[cirq.Operation], index: int) -> None:
        self._free_from |= {used: index + 1 for op in operations for used in _resources(op)}


def _resources(op: cirq.Operation) -> list[Hashable]:
    """What orders an operation against others. A global phase has only the placeholder None."""
    return [*op.qubits, *cirq.measurement_keys_touched(op)] or [None]
