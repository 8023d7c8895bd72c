"""Tells, before any search, whether one is likely to beat the router."""

from __future__ import annotations

from collections.abc import Sequence

from transpile.ir.program import Joint, Phase, Program, Single
from transpile.rotations.gathering import gather_rotations, is_rotation

# As written, a rotation about two qubits takes two CZ, and the router does well on those.
_GATES_A_ROTATION = 2.3
# Ladders that undo themselves are worth a search even if another compiler has shortened them.
_GATES_A_ROTATION_IN_LADDERS = 1.8
# A tree of gates is about as short as it can be.
_GATES_A_WIRE = 2
_FEWEST_GATES = 10
# On more wires than this, a Clifford gate pays only if it replaces many gates.
_SMALL_CLIFFORD, _GATES_A_ROTATION_WITH_A_CLIFFORD = 12, 3.5


def is_promising(program: Program, wires: Sequence[int]) -> bool:
    """So it is if most gates are Clifford gates that a search may drop, as in ladders of CNOTs."""
    steps = list(filter(is_rotation, program))
    pairs = [step for step in steps if not isinstance(step, Single)]
    turning = sum(
        isinstance(step, Joint) or (isinstance(step, Phase) and step.exponent not in (1, -1))
        for step in pairs
    )
    gates, busy = len(pairs) + turning, {wire for step in pairs for wire in step[:2]}
    if gates < max(_FEWEST_GATES, _GATES_A_WIRE * len(busy), _GATES_A_ROTATION * turning):
        return False
    circuit = gather_rotations(steps, wires)
    lengths = [rotation.string.support.bit_count() for rotation in circuit.rotations]
    wide = len(lengths) - lengths.count(1)
    joined = circuit.joined_wires
    if not joined and max(lengths, default=0) > 2:
        return gates >= _GATES_A_ROTATION_IN_LADDERS * wide
    is_hard = joined and len(busy) > _SMALL_CLIFFORD
    enough = _GATES_A_ROTATION_WITH_A_CLIFFORD if is_hard else _GATES_A_ROTATION
    return gates >= enough * wide and (joined <= _SMALL_CLIFFORD or joined**2 <= gates)
