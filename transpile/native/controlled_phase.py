"""`CZ ** t` in two of a device's own gates, by formulas that hold for symbols and tiny angles.

Up to Z rotations it is `exp(i b ZZ)`, with `b = pi t / 4`. Two native gates round an X rotation
give `exp(i c X) exp(i b ZZ) exp(i c X)`, so two more X rotations leave just that.
"""

from __future__ import annotations

import functools
import math
from typing import Any

import sympy

from transpile.ir.one_qubit import HADAMARD, SQRT_X, Exponent
from transpile.ir.program import (
    Joint,
    Pair,
    Phase,
    Program,
    Single,
    cnot,
    is_swap,
    is_symbolic,
    move,
    z_rotation,
)
from transpile.native.synthesis import NATIVE_MATRICES


def expand_phases(run: Program, gateset: str) -> Program:
    """Replaces each `Phase` of a run on one pair, together with a swap right beside it."""
    expanded: Program = []
    index = 0
    while index < len(run):
        both = run[index : index + 2]
        phases = [step for step in both if isinstance(step, Phase)]
        if phases and any(map(is_swap, both)):
            expanded += _phase_and_swap(phases[0], gateset)
            index += 2
        else:
            expanded += (
                controlled_phase(both[0], gateset) if isinstance(both[0], Phase) else both[:1]
            )
            index += 1
    return expanded


def linear_in_symbols(program: Program, gateset: str) -> Program:
    """Writes symbolic phases in two CZ, since only that form needs no `floor` and no `sin`."""
    if gateset == "cz":
        return program
    parts = (
        controlled_phase(step, "cz")
        if isinstance(step, Phase) and is_symbolic(step.exponent)
        else [step]
        for step in program
    )
    return [step for part in parts for step in part]


def controlled_phase(phase: Phase, gateset: str) -> Program:
    """Returns one-qubit gates and at most two CZ, or two of the gateset's gate as `Joint`s."""
    a, b, t = phase
    if not is_symbolic(t):
        t = float(t)
        if t % 2 == 0:
            return []
        if t % 2 == 1 and gateset != "syc":
            return [Pair(a, b)]
    if gateset == "cz":
        return [*_halves(a, b, t), *cnot(a, b), z_rotation(b, -t / 2), *cnot(a, b)]
    t, middle, outer = _angles(t, gateset)
    gate = Joint(a, b, NATIVE_MATRICES[gateset])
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
        syc = Joint(a, b, NATIVE_MATRICES["syc"])
        return [*controlled_phase(Phase(a, b, t - 5 / 6), gateset), *_halves(a, b, 1), syc]
    if not is_symbolic(t) and t % 2 == 1:
        # A swap is three CNOTs, and between Hadamards on b, the first cancels the CZ.
        return [Single(b, HADAMARD), *move(b, a), Single(a, HADAMARD)]
    # The phase's second CNOT cancels the swap's first.
    return [*_halves(a, b, t), *cnot(a, b), z_rotation(b, -t / 2), *move(b, a)]


def _halves(a: int, b: int, t: Exponent) -> Program:
    return [z_rotation(a, t / 2), z_rotation(b, t / 2)]


def _x_rotation(wire: int, exponent: Exponent) -> Program:
    return [Single(wire, HADAMARD), z_rotation(wire, exponent), Single(wire, HADAMARD)]
