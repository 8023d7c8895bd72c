"""Lets `cirq.read_json` find this package's gates."""

from __future__ import annotations

import importlib
from typing import Any

_GATES = ("WeylGate", "WeylChannel")


def json_resolver(cirq_type: str) -> Any:
    """A `cirq.JsonResolver` for this package's gates."""
    namespace, _, name = cirq_type.rpartition(".")
    if namespace == "harmoniq_cirq" and name in _GATES:
        return getattr(importlib.import_module(namespace), name)
    return None


def register() -> None:
    import cirq

    if json_resolver not in cirq.DEFAULT_RESOLVERS:
        cirq.DEFAULT_RESOLVERS.append(json_resolver)
