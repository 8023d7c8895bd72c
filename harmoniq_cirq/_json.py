"""Lets `cirq.read_json` find this package's gates."""

from __future__ import annotations

import importlib
from typing import Any

_GATES = ("WeylGate", "WeylChannel", "BarrierGate")


def json_resolver(cirq_type: str) -> Any:
    """Lets `cirq.read_json(resolvers=...)` read this package's gates.

    It joins Cirq's default resolvers by itself once a gate is used, or if Cirq is imported first.

    Args:
        cirq_type: The name of a class, as it stands in Cirq's JSON.

    Returns:
        That class, or None if it is not one of this package's.
    """
    namespace, _, name = cirq_type.rpartition(".")
    if namespace == "harmoniq_cirq" and name in _GATES:
        return getattr(importlib.import_module(namespace), name)
    return None


def register() -> None:
    import cirq

    if json_resolver not in cirq.DEFAULT_RESOLVERS:
        cirq.DEFAULT_RESOLVERS.append(json_resolver)
