"""Runs the statements of an OpenQASM program, which gives its circuit."""

from __future__ import annotations

import collections
import contextlib
import functools
import pathlib
from collections.abc import Iterable, Iterator
from typing import Any

import cirq
import sympy
from sympy.logic.boolalg import Boolean

from harmoniq_cirq.readers.bits import Word, either
from harmoniq_cirq.readers.builder import CircuitBuilder, barrier_on, too_many_gates
from harmoniq_cirq.readers.openqasm import statements as syntax
from harmoniq_cirq.readers.openqasm import values as values
from harmoniq_cirq.readers.openqasm import variables as variables
from harmoniq_cirq.readers.openqasm import vendor_gates
from harmoniq_cirq.readers.openqasm.expressions import subroutine_key
from harmoniq_cirq.readers.openqasm.gates import Gates
from harmoniq_cirq.readers.openqasm.operators import binary
from harmoniq_cirq.readers.openqasm.parser import parse, version_of
from harmoniq_cirq.readers.openqasm.subroutines import Subroutines
from harmoniq_cirq.readers.openqasm.tokens import Place, QasmError, Tokens, decoded
from harmoniq_cirq.readers.openqasm.types import converted, of_input
from harmoniq_cirq.readers.openqasm.values import Members, qubits_in
from harmoniq_cirq.readers.standard_gates import Operations
from transpile import LIMITS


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
    """Running a statement gives the condition under which no `return` has skipped the next one."""

    def __init__(self, version: int, folder: pathlib.Path) -> None:
        self._version, self._folder = version, folder
        self._builder = CircuitBuilder()
        self._gates = Gates(self._builder)
        self._subroutines = Subroutines(self._builder, self._run_subroutine)
        # A gate's body sees only these, and its own arguments.
        self._constants: dict[str, Any] = dict(values.CONSTANTS)
        self._constants |= values.CONSTANTS_OF_VERSION_3 if version == 3 else {}
        self._scope = self._globals = collections.ChainMap[str, Any]({}, dict(self._constants))
        self._inputs: list[str] = []
        self._included: set[pathlib.Path] = set()
        # How often the loops that are running repeat the present statement.
        self._rounds = 1
        self._is_verbatim = False

    def circuit(self, tokens: Tokens) -> cirq.Circuit:
        block = parse(tokens, self._version)
        if self._version == 3:
            self._gates.add(vendor_gates.known_in_version_3(tokens.words))
        physical = {word for word in set(tokens.words) if word[:1] == "$" and 1 < len(word) < 10}
        for name in sorted(physical, key=lambda word: int(word[1:])):
            self._scope[name] = Members(self._builder.add_qubits(name, None), True)
        self._run(block)
        return self._builder.finish(self._inputs)

    def _run(self, block: syntax.Block) -> Boolean:
        return self._in_turn(self._run_at(place, statement) for place, statement in block)

    def _in_turn(self, steps: Iterable[Boolean]) -> Boolean:
        """Draws each step under the condition that the earlier ones have gone on."""
        goes_on = sympy.true
        with contextlib.ExitStack() as conditions:
            for condition in steps:
                if condition is sympy.false:
                    return sympy.false
                if condition is not sympy.true:
                    conditions.enter_context(self._builder.only_if(condition))
                    goes_on &= condition
        return goes_on

    def _run_at(self, place: Place, statement: syntax.Statement) -> Boolean:
        try:
            if isinstance(statement, syntax.Flow):
                return self._run_flow(statement)
            self._run_plain(statement)
            return sympy.true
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

    def _run_plain(self, statement: syntax.Statement) -> None:
        scope, builder = self._scope, self._builder
        match statement:
            case syntax.PlainCalls():
                self._run_plain_calls(statement)
            case syntax.Call(modifiers, name, angles, operands) if subroutine_key(
                name
            ) in scope and not (operands and name in self._gates):
                if modifiers:
                    raise ValueError(f"{name} is a subroutine, and takes no modifier. Use a gate")
                scope[subroutine_key(name)]([given(scope) for given in (*angles, *operands)], True)
            case syntax.Call() | syntax.Unitary() | syntax.Barrier():
                operations = self._gates.operations(statement, scope)
                builder.append(operations)
                if self._is_verbatim:
                    builder.append(barrier_on(qubit for op in operations for qubit in op.qubits))
            case syntax.Measure(qubits, bits):
                variables.measure(builder, qubits_in(qubits(scope)), bits and bits(scope))
            case syntax.Reset(operands):
                if not operands:
                    raise ValueError("reset is given no qubit. Name one")
                builder.append(map(cirq.reset, self._gates.qubits(operands, scope)))
            case syntax.Delay(length, operands):
                duration = converted("duration", None, length(scope))
                if waiting := self._gates.qubits(operands, scope):
                    builder.append([cirq.wait(*waiting, duration=duration)])
            case syntax.Declare():
                self._declare(statement)
            case syntax.Assign(target, sign, value):
                builder.spend(1)
                changed, given = target(scope), values.plain(value(scope))
                variables.assign(builder, changed, binary(sign, changed, given) if sign else given)
            case syntax.Define():
                self._check_is_outermost("a gate is defined")
                self._gates.define(statement, dict(self._constants))
            case syntax.Subroutine(name):
                self._check_is_outermost("a subroutine is defined")
                function = self._subroutines.define(statement, scope)
                scope[subroutine_key(name)] = self._constants[subroutine_key(name)] = function
            case syntax.Include(file):
                self._include(file)

    def _run_plain_calls(self, statement: syntax.PlainCalls) -> None:
        """They stand outside all blocks, so each repetition of one gives the same operations."""
        builder, names = self._builder, self._globals.maps[0]
        made: dict[int, Operations | None] = {}
        # Cirq need not check the qubits of each operation again.
        with cirq.with_debug(False):
            for _, call in statement.calls:
                if not (id(call) in made or "pi" in names or subroutine_key(call.name) in names):
                    made[id(call)] = self._gates.plain_operations(call, names)
        for position, call in statement.calls:
            operations = made.get(id(call))
            if operations is None or builder.spent >= LIMITS.gates:
                self._run(statement.general(position))
            else:
                builder.spend(1)
                builder.append(operations)

    def _run_flow(self, statement: syntax.Flow) -> Boolean:
        scope, builder = self._scope, self._builder
        builder.spend(1)
        match statement:
            case syntax.If(condition, then, otherwise):
                return self._branch([(values.truth(condition(scope)), then)], otherwise)
            case syntax.Switch(target, cases, default):
                equals = functools.partial(binary, "==", values.plain(target(scope)))
                branches = [
                    (sympy.Or(*(values.truth(equals(label(scope))) for label in labels)), block)
                    for labels, block in cases
                ]
                return self._branch(branches, default)
            case syntax.For():
                outer = self._rounds
                goes_on = self._in_turn(self._loop(statement))
                self._rounds = outer
                return goes_on
            case syntax.Box(body, is_verbatim):
                was_verbatim, self._is_verbatim = (
                    self._is_verbatim,
                    self._is_verbatim or is_verbatim,
                )
                with builder.box():
                    goes_on = self._run_in(scope.new_child(), body)
                self._is_verbatim = was_verbatim
                return goes_on
            case syntax.Return(value, is_measurement):
                result = value and value(scope)
                if is_measurement:
                    qubits = qubits_in(result)
                    result = Members(builder.local_bits(len(qubits.items)))
                    variables.measure(builder, qubits, result)
                self._subroutines.give_back(result)
                return sympy.false

    def _run_in(self, scope: collections.ChainMap[str, Any], block: syntax.Block) -> Boolean:
        outer, self._scope = self._scope, scope
        goes_on = self._run(block)
        self._scope = outer
        return goes_on

    def _run_subroutine(self, body: syntax.Block, arguments: dict[str, Any]) -> Boolean:
        return self._run_in(self._globals.new_child(arguments), body)

    def _branch(self, cases: Iterable[tuple[Boolean, syntax.Block]], rest: syntax.Block) -> Boolean:
        """Runs the first block whose condition holds, or else the rest."""
        ends, unmet = [], sympy.true
        for condition, block in (*cases, (sympy.true, rest)):
            if (formula := unmet & condition) is not sympy.false:
                with self._builder.only_if(formula):
                    ends.append((condition, self._run_in(self._scope.new_child(), block)))
            unmet &= ~condition
        goes_on = sympy.true
        for condition, end in reversed(ends):
            goes_on = either(condition, end, goes_on)
        return goes_on

    def _loop(self, loop: syntax.For) -> Iterator[Boolean]:
        (kind, size, name, *_), builder = loop.variable, self._builder
        listed, width = loop.values(self._scope), size(self._scope)
        if isinstance(listed, Members | Word):
            listed = [Word((bit,)) for bit in values.word(listed).bits]
        elif not isinstance(listed, range | list):
            raise ValueError("a loop has no range. Write [first:last]")
        builder.spend(len(listed))
        before = builder.spent
        self._rounds *= len(listed)
        for done, value in enumerate(listed, start=1):
            variable = variables.local(builder, kind, width, value) if kind else value
            yield self._run_in(self._scope.new_child({name: variable}), loop.body)
            # Later rounds may be shorter, so only a loop far past the limit is refused early.
            if (builder.spent - before) / done * self._rounds > 20 * LIMITS.gates:
                raise too_many_gates()

    def _check_is_outermost(self, what: str) -> None:
        if self._scope is not self._globals:
            raise ValueError(f"{what} inside a block. Move that out of it")

    def _declare(self, statement: syntax.Declare) -> None:
        kind, _, name, role, initial = statement
        scope, builder = self._scope, self._builder
        size, value = statement.size(scope), initial and initial(scope)
        if initial and kind != "let":
            value = values.plain(value)
        if name in scope.maps[0]:
            raise ValueError(f"{name!r} is declared twice. Rename one")
        builder.spend(1)
        if kind == "qubit":
            self._check_is_outermost("qubits are declared")
            value = Members(builder.add_qubits(name, size), size is None)
        elif kind == "let":
            if not isinstance(value, Members):
                raise ValueError("let names what is no register. Declare it with a type")
        elif role == "input":
            value = of_input(kind, size, name)
            self._inputs.append(name)
        elif role == "const":
            value = values.plain(variables.local(builder, kind, size, value))
        elif kind == "bit" and scope is self._globals:
            given, value = value, Members(builder.add_bits(name, size), size is None)
            if initial:
                variables.assign(builder, value, given)
        else:
            value = variables.local(builder, kind, size, value)
        scope[name] = value
        if role and scope is self._globals:
            self._constants[name] = value

    def _include(self, file: str) -> None:
        self._check_is_outermost("a file is included")
        path = self._folder / file
        if path.name in vendor_gates.QUANTINUUM_LIBRARIES:
            self._gates.add(vendor_gates.QUANTINUUM_GATES)
        elif (
            path.name not in ("qelib1.inc", "stdgates.inc") and path.resolve() not in self._included
        ):
            if not path.is_file():
                raise ValueError(f"the included file {file!r} is missing. Put it beside this one")
            self._included.add(path.resolve())
            self._run(parse(Tokens(decoded(path.read_bytes()), file), self._version))
