"""The gates that Braket's OpenQASM and Quantinuum's `hqslib1.inc` add to the standard ones."""

from __future__ import annotations

import functools
import math
from collections.abc import Container

import cirq

from harmoniq_cirq.readers.standard_gates import (
    STANDARD_GATES,
    Angle,
    Operations,
    StandardGate,
    global_phase,
)

_P, _R, _CP, _RXX, _RYY, _RZZ, _RZX = (
    STANDARD_GATES[name].build for name in ("p", "r", "cp", "rxx", "ryy", "rzz", "rzx")
)


def _phase_of_state(state: str, angle: Angle, *qubits: cirq.Qid) -> Operations:
    flips = [cirq.X(qubit) for qubit, bit in zip(qubits, state, strict=True) if bit == "0"]
    return [*flips, *_CP(angle, *qubits), *flips]


def _xy(angle: Angle, a: cirq.Qid, b: cirq.Qid) -> Operations:
    return [*_RXX(-angle / 2, a, b), *_RYY(-angle / 2, a, b)]


def _pswap(angle: Angle, a: cirq.Qid, b: cirq.Qid) -> Operations:
    return [cirq.SWAP(a, b), *_RZZ(angle, a, b), *global_phase(angle / 2)]


def _ecr(a: cirq.Qid, b: cirq.Qid) -> Operations:
    return [*_RZX(math.pi / 2, a, b), cirq.X(a)]


def _gpi(angle: Angle, qubit: cirq.Qid) -> Operations:
    return [*_P(-angle, qubit), cirq.X(qubit), *_P(angle, qubit)]


def _ms(first: Angle, second: Angle, angle: Angle, a: cirq.Qid, b: cirq.Qid) -> Operations:
    return [*_P(-first, a), *_P(-second, b), *_RXX(angle, a, b), *_P(first, a), *_P(second, b)]


def _rxxyyzz(xx: Angle, yy: Angle, zz: Angle, a: cirq.Qid, b: cirq.Qid) -> Operations:
    return [*_RXX(xx, a, b), *_RYY(yy, a, b), *_RZZ(zz, a, b)]


def _renamed(**names: str) -> dict[str, StandardGate]:
    return {theirs: STANDARD_GATES[ours] for theirs, ours in names.items()}


_BRAKET_GATES = {
    **_renamed(i="id", si="sdg", ti="tdg", v="sx", vi="sxdg", phaseshift="p", prx="r"),
    **_renamed(cnot="cx", ccnot="ccx", cv="csx", cphaseshift="cp", xx="rxx", yy="ryy", zz="rzz"),
    **{
        f"cphaseshift{state}": StandardGate(1, 2, functools.partial(_phase_of_state, state))
        for state in ("00", "01", "10")
    },
    "xy": StandardGate(1, 2, _xy),
    "pswap": StandardGate(1, 2, _pswap),
    "ecr": StandardGate(0, 2, _ecr),
    "gpi": StandardGate(1, 1, _gpi),
    "gpi2": StandardGate(1, 1, functools.partial(_R, math.pi / 2)),
    "ms": StandardGate(3, 2, _ms),
}
# IonQ's own programs give these gates' angles in turns, and Braket gives them in radians.
_OF_DISPUTED_UNIT = ("gpi", "gpi2", "ms", "zz")

QUANTINUUM_LIBRARIES = ("hqslib1.inc", "hqslib1_dev.inc")
QUANTINUUM_GATES = {
    **_renamed(Rz="rz", U1q="r", RZZ="rzz"),
    "ZZ": StandardGate(0, 2, functools.partial(_RZZ, math.pi / 2)),
    "Rxxyyzz": StandardGate(3, 2, _rxxyyzz),
}


def known_in_version_3(words: Container[str]) -> dict[str, StandardGate]:
    """Braket's gates need no include. A file with `stdgates.inc` among its words is another's."""
    unknown = _OF_DISPUTED_UNIT if '"stdgates.inc"' in words else ()
    return {name: gate for name, gate in _BRAKET_GATES.items() if name not in unknown}
