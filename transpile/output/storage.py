"""Helpers that the stored formats share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import cirq


def check_format(fields: Any, name: str, newest: int) -> None:
    """Refuses a stored object of another kind, or from a later release."""
    if not isinstance(fields, Mapping) or fields.get("format") != name:
        raise ValueError(f"This is not a {name} file. Name a file that harmoniq wrote as one.")
    if fields.get("version") not in range(1, newest + 1):
        raise ValueError(
            f"This file has format version {fields.get('version')!r}, and this release reads up to "
            f"version {newest}. Upgrade harmoniq-cirq."
        )


def qubits_to_lists(qubits: Sequence[cirq.GridQubit]) -> list[list[int]]:
    return [[qubit.row, qubit.col] for qubit in qubits]


def qubits_from_lists(coordinates: Sequence[Sequence[int]]) -> list[cirq.GridQubit]:
    return [cirq.GridQubit(row, column) for row, column in coordinates]
