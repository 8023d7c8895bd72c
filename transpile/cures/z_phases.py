"""Undoes the measured Z phases of each pair's two-qubit gate, by virtual Z gates beside it."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Mapping
from typing import Any

import cirq
import numpy as np

from transpile.device.calibration_files import read_calibration
from transpile.device.chip import Chip
from transpile.device.layouts import grid_qubits
from transpile.ir.program import Pair, PinnedPair, Program, z_rotation
from transpile.native.synthesis import NATIVE_MATRICES

ZPhasesLike = Mapping[Any, cirq.PhasedFSimGate] | Iterable[Any] | str | os.PathLike[str]
# Each pair of qubits, with its gate's theta, zeta, chi, gamma and phi.
ZPhases = tuple[tuple[cirq.GridQubit, cirq.GridQubit, tuple[float, ...]], ...]

# A measured gate that is further than this from the device's own is some other gate.
_LEAST_OVERLAP = 0.95


def read_z_phases(given: Any) -> ZPhases:
    """Takes what `calibrate_z_phases` returns, its items, a file of those, or `ZPhases`."""
    if isinstance(given, str | os.PathLike):
        given = read_calibration(given)
    found = {}
    try:
        for *pair, gate in given.items() if isinstance(given, Mapping) else given:
            gate = cirq.PhasedFSimGate(*gate) if isinstance(gate, tuple) else gate
            angles = tuple(map(float, (gate.theta, gate.zeta, gate.chi, gate.gamma, gate.phi)))
            a, b = grid_qubits("Each pair of z_phases", pair if pair[1:] else pair[0])
            np.asarray_chkfinite(angles)
            found[frozenset((a, b))] = (a, b, angles)
    except (TypeError, AttributeError, IndexError, ValueError) as error:
        raise ValueError(
            f"z_phases can't be read ({error}). Give a dictionary from pairs of grid qubits to "
            "cirq.PhasedFSimGate, as calibrate_z_phases returns, or a file written by "
            "cirq.to_json(list(phases.items()), path)."
        ) from error
    return tuple(sorted(found.values()))


def without_z_phases(program: Program, chip: Chip, phases: ZPhases) -> Program:
    """Takes native gates on the chip's numbers. A pair that was not measured stays as it is."""
    measured = {frozenset(pair): (pair[0], angles) for *pair, angles in phases}
    steps: Program = []
    for step in program:
        is_pair = isinstance(step, Pair) or (isinstance(step, PinnedPair) and step.gate is None)
        wires: Any = step[:2] if is_pair else ()
        if (entry := measured.get(frozenset(chip.qubits[wire] for wire in wires))) is None:
            steps.append(step)
            continue
        a, b = wires if chip.qubits[wires[0]] == entry[0] else wires[::-1]
        before_a, after_a, after_b = _z_exponents(entry[1], chip.gateset)
        steps += [z_rotation(a, -before_a), step, z_rotation(a, -after_a), z_rotation(b, -after_b)]
    return steps


@functools.lru_cache(maxsize=1024)
def _z_exponents(angles: tuple[float, ...], gateset: str) -> tuple[float, float, float]:
    """The measured gate is the native one between these Z gates, up to its other errors."""
    gate, native = cirq.PhasedFSimGate(*angles), NATIVE_MATRICES[gateset]
    matrix = cirq.unitary(gate)
    extra = np.angle(matrix * native.conj() * native[0, 0] / matrix[0, 0]) / np.pi
    stays, swaps = abs(native[1, 1]) > 0.5, abs(native[1, 2]) > 0.5
    after_a, after_b = extra[2, 1 if swaps else 2], extra[1, 1 if stays else 2]
    before_a = extra[2, 2] - after_a if stays and swaps else 0.0
    before, after = (
        np.exp(1j * np.pi * np.array([0, b, a, a + b]))
        for a, b in ((before_a, 0), (after_a, after_b))
    )
    if abs(np.vdot(after[:, None] * native * before, matrix)) / 4 < _LEAST_OVERLAP:
        raise ValueError(
            f"z_phases holds {gate!r}, which is far from {gateset}, the gate that this circuit "
            "uses. Calibrate that gate, or choose the gateset that was calibrated."
        )
    return float(before_a), float(after_a), float(after_b)
