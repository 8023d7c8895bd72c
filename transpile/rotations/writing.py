"""Writes rotations out as gates, along a plan's moves.

A search's mistakes would be silent, so a plan holds nothing but its moves. This follows the strings
by itself, with their signs, and runs a rotation only once it lies on one qubit and commutes with
all that it overtakes. If the moves leave anything undone, it raises an error.
"""

from __future__ import annotations

import dataclasses
import functools
import operator
from collections.abc import Sequence

import numpy as np

from transpile.ir.block import Block
from transpile.ir.one_qubit import (
    HADAMARD,
    IDENTITY,
    PAULI_X,
    PAULI_Y,
    PAULI_Z,
    Angle,
    Factor,
    Lookup,
    z_power,
)
from transpile.ir.program import Pair, Program, Single
from transpile.progress import with_progress
from transpile.rotations.strings import Move, Plan, Rotations, String, SymbolicTurn, X, Y, Z

_PAULIS = {X: PAULI_X, Y: PAULI_Y, Z: PAULI_Z}
# Each exchanges its letter with Z, and is its own inverse.
_TO_Z = {X: HADAMARD, Y: (PAULI_Y + PAULI_Z) / np.sqrt(2), Z: IDENTITY}
_TURNS = {(old, new): _TO_Z[new] @ _TO_Z[old] for old in _TO_Z for new in _TO_Z}


def write_plan(circuit: Rotations, plan: Plan) -> Block:
    """Returns the gates on the plan's qubits. The block's register is the circuit's wires."""
    writer = _Writer(circuit, plan.start)
    for move in with_progress("writing the rotations", plan.moves):
        writer.move(move)
    outputs = writer.finish()
    return Block(writer.program, tuple(plan.start), outputs)


class _Writer:
    """Each qubit has one integer for X and one for Z, with a bit for each string."""

    def __init__(self, circuit: Rotations, start: Sequence[int]) -> None:
        self.program: Program = []
        self._rotations = circuit.rotations
        strings = [r.string for r in circuit.rotations] + [s for end in circuit.ends for s in end]
        self._x, self._z = (_columns(strings, side, start) for side in (0, 1))
        self._minus = sum(string.is_negative << k for k, string in enumerate(strings))
        self._waiting = (1 << len(self._rotations)) - 1
        self._held = [x | z for x, z in zip(self._x, self._z, strict=True)]
        # The letter that each qubit's Z stands for in the program so far.
        self._basis = [Z] * len(start)
        for qubit in range(len(start)):
            self._run_on(qubit)

    def move(self, move: Move) -> None:
        a, b, letter_a, letter_b = move
        x, z = self._x, self._z
        self._face(a, letter_a)
        self._face(b, letter_b)
        self.program.append(Pair(a, b))
        self._exchange(a, letter_a)
        self._exchange(b, letter_b)
        self._minus ^= x[a] & x[b] & (z[a] ^ z[b])
        z[a] ^= x[b]
        z[b] ^= x[a]
        self._exchange(a, letter_a)
        self._exchange(b, letter_b)
        self._held[a], self._held[b] = x[a] | z[a], x[b] | z[b]
        self._run_on(a)
        self._run_on(b)

    def finish(self) -> tuple[int, ...]:
        """Adds what is left of the Clifford gate, and returns the qubit on which each wire ends."""
        outputs = {}
        for qubit, held in enumerate(self._held):
            first = (held >> len(self._rotations)).bit_length() - 2
            if self._waiting or first % 2 or held >> len(self._rotations) != 3 << first:
                raise AssertionError("The plan does not finish its circuit.")
            ends = (self._letter(qubit, len(self._rotations) + first + k) for k in (0, 1))
            outputs[first // 2] = qubit
            self.program.append(Single(qubit, _last_turn(self._basis[qubit], *ends)))
        return tuple(outputs[wire] for wire in range(len(self._held)))

    def _letter(self, qubit: int, index: int) -> tuple[int, bool]:
        """A string's letter on a qubit, and whether the string is negative."""
        letter = (self._x[qubit] >> index & 1) * X + (self._z[qubit] >> index & 1) * Z
        return letter, bool(self._minus >> index & 1)

    def _exchange(self, qubit: int, letter: int) -> None:
        """What `_TO_Z` does to the strings."""
        x, z = self._x[qubit], self._z[qubit]
        if letter == X:
            self._minus ^= x & z
            self._x[qubit], self._z[qubit] = z, x
        elif letter == Y:
            self._minus ^= x & ~z
            self._x[qubit] ^= z

    def _face(self, qubit: int, letter: int) -> None:
        if self._basis[qubit] != letter:
            self.program.append(Single(qubit, _TURNS[self._basis[qubit], letter]))
            self._basis[qubit] = letter

    def _run_on(self, qubit: int) -> None:
        """Runs the rotations that lie on this qubit alone. One that must wait holds up the rest."""
        held, x, z = self._held, self._x[qubit], self._z[qubit]
        elsewhere = functools.reduce(operator.or_, held[:qubit] + held[qubit + 1 :], 0)
        while alone := held[qubit] & ~elsewhere & self._waiting:
            bit = alone & -alone
            letter, is_negative = self._letter(qubit, index := bit.bit_length() - 1)
            if (x ^ z if letter == Y else z if letter == X else x) & self._waiting & (bit - 1):
                return
            self._waiting ^= bit
            self._face(qubit, letter)
            rotation = self._rotations[index]
            if exponent := rotation.exponent:
                self.program.append(Single(qubit, z_power(-exponent if is_negative else exponent)))
            for turn, is_opposite in rotation.symbols:
                factors = _reversed(turn) if is_opposite != is_negative else [turn]
                self.program += [Single(qubit, factor) for factor in factors]


def _columns(strings: Sequence[String], side: int, start: Sequence[int]) -> list[int]:
    bits = np.array([string[side] for string in strings]) >> np.argsort(start)[:, None] & 1
    packed = np.packbits(bits.astype(np.uint8), axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def _reversed(turn: SymbolicTurn) -> list[Factor]:
    if isinstance(turn, Angle):
        return [dataclasses.replace(turn, numerator=-turn.numerator)]
    if isinstance(turn, Lookup):
        return [dataclasses.replace(turn, exponents=tuple(-e for e in turn.exponents))]
    return [PAULI_X, turn, PAULI_X]


@functools.cache
def _last_turn(basis: int, to_x: tuple[int, bool], to_z: tuple[int, bool]) -> np.ndarray:
    """Leaves the basis, and turns two signed letters into X and Z."""
    flip = PAULI_X @ _TO_Z[to_z[0]] if to_z[1] else _TO_Z[to_z[0]]
    across = (flip @ _PAULIS[to_x[0]] @ flip.conj().T)[0, 1] * (-1 if to_x[1] else 1)
    return np.diag([1, np.round(across)]) @ flip @ _TO_Z[basis]
