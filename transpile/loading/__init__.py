"""Circuits that load a signal's amplitudes. Each is one file here, and one entry in `LOADERS`."""

from __future__ import annotations

import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from transpile.loading.base import Loader

# Classes are named, not imported, so that `harmoniq sample --help` lists them without Cirq.
LOADERS = {
    "multiplexer": "transpile.loading.multiplexer:Multiplexer",
    "fitted": "transpile.loading.fitted:FittedLoader",
}


def loader_called(name: str) -> type[Loader]:
    return pkgutil.resolve_name(LOADERS[name])
