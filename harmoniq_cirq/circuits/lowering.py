"""A transformer that maps shifts and Fourier transforms onto the paths they stand on."""

from __future__ import annotations

import functools
import itertools
import warnings
from collections.abc import Callable, Sequence

import cirq

from harmoniq_cirq.circuits.timeline import Timeline
from harmoniq_cirq.circuits.weyl import WeylGate, clock_circuit
from transpile import GatesetLike, gateset_name, native_qft

_Lowering = Callable[[Sequence[cirq.Qid], str], cirq.Circuit]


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
    with every bit left on its own qubit. They carry its tags, and run beside those of gates on
    other qubits. All other operations stay as they are, with a warning if one of them is such a
    gate that can't be lowered. `compile_circuit` goes further, and also chooses the qubits.

    Args:
        circuit: The circuit, which is not changed.
        context: Cirq's options for transformers: tags to ignore, and whether to go deep.
        gateset: `cz`, `sqrt_iswap` or `syc`.

    Returns:
        A new circuit.
    """
    native, context = gateset_name(gateset), context or cirq.TransformerContext()
    timeline = Timeline()
    for whole in circuit:
        moment = cirq.Moment((_on_each_register(op, context) for op in whole), tags=whole.tags)
        lowerings = {}
        for op in moment:
            if not set(op.tags).isdisjoint(context.tags_to_ignore):
                continue
            if (lowering := _lowering_of(op.gate)) and _is_path(op.qubits):
                lowerings[op] = lowering
            elif obstacle := _obstacle(op, context):
                warnings.warn(f"lower_to_grid leaves {obstacle}", stacklevel=2)
        kept = cirq.Moment((op for op in moment if op not in lowerings), tags=moment.tags)
        if kept or kept.tags or not lowerings:
            timeline.add_moment(kept)
        for op, lowering in lowerings.items():
            for layer in lowering(op.qubits, native):
                timeline.add_layer([part.with_tags(*op.tags) for part in layer if _acts(part)])
    return cirq.Circuit.from_moments(*timeline.moments(), tags=circuit.tags)


def _on_each_register(op: cirq.Operation, context: cirq.TransformerContext) -> cirq.OP_TREE:
    """The shift of an image is one on each of its registers."""
    is_split = isinstance(op.gate, WeylGate) and isinstance(op.gate.n, tuple)
    if not (is_split and set(op.tags).isdisjoint(context.tags_to_ignore)):
        return op
    return [part.with_tags(*op.tags) for part in cirq.decompose_once(op.untagged)]


def _lowering_of(gate: cirq.Gate | None) -> _Lowering | None:
    if isinstance(gate, WeylGate) and not isinstance(gate.n, tuple):
        return lambda path, gateset: _lower_shift(gate, path, gateset) + clock_circuit(path, gate.z)
    if gate is None or not cirq.num_qubits(gate):
        return None
    for without_reverse, invert in itertools.product((False, True), repeat=2):
        qft = cirq.QuantumFourierTransformGate(gate.num_qubits(), without_reverse=without_reverse)
        if gate == (cirq.inverse(qft) if invert else qft):
            return functools.partial(native_qft, without_reverse=without_reverse, invert=invert)
    return None


def _obstacle(op: cirq.Operation, context: cirq.TransformerContext) -> str | None:
    """Names a gate in the operation that would be lowered, and says why it is not."""
    inner = op.without_classical_controls().untagged
    if isinstance(inner, cirq.CircuitOperation):
        if context.deep and inner is op.untagged:
            return None
        nested = cirq.unroll_circuit_op(inner.circuit, deep=True, tags_to_check=None)
        gates = [part.gate for part in nested.all_operations()]
    else:
        gates = [inner.gate]
    gates = [gate.sub_gate if isinstance(gate, cirq.ControlledGate) else gate for gate in gates]
    if (gate := next(filter(_lowering_of, gates), None)) is None:
        return None
    if op.classical_controls:
        why = "it depends on a measurement, which Google's processors can't act on. Remove that"
    elif isinstance(inner, cirq.CircuitOperation):
        why = "it is in a subcircuit. Pass context=cirq.TransformerContext(deep=True)"
    elif gate is not inner.gate:
        why = "it has control qubits. Use compile_circuit"
    else:
        why = "its qubits are no path of neighbours. Use compile_circuit"
    return f"{gate} on {', '.join(map(str, op.qubits))} as it is: {why}."


def _lower_shift(gate: WeylGate, path: Sequence[cirq.Qid], gateset: str) -> cirq.Circuit:
    x = gate.x
    # An even shift leaves the lowest bit alone.
    while isinstance(x, int) and x % 2 == 0 and path:
        x, path = x // 2, path[:-1]
    if not path:
        return cirq.Circuit()
    # The plain network keeps x linear, so the user's own symbols still serialize.
    forward, back = (native_qft(path, gateset, invert=invert) for invert in (False, True))
    return forward + clock_circuit(path, x) + back


def _acts(op: cirq.Operation) -> bool:
    return op.gate != cirq.Z**0


def _is_path(qubits: Sequence[cirq.Qid]) -> bool:
    return any(
        all(isinstance(qubit, kind) for qubit in qubits)
        and all(a.is_adjacent(b) for a, b in itertools.pairwise(qubits))  # type: ignore[attr-defined]
        for kind in (cirq.GridQubit, cirq.LineQubit)
    )
