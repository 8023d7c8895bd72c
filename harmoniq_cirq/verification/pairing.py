"""Lines two readings up, so that a simulation only has to compare wire with wire."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from harmoniq_cirq.verification.fusion import depth_first, fused, without_swaps
from harmoniq_cirq.verification.steps import FLIP, Reading, Step, copy_of


class Side(NamedTuple):
    """Steps, the source's qubit that each input wire starts as, and the wires to compare."""

    steps: list[Step]
    inputs: dict[int, int]
    kept: list[int]

    def wires(self) -> list[int]:
        return sorted({wire for step in self.steps for wire in step.wires}.union(self.kept))

    def others(self) -> list[int]:
        return sorted(set(self.wires()).difference(self.kept))


class Pair(NamedTuple):
    """The first `measured` of the kept wires are read, so no phase between their values counts.

    The other wires are ignored if there are leftovers, and must otherwise end in |0>.
    """

    source: Side
    compiled: Side
    measured: int
    has_leftovers: bool

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.source, self.compiled


def with_blanks(reading: Reading, other: Reading) -> Reading:
    """Records a 0 under each of its blank keys that the other circuit writes."""
    keys = sorted(reading.blank_keys.intersection(other.records))
    zeros = {key: [[(wire, False)]] for wire, key in enumerate(keys, reading.width)}
    return reading._replace(records=reading.records | zeros, width=reading.width + len(keys))


def difference_in_keys(source: Reading, compiled: Reading) -> str | None:
    def told(reading: Reading, key: str) -> str:
        sizes = [len(bits) for bits in reading.records.get(key, ())]
        return " and then ".join(f"{size} bit{'s' * (size > 1)}" for size in sizes) or "nothing"

    for key in sorted({*source.records, *compiled.records}):
        if told(source, key) != told(compiled, key):
            return (
                f"Under the key {key!r} the source measures {told(source, key)}, and the compiled "
                f"circuit {told(compiled, key)}."
            )
    return None


def paired(source: Reading, compiled: Reading) -> Pair:
    """Takes readings with the same keys, and as many inputs and outputs."""
    if compiled.has_leftovers and not source.has_leftovers:
        # Its own resets are no excuse for a dirty ancilla, so each is held against a fresh wire.
        width = source.width + len(compiled.ancillas)
        source = source._replace(
            width=width, outputs=[*source.outputs, *range(source.width, width)]
        )
        compiled = compiled._replace(outputs=[*compiled.outputs, *compiled.ancillas])
    # An output and a record may share a wire on one side, and have a wire each on the other.
    is_read = {(a, b, False): False for a, b in zip(source.outputs, compiled.outputs, strict=True)}
    for (a, first), (b, second) in zip(_bits(source), _bits(compiled), strict=True):
        is_read[a, b, first != second] = True
    links = sorted(is_read, key=lambda link: not is_read[link])
    measured = sum(is_read.values())
    zeros = source.starts_in_zero
    ours = _side(source, [(a, False) for a, _, _ in links], measured, zeros)
    theirs = _side(compiled, [(b, flips) for _, b, flips in links], measured, zeros)
    idle = _untouched(ours).items() & _untouched(theirs).items()
    busy = sorted(set(range(len(links))).difference(position for position, _ in idle))
    ours, theirs = (side._replace(kept=[side.kept[k] for k in busy]) for side in (ours, theirs))
    has_leftovers = source.has_leftovers or compiled.has_leftovers
    return Pair(ours, theirs, sum(k < measured for k in busy), has_leftovers)


def _bits(reading: Reading) -> Iterator[tuple[int, bool]]:
    return (bit for _, times in sorted(reading.records.items()) for bits in times for bit in bits)


def _side(
    reading: Reading, wanted: Sequence[tuple[int, bool]], measured: int, zeros: frozenset[int]
) -> Side:
    """Gives each wanted wire one of its own, which is flipped if asked."""
    steps, fresh, kept = list(reading.steps), itertools.count(reading.width), list[int]()
    for wire, _ in wanted:
        kept.append(next(fresh) if wire in kept else wire)
        steps += [copy_of(wire, kept[-1])] if kept[-1] != wire else []
    # A measurement disturbs its qubit even if its result is thrown away.
    steps += [copy_of(wire, next(fresh)) for wire in kept[measured:] if wire in reading.measured]
    steps += [Step(FLIP, (wire,)) for wire, (_, flips) in zip(kept, wanted, strict=True) if flips]
    steps, names = without_swaps(fused(steps, 2))
    zeros |= reading.starts_in_zero
    inputs = {wire: k for k, wire in enumerate(reading.inputs) if k not in zeros}
    return Side(depth_first(fused(steps, 2)), inputs, [names.get(wire, wire) for wire in kept])


def _untouched(side: Side) -> dict[int, int | None]:
    """For each kept wire without a step, by its position, the input that it still holds."""
    touched = {wire for step in side.steps for wire in step.wires}
    return {k: side.inputs.get(wire) for k, wire in enumerate(side.kept) if wire not in touched}
