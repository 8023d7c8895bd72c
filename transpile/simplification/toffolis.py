"""Writes Toffoli gates out, in fewer gates wherever two of them can share an error.

A Toffoli takes six CZ, on all three pairs of its wires, and a grid has no triangle. Up to a phase
that depends on the three bits, it takes three or four on only two pairs (Barenco et al.,
quant-ph/9503016; Maslov, arXiv:1508.03273). If a second Toffoli meets the same bits, as one that
uncomputes does, the two phases can cancel, whatever happens in between.

To see that, each wire's value is followed along the paths of the circuit's sum over basis states.
A value is a XOR of unknown bits and their products, each of which is given a random 128-bit name.
"""

from __future__ import annotations

import collections
import operator
import random
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from transpile.ir.one_qubit import HADAMARD, NEGLIGIBLE, is_diagonal
from transpile.ir.operations import Operation, operation_wires, with_singles_merged
from transpile.ir.patterns import Toffoli, phase_on_three
from transpile.ir.program import Phase, Program, Single, controlled_x, is_controlled_x, z_rotation
from transpile.simplification.form_costs import Form, priced_forms

# The name of the constant 1. All other names are even.
_ONE = 1
_EIGHTH_TURN = np.cos(np.pi / 8) * np.eye(2) + np.sin(np.pi / 8) * np.array([[0j, -1], [1, 0]])

# Picks one of a Toffoli's forms.
FormChoice = Callable[[Sequence[Form]], Form]
FIRST_FORM: FormChoice = operator.itemgetter(0)


class _Flip(NamedTuple):
    """A CNOT or a Toffoli, with the values that it meets.

    Attributes:
        position: Its index among the operations.
        controls: The values of its controls.
        term: What it adds to its target.
        target: The target's value before.
        stretch: Is the same for two flips of one wire, if nothing looks at that wire in between.
    """

    position: int
    controls: tuple[int, ...]
    term: int
    target: int
    stretch: tuple[int, int]


def write_out_toffolis(
    operations: Sequence[Operation], choose: FormChoice = FIRST_FORM, *, may_cancel: bool = True
) -> list[Operation]:
    """`choose` picks the form of each Toffoli that has no twin."""
    if not any(isinstance(op, Toffoli) for op in operations):
        return list(operations)
    kept = with_singles_merged(operations)
    kept = _without_double_flips(kept) if may_cancel else kept
    flips = [flip for flip in _flips(kept) if len(flip.controls) == 2]
    outer = _outer_controls(kept)
    forms: dict[int, Program] = {}
    for first, second in _twins(flips, lambda f: (f.term, min(f.target, f.target ^ f.term))):
        for flip in (first, second):
            # The sign tells the controls apart, so the same value must be the outer one in both.
            side = flip.controls.index(first.controls[outer[first.position]])
            forms[flip.position] = _up_to_a_sign(*_wires(kept[flip.position], side))
    rest = [flip for flip in flips if flip.position not in forms]
    for first, second in _twins(rest, lambda flip: frozenset(v | _ONE for v in flip.controls)):
        forms[first.position] = _up_to_a_phase(
            *_wires(kept[first.position], outer[first.position]), 1
        )
        forms[second.position] = _undoing_that_phase(first, second, kept, outer[second.position])
    lone = {
        f.position: _wires(kept[f.position], outer[f.position])
        for f in rest
        if f.position not in forms
    }
    for position, offered in priced_forms(kept, lone).items():
        forms[position] = _alone(choose(offered), lone[position][-1])
    return [step for position, op in enumerate(kept) for step in forms.get(position, [op])]


def _flips(operations: Sequence[Operation]) -> Iterator[_Flip]:
    names = random.Random(0)

    def unknown() -> int:
        return names.getrandbits(128) << 1

    values: dict[int, int] = collections.defaultdict(unknown)
    products: dict[frozenset[int], int] = collections.defaultdict(unknown)
    looks: dict[int, int] = collections.defaultdict(int)
    for position, op in enumerate(operations):
        wires = operation_wires(op)
        if isinstance(op, Toffoli) or is_controlled_x(op):
            wires, target = wires[:-1], wires[-1]
            controls = tuple(values[wire] for wire in wires)
            term = products[frozenset(controls)] if len(controls) > 1 else controls[0]
            yield _Flip(position, controls, term, values[target], (target, looks[target]))
            values[target] ^= term
        elif isinstance(op, Single) and isinstance(op.factor, np.ndarray):
            stays, flips_up, flips_down, stays_set = op.factor.ravel().tolist()
            if abs(stays) < NEGLIGIBLE:
                values[op.wire] ^= _ONE
            elif abs(flips_up) >= NEGLIGIBLE:
                values[op.wire] = unknown()
            # X and the identity commute with every flip.
            if (
                abs(stays * flips_up) + abs(stays - stays_set) + abs(flips_up - flips_down)
                < NEGLIGIBLE
            ):
                continue
        elif not (isinstance(op, Phase) or (isinstance(op, Single) and is_diagonal([op.factor]))):
            values |= {wire: unknown() for wire in wires}
        for wire in wires:
            looks[wire] += 1


def _twins(
    flips: Iterable[_Flip], key: Callable[[_Flip], Hashable]
) -> Iterator[tuple[_Flip, _Flip]]:
    """Pairs each flip with the next one that has the same key."""
    waiting: dict[Hashable, _Flip] = {}
    for flip in flips:
        if (first := waiting.pop(name := key(flip), None)) is None:
            waiting[name] = flip
        else:
            yield first, flip


def _without_double_flips(operations: list[Operation]) -> list[Operation]:
    """Adding the same term twice does nothing, unless the wire is looked at in between."""
    twins = _twins(_flips(operations), lambda flip: (flip.term, flip.stretch))
    cancelled = {flip.position for pair in twins for flip in pair}
    return [op for position, op in enumerate(operations) if position not in cancelled]


def _outer_controls(operations: Sequence[Operation]) -> dict[int, int]:
    """For each Toffoli, which control should act first: the one that is ready sooner."""
    outer: dict[int, int] = {}
    ready: dict[int, int] = collections.defaultdict(int)
    last: dict[int, int] = {}
    for position, op in enumerate(operations):
        if isinstance(op, Single):
            continue
        if isinstance(op, Toffoli):
            # Or better one that has just had a gate with the target, since the two then merge.
            merges = [last.get(wire, -1) == last.get(op.target) for wire in op[:2]]
            outer[position] = merges[1] if merges[0] != merges[1] else ready[op.b] < ready[op.a]
        wires = operation_wires(op)
        ready |= dict.fromkeys(wires, max(ready[wire] for wire in wires) + 2 * len(wires) - 3)
        last |= dict.fromkeys(wires, position)
    return outer


def _wires(toffoli: Operation, outer: int) -> tuple[int, int, int]:
    """The inner control, the outer one, and the target."""
    wires = operation_wires(toffoli)
    return wires[1 - outer], wires[outer], wires[2]


def _alone(form: Form, target: int) -> Program:
    turn = Single(target, HADAMARD)
    return [turn, *phase_on_three(form.inner, form.outer, form.middle, 1), turn]


def _up_to_a_sign(inner: int, outer: int, target: int) -> Program:
    """Margolus's gate: a Toffoli, times -1 where the inner control and the target alone are 1."""
    up, down = Single(target, _EIGHTH_TURN), Single(target, _EIGHTH_TURN.T)
    outside = controlled_x(outer, target)
    return [up, outside, up, controlled_x(inner, target), down, outside, down]


def _up_to_a_phase(inner: int, outer: int, target: int, sign: int) -> Program:
    """A Toffoli that lacks `CZ ** (sign / 2)` on its controls."""
    turn = Single(target, HADAMARD)
    return [turn, *phase_on_three(inner, outer, target, sign)[:-1], turn]


def _undoing_that_phase(
    first: _Flip, second: _Flip, operations: Sequence[Operation], outer: int
) -> Program:
    """The second's controls have the first's values or their opposites, which Z gates make good."""
    wires = operation_wires(operations[second.position])
    a, b = (value not in first.controls for value in second.controls)
    turns = [z_rotation(wires[0], b * (0.5 - a)), z_rotation(wires[1], a * (0.5 - b))]
    return [
        *turns,
        *_up_to_a_phase(*_wires(operations[second.position], outer), 1 if a != b else -1),
    ]
