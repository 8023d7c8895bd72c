"""Inputs that are aimed at the gates with many controls, which random ones hardly ever set off.

A gate's pattern is followed back to the start with a density matrix for each wire. That is exact
through gates on one qubit and through logic on the pattern's own wires, and a guess otherwise.
"""

from __future__ import annotations

import collections
import functools
from collections.abc import Iterator, Sequence

import numpy as np

from harmoniq_cirq.verification.budget import Budget, UndecidedError
from harmoniq_cirq.verification.pairing import Pair, Side
from harmoniq_cirq.verification.steps import Step

# With fewer, an even input has enough weight on any pattern.
_MANY_CONTROLS = 12
_NEAR = 1e-3
# With less weight on its pattern, a wrong gate could cost no more than a negligible loss.
_LEAST_WEIGHT = 1e-7
_STEP_SECONDS = 1e-4
_ANY = np.eye(2, dtype=complex) / 2


def aimed_inputs(
    pair: Pair, tried: Sequence[np.ndarray], rng: np.random.Generator, budget: Budget
) -> Iterator[np.ndarray]:
    """One for each such gate, unless an earlier input has come near its pattern."""
    earlier, unreached = list(tried), 0
    for side in pair.sides:
        for index, step in enumerate(side.steps):
            if (controls := len(step.controls)) >= _MANY_CONTROLS:
                budget.spend(_STEP_SECONDS * index)
                wanted = _at_the_start(side, index, len(earlier[0]))
                states = _near(wanted, rng)
                aimed, reached = _gain(wanted, states), max(_gain(wanted, s) for s in earlier)
                if reached < _NEAR * aimed:
                    earlier.append(states)
                    yield states
                if max(aimed, reached) / 2**controls < _LEAST_WEIGHT:
                    unreached = controls
    if unreached:
        raise UndecidedError(
            f"No input was found that sets off a gate with {unreached} controls, so a fault in it "
            "would not show. Verify the circuit in parts, with one that begins at that gate."
        )


def _at_the_start(side: Side, index: int, count: int) -> np.ndarray:
    """For each input, the density matrix that leads to the pattern of the step at this index."""
    held = collections.defaultdict[int, np.ndarray](lambda: _ANY)
    held |= {wire: np.diag([1 - value, value]) for wire, value in side.steps[index].controls}
    for step in reversed(side.steps[:index]):
        chance = np.prod([held[wire][value, value].real for wire, value in step.controls])
        before = _before(step, [held[wire] for wire in step.targets])
        for wire, matrix in zip(step.targets, before, strict=True):
            held[wire] = chance * matrix + (1 - chance) * held[wire]
    wires = {k: wire for wire, k in side.inputs.items()}
    return np.array([held[wires[k]] if k in wires else _ANY for k in range(count)]).reshape(
        -1, 2, 2
    )


def _before(step: Step, after: Sequence[np.ndarray]) -> Iterator[np.ndarray]:
    joint = step.matrix.conj().T @ functools.reduce(np.kron, after) @ step.matrix
    for position in range(len(after)):
        shape = (1 << position, 2, len(joint) >> position + 1)
        matrix = np.einsum("apbaqb->pq", joint.reshape(*shape, *shape))
        yield matrix / matrix.trace()


def _near(wanted: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Some weight stays off the pattern, or a phase on it would be a global one."""
    weights, vectors = np.linalg.eigh(wanted)
    count = len(wanted)
    off = weights[:, 0].clip(min=1 / max(count, 2)) * rng.uniform(0.5, 1.5, count)
    amplitudes = np.sqrt([off, 1 - off]).T * np.exp(2j * np.pi * rng.random((count, 2)))
    return np.einsum("kpv,kv->kp", vectors, amplitudes)


def _gain(wanted: np.ndarray, states: np.ndarray) -> float:
    """How much more weight the input puts on the pattern than an even one does."""
    return float(np.einsum("kp,kpq,kq->k", states.conj(), 2 * wanted, states).real.prod())
