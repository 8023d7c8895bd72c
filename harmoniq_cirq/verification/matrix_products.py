"""Compares wide circuits as matrix product states, which are small if entanglement is low."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from harmoniq_cirq.verification.budget import Budget, UndecidedError
from harmoniq_cirq.verification.chain import Chain, Sites
from harmoniq_cirq.verification.inputs import Finding, start_of
from harmoniq_cirq.verification.outcomes import sampled_loss
from harmoniq_cirq.verification.pairing import Pair, Side
from harmoniq_cirq.verification.result import NEGLIGIBLE_LOSS
from harmoniq_cirq.verification.steps import FLIP, Step

METHOD = "matrix product states"
# A sample may magnify the rounding, so it shows a difference only far above it.
_SAMPLED_DIFFERENCE = 1e-6


def compare_chains(
    pair: Pair, states: np.ndarray, rng: np.random.Generator, budget: Budget
) -> Finding:
    finals = [_final_state(side, states, budget) for side in pair.sides]
    overlap = _overlap_if_clean(finals, pair, budget)
    agrees = 1 - overlap < NEGLIGIBLE_LOSS
    if agrees or not (pair.measured or pair.has_leftovers):
        return Finding(agrees, states, overlap, METHOD)
    # The states may still differ only in leftovers, or in phases that a measurement hides.
    loss = sampled_loss(pair, finals, rng, budget)
    if NEGLIGIBLE_LOSS <= loss < _SAMPLED_DIFFERENCE:
        raise UndecidedError("The circuits' sampled outcomes differ by too little to be sure.")
    return Finding(loss < NEGLIGIBLE_LOSS, states, None, f"samples of {METHOD}")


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


def _overlap_if_clean(states: Sequence[Sites], pair: Pair, budget: Budget) -> float:
    """The squared overlap of the parts in which every wire that is not kept is |0>."""
    (order, tensors), theirs = map(_kept_part, states, pair.sides)
    if not all(np.any(tensor) for tensor in theirs[1]):
        return 0.0
    if len(order) > 1:
        sites = list(map(theirs[0].index, order))
        crossings = [a > b for a, b in itertools.combinations(sites, 2)]
        if np.mean(crossings) > 0.5:
            order, tensors = order[::-1], [tensor.swapaxes(0, 1) for tensor in reversed(tensors)]
        chain = Chain(theirs, budget)
        for site, position in enumerate(order):
            chain.move(position, site)
        theirs = chain.sites()
    product = np.ones((1, 1))
    for a, b in zip(tensors, theirs[1], strict=True):
        product = np.tensordot(np.tensordot(product, a.conj(), (0, 0)), b, ((0, 2), (0, 2)))
    return abs(product.item()) ** 2


def _kept_part(state: Sites, side: Side) -> Sites:
    """Its wires are the positions among the kept ones. If none is kept, one array is a number."""
    order, tensors, carried = [], [], np.ones((1, 1))
    for wire, tensor in zip(*state, strict=True):
        tensor = np.tensordot(carried, tensor, 1)
        if wire in side.kept:
            order.append(side.kept.index(wire))
            tensors.append(tensor)
        carried = np.eye(tensor.shape[1]) if wire in side.kept else tensor[..., 0]
    if not tensors:
        return [], [carried[..., None]]
    return order, [*tensors[:-1], np.einsum("lrp,rs->lsp", tensors[-1], carried)]
