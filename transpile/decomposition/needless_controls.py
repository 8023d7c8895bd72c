"""Finds the gates of a controlled circuit that need no control, since later ones undo them."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import cirq

# How far back on a qubit a gate's inverse is looked for.
_REACH = 256
_SMALLER: dict[type, cirq.Gate] = {
    cirq.CZPowGate: cirq.Z,
    cirq.CXPowGate: cirq.X,
    cirq.CCZPowGate: cirq.CZ,
    cirq.CCXPowGate: cirq.CX,
}


def undone_later(parts: Sequence[cirq.Operation], walls: Collection[int] = ()) -> set[int]:
    """The indices of parts that cancel in pairs, like brackets, if the others are left out.

    The parts whose indices are `walls` can't be left out, so no pair reaches across one.
    """
    open_on: dict[cirq.Qid, list[int]] = collections.defaultdict(list)
    paired: set[int] = set()
    closed: set[int] = set()
    for index, op in enumerate(parts):
        partner = -1 if index in walls else None
        if partner is None and op.qubits and _is_equal_only_in_phase(op.gate):
            inverse = cirq.inverse(op, None)
            earlier = (k for k in reversed(open_on[op.qubits[0]][-_REACH:]) if k not in closed)
            partner = next((k for k in earlier if parts[k] == inverse), None)
            paired |= set() if partner is None else {partner, index}
        for qubit in op.qubits:
            if partner is None:
                open_on[qubit].append(index)
            while partner is not None and open_on[qubit] and open_on[qubit][-1] >= partner:
                closed.add(open_on[qubit].pop())
    return paired


def _is_equal_only_in_phase(gate: cirq.Gate | None) -> bool:
    """Cirq takes some gates for equal although their global phases differ."""
    return gate is not None and not isinstance(
        gate, cirq.PhasedXZGate | cirq.PhasedXPowGate | cirq.CliffordGate | cirq.ControlledGate
    )


def without_needless_controls(
    moments: Sequence[Iterable[cirq.Operation]],
) -> Sequence[Iterable[cirq.Operation]]:
    """For gates that were given a control one by one, which controlled Hadamards give away."""
    hadamards = collections.Counter(
        op.qubits
        for op in itertools.chain.from_iterable(moments)
        if type(op) is cirq.ControlledOperation and op.sub_operation.gate == cirq.H
    )
    for control in sorted({c for on, count in hadamards.items() if count > 1 for c in on[:-1]}):
        operations = list(itertools.chain.from_iterable(moments))
        bare = [_without(control, op) for op in operations]
        # Where anything else meets the control, its value may change.
        cuts = [k for k, op in enumerate(operations) if bare[k] is None and control in op.qubits]
        for first, last in itertools.pairwise([-1, *cuts, len(operations)]):
            stretch = range(first + 1, last)
            parts = [operations[k] if (op := bare[k]) is None else op for k in stretch]
            walls = {place for place, k in enumerate(stretch) if bare[k] is None}
            for place in undone_later(parts, walls):
                operations[stretch[place]] = parts[place]
        rest = iter(operations)
        moments = [[next(rest) for _ in moment] for moment in moments]
    return moments


def _without(control: cirq.Qid, op: cirq.Operation) -> cirq.Operation | None:
    """What an operation does if the qubit is 1, provided that it does nothing if it is 0."""
    if control not in op.qubits or op.tags:
        return None
    others = [qubit for qubit in op.qubits if qubit != control]
    if type(op) is cirq.ControlledOperation:
        is_plain = control in op.controls and list(op.control_values.expand()) == [
            (1,) * len(op.controls)
        ]
        return op.sub_operation.controlled_by(*others[: len(op.controls) - 1]) if is_plain else None
    gate: Any = op.gate
    if type(gate) not in _SMALLER or gate.global_shift:
        return None
    is_target = isinstance(gate, cirq.CXPowGate | cirq.CCXPowGate) and control == op.qubits[-1]
    return None if is_target else (_SMALLER[type(gate)] ** gate.exponent).on(*others)
