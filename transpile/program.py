"""The compiler's working form: a list of one- and two-qubit gates on numbered wires.

Placement tries many layouts, and plain tuples are far cheaper to rebuild than Cirq circuits.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import cirq
import numpy as np

from transpile.one_qubit import HADAMARD, Factor, Lookup, z_power


class Single(NamedTuple):
    """A one-qubit gate."""

    wire: int
    factor: Factor


class Pair(NamedTuple):
    """A CZ, or after `native.to_native` the device's own two-qubit gate."""

    a: int
    b: int


Program = list[Single | Pair]


def cnot(control: int, target: int) -> Program:
    return [Single(target, HADAMARD), Pair(control, target), Single(target, HADAMARD)]


def move(source: int, clean: int) -> Program:
    """Moves a qubit into a wire in |0>, for one CZ less than a swap."""
    return cnot(source, clean) + cnot(clean, source)


def swap(a: int, b: int) -> Program:
    return move(a, b) + cnot(a, b)


def z_rotation(wire: int, exponent: float) -> Single:
    return Single(wire, z_power(exponent))


def z_by_bits(wire: int, shift: int, exponents: Iterable[float]) -> Single:
    """A Z rotation whose exponent is picked by the bits of `x` from `shift` upwards."""
    table = tuple(float(exponent) for exponent in exponents)
    if len(set(table)) == 1:
        return z_rotation(wire, table[0])
    return Single(wire, Lookup("x", shift, table))


def flip_by_bit(wire: int, bit: int) -> Program:
    """X if that bit of `x` is set."""
    return [Single(wire, HADAMARD), z_by_bits(wire, bit, (0, 1)), Single(wire, HADAMARD)]


def inverse(program: Program) -> Program:
    """Inverts a program of CZs, constants and lookups."""
    return [
        step if isinstance(step, Pair) else Single(step.wire, _inverse_factor(step.factor))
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
        Pair(wires[step.a], wires[step.b])
        if isinstance(step, Pair)
        else Single(wires[step.wire], step.factor)
        for step in program
    ]


def count_pairs(program: Program) -> int:
    return sum(isinstance(step, Pair) for step in program)


def from_operations(operations: Iterable[cirq.Operation], wires: Mapping[cirq.Qid, int]) -> Program:
    """Converts operations whose two-qubit gates are all one and the same."""
    return [
        Single(wires[op.qubits[0]], cirq.unitary(op))
        if len(op.qubits) == 1
        else Pair(wires[op.qubits[0]], wires[op.qubits[1]])
        for op in operations
        if op.qubits
    ]


def wires_of(program: Program) -> set[int]:
    return {wire for step in program for wire in (step if isinstance(step, Pair) else [step.wire])}
