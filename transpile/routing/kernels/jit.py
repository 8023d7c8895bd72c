"""Compiles a kernel on first use, keeps it on disk, and tells the user why they wait."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numba.core.event
import numba.extending

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Counting references to arrays would take most of a kernel's time, and none makes an array.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_KERNEL_OPTIONS = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}


# Older releases of Numba have no types, and the benchmarks install one.
class _Announcer(numba.core.event.Listener):  # type: ignore[misc,unused-ignore]
    """Numba calls it only if the cache has no answer."""

    has_spoken = False

    def on_start(self, event: Any) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            logging.getLogger("harmoniq_cirq").warning(
                "Compiling the router for this computer, which takes a few seconds. Later runs "
                "reuse it."
            )

    def on_end(self, event: Any) -> None:
        pass


_ANNOUNCER = _Announcer()


def kernel(function: _Function) -> _Function:
    """Marks a function that Python calls."""
    try:
        compiled = numba.njit(cache=True, **_KERNEL_OPTIONS)(function)
    except RuntimeError:
        _warn_that_nothing_is_kept()
        compiled = numba.njit(**_KERNEL_OPTIONS)(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if getattr(compiled, "overloads", True):
            return compiled(*arguments)
        with numba.core.event.install_listener("numba:compile", _ANNOUNCER):
            return compiled(*arguments)

    return cast("_Function", call)


def helper(function: _Function) -> _Function:
    """Marks a function that only kernels call."""
    return numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)


@functools.cache
def _warn_that_nothing_is_kept() -> None:
    _ANNOUNCER.has_spoken = True
    logging.getLogger("harmoniq_cirq").warning(
        "Compiling the router for this computer, which takes a few seconds. No folder can keep it "
        "for later runs: set NUMBA_CACHE_DIR to one that you may write to."
    )
