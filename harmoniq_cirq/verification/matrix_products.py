"""Compares wide circuits as matrix product states, which are small if entanglement is low."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from harmoniq_cirq.verification.alignment import aligned
from harmoniq_cirq.verification.budget import Budget, DoubtError
from harmoniq_cirq.verification.chain import Chain, Sites
from harmoniq_cirq.verification.hidden_steps import without_hidden_steps
from harmoniq_cirq.verification.inputs import Finding, start_of
from harmoniq_cirq.verification.outcomes import outcomes_differ
from harmoniq_cirq.verification.pairing import Pair, Side
from harmoniq_cirq.verification.result import NEGLIGIBLE_LOSS
from harmoniq_cirq.verification.steps import FLIP, Step

METHOD = "matrix product states"


def compare_chains(
    pair: Pair, states: np.ndarray, rng: np.random.Generator, budget: Budget
) -> Finding:
    """Only an overlap of 1 shows that they agree. Samples can show a difference, and no more."""
    if pair.has_leftovers and not pair.source.kept:
        return Finding(True, states, 1.0, METHOD)
    attempts = []
    for form in _forms(pair):
        finals = [_final_state(side, states, budget) for side in form.sides]
        closest = aligned(finals, form, rng, budget)
        agrees = 1 - closest.overlap < NEGLIGIBLE_LOSS
        if agrees or not (pair.measured or pair.has_leftovers):
            return Finding(agrees, states, closest.overlap, METHOD)
        attempts.append((closest, finals, form))
    if outcomes_differ(*max(attempts, key=lambda attempt: attempt[0].overlap), rng, budget):
        return Finding(False, states, None, f"samples of {METHOD}")
    raise DoubtError(
        "The circuits end in different states. Sampled outcomes don't show it, but that is too "
        "little to be sure that measurements and resets hide all of it. Verify a smaller "
        "instance, or the circuits without their measurements and resets."
    )


def _forms(pair: Pair) -> Iterator[Pair]:
    """The least changed come first, since a step may be plainly hidden on one side only."""
    yield pair
    count = _joint_steps(pair.sides)
    for passes in (False, True):
        ours, theirs = (without_hidden_steps(s, pair, passes_controls=passes) for s in pair.sides)
        if count > (count := _joint_steps((ours, theirs))):
            yield pair._replace(source=ours, compiled=theirs)


def _joint_steps(sides: Iterable[Side]) -> int:
    return sum(len(step.wires) > 1 for side in sides for step in side.steps)


def _final_state(side: Side, states: np.ndarray, budget: Budget) -> Sites:
    steps = [part for step in side.steps for part in _without_controls(step)]
    # Wires that are first used at about the same time tend to be the ones that get entangled.
    met = [wire for step in steps if step.targets[1:] for wire in step.targets]
    wires = list(dict.fromkeys([*met, *side.wires()]))
    if not wires:
        return [], []
    chain = Chain((wires, [start_of(wire, side, states)[None, None] for wire in wires]), budget)
    for step, following in itertools.zip_longest(steps, steps[1:]):
        chain.apply(step, following.targets if following else ())
    return chain.sites()


def _without_controls(step: Step) -> list[Step]:
    """Gathers the controls by a ladder of ANDs on spare wires, which have negative numbers."""
    if not step.controls:
        return [step]
    ladder, (top, *controls) = [], step.controls
    for wire, value in controls:
        ladder.append(Step(FLIP, (~wire,), (top, (wire, value))).as_one_matrix())
        top = ~wire, 1
    return [*ladder, step._replace(controls=(top,)).as_one_matrix(), *reversed(ladder)]
