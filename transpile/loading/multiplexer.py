"""The one-qubit gates of a multiplexer, for many states at once.

A multiplexer applies `gates[j]` to its target when its `k` controls read `j`. Up to a diagonal it
is `2^k` one-qubit gates, with a CZ before gate `i` from the control whose number is the count of
trailing zeros of `i`.
"""

from __future__ import annotations

import numpy as np


def unload_qubit(pairs: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """Finds the multiplexer that turns its target to |0>.

    Args:
        pairs: Amplitudes indexed by `[state, controls, target]`.

    Returns:
        Its gates, each indexed by `[state, 2, 2]`, and the amplitudes `[state, controls]` left.
    """
    # Angles, not quotients, so that zeros and amplitudes near underflow need no special case.
    sizes, phases = abs(pairs), np.exp(1j * np.angle(pairs))
    tilt = np.arctan2(sizes[..., 1], sizes[..., 0])
    zero, one = np.cos(tilt) * phases[..., 0], np.sin(tilt) * phases[..., 1]
    gates, diagonal = _demultiplex(_matrices(zero.conj(), one.conj(), -one, zero))
    return gates, diagonal[..., 0] * np.hypot(sizes[..., 0], sizes[..., 1])


def _demultiplex(gates: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """Returns gates that apply `diag(diagonal[:, j]) @ gates[:, j]`, and that diagonal."""
    if gates.shape[1] == 1:
        return [gates[:, 0]], np.ones((len(gates), 1, 2), dtype=complex)
    if_zero, if_one = np.split(gates, 2, axis=1)
    # Choose a diagonal D that makes D @ ratio a reflection u Z u^-1. Then, with v = Z u^-1 if_one,
    # D @ if_zero = u v and if_one = u Z v.
    ratio = if_zero @ _adjoint(if_one)
    determinant = ratio[..., 0, 0] * ratio[..., 1, 1] - ratio[..., 0, 1] * ratio[..., 1, 0]
    top = np.exp(-1j * np.angle(ratio[..., 0, 0]))
    twist = np.stack([top, -np.exp(-1j * np.angle(top * determinant))], axis=-1)
    lead, off = 1 + abs(ratio[..., 0, 0]), top * ratio[..., 0, 1]
    u = _matrices(lead, -off, off.conj(), lead) / np.hypot(lead, abs(off))[..., None, None]
    v = _adjoint(u) @ if_one * np.array([[1], [-1]])
    first, leftover = _demultiplex(v)
    second, diagonal = _demultiplex(u * leftover.conj()[..., None, :])
    return first + second, np.concatenate([diagonal * twist, diagonal], axis=1)


def _matrices(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    return np.stack([a, b, c, d], axis=-1).reshape(*a.shape, 2, 2)


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)
