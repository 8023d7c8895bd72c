"""The statements of a parsed OpenQASM program."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from harmoniq_cirq.readers.openqasm.expressions import Expression
from harmoniq_cirq.readers.openqasm.tokens import Place, QasmError


class Include(NamedTuple):
    file: str


class Declare(NamedTuple):
    """`kind` is `qubit`, `bit`, `let` or another type, and `role` is `const`, `input` or empty."""

    kind: str
    size: Expression
    name: str
    role: str = ""
    value: Expression | None = None


class Assign(NamedTuple):
    """`sign` is the operator of a compound assignment, or empty."""

    target: Expression
    sign: str
    value: Expression


class Call(NamedTuple):
    """A gate on its operands, with modifiers such as `("ctrl", 2)`, the outermost first."""

    modifiers: Sequence[tuple[str, Expression | None]]
    name: str
    angles: Sequence[Expression]
    operands: Sequence[Expression]


class PlainCall(NamedTuple):
    """A gate with literal angles, on one member of each of these registers."""

    name: str
    angles: Sequence[float]
    registers: Sequence[str]
    indices: Sequence[int]


class PlainCalls(NamedTuple):
    """Plain calls in a row, with their positions. `general` parses one of those as any other."""

    calls: Sequence[tuple[int, PlainCall]]
    general: Callable[[int], Block]


class Define(NamedTuple):
    """A gate's definition. An opaque gate has no body."""

    name: str
    angles: Sequence[str]
    qubits: Sequence[str]
    body: Block | None


class Subroutine(NamedTuple):
    """A `def` and all its words. One that can't be read has the error for its body."""

    name: str
    parameters: Sequence[Declare]
    result: Declare | None
    body: Block | QasmError
    words: Sequence[str] = ()


class Return(NamedTuple):
    """With `is_measurement`, the value is qubits, and their result is returned."""

    value: Expression | None
    is_measurement: bool = False


class Unitary(NamedTuple):
    matrix: Sequence[Sequence[complex]]
    operands: Sequence[Expression]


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


class Switch(NamedTuple):
    target: Expression
    cases: Sequence[tuple[Sequence[Expression], Block]]
    default: Block


class For(NamedTuple):
    """The variable's kind is empty if the program gives it no type."""

    variable: Declare
    values: Expression
    body: Block


class Box(NamedTuple):
    body: Block
    is_verbatim: bool = False


Quantum = Call | Unitary | Measure | Reset | Barrier | Delay
Flow = If | Switch | For | Box | Return
Statement = Quantum | Flow | Include | Declare | Assign | Define | Subroutine | PlainCalls
Block = Sequence[tuple[Place, Statement]]
