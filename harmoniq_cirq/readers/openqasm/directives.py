"""Parses pragmas and annotations. One may change what a program does, so none passes unread."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from harmoniq_cirq.readers.openqasm import statements as syntax
from harmoniq_cirq.readers.openqasm.expressions import ExpressionParser
from harmoniq_cirq.readers.openqasm.tokens import Place, Tokens

# By their first words, with the reason why they can go.
_HARMLESS = {
    "pragma braket result": "It asks Braket for a result, and no measurement is added for it",
    "@ bind": "It only says where a value is sent",
    "@ reversible": "It is only a hint for a compiler",
}


def directive(
    tokens: Tokens, expressions: ExpressionParser, body: Callable[[], syntax.Block]
) -> list[syntax.Statement]:
    """Reads a line that begins with `#pragma`, `pragma` or `@`. `body` reads a block after it."""
    place, line = tokens.place(), tokens.rest_of_line()
    text, end = " ".join([*line, ""]).removeprefix("#"), tokens.position + len(line)
    if text.startswith("pragma braket unitary "):
        tokens.position += 3
        return [_unitary(tokens, expressions, end)]
    tokens.position = end
    if text == "pragma braket verbatim ":
        _begin_verbatim_box(tokens, place)
        return [syntax.Box(body(), is_verbatim=True)]
    if text.startswith("pragma braket noise "):
        raise place.error("a pragma adds simulated noise, which no processor can run. Remove it")
    kind = "annotation" if line[0] == "@" else "pragma"
    for start, reason in _HARMLESS.items():
        if text.startswith(f"{start} "):
            where = tokens.describe(place.position)
            warnings.warn(f"The {kind} {where} is left out. {reason}.", stacklevel=2)
            return []
    shown = " ".join(line[1:]).replace(" . ", ".")[:40]
    raise place.error(
        f"the {kind} {shown!r} is unknown, and may change what the circuit does. If it does not, "
        "remove it"
    )


def _begin_verbatim_box(tokens: Tokens, place: Place) -> None:
    if not (tokens.accept("box") and tokens.next == "{"):
        raise place.error("no box follows the pragma verbatim. Put its gates in box { }")
    warnings.warn(
        f"The verbatim box {tokens.describe(place.position)} gets a barrier after each gate, so "
        "none is merged or cancelled. They are still placed and translated for this chip.",
        stacklevel=2,
    )


def _unitary(tokens: Tokens, expressions: ExpressionParser, end: int) -> syntax.Unitary:
    def row() -> list[complex]:
        tokens.expect("[")
        return expressions.list_until("]", lambda: _complex(tokens))

    place = tokens.place()
    tokens.expect("(")
    tokens.expect("[")
    matrix = expressions.list_until("]", row)
    tokens.expect(")")
    operands = [expressions.operand()]
    while tokens.accept(","):
        operands.append(expressions.operand())
    if tokens.position < end:
        tokens.accept(";")
    if tokens.position != end:
        raise place.error("a pragma's matrix and qubits don't fill exactly one line. Correct that")
    return syntax.Unitary(matrix, operands)


def _complex(tokens: Tokens) -> complex:
    """A sum of real and imaginary literals, such as `-0.6 + 0.8im`."""
    terms: list[complex] = []
    while not terms or tokens.next in ("+", "-"):
        sign = 1
        while tokens.next in ("+", "-"):
            sign *= -1 if tokens.take() == "-" else 1
        try:
            number = sign * float(tokens.next)
        except ValueError:
            raise tokens.unexpected("a number") from None
        tokens.take()
        terms.append(number * 1j if tokens.accept("im") else number)
    return sum(terms)
