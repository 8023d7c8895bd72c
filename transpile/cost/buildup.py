"""How far the wrong angles of a circuit's CZ gates add up, or cancel.

A wrong angle is a small rotation about some words of Pauli operators. Traced back to the circuit's
start, rotations about the same word add as amplitudes, so k of them can cost k^2 times as much as
one. That happens in ladders of CNOTs, which undo each other.

Words are traced through the nearest Clifford gates. A rotation that this misses by `delta` keeps a
word that it turns with an amplitude of `cos(delta)`. So for that share of such rotations the word
stays, and for the others it gets a mark that makes it a new word.
"""

from __future__ import annotations

import cmath
import collections
import functools
import math
import random
from collections.abc import Sequence

import cirq
import numpy as np

from transpile.device.chip import Chip
from transpile.ir.one_qubit import NEGLIGIBLE, Angle, Clock, Factor, Lookup, Pinned
from transpile.native.schedule import Schedule

# Hardly any fidelity is left after this many gates, so the rest is not worth the time.
_MOST_GATES = 500
_QUARTER = math.pi / 2

# `(c, x, z)` is c X^x Z^z, with a bit for each wire in x and z, and marks in z's higher bits.
_Word = tuple[complex, int, int]


def buildup(layers: Schedule, chip: Chip) -> float:
    """The loss to wrong angles, as a multiple of what they would lose if they were random."""
    if chip.gateset != "cz" or chip.noise is None or not chip.noise.fsim_errors:
        return 1.0
    wrong_angles = _wrong_angles(chip)
    frame, apart, gates = _Frame(list(layers.live)), 0.0, 0
    sums: dict[tuple[int, int], complex] = collections.defaultdict(complex)
    for singles, pairs in zip(layers.singles, layers.pairs, strict=False):
        for wire, factors in singles.items():
            frame.pass_factors(wire, factors)
        for a, b in pairs:
            frame.pass_cz(a, b)
            if error := wrong_angles.get((a, b)):
                for angle, (sign, x, z) in frame.rotations(a, b, *error):
                    sums[x, z] += angle * sign
                    apart += angle * angle
        if (gates := gates + len(pairs)) >= _MOST_GATES:
            break
    return sum(abs(angle) ** 2 for angle in sums.values()) / apart if apart else 1.0


@functools.lru_cache(maxsize=8)
def _wrong_angles(chip: Chip) -> dict[tuple[int, ...], tuple[float, float]]:
    """The swap angle and the conditional phase in the error of each pair's CZ."""
    assert chip.noise is not None
    numbers: dict[cirq.Qid, int] = {qubit: number for number, qubit in enumerate(chip.qubits)}
    return {
        tuple(numbers[qubit] for qubit in gate.qubits): (float(error.theta), float(error.phi))
        for gate, error in chip.noise.fsim_errors.items()
        if gate.gate_type is cirq.CZPowGate and numbers.keys() >= set(gate.qubits)
    }


def _times(first: _Word, second: _Word, factor: complex = 1) -> _Word:
    (c, x, z), (d, u, v) = first, second
    return (-factor if (z & u).bit_count() & 1 else factor) * c * d, x ^ u, z ^ v


class _Frame:
    """The words at the circuit's start that each wire's X and Z now stand for.

    A wire's last Z rotation passes through CZ, and is kept apart until the next pulse completes it.
    """

    def __init__(self, wires: Sequence[int]) -> None:
        self._x: dict[int, _Word] = {wire: (1, 1 << k, 0) for k, wire in enumerate(wires)}
        self._z: dict[int, _Word] = {wire: (1, 0, 1 << k) for k, wire in enumerate(wires)}
        self._turn = dict.fromkeys(wires, 0.0)
        self._missed, self._marks = 0.0, random.Random(0)

    def pass_cz(self, a: int, b: int) -> None:
        self._x[a], self._x[b] = _times(self._x[a], self._z[b]), _times(self._x[b], self._z[a])

    def pass_factors(self, wire: int, factors: Sequence[Factor]) -> None:
        for factor in factors:
            if isinstance(factor, np.ndarray):
                self._pass_matrix(wire, factor)
            elif isinstance(factor, Pinned):
                self.pass_factors(wire, factor.factors)
            else:
                # An angle that is not known yet is taken for a large one.
                self._mark(wire, self._x)
                if not isinstance(factor, Angle | Clock | Lookup):
                    self._mark(wire, self._z)

    def rotations(self, a: int, b: int, theta: float, phi: float) -> list[tuple[float, _Word]]:
        """An error's swap angle and conditional phase, as angles about words."""
        xa, xb, za, zb = self._x[a], self._x[b], self._z[a], self._z[b]
        swap = cmath.rect(theta / 2, self._turn[a] - self._turn[b])
        phase = phi / 4
        zz = _times(za, zb)
        found = [(-phase, za), (-phase, zb), (phase, zz)]
        # With Y = iXZ, each word of the swap is XX times some Z.
        xx = _times(xa, xb)
        if abs(swap.real) > NEGLIGIBLE:
            found += (swap.real, xx), (-swap.real, _times(xx, zz))
        if abs(swap.imag) > NEGLIGIBLE:
            found += (swap.imag, _times(xx, zb, 1j)), (-swap.imag, _times(xx, za, 1j))
        return found

    def _pass_matrix(self, wire: int, matrix: np.ndarray) -> None:
        """Takes it as rotations about Z, Y and Z, by `before`, `tilt` and `after`."""
        a, b, c, d = matrix.ravel().tolist()
        if abs(c) < NEGLIGIBLE:
            self._turn[wire] += cmath.phase(d / a)
            return
        tilt, after = 2 * math.atan2(abs(c), abs(a)), cmath.phase(c) - cmath.phase(a)
        # Of the two ways to find it, this is the one that rounding can't spoil.
        top, bottom = (d, c) if tilt < _QUARTER else (-b, a)
        before = cmath.phase(top) - cmath.phase(bottom) + self._turn[wire]
        turns, tilts = round(before / _QUARTER), round(tilt / _QUARTER)
        rest, x, z = before - turns * _QUARTER, self._x, self._z
        if turns & 1:
            x[wire] = _times(x[wire], z[wire], -1j)
        if turns & 2:
            x[wire] = _times(x[wire], (-1, 0, 0))
        if tilts == 1 and self._is_new_after(rest):
            self._mark(wire, x)
        for _ in range(tilts):
            x[wire], z[wire] = z[wire], _times(x[wire], (-1, 0, 0))
        if self._is_new_after(tilt - tilts * _QUARTER):
            self._mark(wire, x, z)
        self._turn[wire] = after + (1 - tilts) * rest

    def _is_new_after(self, delta: float) -> bool:
        self._missed += 1 - math.cos(delta)
        if is_new := self._missed >= 0.5:
            self._missed -= 1
        return is_new

    def _mark(self, wire: int, *words: dict[int, _Word]) -> None:
        mark = (1, 0, self._marks.getrandbits(48) << len(self._x))
        for of_wire in words:
            of_wire[wire] = _times(of_wire[wire], mark)
