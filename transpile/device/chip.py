"""The part of a device that the compiler may use, with its errors."""

from __future__ import annotations

import collections
import dataclasses
import functools
from collections.abc import Collection, Iterable

import cirq
import cirq_google
import networkx as nx

from transpile.device.calibration import PairErrors, QubitErrors


class HardwareWarning(UserWarning):
    """The circuit is valid, but a processor is unlikely to give a useful result."""


@dataclasses.dataclass(frozen=True, eq=False)
class Chip:
    """Usable qubits, numbered by their place in `qubits`.

    Attributes:
        name: The device's name.
        device: The whole device.
        noise: Its calibration. Without one, all errors are nominal.
        gateset: The two-qubit gate's name.
        qubits: The usable qubits.
        errors: Each usable qubit's errors.
        pairs: For each usable qubit, its usable neighbours and the errors of that pair.
        single_ns: How long a layer of one-qubit gates takes.
        pair_ns: How long a layer of two-qubit gates takes.
        knows_readout: Whether the readout errors were measured, and so can be corrected.
        free: The numbers of the qubits that a layout may take: all, except after `only`.
    """

    name: str
    device: cirq_google.GridDevice
    noise: cirq_google.GoogleNoiseProperties | None
    gateset: str
    qubits: list[cirq.GridQubit]
    errors: list[QubitErrors]
    pairs: list[dict[int, PairErrors]]
    single_ns: float
    pair_ns: float
    knows_readout: bool
    free: tuple[int, ...]

    def graph(self) -> nx.Graph:
        return nx.from_dict_of_lists({qubit: self.pairs[qubit] for qubit in self.free})

    @functools.cached_property
    def pieces(self) -> list[frozenset[int]]:
        """The groups of free qubits that usable pairs connect."""
        pieces, left = [], set(self.free)
        while left:
            reached = [min(left)]
            left.remove(reached[0])
            for qubit in reached:
                reached += (fresh := left.intersection(self.pairs[qubit]))
                left -= fresh
            pieces.append(frozenset(reached))
        return pieces

    def only(self, qubits: Iterable[int]) -> Chip:
        """Returns the chip with just these qubits free. Every qubit keeps its number."""
        kept = set(qubits).intersection(self.free)
        if len(kept) == len(self.free):
            return self
        pairs = list(self.pairs)
        for gone in set(self.free) - kept:
            pairs[gone] = {}
            for a in kept.intersection(self.pairs[gone]):
                pairs[a] = {b: errors for b, errors in pairs[a].items() if b != gone}
        return dataclasses.replace(self, pairs=pairs, free=tuple(sorted(kept)))

    def without(self, qubits: Iterable[int]) -> Chip:
        return self.only(set(self.free).difference(qubits))

    def beside(self, qubits: Collection[int]) -> list[int]:
        """The other qubits that touch these, those with the most such neighbours first."""
        contacts = collections.Counter(other for q in qubits for other in self.pairs[q])
        return sorted(contacts.keys() - set(qubits), key=lambda q: (-contacts[q], q))

    def connecting(self, qubits: Collection[int]) -> frozenset[int]:
        """These qubits, and those on short ways between them."""
        region, missing = {min(qubits)}, set(qubits)
        graph = self.graph() if len(missing) > 1 else None
        while missing := missing - region:
            steps, paths = nx.multi_source_dijkstra(graph, region)
            region.update(paths[min(missing, key=lambda qubit: (steps[qubit], qubit))])
        return frozenset(region)

    def grown(self, qubits: Collection[int], size: int) -> set[int]:
        """Adds the nearest qubits to these, until there are `size` or none is left."""
        region = set(qubits)
        while len(region) < size and (ring := self.beside(region)):
            region.update(ring[: size - len(region)])
        return region
