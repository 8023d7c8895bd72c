"""Tells circuits apart across processes, so that a run file never answers for another circuit."""

from __future__ import annotations

from typing import Any

import cirq

from harmoniq_cirq._fingerprint import fingerprint
from harmoniq_cirq.execution.backends.sampler_identity import describe
from transpile import CompiledCircuit

_TRUSTED = ("cirq", "cirq_google", "harmoniq_cirq", "transpile")
_WIDEST_MATRIX = 6


def key_of(circuit: cirq.AbstractCircuit | CompiledCircuit) -> str:
    is_compiled = isinstance(circuit, CompiledCircuit)
    return fingerprint({"circuit": circuit.to_json() if is_compiled else _described(circuit)})  # type: ignore[union-attr]


def _described(thing: Any) -> Any:
    """The repr of a user's own gate may hold its address, or leave out its angles."""
    if isinstance(thing, cirq.AbstractCircuit):
        return [describe(thing.tags), [list(map(_described, moment)) for moment in thing]]
    if isinstance(thing, cirq.TaggedOperation):
        return [describe(thing.tags), _described(thing.untagged)]
    if isinstance(thing, cirq.ClassicallyControlledOperation):
        conditions = sorted(map(repr, thing.classical_controls))
        return [conditions, _described(thing.without_classical_controls())]
    if isinstance(thing, cirq.ControlledOperation):
        return [repr(thing.controls), repr(thing.control_values), _described(thing.sub_operation)]
    if isinstance(thing, cirq.CircuitOperation):
        return [repr(thing.replace(circuit=_shell_of(thing.circuit))), _described(thing.circuit)]
    is_wrapper = isinstance(thing.gate, cirq.ControlledGate | cirq.ParallelGate)
    if type(thing.gate).__module__.partition(".")[0] in _TRUSTED and not is_wrapper:
        text = repr(thing)
        if " at 0x" not in text and not type(thing.gate).__name__.startswith("_Inverse"):
            return text
    if len(thing.qubits) <= _WIDEST_MATRIX and cirq.has_unitary(thing):
        return [repr(thing.qubits), cirq.unitary(thing).round(12), _parts_of(thing)]
    return [repr(thing.qubits), describe(thing.gate), _parts_of(thing)]


def _parts_of(op: cirq.Operation) -> Any:
    """They show the waits and barriers that a matrix hides."""
    context = cirq.DecompositionContext(cirq.ops.SimpleQubitManager("identity"))
    return list(map(_described, cirq.decompose_once(op, [], context=context)))


def _shell_of(circuit: cirq.FrozenCircuit) -> cirq.FrozenCircuit:
    return cirq.FrozenCircuit(cirq.I.on_each(sorted(circuit.all_qubits())))
