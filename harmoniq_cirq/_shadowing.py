"""Notices when a module of the user's hides the compiler, whose name `transpile` is common."""

from __future__ import annotations

import importlib.util
import pathlib
import sys

_OURS = pathlib.Path(__file__).resolve().parents[1] / "transpile" / "__init__.py"


def check_compiler_is_visible() -> None:
    """Raises before the user's module is imported, since that would run it."""
    if "transpile" in sys.modules:
        found = getattr(sys.modules["transpile"], "__file__", None)
    elif spec := importlib.util.find_spec("transpile"):
        found = spec.origin or next(iter(spec.submodule_search_locations or ()), None)
    else:
        return
    if found is None or pathlib.Path(found).resolve() != _OURS:
        raise ImportError(
            f"{found or 'Another module'} hides the package `transpile`, which is harmoniq-cirq's "
            "compiler. Rename it, or start Python from another folder."
        )
