"""Reads a circuit into steps on numbered wires, and measurements that follow them all."""

from __future__ import annotations

import collections
import dataclasses
import itertools
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

import cirq
import numpy as np
import sympy

from transpile.decomposition.common_gates import common_steps
from transpile.decomposition.gates import parts_of, rare_steps
from transpile.decomposition.needless_controls import without_needless_controls
from transpile.decomposition.own_parts import is_unitary
from transpile.decomposition.refusals import check_length, check_loop, check_values, unrunnable
from transpile.decomposition.unknowns import (
    check_may_leave_out,
    not_taken_apart,
    warn_of_dropped_tags,
)
from transpile.decomposition.wide_gates import write_out_wide_gates
from transpile.device.chip import Chip
from transpile.ir.barriers import is_barrier
from transpile.ir.fences import fence_across, fence_in, with_fences_joined
from transpile.ir.one_qubit import is_identity
from transpile.ir.operations import Operation, is_idle, operation_wires, written_out
from transpile.ir.pauses import pause_in
from transpile.ir.program import Joint, Single, is_swap, wires_of
from transpile.ir.reading import Reading, with_barriers_set_aside, without_wires
from transpile.ir.stops import Fence, Pause, Wait
from transpile.limits import UnreadableError, check_gates
from transpile.loading.steps import loading_steps
from transpile.native.controlled_phase import linear_in_symbols
from transpile.progress import with_progress
from transpile.reading.measurements import Deferrer
from transpile.reading.pinning import PHYSICAL_Z, pinned, pinned_as_written
from transpile.reading.subcircuits import Subcircuits
from transpile.reading.swaps import Swaps
from transpile.reading.wires import Wires

# The stages of a shot are read in turn, and their moments of waits must keep that order.
_MOMENT_NUMBERS = itertools.count()


@dataclasses.dataclass(frozen=True)
class ReadingRules:
    """How to read a circuit.

    Attributes:
        tags_to_ignore: The tags that pin an operation.
        budget: The number of wires up to which gates with many controls may add ancillas.
        swaps_rename: Whether a SWAP becomes a change of names, or stays a gate.
        keeps_barriers: Whether barriers count.
        keeps_symbols_linear: Whether each angle must be a multiple of one of the user's
            expressions. A strategy's circuit for a symbolic shift looks at that number's bits.
        is_last: Whether no further gates follow, so that final barriers and resets can go.
    """

    tags_to_ignore: Collection[Hashable] = ()
    budget: int = 0
    swaps_rename: bool = True
    keeps_barriers: bool = True
    keeps_symbols_linear: bool = False
    is_last: bool = False


_PLAIN_RULES = ReadingRules()


def read_circuit(
    circuit: cirq.AbstractCircuit,
    qubits: Sequence[cirq.Qid],
    chip: Chip,
    rules: ReadingRules = _PLAIN_RULES,
) -> Reading:
    """Reads a circuit, or says which of its operations the device can't run.

    Args:
        circuit: The circuit.
        qubits: Its qubits, in the order of their wires.
        chip: The chip, for whose gates symbolic and pinned operations are broken down.
        rules: How to read it.
    """
    if any(qubit.dimension != 2 for qubit in qubits):
        op = next(op for op in circuit.all_operations() if set(cirq.qid_shape(op)) - {2})
        raise unrunnable(op, "it acts on a qudit", "Encode each qudit in qubits.")
    check_length(list(circuit.all_operations()))
    moments = without_needless_controls(circuit.moments)
    kept_swaps: set[int] = set()
    while True:
        reader = _Reader(qubits, chip, rules, Swaps(kept_swaps))
        reader.read_moments(with_progress("reading", moments), is_outermost=True)
        final_fences, crossing_swaps = reader.look_at_barriers()
        if not crossing_swaps:
            return reader.finish(final_fences if rules.is_last else ())
        kept_swaps |= crossing_swaps


class _Reader:
    def __init__(
        self, qubits: Sequence[cirq.Qid], chip: Chip, rules: ReadingRules, swaps: Swaps
    ) -> None:
        self._qubits, self._chip, self._rules = qubits, chip, rules
        self._swaps, self._swaps_rename = swaps, rules.swaps_rename
        self._before_reset: dict[cirq.Qid, int] = {}
        self._operations: list[Operation] = []
        self._wires = Wires(qubits)
        self._deferrer = Deferrer(self._operations, self._wires)
        self._subcircuits = Subcircuits([*rules.tags_to_ignore, PHYSICAL_Z])
        self._context = cirq.DecompositionContext(cirq.ops.SimpleQubitManager("harmoniq"))
        self._shifts: dict[sympy.Expr, None] = {}
        self._tally: collections.Counter[str] = collections.Counter()
        self._has_measured = False
        # The wires that the first so many operations act on.
        self._touched, self._scanned = set[int](), 0

    def read_moments(
        self, moments: Iterable[Iterable[cirq.Operation]], *, is_outermost: bool = False
    ) -> None:
        for moment in self._subcircuits.moments(moments):
            waits = []
            for op in moment:
                if isinstance(op.gate, cirq.WaitGate):
                    waits.append(op)
                elif is_outermost:
                    self._read_users(op)
                else:
                    self._read(op)
            if waits:
                self._pause(waits)

    def look_at_barriers(self) -> tuple[Collection[Fence], set[int]]:
        has_any = self._tally["barriers"]
        return self._swaps.against_barriers(self._operations) if has_any else ((), set())

    def finish(self, final_fences: Collection[Fence]) -> Reading:
        ends = [self._wires[qubit] for qubit in self._qubits]
        unused = self._fresh_to_the_end(ends, final_fences) if self._rules.is_last else {}
        for position in unused:
            ends[position] = self._before_reset[self._qubits[position]]
        operations, measurements, deferred = self._deferrer.finish(ends)
        tally = self._tally + collections.Counter(deferred_measurements=deferred)
        tally -= collections.Counter(resets=len(unused))
        leftovers = [wire for wire in self._wires.in_use() if wire not in ends]
        reading = Reading(
            operations, self._wires.width, ends, tuple(self._shifts), leftovers, measurements, tally
        )
        reading = without_wires(with_barriers_set_aside(reading, final_fences), unused.values())
        spare = self._rules.budget - reading.width
        try:
            operations, ancillas = write_out_wide_gates(reading.operations, reading.width, spare)
        except UnreadableError as error:
            raise unrunnable("a gate with many controls", *error.args) from None
        return reading._replace(
            operations=operations,
            width=reading.width + ancillas,
            final_resets=tuple(unused),
            keeps_symbols_linear=self._rules.keeps_symbols_linear,
        )

    def _fresh_to_the_end(self, ends: Sequence[int], final: Collection[Fence]) -> dict[int, int]:
        """By the qubit's position, each wire that a reset has brought, and that nothing uses."""
        if not self._before_reset:
            return {}
        used = (op for op in self._operations if fence_in(op) or not is_idle(op))
        busy = {w for op in used if fence_in(op) not in final for w in operation_wires(op)}
        return {
            position: wire
            for position, (qubit, wire) in enumerate(zip(self._qubits, ends, strict=True))
            if qubit in self._before_reset and wire >= len(ends) and wire not in busy
        }

    def _read_users(self, op: cirq.Operation) -> None:
        """Reads an operation that the user wrote, and names it if that fails."""
        self._has_measured = False
        try:
            self._read(op)
        except UnreadableError as error:
            raise unrunnable(op, *error.args) from None
        except RecursionError:
            raise unrunnable(op, "its parts are nested without end", "Flatten it.") from None
        except NotImplementedError as error:
            raise unrunnable(op, *not_taken_apart(op, error).args) from error
        except TypeError as error:
            reason = f"Cirq can't work out what it does ({error})"
            raise unrunnable(op, reason, "Give it numbers, or write it in other gates.") from error
        self._wires.dismiss_ancillas(are_clean=not self._has_measured)

    def _read(self, op: cirq.Operation, renamed: Mapping[cirq.Qid, cirq.Qid] | None = None) -> None:
        """Reads an operation, whose qubits are `renamed` if it stands in a subcircuit."""
        check_gates(len(self._operations), "Use fewer. A wide gate counts as all of its parts.")
        qubits = [renamed[qubit] for qubit in op.qubits] if renamed else op.qubits
        wires = list(map(self._wires.__getitem__, qubits))
        if op.tags and not (is_pinned := self._subcircuits.is_pinned(op)):
            warn_of_dropped_tags(op.tags)
        if not (op.tags and is_pinned) and (steps := common_steps(op, wires)) is not None:
            self._operations += steps
        elif not isinstance(loop := op.untagged, cirq.CircuitOperation):
            self._read_rare(op.with_qubits(*qubits) if renamed else op, wires)
        elif not self._subcircuits.is_plain(op):
            self.read_moments([[op]])
        elif loop.repetitions == 1:
            self._read_subcircuit(loop, qubits)
        else:
            check_loop(loop)
            self._read_gate(loop.with_qubits(*qubits), wires)

    def _read_subcircuit(self, op: cirq.CircuitOperation, qubits: Sequence[cirq.Qid]) -> None:
        """Cirq would build a new circuit for each use."""
        outer = dict(zip(op.qubits, qubits, strict=True))
        inner = {qubit: outer[op.qubit_map.get(qubit, qubit)] for qubit in op.circuit.all_qubits()}
        check_values(op)
        values = op.param_resolver
        for part in op.circuit.all_operations():
            self._read(cirq.resolve_parameters_once(part, values) if values else part, inner)

    def _read_rare(self, op: cirq.Operation, wires: list[int]) -> None:
        if not wires:
            check_may_leave_out(op.without_classical_controls())
        elif is_barrier(op):
            self._fence(wires)
        elif isinstance(op.gate, cirq.MeasurementGate):
            self._has_measured = True
            self._deferrer.measure(op.gate, self._kept_tags(op), wires)
        elif isinstance(op.gate, cirq.ResetChannel):
            self._reset(op.qubits[0])
        elif isinstance(op.gate, cirq.StatePreparationChannel):
            self._load(op.qubits, op.gate.state)
        elif isinstance(op.gate, cirq.WaitGate):
            self._pause([op])
        elif self._subcircuits.is_pinned(op):
            self._read_pinned(op, wires)
        elif op.classical_controls:
            self._tally["classical_controls"] += 1
            self._read_conditional(op.without_classical_controls(), op.classical_controls)
        else:
            self._read_gate(op, wires)

    def _read_gate(self, op: cirq.Operation, wires: list[int]) -> None:
        steps = rare_steps(op, wires, self._chip.gateset, self._shifts.setdefault)
        if steps is None:
            for part in parts_of(op, self._chip.gateset, self._context):
                self._read(part)
        elif self._is_renaming(steps, wires):
            self._wires[op.qubits[0]], self._wires[op.qubits[1]] = wires[::-1]
            self._touched.update(wires)
        else:
            self._operations += steps

    def _is_renaming(self, steps: Sequence[Operation], wires: Sequence[int]) -> bool:
        is_one = bool(steps) and isinstance(steps[0], Joint) and is_swap(steps[0])
        return (
            is_one and self._swaps_rename and self._swaps.may_rename(len(self._operations), wires)
        )

    def _read_conditional(self, op: cirq.Operation, conditions: Collection[cirq.Condition]) -> None:
        if isinstance(op.gate, cirq.WaitGate):
            raise UnreadableError(
                "all shots take the same time, so a wait can't depend on a measurement",
                "Remove its condition.",
            )
        if isinstance(op.gate, cirq.ResetChannel):
            self._has_measured = True
            self._tally["resets"] += 1
            op = cirq.SWAP(*op.qubits, *self._context.qubit_manager.qalloc(1))
        if op.classical_controls:
            conditions = {*conditions, *op.classical_controls}
            self._read_conditional(op.without_classical_controls(), conditions)
        elif is_barrier(op) or not op.qubits:
            self._read(op)
        elif op.gate is None or not (is_unitary(op) or cirq.is_parameterized(op)):
            for part in parts_of(op, self._chip.gateset, self._context):
                self._read_conditional(part, conditions)
        else:
            for gate in self._deferrer.controlled(op, conditions):
                self._read(gate)

    def _read_pinned(self, op: cirq.Operation, wires: list[int]) -> None:
        if not (steps := pinned_as_written(op, wires, self._chip)):
            inner = op.without_classical_controls()
            if not (op.classical_controls or is_unitary(inner) or cirq.is_parameterized(op)):
                for part in parts_of(op.untagged, self._chip.gateset, self._context):
                    self._read(part.with_tags(*op.tags))
                return
            start, renames, self._swaps_rename = len(self._operations), self._swaps_rename, False
            self._read(op.untagged)
            self._swaps_rename = renames
            plain = written_out(write_out_wide_gates(self._operations[start:], 0, 0)[0])
            if self._rules.keeps_symbols_linear:
                plain = linear_in_symbols(plain, self._chip.gateset)
            steps = pinned(plain, op.tags, self._chip.gateset)
            del self._operations[start:]
            if not wires_of(steps).issuperset(wires):
                # What does nothing to a qubit, such as an identity, is there to part its gates.
                self._fence(wires)
            if not steps:
                return
        self._tally["physical_z_gates" if PHYSICAL_Z in op.tags else "ignored_operations"] += 1
        self._operations += with_fences_joined(steps) or ()

    def _fence(self, wires: Sequence[int]) -> None:
        if self._rules.keeps_barriers:
            self._tally["barriers"] += 1
            self._operations.append(fence_across(wires, Fence(len(wires))))

    def _reset(self, qubit: cirq.Qid) -> None:
        if not self._is_untouched(self._wires[qubit]):
            self._tally["resets"] += 1
            self._before_reset[qubit] = self._wires.pop(qubit)

    def _load(self, qubits: Sequence[cirq.Qid], state: np.ndarray) -> None:
        if not np.isfinite(state).all():
            raise UnreadableError("its state is zero or not finite", "Give one with a norm.")
        for qubit in qubits:
            self._reset(qubit)
        wires = [self._wires[qubit] for qubit in qubits]
        self._operations += loading_steps(state.astype(complex), wires, self._chip.gateset)

    def _pause(self, waits: Sequence[cirq.Operation]) -> None:
        moment = next(_MOMENT_NUMBERS)
        pauses: dict[int, Pause] = {}
        for op in waits:
            assert isinstance(op.gate, cirq.WaitGate)
            wait = Wait(op.gate, self._kept_tags(op))
            self._tally["waits"] += 1
            pauses |= {self._wires[q]: Pause(moment, wait, k) for k, q in enumerate(op.qubits)}
        for qubit in self._qubits:
            pauses.setdefault(self._wires[qubit], Pause(moment))
        self._operations += [Single(w, pauses.get(w, Pause(moment))) for w in self._wires.in_use()]

    def _kept_tags(self, op: cirq.Operation) -> tuple[Hashable, ...]:
        return op.tags if self._subcircuits.is_pinned(op) else ()

    def _is_untouched(self, wire: int) -> bool:
        for op in self._operations[self._scanned :]:
            is_nothing = isinstance(op, Single) and is_identity([op.factor])
            if not (is_nothing or pause_in(op) or fence_in(op)):
                self._touched.update(operation_wires(op))
        self._scanned = len(self._operations)
        return wire not in self._touched
