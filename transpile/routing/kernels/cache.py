"""Numba's cache of machine code, made to survive damaged files and failed writes.

This builds on Numba's private classes, so `jit` does without it if it can't be set up.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import caching, serialize

# Older releases of Numba have no types, and the benchmarks install one.
# mypy: disable-error-code="misc,no-untyped-call"


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba would run damaged machine code, or old code that a failed write has left in place."""

    def save(self, key: Any, data: Any) -> None:
        entry = serialize.dumps((self._label(key), data))
        super().save(key, (hashlib.sha256(entry).digest(), entry))

    def load(self, key: Any) -> Any:
        digest, entry = super().load(key) or (None, b"")
        if digest != hashlib.sha256(entry).digest():
            return None
        label, data = pickle.loads(entry)
        return data if label == self._label(key) else None

    def _label(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key

    def _load_index(self) -> Any:
        # Saving reads the index too, and would never replace a damaged one.
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


class KernelCache(caching.FunctionCache):
    """What can't be read is compiled again, and what can't be written is reported."""

    def __init__(self, function: Callable[..., Any], report: Callable[[Exception], None]) -> None:
        super().__init__(function)
        self._report = report
        # Under Numba's own names, an earlier release of this package would trip over these files.
        name = f"{self._impl.filename_base}.checked"
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, name, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A damaged pickle can raise any error.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            self._report(error)
