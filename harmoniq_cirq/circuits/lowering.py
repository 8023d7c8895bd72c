"""A transformer that maps shifts and Fourier transforms onto the paths they stand on."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import cirq

from harmoniq_cirq.circuits.weyl import WeylGate, clock_circuit
from transpile.program import Program, inverse
from transpile.schedule import schedule
from transpile.strategies.fourier import banded_qft, path_qft
from transpile.synthesis import GatesetLike, gateset_name
from transpile.template import Template


@cirq.transformer(add_deep_support=True)
def lower_to_grid(
    circuit: cirq.AbstractCircuit,
    *,
    context: cirq.TransformerContext | None = None,
    gateset: GatesetLike = "cz",
) -> cirq.Circuit:
    """Lowers each `WeylGate` and `cirq.QuantumFourierTransformGate`, or its inverse, on a path.

    A path is a sequence of `cirq.GridQubit` or `cirq.LineQubit` in which each is adjacent to the
    next. The gate becomes native gates between those neighbours, equal to it up to a global phase,
    with every bit left on its own qubit. All other operations stay as they are.

    Args:
        circuit: The circuit, which is not changed.
        context: Cirq's options for transformers: tags to ignore, and whether to go deep.
        gateset: `cz`, `sqrt_iswap` or `syc`.
    """
    native = gateset_name(gateset)
    ignored = set(context.tags_to_ignore if context else ())
    moments = []
    for moment in circuit:
        lowered = {
            op: _lower(op, native) for op in moment if op.gate and ignored.isdisjoint(op.tags)
        }
        parts = [part for part in lowered.values() if part is not None]
        kept = cirq.Moment((op for op in moment if lowered.get(op) is None), tags=moment.tags)
        if kept or not parts:
            moments.append(kept)
        moments += _side_by_side(parts)
    return cirq.Circuit.from_moments(*moments, tags=circuit.tags)


def _lower(op: cirq.Operation, gateset: str) -> cirq.Circuit | None:
    qubits, gate = op.qubits, op.gate
    if not _is_path(qubits):
        return None
    if isinstance(gate, WeylGate):
        return _lower_shift(gate, qubits, gateset) + clock_circuit(qubits, gate.z)
    wires = range(len(qubits))
    for without_reverse in (False, True) if qubits else ():
        transform = cirq.QuantumFourierTransformGate(len(qubits), without_reverse=without_reverse)
        if gate in (transform, cirq.inverse(transform)):
            program = banded_qft(wires, len(wires)) if without_reverse else path_qft(wires, gateset)
            return _native(program if gate == transform else inverse(program), qubits, gateset)
    return None


def _lower_shift(gate: WeylGate, qubits: Sequence[cirq.Qid], gateset: str) -> cirq.Circuit:
    x = gate.x
    # An even shift leaves the lowest bit alone.
    while isinstance(x, int) and x % 2 == 0 and qubits:
        x, qubits = x // 2, qubits[:-1]
    if not qubits:
        return cirq.Circuit()
    # The plain network keeps x linear, so the user's own symbols still serialize.
    transform = path_qft(range(len(qubits)), gateset)
    forward, back = (_native(half, qubits, gateset) for half in (transform, inverse(transform)))
    return forward + clock_circuit(qubits, x) + back


def _native(program: Program, qubits: Sequence[cirq.Qid], gateset: str) -> cirq.Circuit:
    wires = range(len(qubits))
    return Template.from_schedule(schedule(program, gateset, wires, wires), qubits).circuit


def _is_path(qubits: Sequence[cirq.Qid]) -> bool:
    return any(
        all(isinstance(qubit, kind) for qubit in qubits)
        and all(a.is_adjacent(b) for a, b in itertools.pairwise(qubits))  # type: ignore[attr-defined]
        for kind in (cirq.GridQubit, cirq.LineQubit)
    )


def _side_by_side(parts: list[cirq.Circuit]) -> list[cirq.Moment]:
    """Runs circuits on disjoint qubits at once, never mixing one- and two-qubit gates."""
    queues = [list(reversed(part.moments)) for part in parts]
    moments = []
    for width in itertools.cycle((1, 2)):
        if not any(queues):
            break
        ready = [q.pop() for q in queues if q and len(q[-1].operations[0].qubits) == width]
        if ready:
            moments.append(cirq.Moment(op for moment in ready for op in moment))
    return moments
