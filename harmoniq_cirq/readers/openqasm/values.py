"""The values of OpenQASM's expressions.

A value is a Python number, a sympy expression of the program's inputs, a `cirq.Duration`, a
`Number` of a type that Python lacks, a `Word` of bits, `Members` of a register, or `Stored` in a
variable.
"""

from __future__ import annotations

import abc
import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import cirq
import sympy

from harmoniq_cirq.readers.bits import Bit, Word

CONSTANTS = {"pi": math.pi, "π": math.pi}
CONSTANTS_OF_VERSION_3 = {
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
    **{"true": True, "false": False},
}


@dataclasses.dataclass(frozen=True, slots=True)
class Number:
    """An `int`, a `uint`, or an `angle` as a fraction of a turn. It may depend on inputs."""

    kind: str
    size: int | None
    value: Any


@dataclasses.dataclass(frozen=True, slots=True)
class Members:
    """Qubits or bits: a register, a part of one, or one alone."""

    items: Sequence[Any]
    is_single: bool = False

    def at(self, index: int | Sequence[int]) -> Members:
        size = len(self.items)
        for one in [index] if isinstance(index, int) else index:
            if not -size <= one < size:
                raise ValueError(f"the index {one} is outside a register of {size}. Count from 0")
        if isinstance(index, int):
            return Members((self.items[index],), True)
        return Members([self.items[one] for one in index])


class Stored(abc.ABC):
    """A variable that is no register, or some of its bits."""

    @abc.abstractmethod
    def read(self) -> Any: ...

    @abc.abstractmethod
    def write(self, value: Any) -> None: ...


def plain(value: Any) -> Any:
    """What a variable or the bits of a register hold now. Any other value stays as it is."""
    if isinstance(value, Stored):
        return value.read()
    if value is None:
        raise ValueError("a subroutine that returns nothing is used as a value. Call it by itself")
    if not isinstance(value, Members):
        return value
    if not are_bits(value):
        raise ValueError("a qubit stands where a number should. Correct that")
    return Word(tuple(bit.value for bit in value.items))


def are_bits(value: Any) -> bool:
    return isinstance(value, Members) and all(isinstance(item, Bit) for item in value.items)


def is_angle(value: Any) -> bool:
    return isinstance(value, Number) and value.kind == "angle"


def is_integer(value: Any) -> bool:
    return isinstance(value, int | Word | Number) and not is_angle(value)


def is_measured(value: Any) -> bool:
    return isinstance(value, Word) and not value.is_known


def number(value: Any) -> Any:
    """The value without its type. An angle is in radians."""
    value = plain(value)
    if is_angle(value):
        return value.value * (2 * sympy.pi if isinstance(value.value, sympy.Expr) else math.tau)
    if isinstance(value, Number):
        return value.value
    return value.number() if isinstance(value, Word) else value


def whole(value: Any) -> int:
    if isinstance(value := number(value), sympy.Expr):
        raise needs_an_input("an index, a size or a count")
    if not isinstance(value, int):
        raise ValueError(f"{value} stands where a whole number should. Correct that")
    return int(value)


def angle(value: Any) -> float | sympy.Expr:
    if isinstance(value := number(value), sympy.Expr) and value.free_symbols:
        return value
    if isinstance(value, cirq.Duration) or not math.isfinite(value):
        raise ValueError(f"an angle is {value}. Give a finite number")
    return float(value)


def truth(value: Any) -> Any:
    if isinstance(value := plain(value), Word):
        return value.truth()
    if isinstance(value := number(value), sympy.Basic):
        raise needs_an_input("a condition")
    return sympy.S(bool(value))


def word(value: Any) -> Word:
    """The bits of a register, an integer or an angle."""
    if not isinstance(value := plain(value), Number):
        return Word.of(value)
    if isinstance(value.value, sympy.Expr):
        raise needs_an_input("an operation on bits")
    if value.size is not None:
        pattern = int(value.value * (1 << value.size)) if is_angle(value) else value.value
        return Word.of(pattern).resized(value.size, value.kind == "int")
    if is_angle(value):
        raise lacks_a_size()
    return Word.of(value.value)


def sized_word(value: Any) -> Word:
    if not (bits := word(value)).has_size:
        raise lacks_a_size()
    return bits


def qubits_in(value: object) -> Members:
    if not (isinstance(value, Members) and all(isinstance(q, cirq.Qid) for q in value.items[:1])):
        raise ValueError("a number or a bit stands where a qubit should. Correct that")
    return value


def lacks_a_size() -> ValueError:
    return ValueError(
        "the result depends on how many bits a number has. Give its type a size, as in uint[8]"
    )


def needs_an_input(what: str) -> ValueError:
    return ValueError(f"{what} depends on an input. Give that a value, as a const")
