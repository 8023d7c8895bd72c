"""Cuts rotations into parts that are small enough to search, so that the time stays linear."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from transpile.rotations.strings import Rotation, Rotations, String

# A circuit that is too wide for one search is cut into parts of this many wires.
_WIRES_A_PART = 40
_ROTATIONS_A_PART = 2048


class Part(NamedTuple):
    """Some rotations, the mask of their wires, and whether those get their final Clifford gate."""

    rotations: Sequence[Rotation]
    wires: int
    closes: bool = False

    def on(self, wires: Sequence[int | None], whole: Rotations) -> Rotations:
        """The part on these wires, numbered by their position. None is a qubit that holds none."""
        bits = [(wire, 1 << k) for k, wire in enumerate(wires) if wire is not None]

        def moved(string: String) -> String:
            x, z = (sum(bit for wire, bit in bits if side >> wire & 1) for side in string[:2])
            return String(x, z, string.is_negative)

        ends = [(String(1 << k, 0), String(0, 1 << k)) for k in range(len(wires))]
        for k, wire in enumerate(wires):
            if self.closes and wire is not None and self.wires >> wire & 1:
                ends[k] = (moved(whole.ends[wire][0]), moved(whole.ends[wire][1]))
        rotations = [Rotation(moved(r.string), r.exponent, r.symbols) for r in self.rotations]
        return Rotations(rotations, ends)


def wires_in(mask: int) -> list[int]:
    return [wire for wire in range(mask.bit_length()) if mask >> wire & 1]


def split_into_parts(circuit: Rotations, most_wires: int) -> list[Part]:
    """Parts that do the same in turn. One may pass `most_wires`, if it can't be cut."""
    is_wide = len(circuit.ends) > most_wires
    parts = list(_local_parts(circuit.rotations) if is_wide else _whole_parts(circuit.rotations))
    joined = 0
    for wire, (x, z) in enumerate(circuit.ends):
        joined |= (x.support | z.support != 1 << wire) << wire
    if parts and (parts[-1].wires | joined).bit_count() <= most_wires:
        parts[-1] = Part(parts[-1].rotations, parts[-1].wires | joined, closes=True)
    elif joined:
        parts.append(Part([], joined, closes=True))
    closed = parts[-1].wires if parts and parts[-1].closes else 0
    rest = wires_in((1 << len(circuit.ends)) - 1 & ~closed)
    return parts + [Part([], 1 << wire, closes=True) for wire in rest]


def _whole_parts(rotations: Sequence[Rotation]) -> Iterator[Part]:
    count = -(-len(rotations) // _ROTATIONS_A_PART)
    for k in range(count):
        own, wires = rotations[k * len(rotations) // count : (k + 1) * len(rotations) // count], 0
        for rotation in own:
            wires |= rotation.string.support
        yield Part(own, wires)


def _local_parts(rotations: Sequence[Rotation]) -> Iterator[Part]:
    """Each grows from the first rotation that is left, by later ones that may overtake the rest."""
    coming, passed = iter(rotations), list[Rotation]()
    while window := [*passed, *itertools.islice(coming, _ROTATIONS_A_PART - len(passed))]:
        own, passed, wires = [], [], window[0].string.support
        # The letters of all that stays behind. A string commutes with those if it has no others.
        x = z = 0
        for rotation in window:
            string = rotation.string
            fits = (wires | string.support).bit_count() <= max(_WIRES_A_PART, wires.bit_count())
            if fits and wires & string.support and not (string.x & z or string.z & x):
                own.append(rotation)
                wires |= string.support
            else:
                passed.append(rotation)
                x, z = x | string.x, z | string.z
        yield Part(own, wires)
