"""Constructions of the shift X^x. Each is one file here, and one entry in `STRATEGIES`."""

from __future__ import annotations

import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from transpile.constructions.strategies.base import Strategy

# Classes are named, not imported, so that `harmoniq compile --help` lists them without Cirq.
STRATEGIES = {
    "qft": "transpile.constructions.strategies.qft:Qft",
    "ripple": "transpile.constructions.strategies.ripple:Ripple",
}


def strategy_called(name: str) -> Strategy:
    return pkgutil.resolve_name(STRATEGIES[name])()
