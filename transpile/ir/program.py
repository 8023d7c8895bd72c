"""The compiler's working form: a list of one- and two-qubit gates on numbered wires.

Placement tries many layouts, and plain tuples are far cheaper to rebuild than Cirq circuits.
"""

from __future__ import annotations

import cmath
import dataclasses
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import cirq
import numpy as np
import sympy

from transpile.ir.one_qubit import (
    HADAMARD,
    Angle,
    Clock,
    Exponent,
    Factor,
    Lookup,
    Variable,
    z_power,
)

SWAP, CZ = (cirq.unitary(gate).astype(complex) for gate in (cirq.SWAP, cirq.CZ))


class Single(NamedTuple):
    """A one-qubit gate."""

    wire: int
    factor: Factor


class Pair(NamedTuple):
    """A CZ, or after `to_native` the device's own two-qubit gate."""

    a: int
    b: int


class Phase(NamedTuple):
    """The controlled phase `CZ ** exponent`."""

    a: int
    b: int
    exponent: Exponent


class Joint(NamedTuple):
    """Any constant two-qubit gate. Wire `a` is the more significant bit of its matrix."""

    a: int
    b: int
    matrix: np.ndarray


class PinnedPair(NamedTuple):
    """The device's own two-qubit gate, with the tags that keep all others from merging with it.

    It has a `gate` if it is not the gateset's, but one that the device runs by its tag.
    """

    a: int
    b: int
    tags: tuple[Hashable, ...]
    gate: cirq.Gate | None = None


Step = Single | Pair | Phase | Joint | PinnedPair
Program = list[Step]


def cnot(control: int, target: int) -> Program:
    return [Single(target, HADAMARD), Pair(control, target), Single(target, HADAMARD)]


def move(source: int, clean: int) -> Program:
    """Moves a qubit into a wire in |0>, for one CZ less than a swap."""
    return cnot(source, clean) + cnot(clean, source)


def swap(a: int, b: int) -> Program:
    return move(a, b) + cnot(a, b)


def is_symbolic(exponent: Exponent) -> bool:
    return isinstance(exponent, sympy.Expr) and bool(exponent.free_symbols)


def is_constant(step: Step) -> bool:
    """Tells whether a step is a known matrix, which others may be multiplied with."""
    if isinstance(step, Single):
        return isinstance(step.factor, np.ndarray)
    if isinstance(step, Phase):
        return not is_symbolic(step.exponent)
    return not isinstance(step, PinnedPair)


def is_swap(step: Step) -> bool:
    return isinstance(step, Joint) and step.matrix is SWAP


def z_rotation(wire: int, exponent: Exponent) -> Single:
    if is_symbolic(exponent):
        return Single(wire, Angle.of(exponent))
    return Single(wire, z_power(float(exponent)))


def clock(register: Sequence[int], variable: str = "z") -> Program:
    """Z^variable on a big-endian register: one virtual rotation a qubit."""
    return [Single(wire, Clock(variable, index + 1)) for index, wire in enumerate(register)]


def z_by_bits(wire: int, shift: int, exponents: Iterable[float]) -> Single:
    """A Z rotation whose exponent is picked by the bits of `x` from `shift` upwards."""
    table = tuple(float(exponent) for exponent in exponents)
    while len(table) > 1 and table[: len(table) // 2] == table[len(table) // 2 :]:
        table = table[: len(table) // 2]
    if len(table) == 1:
        return z_rotation(wire, table[0])
    return Single(wire, Lookup("x", shift, table))


def flip_by_bit(wire: int, bit: int) -> Program:
    """X if that bit of `x` is set."""
    return [Single(wire, HADAMARD), z_by_bits(wire, bit, (0, 1)), Single(wire, HADAMARD)]


def inverse(program: Program) -> Program:
    """Inverts a program of CZs, constants and lookups."""
    return [
        Single(step.wire, _inverse_factor(step.factor)) if isinstance(step, Single) else step
        for step in reversed(program)
    ]


def _inverse_factor(factor: Factor) -> Factor:
    if isinstance(factor, Lookup):
        return dataclasses.replace(factor, exponents=tuple(-e for e in factor.exponents))
    assert isinstance(factor, np.ndarray)
    return factor.conj().T


def relabel(program: Program, wires: Sequence[int] | Mapping[int, int]) -> Program:
    """Puts wire `w` of the program on `wires[w]`."""
    return [
        Single(wires[step.wire], step.factor)
        if isinstance(step, Single)
        else type(step)(wires[step.a], wires[step.b], *step[2:])
        for step in program
    ]


def bind(program: Program, values: Mapping[str, int | Variable]) -> Program:
    """Gives the variables of a shift's program the values or expressions that a user chose."""
    bound: Program = []
    for step in program:
        if isinstance(step, Single) and isinstance(factor := step.factor, Clock | Lookup):
            value = values[factor.variable]
            if isinstance(value, int):
                step = z_rotation(step.wire, factor.exponent(value))
            else:
                step = Single(step.wire, dataclasses.replace(factor, variable=value))
        bound.append(step)
    return bound


def count_pairs(program: Program) -> int:
    return sum(not isinstance(step, Single) for step in program)


def from_operations(operations: Iterable[cirq.Operation], wires: Mapping[cirq.Qid, int]) -> Program:
    """Converts operations whose two-qubit gates are all one and the same."""
    return [
        Single(wires[op.qubits[0]], cirq.unitary(op))
        if len(op.qubits) == 1
        else Pair(wires[op.qubits[0]], wires[op.qubits[1]])
        for op in operations
        if op.qubits
    ]


def step_wires(step: Step) -> tuple[int, ...]:
    return step[:1] if isinstance(step, Single) else step[:2]


def wires_of(program: Program) -> set[int]:
    return {step[0] for step in program} | {s.b for s in program if not isinstance(s, Single)}


def matrix_on(first: int, step: Step) -> np.ndarray:
    """A constant two-qubit step's matrix, with wire `first` as the more significant bit."""
    if isinstance(step, Pair):
        return CZ
    if isinstance(step, Phase):
        matrix = CZ.copy()
        matrix[3, 3] = cmath.exp(1j * math.pi * float(step.exponent))
        return matrix
    assert isinstance(step, Joint)
    return np.asarray(step.matrix, complex) if step.a == first else SWAP @ step.matrix @ SWAP


_CNOT = cirq.unitary(cirq.CNOT).astype(complex)


def controlled_x(control: int, target: int) -> Joint:
    """A CNOT in one step, which `is_controlled_x` knows again."""
    return Joint(control, target, _CNOT)


def is_controlled_x(operation: object) -> bool:
    return isinstance(operation, Joint) and operation.matrix is _CNOT
