"""The registers that a circuit was declared with, which travel with it as its tags."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import cirq

_TAG = re.compile(r"(qreg|creg) (.+?)(?:\[(\d{1,6})\])?", re.DOTALL)
_UNSTORED = "unstored"


class Register(NamedTuple):
    """A `qreg` or a `creg`. A lone qubit or bit has no size."""

    kind: str
    name: str
    size: int | None

    @property
    def tag(self) -> str:
        return f"{self.kind} {self.name}" + ("" if self.size is None else f"[{self.size}]")

    def names(self) -> list[str]:
        if self.size is None:
            return [self.name]
        return [f"{self.name}[{index}]" for index in range(self.size)]

    def keys(self) -> list[str]:
        """Each bit's measurement key, as Cirq's own reader names it."""
        return [f"{self.name}_{index}" for index in range(len(self.names()))]

    @staticmethod
    def unstored_key(number: int) -> str:
        """The key of a measurement that fills no register, or whose bit is overwritten."""
        return f"{_UNSTORED}{number}"

    @staticmethod
    def is_unstored(key: str) -> bool:
        return re.fullmatch(rf"{_UNSTORED}\d+", key) is not None


def registers_in(tags: Iterable[Hashable], kind: str) -> list[Register]:
    matches = (_TAG.fullmatch(tag) for tag in tags if isinstance(tag, str))
    return [
        Register(kind, m[2], int(m[3]) if m[3] else None) for m in matches if m and m[1] == kind
    ]


def qubit_names(qubits: Sequence[cirq.Qid], tags: Iterable[Hashable]) -> list[str]:
    """What the user calls each qubit. The k-th that was declared is `cirq.LineQubit(k)`."""
    declared = [name for register in registers_in(tags, "qreg") for name in register.names()]
    names = dict[cirq.Qid, str](zip(cirq.LineQubit.range(len(declared)), declared, strict=True))
    return [names.get(qubit, str(qubit)) for qubit in qubits]
