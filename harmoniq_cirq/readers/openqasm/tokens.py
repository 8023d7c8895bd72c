"""Cuts OpenQASM into words, and says where each one stands."""

from __future__ import annotations

import functools
import itertools
import json
import re
from typing import NamedTuple

END = ""
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = rf"(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][+-]?{_DIGITS})?"
# White space and comments match with an empty group. Whatever is unknown becomes a word by itself.
# For speed, the commonest words come first, and a match takes the white space after it along.
_WORD = re.compile(
    rf"""(?: \s | //[^\n]* | /\*.*?\*/ | (
        [][,;()] | [^\W\d]\w* | \#pragma\b | \$[0-9]+
        | 0[xX][0-9a-fA-F_]+ | 0[bB][01_]+ | 0o[0-7_]+ | {_NUMBER}
        | "[^"\n]*" | '[^'\n]*'
        | -> | \+\+ | && | \|\| | /\* | (?:\*\*|<<|>>|[-+*/%&|^<>=!])=? | \S
    )) \s*""",
    re.VERBOSE | re.DOTALL,
)


def decoded(data: bytes) -> str:
    """The text in UTF-8, -16 or -32. A legacy code page spoils only comments, or gives an error."""
    return data.decode(json.detect_encoding(data), errors="replace").lstrip("\ufeff")


class QasmError(ValueError):
    """A mistake whose place in the file has been named."""


class Place(NamedTuple):
    """Where a statement starts."""

    tokens: Tokens
    position: int

    def error(self, problem: object) -> QasmError:
        return QasmError(f"{self.tokens.describe(self.position)}, {str(problem).rstrip('.')}.")


class Tokens:
    """A file's words, and a position among them."""

    def __init__(self, text: str, file: str | None = None) -> None:
        # Some editors end lines with other characters, and an old one ends a file with Ctrl-Z.
        self._text = re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text).rstrip("\x1a\0")
        self._file = file
        self.words = [*filter(None, _WORD.findall(self._text)), END, END]
        self.position = 0

    @property
    def next(self) -> str:
        return self.words[self.position]

    @property
    def after_next(self) -> str:
        return self.words[self.position + 1]

    def place(self) -> Place:
        return Place(self, self.position)

    def take(self) -> str:
        word = self.words[self.position]
        self.position += word != END
        return word

    def accept(self, word: str) -> bool:
        found = self.words[self.position] == word
        self.position += found
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(repr(word))

    def name(self) -> str:
        if not self.next.isidentifier():
            raise self.unexpected("a name")
        return self.take()

    def rest_of_line(self) -> list[str]:
        end, line = self.position, self._line_of(self.position)
        while self.words[end] != END and self._line_of(end) == line:
            end += 1
        return self.words[self.position : end]

    def skip_braces(self) -> None:
        """Moves past the next `{` and the `}` that belongs to it."""
        depth = 0
        while (word := self.take()) != "}" or depth != 1:
            if word == END:
                raise self.unexpected("'}'")
            depth += (word == "{") - (word == "}")

    def unexpected(self, wanted: str) -> QasmError:
        found = repr(self.next[:40]) if self.next else "the end of the file"
        return self.place().error(f"{found} stands where {wanted} should. Correct that")

    def describe(self, position: int) -> str:
        return f"at line {self._line_of(position)}" + (f" of {self._file!r}" if self._file else "")

    def _line_of(self, position: int) -> int:
        return self._lines[min(position, len(self._lines) - 1)]

    @functools.cached_property
    def _lines(self) -> list[int]:
        """Each word's line. Most files never need them."""
        starts = [0, *(match.start() for match in _WORD.finditer(self._text) if match[1])]
        gaps = (self._text.count("\n", a, b) for a, b in itertools.pairwise(starts))
        return list(itertools.accumulate(gaps, initial=1))[1:] or [1]
