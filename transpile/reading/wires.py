"""Keeps track of which wire holds each qubit, while a circuit is read."""

from __future__ import annotations

from collections.abc import Sequence

import cirq


class Wires(dict[cirq.Qid, int]):
    """Each qubit's wire. A qubit that has none, such as an ancilla, gets one in |0>.

    Attributes:
        width: How many wires there are.
        clean: The wires that hold no qubit, and are in |0>.
    """

    def __init__(self, qubits: Sequence[cirq.Qid]) -> None:
        super().__init__((qubit, wire) for wire, qubit in enumerate(qubits))
        self.width = len(qubits)
        self.clean: list[int] = []
        self._own = frozenset(qubits)
        self._borrowers: dict[cirq.Qid, None] = {}

    def __missing__(self, qubit: cirq.Qid) -> int:
        if qubit not in self._own:
            self._borrowers[qubit] = None
        self[qubit] = self.take()
        return self[qubit]

    def take(self) -> int:
        """Returns a wire in |0>."""
        if self.clean:
            return self.clean.pop()
        self.width += 1
        return self.width - 1

    def dismiss_ancillas(self, *, are_clean: bool) -> None:
        while self._borrowers:
            wire = self.pop(self._borrowers.popitem()[0], None)
            if are_clean and wire is not None:
                self.clean.append(wire)

    def in_use(self) -> list[int]:
        return sorted(set(range(self.width)).difference(self.clean))
