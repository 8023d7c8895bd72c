"""Compares two Clifford circuits on all inputs at once, by what they do to Pauli strings.

An observable at the end is pulled back to the start. There it averages to zero if it has an X or Y
on a wire in |0>, and is otherwise a string on the inputs. Two circuits do the same if each
observable gives both the same. It is enough to try a basis of those that do not average to zero.
"""

from __future__ import annotations

import functools
import itertools

import numpy as np

from harmoniq_cirq.verification.budget import Budget
from harmoniq_cirq.verification.inputs import Finding
from harmoniq_cirq.verification.pairing import Pair, Side

METHOD = "tableaux"
# A letter has one bit for X and one for Z, so letters multiply by XOR.
_X, _Z = 1, 2
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])
# A million gates that miss a Clifford gate by this much still add up to a negligible loss.
_NEARLY = 2e-11
_WIDEST_GATE = 3
_STEP_SECONDS = 2e-4

# For each string on a gate's wires, the letters of the string before it, and a change of sign.
_Table = tuple[np.ndarray, np.ndarray]


def compare_cliffords(pair: Pair, count: int, budget: Budget) -> Finding | None:
    """Returns None unless all steps are Clifford gates. `count` is the number of inputs."""
    if (tables := _tables(pair, budget)) is None:
        return None
    kept, others = len(pair.source.kept), max(len(side.others()) for side in pair.sides)
    # Where the other wires must end in |0>, each has its Z observed.
    size = kept + others * (not pair.has_leftovers)
    units = np.eye(size, dtype=np.uint8)
    generators = np.vstack([_Z * units, _X * units[pair.measured : kept]])
    sides = zip(pair.sides, tables, strict=True)
    pulls = [functools.partial(_pulled_back, side, own, count) for side, own in sides]
    for pull, other in itertools.permutations(pulls):
        observables = _without_flips(generators, pull(generators)[2])
        letters, signs, _ = pull(observables)
        their_letters, their_signs, flips = other(observables)
        is_wrong = (letters != their_letters).any(1) | (signs != their_signs) | flips.any(1)
        for row in np.flatnonzero(is_wrong):
            has_same_sign = signs[row] == their_signs[row]
            return Finding(
                False, _witness(letters[row], their_letters[row], has_same_sign), None, METHOD
            )
    return Finding(True, np.empty((0, 2)), 1.0, METHOD)


def _tables(pair: Pair, budget: Budget) -> list[list[_Table]] | None:
    found = [list[_Table](), list[_Table]()]
    for side, own in zip(pair.sides, found, strict=True):
        for step in side.steps:
            if step.controls or len(step.targets) > _WIDEST_GATE:
                return None
            budget.spend(_STEP_SECONDS)
            letters, strings = _strings(len(step.targets))
            images = step.matrix.conj().T @ strings @ step.matrix
            flat = (len(strings), -1)
            weights = (images.reshape(flat) @ strings.reshape(flat).conj().T).real
            nearest, signs = abs(weights).argmax(1), np.sign(weights.sum(1))
            if abs(images - signs[:, None, None] * strings[nearest]).max() > _NEARLY:
                return None
            own.append((letters[nearest], signs < 0))
    return found


@functools.cache
def _strings(width: int) -> tuple[np.ndarray, np.ndarray]:
    letters = np.array(list(itertools.product(range(4), repeat=width)), dtype=np.uint8)
    return letters, np.array([functools.reduce(np.kron, _PAULIS[row]) for row in letters])


def _pulled_back(
    side: Side, tables: list[_Table], count: int, observables: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns each one's letters on the inputs, its sign, and where it flips a wire in |0>."""
    wires = [*side.kept, *side.others()]
    column = {wire: k for k, wire in enumerate(wires)}
    letters = np.pad(observables, ((0, 0), (0, len(wires))))[:, : len(wires)]
    signs = np.zeros(len(letters), dtype=bool)
    for step, (images, changes) in zip(reversed(side.steps), reversed(tables), strict=True):
        columns = [column[wire] for wire in step.targets]
        index = letters[:, columns] @ 4 ** np.arange(len(columns))[::-1]
        letters[:, columns] = images[index]
        signs ^= changes[index]
    fed = [wire for wire in wires if wire in side.inputs]
    on_inputs = np.zeros((len(letters), count), dtype=np.uint8)
    on_inputs[:, [side.inputs[wire] for wire in fed]] = letters[:, [column[wire] for wire in fed]]
    return on_inputs, signs, letters[:, [column[w] for w in wires if w not in side.inputs]] & _X


def _without_flips(generators: np.ndarray, flips: np.ndarray) -> np.ndarray:
    """A basis of the products of generators whose flips cancel, by Gaussian elimination."""
    rows = np.hstack([flips, generators])
    for column in range(flips.shape[1]):
        if len(having := np.flatnonzero(rows[:, column])):
            rows[having] ^= rows[having[0]].copy()
    return rows[rows.any(1), flips.shape[1] :]


def _witness(letters: np.ndarray, others: np.ndarray, has_same_sign: bool) -> np.ndarray:
    """An eigenstate of the first string, on which the other has another mean."""
    bases = np.where(letters, letters, np.where(others == _Z, _X, _Z))
    is_minus = np.zeros(len(bases), dtype=int)
    if has_same_sign:
        is_minus[np.flatnonzero((letters != 0) & (others == 0))[:1]] = 1
    return np.linalg.eigh(-_PAULIS[bases])[1][np.arange(len(bases)), :, is_minus]
