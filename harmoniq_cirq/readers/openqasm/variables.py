"""OpenQASM 3's variables, which may be changed under the condition of a measurement."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import cirq
import sympy
from sympy.logic.boolalg import Boolean

from harmoniq_cirq.readers.bits import Bit, Word, either_word
from harmoniq_cirq.readers.builder import CircuitBuilder
from harmoniq_cirq.readers.openqasm import values as values
from harmoniq_cirq.readers.openqasm.types import converted
from harmoniq_cirq.readers.openqasm.values import Members, Stored


class Variable(Stored):
    """A number, a bool or a duration. Bits are `Members` instead, since they may have aliases."""

    def __init__(self, builder: CircuitBuilder, kind: str, size: int | None, value: Any) -> None:
        self._builder, self._type, self._depth = builder, (kind, size), len(builder.conditions)
        self._value = converted(kind, size, value)
        # Under the conditions of its last assignment, the value is known even if it is not outside.
        self._latest = builder.conditions, self._value

    def read(self) -> Any:
        conditions, value = self._latest
        return value if self._builder.conditions[: len(conditions)] == conditions else self._value

    def write(self, value: Any) -> None:
        value, condition = converted(*self._type, value), self._builder.condition_since(self._depth)
        self._value = converted(*self._type, either_value(condition, value, self._value))
        self._latest = self._builder.conditions, value


@dataclasses.dataclass
class _Slice(Stored):
    """Some bits of an integer or an angle."""

    whole: Stored
    positions: Sequence[int]

    def read(self) -> Word:
        bits = values.word(self.whole).bits
        return Word(tuple(bits[position] for position in self.positions))

    def write(self, value: Any) -> None:
        given = converted("bit", len(self.positions), value).bits
        changed = dict(zip(self.positions, given, strict=True))
        bits = values.word(self.whole).bits
        self.whole.write(Word(tuple(changed.get(k, bit) for k, bit in enumerate(bits))))


def indexed(target: Any, selection: Callable[[int], int | Sequence[int]]) -> Any:
    """Members of a register, or bits of a number. `selection` is a function of their count."""
    if isinstance(target, Members):
        return target.at(selection(len(target.items)))
    if not isinstance(values.plain(target), int | Word | values.Number):
        raise ValueError("an index follows what is no register, integer or angle. Leave it out")
    bits = values.sized_word(target).bits
    positions = Members(range(len(bits))).at(selection(len(bits))).items
    if isinstance(target, Stored):
        return _Slice(target, positions)
    return Word(tuple(bits[position] for position in positions))


def local(builder: CircuitBuilder, kind: str, size: int | None, value: Any = None) -> Any:
    """A new variable that is no part of the result. Without a value it holds 0."""
    if value is None:
        value = cirq.Duration() if kind == "duration" else 0
    if kind != "bit":
        return Variable(builder, kind, size, value)
    word = converted(kind, size, value)
    bits = builder.local_bits(len(word.bits))
    builder.store(bits, word)
    return Members(bits, size is None)


def assign(builder: CircuitBuilder, target: Any, value: Any) -> None:
    if isinstance(target, Stored):
        target.write(value)
    else:
        bits = _bits_in(target)
        builder.store(bits, converted("bit", len(bits), value))


def measure(builder: CircuitBuilder, qubits: Members, target: Any = None) -> None:
    count = len(qubits.items)
    bits = _bits_in(target) if isinstance(target, Members) else builder.local_bits(count)
    if len(bits) != count:
        raise ValueError(f"{count} qubits are measured into {len(bits)} bits. Give a bit for each")
    builder.spend(count)
    for qubit, bit in zip(qubits.items, bits, strict=True):
        builder.measure(qubit, bit)
    if not (target is None or isinstance(target, Members)):
        assign(builder, target, Members(bits))


def either_value(condition: Boolean, then: Any, otherwise: Any) -> Any:
    """Chooses between two values of one type by measured bits."""
    if condition is sympy.true or then == otherwise:
        return then
    if not values.is_integer(then):
        raise ValueError(
            "a float, an angle or a duration would depend on a measurement, and a processor "
            "computes nothing while it runs. Put the gates that use it inside the if"
        )
    return either_word(condition, values.word(then), values.word(otherwise))


def _bits_in(target: object) -> Sequence[Bit]:
    if not isinstance(target, Members):
        raise ValueError("a const or an input can't be changed. Declare a new variable")
    if not values.are_bits(target):
        raise ValueError("a qubit stands where a bit should. Correct that")
    return target.items
