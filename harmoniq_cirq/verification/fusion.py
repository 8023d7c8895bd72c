"""Rewrites steps into fewer and cheaper ones that do the same."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from harmoniq_cirq.verification.steps import ROUNDING, SWAP, Step, applied, is_identity


def fused(steps: Sequence[Step], width: int) -> list[Step]:
    """Multiplies neighbouring steps into blocks on at most `width` wires."""
    done: list[Step] = []
    growing: dict[int, Step] = {}
    for step in steps:
        met = {id(growing[wire]): growing[wire] for wire in step.wires if wire in growing}
        wires, parts = list(step.wires), []
        for block in sorted(met.values(), key=lambda block: len(block.targets)):
            joined = list(dict.fromkeys([*block.targets, *wires]))
            if len(joined) <= width and not step.controls:
                wires = joined
                parts.append(block)
            else:
                done.append(block)
                for wire in block.targets:
                    del growing[wire]
        if step.controls or len(wires) > width:
            done.append(step)
        else:
            growing |= dict.fromkeys(wires, _product([*parts, step], wires))
    done += {id(block): block for block in growing.values()}.values()
    return [step for step in done if not is_identity(step)]


def without_swaps(steps: Sequence[Step]) -> tuple[list[Step], dict[int, int]]:
    """Takes a swap out of each gate that entangles less without. Also returns each wire's new name.

    A router's swaps would otherwise drag spare qubits into the state, and scramble its order.
    """
    names: dict[int, int] = {}
    found = []
    for original in steps:
        step = original.renamed(names)
        if step.controls or len(step.targets) != 2:
            found.append(step)
            continue
        factors = _factors(step.matrix)
        if len(swapped := _factors(SWAP @ step.matrix)) < len(factors):
            step, factors = step._replace(matrix=SWAP @ step.matrix), swapped
            names |= zip(original.targets, reversed(step.targets), strict=True)
        if factors[1:]:
            found.append(step)
        else:
            found += [Step(m, (wire,)) for m, wire in zip(factors[0], step.targets, strict=True)]
    return found, names


def depth_first(steps: Sequence[Step]) -> list[Step]:
    """An order that stays with the same wires for as long as it can, and so keeps few busy."""
    waits_for, followers = [0] * len(steps), [list[int]() for _ in steps]
    latest: dict[int, int] = {}
    for index, step in enumerate(steps):
        for earlier in {latest[wire] for wire in step.wires if wire in latest}:
            followers[earlier].append(index)
            waits_for[index] += 1
        latest |= dict.fromkeys(step.wires, index)
    ready, order = [k for k in reversed(range(len(steps))) if not waits_for[k]], []
    while ready:
        order.append(index := ready.pop())
        for follower in reversed(followers[index]):
            waits_for[follower] -= 1
            if not waits_for[follower]:
                ready.append(follower)
    return [steps[index] for index in order]


def _product(steps: Sequence[Step], wires: list[int]) -> Step:
    size = 1 << len(wires)
    tensor = np.eye(size, dtype=complex).reshape(*[2] * len(wires), size)
    for step in steps:
        tensor = applied(step.matrix, tensor, list(map(wires.index, step.targets)))
    return Step(tensor.reshape(size, size), tuple(wires))


def _factors(matrix: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The fewest pairs of one-qubit matrices whose Kronecker products add up to the matrix."""
    left, weights, right = np.linalg.svd(matrix.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4))
    terms = zip(left.T.reshape(4, 2, 2), np.sqrt(weights), right.reshape(4, 2, 2), strict=True)
    return [(root * a, root * b) for a, root, b in terms if root**2 > ROUNDING]
