"""What `verify` returns."""

from __future__ import annotations

import dataclasses
from typing import Any

import cirq

# Outputs whose squared overlap misses 1 by less than this are the same.
NEGLIGIBLE_LOSS = 1e-9


@dataclasses.dataclass(frozen=True)
class Verification:
    """The answer of `verify`. It is true in an `if` or an `assert` only if `equivalent` is True.

    Attributes:
        equivalent: True if the circuits do the same, False if they differ, and None if that could
            not be decided.
        method: How it was decided, in words, or None if it was not.
        message: The answer in sentences, which `print` shows. If there is none, it says why.
        overlap: The least squared overlap of the two outputs over the inputs tried, measured bits
            included, or None if the method gives none.
        preparation: If they differ, one gate for each of the source's qubits, which makes from
            |0> an input that shows it. The k-th qubit of a Qiskit circuit or of a gate is
            `cirq.LineQubit(k)`.
        values: If they differ, the symbols' values at which that input shows it.
    """

    equivalent: bool | None
    method: str | None
    message: str
    overlap: float | None = None
    preparation: cirq.Circuit | None = dataclasses.field(default=None, repr=False)
    values: dict[str, Any] | None = None

    def __bool__(self) -> bool:
        return self.equivalent is True

    def __str__(self) -> str:
        return self.message
