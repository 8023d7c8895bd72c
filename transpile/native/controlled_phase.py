"""`CZ ** t` in two of a device's own gates, by formulas that hold for symbols and tiny angles.

Up to Z rotations it is `exp(i b ZZ)`, with `b = pi t / 4`. Two native gates round an X rotation
give `exp(i c X) exp(i b ZZ) exp(i c X)`, so two more X rotations leave just that.
"""

from __future__ import annotations

import collections
import functools
import math
from typing import Any

import cirq
import sympy

from transpile.ir.one_qubit import HADAMARD, SQRT_X, Exponent, is_diagonal
from transpile.ir.program import (
    SWAP,
    Joint,
    Pair,
    Phase,
    Program,
    Single,
    cnot,
    move,
    step_wires,
    z_rotation,
)
from transpile.native.synthesis import NATIVE_GATES


def expand_phases(program: Program, gateset: str) -> Program:
    """Replaces each `Phase`, together with a swap of the same two wires right beside it."""
    parts: list[Program] = []
    last_on: dict[int, int] = {}
    for step in _merge_phases(program):
        if isinstance(step, Single):
            last_on[step.wire] = len(parts)
            parts.append([step])
            continue
        index = last_on.get(step.a)
        if index is not None and index == last_on.get(step.b) and len(parts[index]) == 1:
            both = (parts[index][0], step)
            phases = [one for one in both if isinstance(one, Phase)]
            if phases and any(isinstance(one, Joint) and one.matrix is SWAP for one in both):
                parts[index] = _phase_and_swap(phases[0], gateset)
                continue
        last_on[step.a] = last_on[step.b] = len(parts)
        parts.append([step])
    return [
        expanded
        for part in parts
        for step in part
        for expanded in (controlled_phase(step, gateset) if isinstance(step, Phase) else [step])
    ]


def _merge_phases(program: Program) -> Program:
    """Adds up the phases of one pair that only diagonal gates part."""
    merged: Program = []
    open_phases: dict[int, dict[int, int]] = collections.defaultdict(dict)
    for step in program:
        if isinstance(step, Phase):
            index = open_phases[step.a].get(step.b)
            if index is not None and isinstance(earlier := merged[index], Phase):
                merged[index] = earlier._replace(exponent=earlier.exponent + step.exponent)
                continue
            open_phases[step.a][step.b] = open_phases[step.b][step.a] = len(merged)
        elif not (isinstance(step, Single) and is_diagonal([step.factor])):
            for wire in step_wires(step):
                for other in open_phases.pop(wire, ()):
                    del open_phases[other][wire]
        merged.append(step)
    return merged


def controlled_phase(phase: Phase, gateset: str) -> Program:
    """Returns one-qubit gates and at most two CZ, or two of the gateset's gate as `Joint`s."""
    a, b, t = phase
    if not (isinstance(t, sympy.Expr) and t.free_symbols):
        t = float(t)
        if t % 2 == 0:
            return []
        if t % 2 == 1 and gateset != "syc":
            return [Pair(a, b)]
    if gateset == "cz":
        return [*_halves(a, b, t), *cnot(a, b), z_rotation(b, -t / 2), *cnot(a, b)]
    t, middle, outer = _angles(t, gateset)
    gate = Joint(a, b, cirq.unitary(NATIVE_GATES[gateset]))
    if gateset == "syc":
        # SYC swaps its qubits, so the middle rotation finds qubit a on wire b.
        straight: Program = [z_rotation(a, 1 / 12), z_rotation(b, 1 / 12), gate]
        core = [*straight, *_x_rotation(b, middle), *straight]
    else:
        backwards: Program = [z_rotation(a, 1), gate, z_rotation(a, 1)]
        core = [Single(b, SQRT_X), gate, *_x_rotation(a, middle), *backwards]
        core.append(Single(b, SQRT_X.conj()))
    return [*_halves(a, b, t), *_x_rotation(a, outer), *core, *_x_rotation(a, outer)]


@functools.lru_cache(maxsize=4096, typed=True)
def _angles(t: Exponent, gateset: str) -> tuple[Exponent, Exponent, Exponent]:
    """Returns `t` reduced to [-1, 1), and the exponents of the middle and outer X rotations."""
    m: Any = sympy if isinstance(t, sympy.Expr) else math
    t = t - 2 * m.floor((t + 1) / 2)
    sine = m.sin(m.pi * t / 4)
    if gateset == "syc":
        cosine = sine / m.sin(5 * m.pi / 12)
        middle = m.acos(cosine)
        outer = m.atan2(m.sin(middle), cosine * m.cos(5 * m.pi / 12))
    else:
        cosine = m.sqrt(abs(m.cos(m.pi * t / 2)))
        middle, outer = m.atan2(m.sqrt(2) * sine, cosine), m.atan2(sine, cosine)
    return t, -2 * middle / m.pi, outer / m.pi


def _phase_and_swap(phase: Phase, gateset: str) -> Program:
    a, b, t = phase
    if gateset == "syc":
        # SYC is itself a swap with CZ ** (5 / 6) and two Z rotations.
        syc = Joint(a, b, cirq.unitary(NATIVE_GATES["syc"]))
        return [Phase(a, b, t - 5 / 6), *_halves(a, b, 1), syc]
    # The phase's second CNOT cancels the swap's first.
    return [*_halves(a, b, t), *cnot(a, b), z_rotation(b, -t / 2), *move(b, a)]


def _halves(a: int, b: int, t: Exponent) -> Program:
    return [z_rotation(a, t / 2), z_rotation(b, t / 2)]


def _x_rotation(wire: int, exponent: Exponent) -> Program:
    return [Single(wire, HADAMARD), z_rotation(wire, exponent), Single(wire, HADAMARD)]
