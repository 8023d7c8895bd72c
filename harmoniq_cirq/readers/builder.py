"""Builds the Cirq circuit for a program that has registers, conditions and no moments."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import cirq
import sympy
from sympy.logic.boolalg import Boolean

from harmoniq_cirq.readers.bits import Bit, Word, either
from harmoniq_cirq.readers.moments import in_moments
from transpile import LIMITS, Register, barrier, is_barrier, order_tags

_MAX_BITS = 10_000


class _Entry(NamedTuple):
    """An operation and its condition, or a measurement and the symbol of its result."""

    op: cirq.Operation
    formula: Boolean
    is_measurement: bool = False


class CircuitBuilder:
    """The k-th qubit is `cirq.LineQubit(k)`, and bit `c[i]` is measured under the key `c_i`.

    A bit may be written many times, and only its last value counts. So measurements go by symbols
    until the end shows which of them gets that key.
    """

    def __init__(self) -> None:
        self._registers: list[Register] = []
        self._width = 0
        self._keys: dict[Bit, str] = {}
        self._entries: list[_Entry] = []
        # The conditions under which the present statement runs, the outermost first.
        self.conditions: tuple[Boolean, ...] = ()
        self._condition: Boolean = sympy.true
        self._helpers: list[cirq.Qid] = []
        self._spent = 0

    def __len__(self) -> int:
        return len(self._entries)

    def qubits(self) -> list[cirq.LineQubit]:
        return cirq.LineQubit.range(self._width)

    def add_qubits(self, name: str, size: int | None) -> list[cirq.LineQubit]:
        first, self._width = self._width, self._width + self._declare("qreg", name, size)
        return cirq.LineQubit.range(first, self._width)

    def add_bits(self, name: str, size: int | None) -> list[Bit]:
        bits = [Bit() for _ in range(self._declare("creg", name, size))]
        self._keys |= zip(bits, self._registers[-1].keys(), strict=True)
        return bits

    def local_bits(self, size: int) -> list[Bit]:
        """Bits that are no part of the result, and that end with the present conditions."""
        self.spend(size)
        return [Bit(depth=len(self.conditions)) for _ in range(size)]

    def spend(self, gates: int) -> None:
        """Counts gates before they are made, so that a short file can't ask for endless work."""
        self._spent += gates
        if self._spent > LIMITS.gates:
            raise too_many_gates()

    @property
    def spent(self) -> int:
        return self._spent

    @contextlib.contextmanager
    def only_if(self, condition: Boolean) -> Iterator[None]:
        outer = self.conditions, self._condition
        if condition is not sympy.true:
            self.conditions += (condition,)
            self._condition &= condition
        try:
            yield
        finally:
            self.conditions, self._condition = outer

    def condition_since(self, depth: int) -> Boolean:
        return sympy.And(*self.conditions[depth:])

    @contextlib.contextmanager
    def box(self) -> Iterator[None]:
        """Puts a barrier before and after what is added meanwhile, on the qubits that it uses."""
        start = len(self._entries)
        yield
        used = {qubit for entry in self._entries[start:] for qubit in entry.op.qubits}
        if walls := barrier_on(sorted(used.difference(self._helpers))):
            self._entries.insert(start, _Entry(walls[0], sympy.true))
            self.append(walls)

    def append(self, operations: Iterable[cirq.Operation]) -> None:
        condition = self._condition
        if condition is sympy.true:
            self._entries += [_Entry(op, condition) for op in operations]
        elif condition is not sympy.false:
            # A phase that depends on measured bits can't be observed.
            kept = (op for op in operations if op.qubits)
            self._entries += [
                _Entry(op, sympy.true if is_barrier(op) else condition) for op in kept
            ]

    def measure(self, qubit: cirq.Qid, bit: Bit | None) -> None:
        if self._condition is not sympy.true:
            # Cirq has no conditional measurement. A helper takes the new bit or the old one.
            helper = self._helper(
                ~self.condition_since(bit.depth) & bit.value if bit else sympy.false
            )
            self.append([cirq.CNOT(qubit, helper)])
            qubit = helper
        result = self._measured(qubit)
        if bit is not None:
            bit.value = result

    def store(self, bits: Sequence[Bit], word: Word) -> None:
        for bit, value in zip(bits, word.bits, strict=True):
            bit.value = either(self.condition_since(bit.depth), value, bit.value)

    def finish(self, inputs: Sequence[str]) -> cirq.Circuit:
        """`inputs` are the names of the program's symbols, in the order of their declaration."""
        keys: dict[Boolean, str] = {}
        for bit, key in self._keys.items():
            if bit.value.is_Symbol and bit.value not in keys:
                keys[bit.value] = key
            elif bit.value is not sympy.false:
                keys[self._measured(self._helper(bit.value))] = key
        unstored = (e.formula for e in self._entries if e.is_measurement and e.formula not in keys)
        keys |= {result: Register.unstored_key(k) for k, result in enumerate(unstored)}
        names = {result: sympy.Symbol(key) for result, key in keys.items()}
        operations = [_finished(entry, names) for entry in self._entries]
        if self._helpers:
            places = dict(
                zip(self._helpers, map(cirq.LineQubit, itertools.count(self._width)), strict=False)
            )
            operations = [op.transform_qubits(lambda q: places.get(q, q)) for op in operations]
        used = {qubit for op in operations if not is_barrier(op) for qubit in op.qubits}
        idle = [cirq.I(qubit) for qubit in self.qubits() if qubit not in used]
        tags = [register.tag for register in self._registers]
        tags += order_tags(inputs, cirq.parameter_names(operations)) if inputs else []
        # After `with_tags`, Cirq 1.7 would append further operations from the first moment on.
        return cirq.Circuit(in_moments([*idle, *operations]), tags=tags)

    def _declare(self, kind: str, name: str, size: int | None) -> int:
        count = 1 if size is None else size
        if not 0 <= count <= _MAX_BITS - self._width - len(self._keys):
            raise ValueError(
                f"register {name!r} has the size {count:,}. Declare from 0 to {_MAX_BITS:,} qubits "
                "and bits in all"
            )
        self._registers.append(Register(kind, name, size))
        return count

    def _measured(self, qubit: cirq.Qid) -> Boolean:
        # Entries are never removed, so no number comes twice.
        result = sympy.Symbol(f"m{len(self._entries)}")
        self._entries.append(_Entry(cirq.I(qubit), result, is_measurement=True))
        return result

    def _helper(self, value: Boolean) -> cirq.Qid:
        """A further qubit that holds this value. It is numbered once all others are declared."""
        self._helpers.append(cirq.NamedQubit(f"helper {len(self._helpers)}"))
        if value is not sympy.false:
            self._entries.append(_Entry(cirq.X(self._helpers[-1]), value))
        return self._helpers[-1]


def barrier_on(qubits: Iterable[cirq.Qid]) -> list[cirq.Operation]:
    """Other programs let a barrier name a qubit twice, or none."""
    return [barrier(*distinct)] if (distinct := dict.fromkeys(qubits)) else []


def too_many_gates() -> ValueError:
    return ValueError(f"it takes the circuit past {LIMITS.gates:,} gates. Use fewer")


def _finished(entry: _Entry, names: dict[Boolean, sympy.Symbol]) -> cirq.Operation:
    if entry.is_measurement:
        return cirq.measure(*entry.op.qubits, key=names[entry.formula].name)
    if entry.formula is sympy.true:
        return entry.op
    parts = sorted(sympy.And.make_args(entry.formula.xreplace(names)), key=str)
    return entry.op.with_classical_controls(*map(_as_condition, parts))


def _as_condition(formula: Boolean) -> str | sympy.Basic:
    if isinstance(formula, sympy.Not) and formula.args[0].is_Symbol:
        return sympy.Eq(formula.args[0], 0)
    return formula.name if formula.is_Symbol else formula
