"""Maps a circuit whose qubits must start, or end, on given qubits of the chip."""

from __future__ import annotations

from collections.abc import Mapping

from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.ir.operations import written_out
from transpile.ir.program import Program, Single, relabel
from transpile.ir.reading import Reading
from transpile.mapping.groups import groups_of, operations_on
from transpile.mapping.layout import Layout
from transpile.mapping.mapper import Mapped
from transpile.mapping.moves import move_wires
from transpile.mapping.sites import SiteBuilder
from transpile.mapping.walk import add_wires, best_walk
from transpile.native.counting import native_cost
from transpile.placement.room import DoesNotFitError


def fits_in_place(chip: Chip, reading: Reading, start: Mapping[int, int]) -> bool:
    """Tells whether every wire has a qubit, and every gate finds its two on a usable pair."""
    return len(start) == reading.width and all(
        isinstance(step, Single) or start[step.b] in chip.pairs[start[step.a]]
        for step in written_out(reading.operations)
    )


def map_in_place(chip: Chip, reading: Reading, start: Mapping[int, int]) -> Mapped:
    program = relabel(written_out(reading.operations), start)
    inputs = tuple(start[wire] for wire in range(len(reading.ends)))
    block = Block(program, inputs, tuple(start[wire] for wire in reading.outputs))
    return Mapped(block, frozenset(), native_cost(program, chip.gateset))


def map_from(
    chip: Chip,
    budget: int,
    reading: Reading,
    start: Mapping[int, int],
    builder: SiteBuilder,
    *,
    returns: bool = False,
    backward: bool = False,
) -> Mapped:
    """Maps a circuit from the qubit that `start` gives each wire, or only some of them.

    If it `returns`, each of those qubits is swapped back to its start in the end. If it goes
    `backward`, `start` says where each of the circuit's qubits ends.
    """
    if backward:
        start = {reading.ends[position]: qubit for position, qubit in start.items()}
    program: Program = []
    inputs: dict[int, int] = {}
    walks: list[Layout] = []
    for piece, wires in _wires_by_piece(chip, reading, start).items():
        area = chip.only(piece)
        operations = operations_on(wires, reading.operations)
        place = {wire: qubit for wire, qubit in start.items() if wire in wires}
        share = budget - (reading.width - len(wires))
        layout = Layout(area, share, place, area.connecting(list(place.values())), backward)
        layout = add_wires(layout, sorted(wires - place.keys()), [(operations, place)])
        inputs |= layout.place
        layout = best_walk([layout], operations, builder)
        if returns:
            homes = {reading.ends[wire]: qubit for wire, qubit in place.items()}
            layout = move_wires(layout, area.only(layout.region), homes)
        program += layout.program()
        walks.append(layout)
    ends = {wire: qubit for layout in walks for wire, qubit in layout.place.items()}
    if backward:
        inputs, ends = ends, inputs
    ancillas = frozenset().union(*(layout.ancillas for layout in walks))
    block = Block(
        program,
        tuple(inputs[wire] for wire in range(len(reading.ends))),
        tuple(ends[wire] for wire in reading.outputs),
        error_bound=sum(layout.error_bound for layout in walks),
        ancillas=ancillas.difference(inputs.values(), ends.values()),
        scrambled=frozenset().union(*(layout.scrambled for layout in walks)),
    )
    if len(block.wires()) > budget:
        raise DoesNotFitError(f"From this layout, the routes pass more than {budget} qubits.")
    methods = frozenset().union(*(layout.methods for layout in walks))
    return Mapped(block, methods, native_cost(program, chip.gateset))


def _wires_by_piece(
    chip: Chip, reading: Reading, start: Mapping[int, int]
) -> dict[frozenset[int], set[int]]:
    """The wires on each connected piece of the chip. Those without a start take the largest."""
    piece_of = {qubit: piece for piece in chip.pieces for qubit in piece}
    roomiest = max((piece_of[qubit] for qubit in start.values()), key=len)
    found: dict[frozenset[int], set[int]] = {}
    # A qubit must be able to return from the wire on which it ends.
    for group in groups_of(reading, with_ends=True):
        for wires in [group.wires] if group.is_connected else [[wire] for wire in group.wires]:
            pieces = {piece_of[start[wire]] for wire in wires if wire in start} or {roomiest}
            if len(pieces) > 1:
                raise DoesNotFitError("No usable pairs join the qubits that share gates.")
            found.setdefault(pieces.pop(), set()).update(wires)
    return found
