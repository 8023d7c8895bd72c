"""The statements of a parsed OpenQASM program."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from harmoniq_cirq.circuits.foreign.qasm_expressions import Expression
from harmoniq_cirq.circuits.foreign.qasm_tokens import Place


class Include(NamedTuple):
    file: str


class Declare(NamedTuple):
    """`kind` is `qubit`, `bit`, `let` or a scalar type, and `role` is `const`, `input` or empty."""

    kind: str
    size: Expression
    name: str
    role: str = ""
    value: Expression | None = None


class Assign(NamedTuple):
    """`name` is the target's, without any index."""

    name: str
    target: Expression
    value: Expression


class Call(NamedTuple):
    """A gate on its operands, with modifiers such as `("ctrl", 2)`, the outermost first."""

    modifiers: Sequence[tuple[str, Expression | None]]
    name: str
    angles: Sequence[Expression]
    operands: Sequence[Expression]


class Define(NamedTuple):
    """A gate's definition. An opaque gate has no body."""

    name: str
    angles: Sequence[str]
    qubits: Sequence[str]
    body: Block | None


class Measure(NamedTuple):
    qubits: Expression
    bits: Expression | None


class Reset(NamedTuple):
    operands: Sequence[Expression]


class Barrier(NamedTuple):
    operands: Sequence[Expression]


class Delay(NamedTuple):
    length: Expression
    operands: Sequence[Expression]


class If(NamedTuple):
    condition: Expression
    then: Block
    otherwise: Block = ()


class For(NamedTuple):
    name: str
    values: Expression
    body: Block


Statement = (
    Include | Declare | Assign | Call | Define | Measure | Reset | Barrier | Delay | If | For
)
Block = Sequence[tuple[Place, Statement]]
