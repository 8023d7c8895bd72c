"""Builds gates with many controls, in a number of Toffoli gates that grows linearly.

A chain of ANDs on clean ancillas brings the controls down to one or two, and is undone afterwards.
Its Toffoli gates come in pairs, so that each later takes only three CZ, and the chains of gates in
a row cancel as far as they agree. Where ancillas run out, controls that are known to be 1 take
their place (Khattar and Gidney, arXiv:2407.17966).
"""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Sequence

from transpile.ir.one_qubit import HADAMARD, PAULI_X, Exponent
from transpile.ir.operations import Operation, changed_wires, with_singles_merged
from transpile.ir.patterns import ControlledPhases, Toffoli, phase_on_three
from transpile.ir.program import Phase, Program, Single, controlled_x, z_rotation
from transpile.limits import check_gates

# Up to this many wires, a phase on each of their parities is shorter than a recursion.
_MOST_BY_PARITIES = 6


def write_out_wide_gates(
    operations: list[Operation], width: int, spare: int
) -> tuple[list[Operation], int]:
    """Returns the circuit without `ControlledPhases`, and how many of the spare wires it takes."""
    if not any(isinstance(op, ControlledPhases) for op in operations):
        return operations, 0
    operations = with_singles_merged(operations)
    gates = _with_steady_controls_first(operations)
    written: list[Operation] = []
    index = taken = 0
    for op in operations:
        if not isinstance(op, ControlledPhases):
            written.append(op)
            continue
        gate, neighbours = gates[index], gates[max(index - 1, 0) : index + 2]
        count = min(len(gate.controls) - 2 + _wants_one_control(gate, neighbours), spare)
        if count > 0:
            written += _on_ancillas(gate, range(width, width + count))
        else:
            idle = next((wire for wire in range(width) if wire not in gate.wires), None)
            for target, t in gate.phases:
                written += _without_ancillas([*gate.controls, *target], t, idle)
        check_gates(len(written), "Use fewer, or leave more qubits free as their ancillas.")
        index, taken = index + 1, max(taken, count)
    return written, taken


def _with_steady_controls_first(operations: Sequence[Operation]) -> list[ControlledPhases]:
    """Orders each gate's controls by how many gates they serve without a change of their bit."""
    changes: dict[int, int] = collections.defaultdict(int)
    served: collections.Counter[tuple[int, int]] = collections.Counter()
    found = []
    for op in operations:
        if isinstance(op, ControlledPhases):
            found.append((op, [(wire, changes[wire]) for wire in op.controls]))
            served.update(found[-1][1])
        for wire in changed_wires(op):
            changes[wire] += 1
    ordered = ((op, sorted(spells, key=lambda s: (-served[s], s))) for op, spells in found)
    return [dataclasses.replace(op, controls=tuple(w for w, _ in order)) for op, order in ordered]


def _wants_one_control(gate: ControlledPhases, neighbours: Sequence[ControlledPhases]) -> bool:
    """The last AND pays if it serves several phases, or if a neighbour has it anyway."""
    count, targets = len(gate.controls), sum(bool(target) for target, _ in gate.phases)
    if targets > 1 or (count > 2 and len(gate.phases) > 1):
        return True
    return any(other.controls[:-1][:count] == gate.controls for other in neighbours)


def _on_ancillas(gate: ControlledPhases, ancillas: Sequence[int]) -> list[Operation]:
    first, *others = gate.controls
    holders = [first, *ancillas]
    chain: list[Operation] = [*map(Toffoli, holders, others, ancillas)]
    controls = [holders[-1]]
    if rest := others[len(ancillas) :]:
        ladder, last = _ladder(rest, first, others[0])
        chain, controls = chain + ladder, [*controls, last]
    phases = [step for target, t in gate.phases for step in _narrow([*controls, *target], t)]
    return [*chain, *phases, *chain[::-1]]


def _ladder(wires: Sequence[int], first: int, second: int) -> tuple[list[Operation], int]:
    """Gates that leave the AND of `wires` on one wire, provided that the two others hold 1."""
    if len(wires) == 1:
        return [], wires[0]
    gates: list[Operation] = [Single(second, PAULI_X), Toffoli(wires[0], wires[1], second)]
    if len(wires) == 2:
        return gates, second
    # Wherever the result can still be 1, these two hold 1 in their turn.
    inner, last = _ladder(wires[2:], wires[0], wires[1])
    return [*gates, *inner, Single(first, PAULI_X), Toffoli(second, last, first)], first


def _narrow(wires: Sequence[int], t: Exponent) -> Sequence[Operation]:
    """`exp(i pi t)` where all of one to three wires are 1."""
    if len(wires) < 3:
        return [z_rotation(wires[0], t) if len(wires) == 1 else Phase(wires[0], wires[1], t)]
    if t not in (1.0, -1.0):
        return phase_on_three(wires[0], wires[1], wires[2], t)
    return _between_hadamards([Toffoli(*wires)], wires[2])


def _without_ancillas(wires: Sequence[int], t: Exponent, idle: int | None) -> Sequence[Operation]:
    """The same on any wires. The `idle` one may be in any state, and is left in it."""
    if len(wires) <= 3:
        return _narrow(wires, t)
    if t in (1.0, -1.0) and idle is not None and len(wires) > 4:
        ladder, last = _ladder(wires[2:-1], wires[0], wires[1])
        half = [Toffoli(wires[0], wires[1], idle), *ladder, *_narrow([idle, last, wires[-1]], t)]
        return [*half, *ladder[::-1]] * 2
    if len(wires) <= _MOST_BY_PARITIES:
        return _by_parities(wires, t)
    # Barenco et al., quant-ph/9503016, Lemma 7.5.
    *others, control, target = wires
    flip = _between_hadamards(_without_ancillas([*others, control], 1.0, target), control)
    there, back = Phase(control, target, t / 2), Phase(control, target, -t / 2)
    return [there, *flip, back, *flip, *_without_ancillas([*others, target], t / 2, control)]


def _by_parities(wires: Sequence[int], t: Exponent) -> Program:
    """A product of bits is a signed sum of all their parities, which a Gray code visits."""
    steps: Program = []
    for count, wire in enumerate(wires):
        for k in range(1, (1 << count) + 1):
            steps.append(z_rotation(wire, (1 if k % 2 else -1) * t / 2 ** (len(wires) - 1)))
            if count:
                changed = min((k & -k).bit_length(), count)
                steps.append(controlled_x(wires[count - changed], wire))
    return steps


def _between_hadamards(operations: Sequence[Operation], wire: int) -> list[Operation]:
    turn = Single(wire, HADAMARD)
    return [turn, *operations, turn]
