"""Compares the two circuits' whole states, with a wire in the state only while it is in use."""

from __future__ import annotations

import itertools
import math

import numpy as np

from harmoniq_cirq._limits import MAX_SIMULATE_QUBITS
from harmoniq_cirq.verification.budget import Budget, UndecidedError
from harmoniq_cirq.verification.fusion import fused
from harmoniq_cirq.verification.inputs import Finding, start_of
from harmoniq_cirq.verification.pairing import Pair, Side
from harmoniq_cirq.verification.result import NEGLIGIBLE_LOSS
from harmoniq_cirq.verification.steps import Step, applied

METHOD = "state vectors"
_BLOCK_WIDTH = 5
_STEP_SECONDS, _AMPLITUDE_SECONDS, _PRODUCT_SECONDS = 1e-4, 2e-8, 2e-9
# The weight outside |0> below which a leftover wire counts as clean.
_CLEAN = 1e-20


class StateVectors:
    """`seconds` is the least that one input costs, and infinite if the state can't fit."""

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self._sides = [side._replace(steps=fused(side.steps, _BLOCK_WIDTH)) for side in pair.sides]
        widths = [width for side in self._sides for width in _widths(side)]
        fits = max(widths) <= MAX_SIMULATE_QUBITS
        self.seconds = sum(map(_seconds, widths)) if fits else math.inf

    def compare(self, states: np.ndarray, budget: Budget) -> Finding:
        a, b = (self._final_state(side, states, budget) for side in self._sides)
        # The fidelity of two mixtures, summed over the measured values.
        budget.spend(_PRODUCT_SECONDS * a.size * b.shape[2])
        crossed = a.conj().swapaxes(1, 2) @ b
        if crossed[0].size > 1:
            budget.spend(_PRODUCT_SECONDS * crossed.size * (min(crossed.shape[1:]) + 1000))
            crossed = np.linalg.svd(crossed, compute_uv=False)
        overlap = float(abs(crossed).sum() ** 2)
        return Finding(1 - overlap < NEGLIGIBLE_LOSS, states, overlap, METHOD)

    def _final_state(self, side: Side, states: np.ndarray, budget: Budget) -> np.ndarray:
        """Its axes are the measured wires, the other kept wires, and the leftovers."""
        state = _State(side, states)
        for step, finished in zip(side.steps, _finished(side), strict=True):
            state.add(step.wires)
            budget.spend(_seconds(len(state.wires)) * max(len(step.matrix) / 64, 1))
            state.apply(step)
            for wire in finished:
                state.drop(wire, only_if_clean=self.pair.has_leftovers)
        state.add(tuple(side.kept))
        kept = list(map(state.wires.index, side.kept))
        rows, measured = 1 << len(kept), 1 << self.pair.measured
        tensor = np.moveaxis(state.tensor, kept, range(len(kept)))
        tensor = tensor.reshape(measured, rows // measured, -1)
        if tensor.shape[2] > tensor.shape[1]:
            budget.spend(_PRODUCT_SECONDS * tensor.size * (tensor.shape[1] + 100))
            # The same mixture, with as few leftover states as it needs.
            return np.asarray(np.linalg.qr(tensor.swapaxes(1, 2), mode="r")).swapaxes(1, 2)
        return tensor


class _State:
    def __init__(self, side: Side, states: np.ndarray) -> None:
        self._side, self._states = side, states
        self.tensor: np.ndarray = np.ones((), dtype=complex)
        self.wires: list[int] = []

    def add(self, wires: tuple[int, ...]) -> None:
        for wire in [wire for wire in wires if wire not in self.wires]:
            if len(self.wires) == MAX_SIMULATE_QUBITS:
                raise UndecidedError(f"The state has more than {MAX_SIMULATE_QUBITS} qubits.")
            self.tensor = np.multiply.outer(start_of(wire, self._side, self._states), self.tensor)
            self.wires.insert(0, wire)

    def apply(self, step: Step) -> None:
        values = dict(step.controls)
        free = [wire for wire in self.wires if wire not in values]
        part = self.tensor[tuple(values.get(wire, slice(None)) for wire in self.wires)]
        changed = applied(step.matrix, part, list(map(free.index, step.targets)))
        if values:
            part[...] = changed
        else:
            # The axes stay in the order that they have in memory, which saves a copy.
            self.wires = [*step.targets, *(wire for wire in free if wire not in step.targets)]
            self.tensor = changed.transpose(list(map(free.index, self.wires)))

    def drop(self, wire: int, *, only_if_clean: bool) -> None:
        """Keeps the part in which the wire is |0>, so a dirty ancilla lowers the overlap."""
        halves = np.moveaxis(self.tensor, self.wires.index(wire), 0)
        if not only_if_clean or np.vdot(halves[1], halves[1]).real < _CLEAN:
            self.tensor = halves[0, ...]
            self.wires.remove(wire)


def _finished(side: Side) -> list[list[int]]:
    """For each step, the wires that are not kept and that no later step uses."""
    last = {wire: index for index, step in enumerate(side.steps) for wire in step.wires}
    found = [list[int]() for _ in side.steps]
    for wire in side.others():
        found[last[wire]].append(wire)
    return found


def _widths(side: Side) -> list[int]:
    """The width at each step and at the end, if every finished wire can be dropped."""
    met, widths = set[int](), []
    dropped = itertools.accumulate(map(len, _finished(side)), initial=0)
    for step, count in zip(side.steps, dropped, strict=False):
        met.update(step.wires)
        widths.append(len(met) - count)
    return [*widths, len(side.kept)]


def _seconds(width: int) -> float:
    return _STEP_SECONDS + _AMPLITUDE_SECONDS * 2**width
