"""Makes native gates of one tagged operation, in a form that nothing later merges or cancels."""

from __future__ import annotations

import collections
from collections.abc import Hashable, Sequence

import cirq
import cirq_google

from transpile.device.chip import Chip
from transpile.ir.fences import fence_in
from transpile.ir.one_qubit import Factor, Pinned, append_factor, is_diagonal, is_identity
from transpile.ir.pauses import pause_in
from transpile.ir.program import PinnedPair, Program, Single
from transpile.limits import UnreadableError
from transpile.native.lowering import to_native
from transpile.native.synthesis import NATIVE_GATES

PHYSICAL_Z = cirq_google.PhysicalZTag()


def pinned_as_written(op: cirq.Operation, wires: Sequence[int], chip: Chip) -> Program | None:
    """Returns the operation as one step, if the device runs it as it is."""
    families = chip.device.metadata.gateset.gates
    if len(wires) == 2 and any(op in family for family in families if family.tags_to_accept):
        if cirq.is_parameterized(op):
            raise UnreadableError(
                "its tag asks for the gate as it is, which can be kept only with numbers",
                "Resolve its symbols first, or leave that tag out.",
            )
        return [PinnedPair(wires[0], wires[1], op.tags, op.gate)]
    if len(wires) == 2 and op.gate == NATIVE_GATES[chip.gateset]:
        return [PinnedPair(wires[0], wires[1], op.tags)]
    if len(wires) != 1 or cirq.is_parameterized(op) or op not in chip.device.metadata.gateset:
        return None
    is_virtual = isinstance(op.gate, cirq.ZPowGate) and PHYSICAL_Z not in op.tags
    return [Single(wires[0], Pinned((), op.tags, not is_virtual, op.gate))]


def pinned(program: Program, tags: tuple[Hashable, ...], gateset: str) -> Program:
    """Returns a program in native gates, each of which carries the tags."""
    steps: Program = []
    waiting: dict[int, list[Factor]] = collections.defaultdict(list)

    def finish(wire: int) -> None:
        if not is_identity(factors := waiting.pop(wire, [])):
            is_pulse = PHYSICAL_Z in tags or not is_diagonal(factors)
            steps.append(Single(wire, Pinned(tuple(factors), tags, is_pulse)))

    for step in to_native(program, gateset):
        if pause_in(step) or fence_in(step):
            finish(step[0])
            steps.append(step)
        elif isinstance(step, Single):
            append_factor(waiting[step.wire], step.factor)
        else:
            finish(step.a)
            finish(step.b)
            steps.append(PinnedPair(step.a, step.b, tags))
    for wire in list(waiting):
        finish(wire)
    return steps
