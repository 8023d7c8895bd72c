"""Sums over the readings that occur, which share their work as far as they agree.

A reading has a digit for each qubit, `2 * basis + bit`, in three bits of an integer. That digit's
operator is `a I + b P`, with `P` the basis's Pauli matrix, so it turns the `4^k` Pauli coefficients
of `k` qubits into the `4^(k-1)` of the others. Sorted readings are the leaves of a tree, in which
each node takes one such step. A scratch array holds the current node with `j` qubits left at
`[4^j, 2 * 4^j)`.
"""

from __future__ import annotations

import numpy as np

from transpile import helper, kernel_of

DIGIT_BITS = 3


@kernel_of("the fit of states")
def find_traces(
    coefficients: np.ndarray,
    operators: np.ndarray,
    readings: np.ndarray,
    scratch: np.ndarray,
    traces: np.ndarray,
) -> None:
    """Fills `traces` with the trace of each reading's operator times a matrix.

    `coefficients[top]` has the traces of the matrix with all Pauli strings, where `top` is what a
    reading holds above its digits. `operators[qubit, digit]` is `(a, b)`.
    """
    qubits, previous = len(operators), -1
    for index in range(len(readings)):
        reading = readings[index]
        for left in range(qubits - 1, -1, -1):
            if reading >> DIGIT_BITS * left == previous >> DIGIT_BITS * left:
                continue
            a, b, node, along, child = _step(coefficients, operators, scratch, reading, left)
            for k in range(len(child)):
                child[k] = a * node[k] + b * along[k]
        traces[index], previous = scratch[1], reading


@kernel_of("the fit of states")
def add_operators(
    coefficients: np.ndarray,
    operators: np.ndarray,
    readings: np.ndarray,
    scratch: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Adds each reading's operator, times its weight, to `coefficients`. `scratch` starts at 0."""
    qubits = len(operators)
    for index in range(len(readings)):
        reading = readings[index]
        following = readings[index + 1] if index + 1 < len(readings) else -1
        scratch[1] += weights[index]
        for left in range(qubits):
            if reading >> DIGIT_BITS * left == following >> DIGIT_BITS * left:
                break
            a, b, node, along, child = _step(coefficients, operators, scratch, reading, left)
            for k in range(len(child)):
                node[k] += a * child[k]
            for k in range(len(child)):
                along[k] += b * child[k]
            for k in range(len(child)):
                child[k] = 0


@helper
def _step(
    coefficients: np.ndarray, operators: np.ndarray, scratch: np.ndarray, reading: int, left: int
) -> tuple[float, float, np.ndarray, np.ndarray, np.ndarray]:
    """A digit's `a` and `b`, its node's parts along `I` and `P`, and the node below."""
    qubits = len(operators)
    size, digit = 1 << 2 * left, reading >> DIGIT_BITS * left & 7
    a, b = operators[qubits - 1 - left, digit, 0], operators[qubits - 1 - left, digit, 1]
    is_root = left == qubits - 1
    node = coefficients[reading >> DIGIT_BITS * qubits] if is_root else scratch[4 * size :]
    return a, b, node, node[(1 + digit // 2) * size :], scratch[size : 2 * size]
