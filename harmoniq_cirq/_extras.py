"""Imports of optional dependencies."""

from __future__ import annotations

import importlib
from typing import Any


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """Imports a module, or says which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}, which is not installed. "
            f"Run `pip install 'harmoniq-cirq[{extra}]'`, or in a clone `pip install '.[{extra}]'`."
        ) from error
