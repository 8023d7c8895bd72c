"""Parses OpenQASM's expressions, each into a function of the names in scope."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import cirq

from harmoniq_cirq.readers.bits import Word
from harmoniq_cirq.readers.openqasm import operators as operators
from harmoniq_cirq.readers.openqasm import values as values
from harmoniq_cirq.readers.openqasm.tokens import Tokens
from harmoniq_cirq.readers.openqasm.types import TYPES, converted
from harmoniq_cirq.readers.openqasm.variables import indexed

Scope = Mapping[str, Any]
Expression = Callable[[Scope], Any]

# From the loosest binding to the tightest. A sign binds between the last two.
_LEVELS = ("++", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %", "**")
_BINDING = {sign: level for level, signs in enumerate(_LEVELS, 1) for sign in signs.split()}
_POWER = _BINDING["**"]
_BINDING_IN_VERSION_2 = {sign: _BINDING[sign] for sign in ("&&", "==", "!=", *"+-*/", "**")}
_BINDING_IN_VERSION_2["^"] = _POWER
_NANOSECONDS = {"dt": 1, "ns": 1, "us": 1e3, "µs": 1e3, "μs": 1e3, "ms": 1e6, "s": 1e9}


class ExpressionParser:
    """In version 2, `^` is a power and division is that of real numbers."""

    def __init__(self, tokens: Tokens, version: int) -> None:
        self._tokens, self._version = tokens, version
        self._binding = _BINDING_IN_VERSION_2 if version == 2 else _BINDING
        self._meaning = {"^": "**"} if version == 2 else {"/": "//"}
        self._may_use_qubits = True

    @contextlib.contextmanager
    def classical(self, is_classical: bool = True) -> Iterator[None]:
        """Subroutines whose calls are read meanwhile must not act on qubits."""
        outer = self._may_use_qubits
        self._may_use_qubits &= not is_classical
        try:
            yield
        finally:
            self._may_use_qubits = outer

    def expression(self, loosest: int = 1) -> Expression:
        first, rest = self._signed(), []
        while (level := self._binding.get(self._tokens.next, 0)) >= loosest:
            sign = self._tokens.take()
            with self.classical(sign in ("&&", "||")):
                # Only a power groups from the right.
                operand = self.expression(level + (level < _POWER))
            rest.append((self._meaning.get(sign, sign), operand))

        def evaluate(scope: Scope) -> Any:
            value = first(scope)
            for sign, right in rest:
                # A subroutine on the right may change the variable on the left.
                value = value if sign == "++" else values.plain(value)
                value = operators.binary(sign, value, right(scope))
            return value

        return evaluate if rest else first

    def list_until(self, closing: str, item: Callable[[], Any] | None = None) -> list[Any]:
        """Reads items with commas between them, and the word that closes the list."""
        items = []
        while not self._tokens.accept(closing):
            items.append((item or self.expression)())
            if self._tokens.next != closing and not self._tokens.accept(","):
                raise self._tokens.unexpected(f"',' or {closing!r}")
        return items

    def size(self) -> Expression:
        """An optional `[size]`, whose value is None if it is left out."""
        if not self._tokens.accept("["):
            return lambda _: None
        size = self.expression()
        self._tokens.expect("]")
        return lambda scope: values.whole(size(scope))

    def operand(self) -> Expression:
        """A name with any indices."""
        tokens = self._tokens
        name = tokens.take() if tokens.next.startswith("$") else tokens.name()

        def look_up(scope: Scope) -> Any:
            if name not in scope:
                raise ValueError(f"{name!r} is not declared. Declare it first, or correct its name")
            return scope[name]

        found: Expression = look_up
        while tokens.accept("["):
            found = _indexed(found, self.selection("]"))
        return found

    def selection(self, closing: str) -> Callable[[Scope, int | None], int | Sequence[int]]:
        """An index, a range or a set, as a function of the scope and of the register's size."""
        tokens = self._tokens
        if tokens.accept("{"):
            listed = self.list_until("}")
            tokens.expect(closing)
            return lambda scope, _: [values.whole(item(scope)) for item in listed]
        parts = [None if tokens.next == ":" else self.expression()]
        while len(parts) < 3 and tokens.accept(":"):
            parts.append(None if tokens.next in (":", closing) else self.expression())
        tokens.expect(closing)
        if len(parts) == 1 and (only := parts[0]):
            return lambda scope, _: values.whole(only(scope))
        return lambda scope, size: _range([p and values.whole(p(scope)) for p in parts], size)

    def _signed(self) -> Expression:
        if self._tokens.next not in ("-", "+", "!", "~"):
            return self._atom()
        sign, operand = self._tokens.take(), self.expression(_POWER)
        return lambda scope: operators.unary(sign, operand(scope))

    def _atom(self) -> Expression:
        tokens, word = self._tokens, self._tokens.next
        if tokens.accept("("):
            inner = self.expression()
            tokens.expect(")")
            return inner
        if word[:1] in tuple("0123456789") or (word[:1] == "." and len(word) > 1):
            constant = self._number()
            return lambda _: constant
        if word[:1] == '"' and len(word) > 2 and not word[1:-1].strip("01_"):
            digits = tokens.take()[1:-1].replace("_", "")
            return lambda _: Word(tuple(Word.of(int(digit)).bits[0] for digit in reversed(digits)))
        if self._version == 3 and word in TYPES:
            kind, size, argument = tokens.take(), self.size(), self._atom()
            return lambda scope: converted(kind, size(scope), argument(scope))
        if word.isidentifier() and tokens.after_next == "(":
            tokens.position += 2
            return _call(word, self.list_until(")"), self._may_use_qubits)
        if not (word.isidentifier() or word.startswith("$")):
            raise tokens.unexpected("a number or a name")
        return self.operand()

    def _number(self) -> int | float | cirq.Duration:
        place, word = self._tokens.place(), self._tokens.take().replace("_", "")
        try:
            if word[:2].lower() in ("0x", "0b", "0o"):
                return int(word, 0)
            number = int(word) if word.isdigit() else float(word)
            if self._version == 2 or self._tokens.next not in _NANOSECONDS:
                return number
            unit = self._tokens.take()
            length = cirq.Duration(nanos=round(float(number) * _NANOSECONDS[unit], 3))
        except (ValueError, OverflowError):
            raise place.error(f"{word[:20]} is no number that can be read. Correct it") from None
        if unit == "dt":
            warn_of_a_unit()
        return length


def warn_of_a_unit() -> None:
    warnings.warn(
        "A delay has no unit, or is in dt, the clock of another device. It is taken as "
        "nanoseconds. To be sure of its length, give it a unit, as in delay[20us] of OpenQASM 3.",
        stacklevel=2,
    )


def subroutine_key(name: str) -> str:
    """Under which a scope holds a subroutine, so that no variable hides it."""
    return f"{name}()"


def _call(name: str, arguments: Sequence[Expression], may_use_qubits: bool) -> Expression:
    def evaluate(scope: Scope) -> Any:
        given = [argument(scope) for argument in arguments]
        if subroutine := scope.get(subroutine_key(name)):
            return subroutine(given, may_use_qubits)
        return operators.call(name, given)

    return evaluate


def _indexed(
    target: Expression, selection: Callable[[Scope, int | None], int | Sequence[int]]
) -> Expression:
    return lambda scope: indexed(target(scope), lambda size: selection(scope, size))


def _range(parts: Sequence[Any], size: int | None) -> range:
    """`first:last` or `first:step:last`, with both ends. In a register, -1 is the last member."""
    first, step, last = parts[0], parts[1] if len(parts) == 3 else None, parts[-1]
    if step == 0 or (size is None and None in (first, last)):
        raise ValueError("a range has a step of 0, or lacks an end. Write [first:step:last]")
    step = step or 1
    if size is not None:
        ends = zip((first, last), (0, size - 1)[:: 1 if step > 0 else -1], strict=True)
        first, last = (end if given is None else given + size * (given < 0) for given, end in ends)
        if min(first, last) < 0:
            raise ValueError(f"a range is outside a register of {size}. Count from 0")
    return range(first, last + (1 if step > 0 else -1), step)
