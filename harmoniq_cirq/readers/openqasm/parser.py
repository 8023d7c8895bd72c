"""Parses the statements of OpenQASM 2 and 3."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from harmoniq_cirq.readers.openqasm import statements as syntax
from harmoniq_cirq.readers.openqasm.directives import directive
from harmoniq_cirq.readers.openqasm.expressions import Expression, ExpressionParser
from harmoniq_cirq.readers.openqasm.plain_calls import plain_calls
from harmoniq_cirq.readers.openqasm.statements import Block, Statement
from harmoniq_cirq.readers.openqasm.tokens import END, Place, QasmError, Tokens
from harmoniq_cirq.readers.openqasm.types import TYPES
from harmoniq_cirq.readers.openqasm.values import plain
from harmoniq_cirq.readers.openqasm.vendor_gates import QUANTINUUM_LIBRARIES

_ASSIGNMENTS = {
    f"{sign}=" for sign in ("", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "**")
}
_MODIFIERS = ("inv", "pow", "ctrl", "negctrl")
_FIRST_WORDS = ("include", "qreg", "creg", "qubit", "bit", "gate", "def", "input", "const")
_FIXED = "a processor runs a fixed circuit. Write it with for and if"
_NOT_READ = {
    **dict.fromkeys(("while", "break", "continue", "end"), _FIXED),
    "extern": "it calls code outside the file. Write it with def",
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "pulses are the device's own. Remove it"),
    **dict.fromkeys(
        ("array", "complex", "stretch"), "it is no register, number or duration. Use one"
    ),
}


def version_of(tokens: Tokens) -> int | None:
    """Reads the header. Without one, the first word must show that this is OpenQASM."""
    if tokens.accept("OPENQASM"):
        place, major = tokens.place(), tokens.take().partition(".")[0]
        if major not in ("2", "3"):
            raise place.error("the version is neither 2 nor 3. Begin with OPENQASM 2.0; or 3.0;")
        tokens.expect(";")
        return int(major)
    if tokens.next not in _FIRST_WORDS:
        return None
    is_old = {'"qelib1.inc"', "qreg"}.intersection(tokens.words)
    return 2 if is_old and '"stdgates.inc"' not in tokens.words else 3


def parse(tokens: Tokens, version: int) -> Block:
    return _Parser(tokens, version).program()


class _Parser:
    """A word is a keyword only at a statement's start, and only in the version that has it."""

    def __init__(self, tokens: Tokens, version: int) -> None:
        self._tokens, self._version = tokens, version
        self._expressions = ExpressionParser(tokens, version)
        # Quantinuum's files have version 3's assignments and conditions in version 2.
        is_extended = any(f'"{file}"' in tokens.words for file in QUANTINUUM_LIBRARIES)
        self._has_assignments = version == 3 or is_extended
        self._logic = (
            ExpressionParser(tokens, 3) if version == 2 and is_extended else self._expressions
        )
        self._rules: dict[str, Callable[[], list[Statement]]] = {
            ";": list,
            "include": self._include,
            "qreg": functools.partial(self._register, "qubit"),
            "creg": functools.partial(self._register, "bit"),
            "gate": functools.partial(self._definition, has_body=True),
            "opaque": functools.partial(self._definition, has_body=False),
            "measure": self._measure,
            "reset": lambda: [syntax.Reset(self._operands())],
            "barrier": lambda: [syntax.Barrier(self._operands())],
            "if": self._if,
        }
        if version == 3:
            for kind in ("qubit", "let", *TYPES):
                self._rules[kind] = functools.partial(self._declaration, kind)
            for role in ("const", "input", "output"):
                self._rules[role] = functools.partial(self._declaration_as, role)
            self._rules |= {"delay": self._delay, "for": self._for, "switch": self._switch}
            self._rules |= {"box": self._box, "{": lambda: self._always(self.statements_until("}"))}
            self._rules |= {"def": self._subroutine, "return": self._return}

    def program(self) -> Block:
        tokens = self._tokens
        keywords = {*self._rules, *_NOT_READ, *_MODIFIERS, "pragma", "#pragma", "@"}
        block: list[tuple[Place, Statement]] = []
        while tokens.next != END:
            place = tokens.place()
            if calls := plain_calls(tokens, keywords):
                block.append((place, syntax.PlainCalls(calls, self._statement_at)))
            else:
                block += self._statement()
        return block

    def _statement_at(self, position: int) -> Block:
        self._tokens.position = position
        return self._statement()

    def statements_until(self, closing: str) -> Block:
        block: list[Any] = []
        while not self._tokens.accept(closing):
            block += self._statement()
        return block

    def _statement(self) -> Block:
        tokens = self._tokens
        place, word = tokens.place(), tokens.next
        if word in self._rules:
            tokens.take()
            return [(place, statement) for statement in self._rules[word]()]
        if word in _NOT_READ and self._version == 3:
            raise place.error(f"{word} is not read, since {_NOT_READ[word]}")
        if word == "#pragma" or (word in ("pragma", "@") and self._version == 3):
            return [(place, found) for found in directive(tokens, self._expressions, self._body)]
        if self._has_assignments and (
            tokens.after_next == "[" or tokens.after_next in _ASSIGNMENTS
        ):
            return [(place, self._assignment())]
        return [(place, self._call())]

    def _body(self) -> Block:
        return self.statements_until("}") if self._tokens.accept("{") else self._statement()

    def _operands(self) -> list[Expression]:
        return self._expressions.list_until(";", self._expressions.operand)

    def _in_brackets(self) -> Expression:
        self._tokens.expect("(")
        inner = self._logic.expression()
        self._tokens.expect(")")
        return inner

    def _call(self) -> syntax.Call:
        tokens, modifiers = self._tokens, []
        if not tokens.next.isidentifier():
            raise tokens.unexpected("a statement")
        while self._version == 3 and tokens.next in _MODIFIERS:
            modifiers.append((tokens.take(), self._in_brackets() if tokens.next == "(" else None))
            tokens.expect("@")
        name = tokens.name()
        angles = self._expressions.list_until(")") if tokens.accept("(") else []
        return syntax.Call(modifiers, name, angles, self._operands())

    def _include(self) -> list[Statement]:
        if len(self._tokens.next) < 2 or self._tokens.next[0] not in "\"'":
            raise self._tokens.unexpected("a file's name in straight quotes")
        file = self._tokens.take()[1:-1]
        self._tokens.expect(";")
        return [syntax.Include(file)]

    def _register(self, kind: str) -> list[Statement]:
        name, size = self._tokens.name(), self._expressions.size()
        self._tokens.expect(";")
        return [syntax.Declare(kind, size, name)]

    def _declaration_as(self, role: str) -> list[Statement]:
        if self._tokens.next not in TYPES:
            raise self._tokens.unexpected("bit or the type of a number")
        return self._declaration(self._tokens.take(), "" if role == "output" else role)

    def _declaration(self, kind: str, role: str = "") -> list[Statement]:
        tokens = self._tokens
        size, name = self._expressions.size(), tokens.name()
        declared = syntax.Declare(kind, size, name, role)
        if kind != "qubit" and tokens.accept("="):
            if tokens.accept("measure"):
                return [declared, self._measured_into(lambda scope: scope[name])]
            declared = declared._replace(value=self._expressions.expression())
        tokens.expect(";")
        return [declared]

    def _assignment(self) -> Statement:
        tokens = self._tokens
        target = self._expressions.operand()
        if tokens.next not in _ASSIGNMENTS:
            raise tokens.unexpected("'='")
        sign = tokens.take()[:-1].replace("/", "//")
        if not sign and tokens.accept("measure"):
            return self._measured_into(target)
        value = self._logic.expression()
        tokens.expect(";")
        return syntax.Assign(target, sign, value)

    def _measured_into(self, bits: Expression) -> syntax.Measure:
        qubits = self._expressions.operand()
        self._tokens.expect(";")
        return syntax.Measure(qubits, bits)

    def _measure(self) -> list[Statement]:
        qubits = self._expressions.operand()
        bits = self._expressions.operand() if self._tokens.accept("->") else None
        self._tokens.expect(";")
        return [syntax.Measure(qubits, bits)]

    def _definition(self, has_body: bool) -> list[Statement]:
        tokens, names_until = self._tokens, self._expressions.list_until
        name = tokens.name()
        angles = names_until(")", tokens.name) if tokens.accept("(") else []
        qubits = names_until("{" if has_body else ";", tokens.name)
        with self._expressions.classical():
            body = self.statements_until("}") if has_body else None
        return [syntax.Define(name, angles, qubits, body)]

    def _subroutine(self) -> list[Statement]:
        """What is not read matters only if the subroutine is called."""
        tokens = self._tokens
        name, start = tokens.name(), tokens.position
        try:
            tokens.expect("(")
            parameters = self._expressions.list_until(")", self._parameter)
            result = syntax.Declare(*self._type(), name) if tokens.accept("->") else None
            tokens.expect("{")
            body = self.statements_until("}")
        except QasmError as error:
            tokens.position = start
            tokens.skip_braces()
            return [syntax.Subroutine(name, (), None, error)]
        words = tokens.words[start : tokens.position]
        return [syntax.Subroutine(name, parameters, result, body, words)]

    def _parameter(self) -> syntax.Declare:
        tokens = self._tokens
        if tokens.next not in ("qreg", "creg"):
            return syntax.Declare(*self._type("qubit"), tokens.name())
        kind, name = "qubit" if tokens.take() == "qreg" else "bit", tokens.name()
        return syntax.Declare(kind, self._expressions.size(), name)

    def _type(self, *others: str) -> tuple[str, Expression]:
        if self._tokens.next not in (kinds := (*others, *TYPES)):
            raise self._tokens.unexpected(f"one of the types {', '.join(kinds)}")
        return self._tokens.take(), self._expressions.size()

    def _return(self) -> list[Statement]:
        is_measurement = self._tokens.accept("measure")
        value = None if self._tokens.next == ";" else self._expressions.expression()
        self._tokens.expect(";")
        return [syntax.Return(value, is_measurement)]

    def _delay(self) -> list[Statement]:
        self._tokens.expect("[")
        length = self._expressions.expression()
        self._tokens.expect("]")
        return [syntax.Delay(length, self._operands())]

    def _if(self) -> list[Statement]:
        condition, then = self._in_brackets(), self._body()
        has_else = self._version == 3 and self._tokens.accept("else")
        return [syntax.If(condition, then, self._body() if has_else else ())]

    def _box(self) -> list[Statement]:
        if self._tokens.next != "{":
            raise self._tokens.place().error("a box with a duration is not read. Use delay")
        return [syntax.Box(self._body())]

    def _always(self, block: Block) -> list[Statement]:
        return [syntax.If(lambda _: True, block)]

    def _for(self) -> list[Statement]:
        tokens, expressions = self._tokens, self._expressions
        kind, size = self._type() if tokens.next in TYPES else ("", expressions.size())
        variable = syntax.Declare(kind, size, tokens.name())
        tokens.expect("in")
        if tokens.accept("{"):
            listed = expressions.list_until("}")
            return [syntax.For(variable, lambda s: [plain(one(s)) for one in listed], self._body())]
        if not tokens.accept("["):
            return [syntax.For(variable, expressions.operand(), self._body())]
        selection = expressions.selection("]")
        return [syntax.For(variable, lambda scope: selection(scope, None), self._body())]

    def _switch(self) -> list[Statement]:
        tokens, target, cases = self._tokens, self._in_brackets(), []
        tokens.expect("{")
        while tokens.accept("case"):
            cases.append((self._expressions.list_until("{"), self.statements_until("}")))
        default = self._body() if tokens.accept("default") else ()
        tokens.expect("}")
        return [syntax.Switch(target, cases, default)]
