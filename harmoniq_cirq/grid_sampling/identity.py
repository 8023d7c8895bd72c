"""Knows a circuit by what it does, so that neither memory nor a file answers for another one.

Cirq's `==` will not do. It misses a gate that was changed in place, a global phase under a control,
and the order within a moment, which decides the order of a repeated key's results.
"""

from __future__ import annotations

import json
from collections.abc import Hashable
from typing import Any, NamedTuple

import cirq
import numpy as np

from harmoniq_cirq._fingerprint import fingerprint
from harmoniq_cirq.execution.backends.sampler_identity import describe
from harmoniq_cirq.readers.standard_gates import STANDARD_GATES
from transpile import (
    LIMITS,
    MOST_MATRIX_QUBITS,
    CompiledCircuit,
    check_length,
    has_own_matrix,
    is_order_tag,
)

# The repr of these packages' gates says all, except in the parts that are less well kept.
_TRUSTED = ("cirq", "cirq_google", "harmoniq_cirq", "transpile")
_LESS_TRUSTED = ("contrib", "testing")
_PLAIN_INSTRUCTIONS = ("Measure", "Reset", "Barrier")
_WIDEST_MATRIX = 6
# Parts that have parts count too.
_MOST_PARTS = 2 * LIMITS.gates
_NO_PART_OF_THE_ACTION = ("version", "report", "breakdown", "declared_qubits", "declared_symbols")


class Keys(NamedTuple):
    """A circuit's hash, and that in older files. They differ where the older says too little."""

    key: str
    older: str


def keys_of(circuit: cirq.AbstractCircuit, *, for_a_file: bool) -> Keys:
    describer = _Describer(for_a_file)
    described, qubits = describer.described(circuit), sorted(circuit.all_qubits())
    if len(set(map(repr, qubits))) < len(qubits):
        describer.further += [list(map(qubits.index, op.qubits)) for op in circuit.all_operations()]
    older = fingerprint({"circuit": described})
    return Keys(fingerprint({older: describer.further}) if describer.further else older, older)


def key_of_compiled(compiled: CompiledCircuit) -> str:
    fields = json.loads(compiled.to_json())
    return fingerprint({k: v for k, v in fields.items() if k not in _NO_PART_OF_THE_ACTION})


def spelled_out(circuit: Any) -> Hashable:
    """All of a Qiskit circuit, or None if it has an instruction whose meaning can be changed."""
    steps = []
    for one in circuit.data:
        op = one.operation
        kind = getattr(op, "base_class", object)
        is_own = kind.__module__.startswith("qiskit.") and kind.__name__ in _PLAIN_INSTRUCTIONS
        if not (is_own or (one.is_standard_gate() and op.name in STANDARD_GATES)):
            return None
        # After a change in place, the instruction's own parameters are the old ones.
        steps.append((kind, op.name, one.qubits, one.clbits, *op.params))
    members = (circuit.qubits, circuit.clbits, circuit.qregs, circuit.cregs, circuit.parameters)
    return tuple(map(tuple, (steps, *members)))


class _Describer:
    """Stored keys depend on `described`, so whatever it leaves out goes to `further`."""

    def __init__(self, for_a_file: bool) -> None:
        self.further: list[Any] = []
        self._for_a_file, self._parts = for_a_file, 0

    def described(self, thing: Any) -> Any:
        """The repr of a user's own gate may hold its address, or leave out its angles."""
        described = self.described
        if isinstance(thing, cirq.AbstractCircuit):
            tags = tuple(tag for tag in thing.tags if not is_order_tag(tag))
            return [describe(tags), [list(map(described, moment)) for moment in thing]]
        if isinstance(thing, cirq.TaggedOperation):
            return [describe(thing.tags), described(thing.untagged)]
        if isinstance(thing, cirq.ClassicallyControlledOperation):
            conditions = sorted(map(repr, thing.classical_controls))
            return [conditions, described(thing.without_classical_controls())]
        if isinstance(thing, cirq.ControlledOperation):
            return [
                repr(thing.controls),
                repr(thing.control_values),
                described(thing.sub_operation),
            ]
        if isinstance(thing, cirq.CircuitOperation):
            check_length([thing])
            return [repr(thing.replace(circuit=_shell_of(thing.circuit))), described(thing.circuit)]
        package, *modules = type(thing.gate).__module__.split(".")
        is_wrapper = isinstance(thing.gate, cirq.ControlledGate | cirq.ParallelGate)
        if package in _TRUSTED and not is_wrapper:
            text = repr(thing)
            if " at 0x" not in text and not type(thing.gate).__name__.startswith("_Inverse"):
                if modules and modules[0] in _LESS_TRUSTED:
                    self.further.append([_probed(thing), self._parts_of(thing)])
                return text
        # To multiply the parts out takes long, and says nothing more than they do.
        wants_matrix = self._for_a_file or has_own_matrix(thing)
        if wants_matrix and len(thing.qubits) <= _WIDEST_MATRIX and cirq.has_unitary(thing):
            return [repr(thing.qubits), cirq.unitary(thing).round(12), self._parts_of(thing)]
        if (probed := _probed(thing)) is not None:
            self.further.append(probed)
        return [repr(thing.qubits), describe(thing.gate), self._parts_of(thing)]

    def _parts_of(self, op: cirq.Operation) -> Any:
        """They show the waits and barriers that a matrix hides."""
        context = cirq.DecompositionContext(cirq.ops.SimpleQubitManager("identity"))
        parts = []
        for part in cirq.flatten_to_ops(
            cirq.decompose_once(op, [], flatten=False, context=context)
        ):
            self._parts += 1
            if self._parts > _MOST_PARTS:
                raise ValueError(f"The gates have over {_MOST_PARTS:,} nested parts. Use fewer.")
            parts.append(self.described(part))
        return parts


def _probed(op: cirq.Operation) -> np.ndarray | None:
    """An entry of the gate's own matrix between two random states, to which all others add."""
    shape = cirq.qid_shape(op)
    if not (has_own_matrix(op) and len(shape) <= MOST_MATRIX_QUBITS and cirq.has_unitary(op)):
        return None
    # Unlike a Generator's, this stream is the same in all releases of NumPy.
    bra, ket = np.exp(2j * np.pi * np.random.RandomState(0).random_sample((2, *shape)))
    arguments = cirq.ApplyUnitaryArgs(ket, np.empty_like(ket), range(len(shape)))
    return np.array([np.vdot(bra, cirq.apply_unitary(op, arguments))]).round(7)


def _shell_of(circuit: cirq.FrozenCircuit) -> cirq.FrozenCircuit:
    return cirq.FrozenCircuit(cirq.I.on_each(sorted(circuit.all_qubits())))
