"""Native gates for a Fourier transform that leaves each bit on its own qubit of a path."""

from __future__ import annotations

from collections.abc import Sequence

import cirq

from transpile.constructions.fourier import banded_qft, path_qft
from transpile.ir.program import inverse
from transpile.native.lowering import to_native
from transpile.native.schedule import schedule
from transpile.output.template import Template


def native_qft(
    path: Sequence[cirq.Qid], gateset: str, *, without_reverse: bool = False, invert: bool = False
) -> cirq.Circuit:
    """Returns `cirq.qft` on neighbouring qubits, in layers of one- and of two-qubit gates."""
    wires = range(len(path))
    program = banded_qft(wires, len(wires)) if without_reverse else path_qft(wires, gateset)
    native = to_native(inverse(program) if invert else program, gateset)
    layers = schedule(native, gateset, wires, wires)
    return Template.from_schedule(layers, path).circuit
