"""Runs the statements of an OpenQASM program, which gives its circuit."""

from __future__ import annotations

import collections
import contextlib
import pathlib
from collections.abc import Iterator, Sequence
from typing import Any

import cirq
import sympy

from harmoniq_cirq.circuits.foreign import qasm_statements as syntax
from harmoniq_cirq.circuits.foreign import qasm_values as values
from harmoniq_cirq.circuits.foreign.bits import Bit, Word
from harmoniq_cirq.circuits.foreign.builder import CircuitBuilder, too_many_gates
from harmoniq_cirq.circuits.foreign.qasm_gates import Gates, qubits_in
from harmoniq_cirq.circuits.foreign.qasm_parser import parse, version_of
from harmoniq_cirq.circuits.foreign.qasm_tokens import QasmError, Tokens, decoded
from harmoniq_cirq.circuits.foreign.qasm_values import Members
from transpile import MAX_GATES

_LIBRARIES = ("qelib1.inc", "stdgates.inc")


def from_qasm(text: str, folder: pathlib.Path = pathlib.Path()) -> cirq.Circuit | None:
    """Returns the program's circuit, or None if the text is no OpenQASM.

    Any file that it includes, apart from the standard ones, is looked for in `folder`.
    """
    tokens = Tokens(text)
    if (version := version_of(tokens)) is None:
        return None
    try:
        return _Program(version, folder).circuit(tokens)
    except RecursionError:
        raise QasmError(
            "its brackets, blocks or gates are nested too deeply. Flatten them."
        ) from None


class _Program:
    def __init__(self, version: int, folder: pathlib.Path) -> None:
        self._version, self._folder = version, folder
        self._builder = CircuitBuilder()
        self._gates = Gates(self._builder.spend)
        # A gate's body sees only these, and its own arguments.
        self._constants: dict[str, Any] = dict(values.CONSTANTS)
        self._constants |= values.CONSTANTS_OF_VERSION_3 if version == 3 else {}
        self._scope = collections.ChainMap[str, Any]({}, dict(self._constants))
        # For each scope, the type and size of each of its variables.
        self._types = collections.ChainMap[str, tuple[str, int | None] | None]()
        self._included: set[pathlib.Path] = set()
        # How often the loops that are running repeat the present statement.
        self._rounds = 1

    def circuit(self, tokens: Tokens) -> cirq.Circuit:
        block = parse(tokens, self._version)
        physical = {word for word in tokens.words if word[:1] == "$" and 1 < len(word) < 10}
        for name in sorted(physical, key=lambda word: int(word[1:])):
            self._scope[name] = Members(self._builder.add_qubits(name, None), True)
        self._run(block)
        return self._builder.finish()

    def _run(self, block: syntax.Block) -> None:
        for place, statement in block:
            try:
                self._run_one(statement)
            except QasmError:
                raise
            except ZeroDivisionError:
                raise place.error("a number is divided by 0. Correct that") from None
            except OverflowError:
                raise place.error("a number is too large. Correct that") from None
            except (TypeError, AttributeError) as error:
                raise place.error("values of different kinds are combined. Correct that") from error
            except ValueError as error:
                raise place.error(error) from error

    def _run_one(self, statement: syntax.Statement) -> None:
        scope, builder = self._scope, self._builder
        match statement:
            case syntax.Call():
                builder.append(self._gates.call(statement, scope))
            case syntax.Measure(qubits, bits):
                self._measure(qubits_in(qubits(scope)), bits and _bits_in(bits(scope)))
            case syntax.Reset(operands):
                builder.append(map(cirq.reset, self._qubits(operands)))
            case syntax.Barrier(operands):
                self._qubits(operands)
            case syntax.Delay(length, operands):
                duration = values.converted("duration", None, length(scope))
                waiting = self._qubits(operands) or builder.qubits()
                builder.append([cirq.wait(*waiting, duration=duration)])
            case syntax.Declare():
                self._declare(statement)
            case syntax.Assign(name, target, value):
                self._assign(name, target(scope), value(scope))
            case syntax.Define():
                self._check_is_outermost("a gate is defined")
                self._gates.define(statement, dict(self._constants))
            case syntax.If(condition, then, otherwise):
                builder.spend(1)
                truth = values.truth(condition(scope))
                for formula, block in ((truth, then), (~truth, otherwise)):
                    if formula is not sympy.false:
                        with builder.only_if(formula), self._inner_scope():
                            self._run(block)
            case syntax.For(name, listed, body):
                self._loop(name, listed(scope), body)
            case syntax.Include(file):
                self._include(file)

    @contextlib.contextmanager
    def _inner_scope(self) -> Iterator[None]:
        self._scope, self._types = self._scope.new_child(), self._types.new_child()
        yield
        self._scope, self._types = self._scope.parents, self._types.parents

    def _check_is_outermost(self, what: str) -> None:
        if len(self._types.maps) > 1:
            raise ValueError(f"{what} inside a block. Move that out of it")

    def _qubits(self, operands: Sequence[Any]) -> list[cirq.Qid]:
        qubits = [qubit for operand in operands for qubit in qubits_in(operand(self._scope)).items]
        self._builder.spend(len(qubits))
        return list(dict.fromkeys(qubits))

    def _measure(self, qubits: Members, bits: Members | None) -> None:
        targets = [None] * len(qubits.items) if bits is None else bits.items
        if len(targets) != len(qubits.items):
            raise ValueError(
                f"{len(qubits.items)} qubits are measured into {len(targets)} bits. Give a bit "
                "for each"
            )
        self._builder.spend(len(targets))
        for qubit, bit in zip(qubits.items, targets, strict=True):
            self._builder.measure(qubit, bit)

    def _declare(self, statement: syntax.Declare) -> None:
        kind, _, name, role, _ = statement
        size, value = statement.size(self._scope), statement.value and statement.value(self._scope)
        if name in self._scope.maps[0]:
            raise ValueError(f"{name!r} is declared twice. Rename one")
        self._builder.spend(1)
        if kind == "qubit":
            self._check_is_outermost("qubits are declared")
            value = Members(self._builder.add_qubits(name, size), size is None)
        elif role == "input":
            if kind in ("bit", "bool"):
                raise ValueError(f"the input {name!r} is no number. Give it a value, as a const")
            symbol = sympy.Symbol(name)
            value = cirq.Duration(nanos=symbol) if kind == "duration" else symbol
        elif kind == "bit":
            value = self._new_bits(name, size, value, is_output=role != "const")
        elif kind != "let":
            unset = cirq.Duration() if kind == "duration" else 0
            value = values.converted(kind, size, unset if value is None else value)
        elif not isinstance(value, Members):
            raise ValueError("let names what is no register. Declare it with a type")
        self._scope[name] = value
        self._types[name] = (kind, size) if kind in values.SCALAR_TYPES and not role else None
        if role and len(self._types.maps) == 1:
            self._constants[name] = value

    def _new_bits(self, name: str, size: int | None, value: Any, *, is_output: bool) -> Members:
        if is_output and len(self._types.maps) == 1:
            bits = self._builder.add_bits(name, size)
        else:
            self._builder.spend(size or 1)
            bits = [Bit() for _ in range(size or 1)]
        if value is not None:
            self._store(bits, value)
        return Members(bits, size is None)

    def _store(self, bits: Sequence[Bit], value: Any) -> None:
        given = Word.of(values.plain(value)).bits
        if any(bit is not sympy.false for bit in given[len(bits) :]):
            raise ValueError(f"a value of {len(given)} bits is put in {len(bits)}. Correct that")
        for index, bit in enumerate(bits):
            self._builder.assign(bit, given[index] if index < len(given) else sympy.false)

    def _assign(self, name: str, target: Any, value: Any) -> None:
        self._builder.spend(1)
        if isinstance(target, Members):
            self._store(_bits_in(target).items, value)
        elif (declared := self._types.get(name)) is None:
            raise ValueError(f"{name!r} is no variable, and can't be changed. Declare a new one")
        elif self._builder.is_conditional and name not in self._scope.maps[0]:
            raise ValueError(
                f"{name!r} would depend on a measurement, and a processor computes nothing while "
                "it runs. Put the gates that use it inside the if"
            )
        else:
            holder = next(names for names in self._scope.maps if name in names)
            holder[name] = values.converted(*declared, value)

    def _loop(self, name: str, listed: Any, body: syntax.Block) -> None:
        if isinstance(listed, int):
            raise ValueError("a loop has no range. Write [first:last]")
        self._builder.spend(len(listed))
        before, outer = self._builder.spent, self._rounds
        self._rounds *= len(listed)
        for done, value in enumerate(listed, start=1):
            with self._inner_scope():
                self._scope[name], self._types[name] = value, None
                self._run(body)
            # Later rounds may be shorter, so only a loop far past the limit is refused early.
            if (self._builder.spent - before) / done * self._rounds > 20 * MAX_GATES:
                raise too_many_gates()
        self._rounds = outer

    def _include(self, file: str) -> None:
        self._check_is_outermost("a file is included")
        path = self._folder / file
        if path.name in _LIBRARIES or path.resolve() in self._included:
            return
        if not path.is_file():
            raise ValueError(f"the included file {file!r} is missing. Put it beside this one")
        self._included.add(path.resolve())
        self._run(parse(Tokens(decoded(path.read_bytes()), file), self._version))


def _bits_in(value: object) -> Members:
    if not (isinstance(value, Members) and all(isinstance(bit, Bit) for bit in value.items)):
        raise ValueError("a number or a qubit stands where a bit should. Correct that")
    return value
