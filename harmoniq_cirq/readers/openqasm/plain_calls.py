"""A short cut for the lines that fill most files, such as `cp(pi/4) q[0], q[1];`.

It takes only what can have no other meaning, and leaves every mistake to the general parser.
"""

from __future__ import annotations

import math
import re
from collections.abc import Container

from harmoniq_cirq.readers.openqasm.statements import PlainCall
from harmoniq_cirq.readers.openqasm.tokens import Tokens

# These match words with one space between them. The limits on digits keep all values finite.
_WHOLE = "[0-9]{1,9}"
_DECIMAL = rf"{_WHOLE}(?:\.[0-9]*)?(?:e-[0-9]+)?"
_ANGLE = rf"(?:- )?(?:{_DECIMAL}|(?:{_WHOLE} \* )?pi(?: / (?!0){_WHOLE})?)"
_NAME = "[A-Za-z_][A-Za-z_0-9]*"
_QUBIT = rf"{_NAME} \[ {_WHOLE} \]"
_CALL = re.compile(rf"{_NAME} (?:\( ({_ANGLE}(?: , {_ANGLE})*) \) )?({_QUBIT}(?: , {_QUBIT})*)")


def plain_calls(tokens: Tokens, keywords: Container[str]) -> list[tuple[int, PlainCall]]:
    """Takes all plain calls that come next, each with its position. Equal ones are one object."""
    words, start = tokens.words, tokens.position
    known: dict[str, PlainCall] = {}
    found = []
    while (name := words[start]) not in keywords:
        try:
            end = words.index(";", start)
        except ValueError:
            break
        if (call := known.get(text := " ".join(words[start:end]))) is None:
            if (match := _CALL.fullmatch(text)) is None:
                break
            angles, operands = match[1] or "", match[2].split()
            call = known[text] = PlainCall(
                name,
                [_value_of(angle) for angle in angles.split(" , ")] if angles else [],
                operands[::5],
                list(map(int, operands[2::5])),
            )
        found.append((start, call))
        start = end + 1
    tokens.position = start
    return found


def _value_of(angle: str) -> float:
    """It rounds as the general parser does, and likewise has no integer -0."""
    sign, angle = (-1, angle[2:]) if angle[0] == "-" else (1, angle)
    factor, has_pi, divisor = angle.partition("pi")
    if has_pi:
        return sign * int(factor[:-3] or 1) * math.pi / int(divisor[3:] or 1)
    return float(sign * int(angle)) if angle.isdigit() else sign * float(angle)
