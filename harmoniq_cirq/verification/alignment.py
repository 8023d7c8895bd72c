"""Brings two matrix product states as close as changes that nobody can observe allow.

These are a phase on each measured wire, a gate on each leftover, which leftover is which, and
whether a bit has further copies among the leftovers.
However they are guessed, the overlap that they reach is a lower bound on the true one.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.spatial

from harmoniq_cirq.verification.budget import Budget
from harmoniq_cirq.verification.chain import Chain, Sites
from harmoniq_cirq.verification.pairing import Pair, Side
from harmoniq_cirq.verification.result import NEGLIGIBLE_LOSS
from harmoniq_cirq.verification.steps import Step, copy_of

_MOST_SWEEPS, _LEAST_GAIN = 300, 0.01
_FILTERS = 3
# The weight outside its likeliest state below which a leftover needs no partner.
_PURE = 1e-13
_ALIKE = 1e-8
_SITE_SECONDS, _CUBE_SECONDS = 5e-5, 4e-9


class Aligned(NamedTuple):
    """Two states on the same wires: the positions among the kept ones, and then the leftovers."""

    overlap: float
    wires: list[int]
    ours: list[np.ndarray]
    theirs: list[np.ndarray]


def aligned(
    states: Sequence[Sites], pair: Pair, rng: np.random.Generator, budget: Budget
) -> Aligned:
    leftovers: list[dict[int, np.ndarray]] = [{}, {}]
    states, filters = list(states), [_filters(pair, rng) for _ in range(_FILTERS)]
    for k, side in enumerate(pair.sides):
        if pair.has_leftovers and set(states[k][0]).difference(side.kept):
            found = _wire_states(states[k], side.kept, filters, budget)
            if copies := _copies(found, side, pair.measured):
                states[k] = _undone(copies, states[k], budget)
                found = _wire_states(states[k], side.kept, filters, budget)
            leftovers[k] = {wire: found[wire] for wire in found if wire not in side.kept}
    kept = [side.kept + more for side, more in zip(pair.sides, _partners(leftovers), strict=True)]
    first, second = map(_part, states, kept, leftovers)
    (wires, ours), theirs = _in_one_order(first, second, budget)
    outputs = range(pair.measured, len(pair.source.kept))
    is_phase = {k: wire < pair.measured for k, wire in enumerate(wires) if wire not in outputs}
    best = _climbed(wires, ours, list(theirs), is_phase, budget)
    if not is_phase or 1 - best.overlap < NEGLIGIBLE_LOSS or not all(map(np.any, ours + theirs)):
        return best
    # The climb may have ended on a lesser peak. The wires' own states suggest another start.
    own = (_wire_states((wires, t), range(outputs.stop), filters, budget) for t in (ours, theirs))
    wanted, given = own
    for site, only_phase in is_phase.items():
        theirs[site] = theirs[site] @ _turn(given[wires[site]], wanted[wires[site]], only_phase).T
    return max(best, _climbed(wires, ours, theirs, is_phase, budget), key=lambda a: a.overlap)


def _climbed(
    wires: list[int],
    ours: list[np.ndarray],
    theirs: list[np.ndarray],
    is_phase: Mapping[int, bool],
    budget: Budget,
) -> Aligned:
    loss = np.inf
    for _ in range(_MOST_SWEEPS):
        product = _sweep(ours, theirs, is_phase, budget)
        last, loss = loss, -2 * np.log(max(abs(product), 1e-300))
        if not is_phase or loss < NEGLIGIBLE_LOSS / 10 or loss > last * (1 - _LEAST_GAIN):
            break
    theirs[0] = theirs[0] * np.exp(-1j * np.angle(product))
    return Aligned(abs(product) ** 2, wires, ours, theirs)


def _turn(given: np.ndarray, wanted: np.ndarray, only_phase: bool) -> np.ndarray:
    """The gate that best takes each given density matrix to the wanted one."""
    if only_phase:
        return np.diag([1, np.exp(1j * np.angle(np.vdot(given[:, 1, 0], wanted[:, 1, 0])))])
    rows = [
        np.kron(a, np.eye(2)) - np.kron(np.eye(2), b.T) for a, b in zip(wanted, given, strict=True)
    ]
    return scipy.linalg.polar(np.linalg.svd(np.vstack(rows))[2][-1].conj().reshape(2, 2))[0]


def _filters(pair: Pair, rng: np.random.Generator) -> np.ndarray:
    """A random matrix for each kept wire, which is diagonal if the wire is measured."""
    found = np.eye(2) + rng.normal(0, 0.2, (len(pair.source.kept), 2, 2, 2)) @ [1, 1j]
    found[: pair.measured] *= np.eye(2)
    return found


def _wire_states(
    state: Sites, kept: Sequence[int], filters: Sequence[np.ndarray], budget: Budget
) -> dict[int, np.ndarray]:
    """Each wire's density matrix: as it is, and after each filter on the kept wires."""
    found: dict[int, list[np.ndarray]] = {wire: [] for wire in state[0]}
    for matrices in [np.empty(0), *filters]:
        on = dict(zip(kept, matrices, strict=False))
        tensors = [t @ on[wire] if wire in on else t for wire, t in zip(*state, strict=True)]
        lefts = _products(tensors, tensors, budget)
        rights = _products(_mirrored(tensors), _mirrored(tensors), budget)[-2::-1]
        for wire, tensor, left, right in zip(state[0], tensors, lefts, rights, strict=False):
            found[wire].append(_open(left, tensor, tensor, right).T / lefts[-1].item())
    return {wire: np.array(matrices) for wire, matrices in found.items()}


def _is_mixed(matrices: np.ndarray) -> bool:
    return bool(np.linalg.det(matrices[0]).real > _PURE)


def _copies(found: Mapping[int, np.ndarray], side: Side, measured: int) -> list[Step]:
    """The gate that would have made each leftover that seems a copy of another hidden wire."""
    wires = [*side.kept[:measured], *(wire for wire in found if wire not in side.kept)]
    bits = [w for w in wires if _is_mixed(found[w])]
    bits = [w for w in bits if abs(found[w][:, 0, 1]).max() < _ALIKE]
    means = {w: abs(found[w][:, 0, 0] - found[w][:, 1, 1]) for w in bits}
    first = {w: next(v for v in bits if abs(means[v] - means[w]).max() < _ALIKE) for w in bits}
    return [copy_of(first[w], w) for w in bits if first[w] != w and w not in side.kept]


def _undone(copies: Sequence[Step], state: Sites, budget: Budget) -> Sites:
    chain = Chain(state, budget)
    for step in copies:
        chain.apply(step, ())
    return chain.sites()


def _partners(leftovers: Sequence[Mapping[int, np.ndarray]]) -> list[list[int]]:
    """Pairs the entangled leftovers, by traces that a gate on one of them does not change."""
    mixed = [[w for w, m in own.items() if _is_mixed(m)] for own in leftovers]
    if not all(mixed):
        return [[], []]
    marks = (
        [np.einsum("apq,bqp->ab", own[wire], own[wire]).real.ravel() for wire in wires]
        for own, wires in zip(leftovers, mixed, strict=True)
    )
    chosen = scipy.optimize.linear_sum_assignment(scipy.spatial.distance.cdist(*marks))
    return [[wires[k] for k in own] for wires, own in zip(mixed, chosen, strict=True)]


def _part(state: Sites, kept: list[int], leftovers: Mapping[int, np.ndarray]) -> Sites:
    """The part in which each other wire is |0>, or in its likeliest state if it is a leftover.

    Its wires are the positions in `kept`. If there are none, one array is a number.
    """
    order, tensors, carried = [], [], np.ones((1, 1))
    for wire, tensor in zip(*state, strict=True):
        tensor = np.tensordot(carried, tensor, 1)
        if wire in kept:
            order.append(kept.index(wire))
            tensors.append(tensor)
            carried = np.eye(tensor.shape[1])
        elif wire in leftovers:
            carried = tensor @ np.linalg.eigh(leftovers[wire][0])[1][:, 1].conj()
        else:
            carried = tensor[..., 0]
    if not tensors:
        return [], [carried[..., None]]
    return order, [*tensors[:-1], np.einsum("lrp,rs->lsp", tensors[-1], carried)]


def _in_one_order(ours: Sites, theirs: Sites, budget: Budget) -> tuple[Sites, list[np.ndarray]]:
    order, tensors = ours
    if not all(map(np.any, theirs[1])):
        return ours, [0 * tensor for tensor in tensors]
    if len(order) < 2:
        return ours, theirs[1]
    sites = list(map(theirs[0].index, order))
    if np.mean([a > b for a, b in itertools.combinations(sites, 2)]) > 0.5:
        order, tensors = order[::-1], _mirrored(tensors)
    chain = Chain(theirs, budget)
    for site, position in enumerate(order):
        chain.move(position, site)
    return (order, tensors), chain.sites()[1]


def _sweep(
    ours: list[np.ndarray], theirs: list[np.ndarray], is_phase: Mapping[int, bool], budget: Budget
) -> complex:
    """Gives each of these sites of `theirs` its best gate in turn. Returns the inner product."""
    rights = _products(_mirrored(ours), _mirrored(theirs), budget)[::-1]
    if not is_phase:
        return complex(rights[0].item())
    left = np.ones((1, 1))
    for site, tensor in enumerate(ours):
        if site in is_phase:
            matrix = _open(left, tensor, theirs[site], rights[site + 1])
            phases = np.diag(np.exp(1j * np.angle(matrix.diagonal())))
            gate = phases if is_phase[site] else scipy.linalg.polar(matrix)[0]
            theirs[site] = theirs[site] @ gate.conj().T
        left = _extended(left, tensor, theirs[site], budget)
    return complex(left.item())


def _products(
    ours: Sequence[np.ndarray], theirs: Sequence[np.ndarray], budget: Budget
) -> list[np.ndarray]:
    """The inner products of the first 0, 1, 2, ... sites, with their bonds left open."""
    found = [np.ones((1, 1))]
    for a, b in zip(ours, theirs, strict=True):
        found.append(_extended(found[-1], a, b, budget))
    return found


def _extended(left: np.ndarray, a: np.ndarray, b: np.ndarray, budget: Budget) -> np.ndarray:
    budget.spend(_SITE_SECONDS + _CUBE_SECONDS * max(*a.shape, *b.shape) ** 3)
    return np.tensordot(np.tensordot(left, a.conj(), (0, 0)), b, ((0, 2), (0, 2)))


def _open(left: np.ndarray, a: np.ndarray, b: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The inner product with the qubits of one site left open."""
    halves = np.tensordot(left, a.conj(), (0, 0)), np.tensordot(b, right, (1, 1))
    return np.tensordot(*halves, ((0, 1), (0, 2)))


def _mirrored(tensors: Sequence[np.ndarray]) -> list[np.ndarray]:
    return [tensor.swapaxes(0, 1) for tensor in reversed(tensors)]
