"""Compiles a kernel on first use, keeps it on disk, and tells the user why they wait."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numba.core.event
import numba.core.registry
import numba.extending

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger("harmoniq_cirq")
# Counting references to arrays would take most of a kernel's time, and none makes an array.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


# Older releases of Numba have no types, and the benchmarks install one.
class _Announcer(numba.core.event.Listener):  # type: ignore[misc,unused-ignore]
    """Numba calls it only if the cache has no answer."""

    has_spoken = False
    has_lost_code = False

    def __init__(self, subject: str) -> None:
        self._subject = subject

    def on_start(self, event: Any) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            reuse = "" if self.has_lost_code else " Later runs reuse it."
            _log.warning(
                "Compiling %s for this computer, which takes a few seconds.%s", self._subject, reuse
            )

    def on_end(self, event: Any) -> None:
        pass

    def on_not_kept(self, error: Exception) -> None:
        if not self.has_lost_code:
            self.has_lost_code = True
            _log.warning(
                "The machine code of %s can't be kept for later runs (%s). Set NUMBA_CACHE_DIR "
                "to a folder that you may write to, and that has room.",
                self._subject,
                error,
            )


_announcer_of = functools.cache(_Announcer)


def kernel_of(subject: str) -> Callable[[_Function], _Function]:
    """Marks a function that Python calls. The user is told that `subject` is being compiled."""
    return lambda function: _compiled_on_first_use(function, _announcer_of(subject))


def kernel(function: _Function) -> _Function:
    return kernel_of("the router")(function)


def _compiled_on_first_use(function: _Function, announcer: _Announcer) -> _Function:
    compiled = numba.njit(**_known_options(nogil=True, no_cfunc_wrapper=True))(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if getattr(compiled, "overloads", True):
            return compiled(*arguments)
        _keep_on_disk(compiled, announcer)
        with numba.core.event.install_listener("numba:compile", announcer):
            return compiled(*arguments)

    return cast("_Function", call)


def helper(function: _Function) -> _Function:
    """Marks a function that only kernels call."""
    return numba.extending.register_jitable(**_known_options(forceinline=True))(function)


def count_ones(bits: int) -> int:
    return int(bits).bit_count()


def _ones_signature(context: Any, bits: Any) -> Any:
    return bits(bits), lambda context, builder, signature, values: builder.ctpop(values[0])


# In a kernel it is one instruction.
_ones_instruction: Any = numba.extending.intrinsic(_ones_signature)
numba.extending.overload(count_ones)(lambda bits: lambda bits: _ones_instruction(bits))


def _known_options(**further: Any) -> dict[str, Any]:
    """The options only buy speed, and Numba does not promise to keep all of them."""
    known = numba.core.registry.cpu_target.options
    return {name: value for name, value in (_OPTIONS | further).items() if hasattr(known, name)}


def _keep_on_disk(compiled: Any, announcer: _Announcer) -> None:
    try:
        from transpile.routing.kernels.cache import KernelCache

        compiled._cache = KernelCache(compiled.py_func, announcer.on_not_kept)
    except Exception as error:  # No folder can be written to, or Numba's classes have changed.
        announcer.on_not_kept(error)
