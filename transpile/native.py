"""Rewrites a CZ program into a device's own gate, a block of gates on one pair at a time."""

from __future__ import annotations

import functools

import cirq
import numpy as np

from transpile.one_qubit import Factor, Lookup, product
from transpile.program import Pair, Program, Single, count_pairs, relabel, z_by_bits
from transpile.synthesis import synthesize

_CZ = cirq.unitary(cirq.CZ)
# A pair, and between each two of its CZs the bytes of an array [bit 0 of x, wire, 2, 2].
_Block = tuple[Pair, list[bytes]]


def to_native(program: Program, gateset: str) -> Program:
    """Returns a program in which each `Pair` is the gateset's two-qubit gate."""
    result: Program = []
    for item in _blocks(program):
        if isinstance(item, Single):
            result.append(item)
        else:
            result += relabel(_shortest(tuple(item[1]), gateset), item[0])
    return result


def _blocks(program: Program) -> list[Single | _Block]:
    items: list[Single | _Block] = []
    open_block: dict[int, _Block] = {}
    waiting: dict[int, list[Single]] = {}
    for step in program:
        if isinstance(step, Single):
            waiting.setdefault(step.wire, []).append(step)
            if not _follows_lowest_bit(step.factor):
                open_block.pop(step.wire, None)
            continue
        block = open_block.get(step.a)
        if block is not None and block is open_block.get(step.b):
            between = np.empty((2, 2, 2, 2), dtype=complex)
            for side, wire in enumerate(block[0]):
                factors = [single.factor for single in waiting.pop(wire, [])]
                between[:, side] = product(factors, {"x": (0, 1)}, {})
            block[1].append(between.tobytes())
        else:
            items += waiting.pop(step.a, []) + waiting.pop(step.b, [])
            open_block[step.a] = open_block[step.b] = block = (step, [])
            items.append(block)
    return items + [single for singles in waiting.values() for single in singles]


def _follows_lowest_bit(factor: Factor) -> bool:
    """Tells whether a factor depends on nothing but, perhaps, bit 0 of x."""
    if isinstance(factor, Lookup):
        return factor.shift == 0 and len(factor.exponents) == 2
    return isinstance(factor, np.ndarray)


@functools.lru_cache(maxsize=4096)
def _shortest(between: tuple[bytes, ...], gateset: str) -> Program:
    """Compiles a block on wires 0 and 1, as a whole if that takes fewer gates."""
    if not between:
        alone: Program | None = [Pair(0, 1)] if gateset == "cz" else synthesize(_CZ, gateset)
        assert alone is not None
        return alone
    layers = [np.frombuffer(data, dtype=complex).reshape(2, 2, 2, 2) for data in between]
    in_parts = _shortest((), gateset) + _either(*layers[0]) + _shortest(between[1:], gateset)
    variants = []
    for bit in (0, 1):
        unitary = _CZ
        for layer in layers:
            unitary = _CZ @ np.kron(*layer[bit]) @ unitary
        variants.append(synthesize(unitary, gateset))
    even, odd = variants
    if (
        even is None
        or odd is None
        or not count_pairs(even) == count_pairs(odd) < count_pairs(in_parts)
    ):
        return in_parts
    whole: Program = []
    for if_even, if_odd in zip(_layers(even), _layers(odd), strict=True):
        whole += [*_either(if_even, if_odd), Pair(0, 1)]
    return whole[:-1]


def _layers(program: Program) -> list[np.ndarray]:
    """The matrices on wires 0 and 1 before, between and after the two-qubit gates."""
    identities = np.array([np.eye(2), np.eye(2)], dtype=complex)
    layers = [identities.copy()]
    for step in program:
        if isinstance(step, Pair):
            layers.append(identities.copy())
        else:
            layers[-1][step.wire] = np.asarray(step.factor) @ layers[-1][step.wire]
    return layers


def _either(if_even: np.ndarray, if_odd: np.ndarray) -> Program:
    """Gates on wires 0 and 1 that are one matrix or the other, by the parity of x."""
    program: Program = []
    for wire, (even, odd) in enumerate(zip(if_even, if_odd, strict=True)):
        if not np.array_equal(even, odd):
            values, vectors = cirq.unitary_eig(even.conj().T @ odd)
            turn = z_by_bits(wire, 0, (0, np.angle(values[1] / values[0]) / np.pi))
            program += [Single(wire, vectors.conj().T), turn, Single(wire, vectors)]
        program.append(Single(wire, even))
    return program
