"""Turns gates, measurements and resets into steps, whichever library they come from."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from harmoniq_cirq.verification.budget import Budget, UndecidedError
from harmoniq_cirq.verification.steps import (
    FLIP,
    ROUNDING,
    SWAP,
    Reading,
    Step,
    copy_of,
    is_identity,
    is_multiple,
)

# A gate is broken down past the first width, and has no matrix worth making past the second.
PREFERS_MATRIX, WIDEST_MATRIX = 6, 11
_MOST_CASES = 4096
_NEARLY_UNITARY, _QUITE_UNITARY = 1e-4, 1e-14
_STEP_SECONDS = 1e-4

# The values of qubits and bits under which a gate acts. No two cases hold at once.
Cases = Sequence[tuple[tuple[Hashable, int], ...]]
ALWAYS: Cases = ((),)


class Bit(NamedTuple):
    """The name of a measured bit."""

    number: int


def cases_where(names: Sequence[Hashable], holds: Callable[[dict[Hashable, int]], bool]) -> Cases:
    _check_cases(2 ** len(names))
    rows = itertools.product((0, 1), repeat=len(names))
    cases = (tuple(zip(names, row, strict=True)) for row in rows)
    return [case for case in cases if holds(dict(case))]


def both(first: Cases, second: Cases) -> Cases:
    _check_cases(len(first) * len(second))
    joined = (a + b for a in first for b in second)
    return [case for case in joined if len(set(case)) == len(dict(case))]


def _check_cases(count: int) -> None:
    if count > _MOST_CASES:
        raise UndecidedError(f"A condition has more than {_MOST_CASES:,} cases to go through.")


class Recorder:
    """Follows each qubit and bit to its wire. A name that it has not met is a qubit in |0>."""

    def __init__(self, qubits: Sequence[Hashable], budget: Budget) -> None:
        self._qubits, self._budget = qubits, budget
        self._fresh = itertools.count(len(qubits)).__next__
        self._wire = collections.defaultdict(self._fresh, {q: k for k, q in enumerate(qubits)})
        self._numbers = itertools.count()
        # A bit shares its qubit's wire until a gate may change it.
        self._bits_on: dict[int, list[Bit]] = {}
        self._steps: list[Step] = []
        self._untouched = set(range(len(qubits)))
        self._starts_in_zero: set[int] = set()
        self.has_leftovers = False

    def apply(self, matrix: np.ndarray, qubits: Sequence[Hashable], when: Cases = ALWAYS) -> None:
        self._budget.spend(_STEP_SECONDS * max(len(when), 1))
        matrix = _unitary(matrix)
        for case in when:
            if not case and is_multiple(matrix, SWAP):
                a, b = qubits
                self._wire[a], self._wire[b] = self._wire[b], self._wire[a]
                self._untouched -= {self._wire[a], self._wire[b]}
            else:
                self._apply_in_case(matrix, qubits, case)

    def measure(self, qubit: Hashable) -> Bit:
        bit = Bit(next(self._numbers))
        self._wire[bit] = wire = self._wire[qubit]
        self._bits_on.setdefault(wire, []).append(bit)
        self._untouched.discard(wire)
        return bit

    def chosen(self, *choices: tuple[Hashable, Cases]) -> Bit:
        """A new bit, with the value of whichever name has its cases hold, and otherwise 0."""
        spare = object()
        for name, when in choices:
            self.apply(FLIP, [spare], both(when, [((name, 1),)]))
        self.has_leftovers = True
        return self.measure(spare)

    def reset(self, qubit: Hashable, when: Cases = ALWAYS) -> None:
        if when == ALWAYS and self._wire[qubit] in self._untouched:
            self._starts_in_zero.add(self._wire[qubit])
        else:
            self.apply(SWAP, [qubit, object()], when)
            self.has_leftovers = True

    def prepare(self, state: np.ndarray, qubits: Sequence[Hashable], when: Cases = ALWAYS) -> None:
        for qubit in qubits:
            self.reset(qubit, when)
        for matrix, first, last in reversed(_disentanglers(state, len(qubits))):
            self.apply(matrix, qubits[first:last], when)

    def finish(self, records: Mapping[str, Iterable[Iterable[tuple[Bit, bool]]]]) -> Reading:
        on_wires = {
            key: [[(self._wire[bit], is_inverted) for bit, is_inverted in bits] for bits in times]
            for key, times in records.items()
        }
        return Reading(
            self._steps,
            self._fresh(),
            list(range(len(self._qubits))),
            [self._wire[qubit] for qubit in self._qubits],
            on_wires,
            frozenset(self._bits_on),
            frozenset(self._starts_in_zero),
            self.has_leftovers,
        )

    def _apply_in_case(
        self, matrix: np.ndarray, qubits: Sequence[Hashable], case: Sequence[tuple[Hashable, int]]
    ) -> None:
        targets = tuple(self._wire[qubit] for qubit in qubits)
        for position, wire in enumerate(targets):
            if wire in self._bits_on and (
                _changes_bit(matrix, position) or any(self._wire[name] == wire for name, _ in case)
            ):
                self._move_bits_off(wire)
        controls = sorted({(self._wire[name], int(value)) for name, value in case})
        if len(dict(controls)) < len(controls):
            return
        if controls and not targets:
            # A global phase is a gate on one of its controls.
            wire, value = controls.pop()
            matrix, targets = np.diag(np.roll([matrix.item(), 1], value)), (wire,)
        step = Step(matrix, targets, tuple(controls))
        step = step.as_one_matrix() if controls and len(step.wires) <= 3 else step
        if not is_identity(step):
            self._steps.append(step)
            self._untouched.difference_update(step.wires)

    def _move_bits_off(self, wire: int) -> None:
        copy = self._fresh()
        self._steps.append(copy_of(wire, copy))
        self._bits_on[copy] = self._bits_on.pop(wire)
        self._wire.update(dict.fromkeys(self._bits_on[copy], copy))


def _unitary(matrix: np.ndarray) -> np.ndarray:
    """A matrix in single precision stands for the nearest unitary one."""
    matrix = np.asarray(matrix, dtype=complex)
    error = abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max()
    if not error < _NEARLY_UNITARY:
        raise UndecidedError("A gate's matrix is not unitary. Check its entries and angles.")
    return matrix if error < _QUITE_UNITARY else scipy.linalg.polar(matrix)[0]


def _changes_bit(matrix: np.ndarray, position: int) -> bool:
    shape = (1 << position, 2, len(matrix) >> position + 1)
    return abs(matrix.reshape(*shape, *shape)[:, 0, :, :, 1]).max() > ROUNDING


def _disentanglers(state: np.ndarray, count: int) -> list[tuple[np.ndarray, int, int]]:
    """Matrices on ranges of qubits, whose inverses in turn take the state to |0...0>."""
    rest, held, found = np.array(state, dtype=complex), 0, []
    if not (np.isfinite(rest).all() and rest.any()):
        raise UndecidedError("A state to prepare is zero or not finite.")
    for last in range(1, count + 1):
        rest = rest.reshape(2 << held, -1)
        basis, weights, _ = np.linalg.svd(rest, full_matrices=len(rest) > rest.shape[1])
        found.append((basis, last - held - 1, last))
        held = int((weights > ROUNDING * weights[0]).sum() - 1).bit_length()
        rest = basis[:, : 1 << held].conj().T @ rest
    # The phase counts under a control.
    return [*found, (rest / abs(rest), 0, 0)]
