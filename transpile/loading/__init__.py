"""Circuits that load a signal's amplitudes. Each is one file here, and one entry in `LOADERS`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from transpile.loading.base import Loader
from transpile.loading.multiplexer import Multiplexer

LOADERS: dict[str, type[Loader]] = {"multiplexer": Multiplexer}


def loader_from_dict(fields: Mapping[str, Any]) -> Loader:
    """Reads a stored loader. Every one but the multiplexer stores its name as `kind`."""
    return LOADERS[fields.get("kind", "multiplexer")].from_dict(fields)
