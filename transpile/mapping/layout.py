"""Where each wire stands as the compiler walks through a circuit, and the gates so far."""

from __future__ import annotations

import dataclasses
import functools
import statistics
from collections.abc import Collection, Iterable, Mapping

from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.program import SWAP, Joint, Program, count_pairs, move, relabel, wires_of
from transpile.native.counting import native_cost, native_count
from transpile.routing.router import route_from
from transpile.routing.tuning import TUNING


@dataclasses.dataclass(frozen=True)
class Layout:
    """A point on a walk, which starts where the wires' places are fixed.

    Attributes:
        chip: The chip.
        budget: The most qubits that the walk may use.
        place: Each wire's qubit.
        region: The connected qubits in use so far. Those that hold no wire are in |0>.
        backward: Whether the walk goes from the circuit's end towards its start.
        parts: The gates on the chip's qubit numbers, in pieces, in the order of the walk.
        cost: Their number of native two-qubit gates.
        methods: The names of the strategies and other ways by which they were made.
        error_bound: A bound on their distance from the exact circuit.
        ancillas: The qubits that have held a shift's carries.
        scrambled: The qubits on which a searched network has run.
    """

    chip: Chip
    budget: int
    place: Mapping[int, int]
    region: frozenset[int]
    backward: bool = False
    parts: tuple[Program, ...] = ()
    cost: int = 0
    methods: frozenset[str] = frozenset()
    error_bound: float = 0.0
    ancillas: frozenset[int] = frozenset()
    scrambled: frozenset[int] = frozenset()

    def program(self) -> Program:
        return self._in_time_order(self.parts)

    def burden_since(self, earlier: Layout) -> float:
        """What the gates weigh that were added since an earlier point of the walk."""
        added = self._in_time_order(self.parts[len(earlier.parts) :])
        return native_cost(added, self.chip.gateset).burden

    def then(
        self,
        parts: Collection[Program],
        place: Mapping[int, int],
        methods: Iterable[str] = (),
        cost: int | None = None,
    ) -> Layout:
        """Walks on through more gates, after which the wires in `place` stand there."""
        program = self._in_time_order(parts)
        return dataclasses.replace(
            self,
            place={**self.place, **place},
            region=self.region.union(wires_of(program), place.values()),
            parts=(*self.parts, *parts),
            cost=self.cost + (native_count(program, self.chip.gateset) if cost is None else cost),
            methods=self.methods.union(methods),
        )

    def routed(self, steps: Program, effort: int) -> Layout:
        """Walks on through plain gates, given in the order of the walk."""
        in_time = steps[:: -1 if self.backward else 1]
        if not count_pairs(steps):
            return self.then([relabel(in_time, self.place)], {}, cost=0)
        where = (self.chip, self.budget, in_time, self.place, self.region)
        found = route_from(*where, backward=self.backward, tuning=TUNING.with_effort(effort))
        place = found.start if self.backward else found.end
        return self.then([found.program], place, ["routed"], found.cost.gates)

    def through(self, block: Block, place: Mapping[int, int], method: str) -> Layout:
        """Walks on through a pattern's block."""
        return dataclasses.replace(
            self.then([block.program], place, [method]),
            error_bound=self.error_bound + block.error_bound,
            ancillas=self.ancillas | block.ancillas,
            scrambled=self.scrambled | block.scrambled,
        )

    def exchange(self, held: dict[int, int], a: int, b: int) -> Program:
        """Exchanges two neighbouring qubits in `held`, which maps qubits to their wires."""
        wires = {other: held.pop(qubit) for qubit, other in ((a, b), (b, a)) if qubit in held}
        held |= wires
        if len(wires) != 1:
            return [Joint(a, b, SWAP)] * bool(wires)
        return move(a, b) if (b in wires) != self.backward else move(b, a)

    def _in_time_order(self, parts: Collection[Program]) -> Program:
        return [step for part in list(parts)[:: -1 if self.backward else 1] for step in part]


def distance(chip: Chip, a: int, b: int) -> int:
    """The steps between two qubits if nothing is in the way."""
    first, second = chip.qubits[a], chip.qubits[b]
    return abs(first.row - second.row) + abs(first.col - second.col)


@functools.lru_cache(maxsize=8)
def loss_of_a_move(chip: Chip) -> float:
    """About the loss from one step: three gates, and as much again for the time they take."""
    errors = [pair.total for qubit in chip.free for pair in chip.pairs[qubit].values()]
    return 6 * max(statistics.median(errors or [0]), 1e-4)
