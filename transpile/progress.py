"""Shows how far a long compilation has come. The stages report here by themselves."""

from __future__ import annotations

import contextlib
import contextvars
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import tqdm

_Item = TypeVar("_Item")
# A compilation that is over sooner than this shows nothing.
_QUIET_SECONDS = 2.0
_ITEMS_AT_A_TIME = 4096


class _Display:
    def __init__(self) -> None:
        self._shown_from = time.monotonic() + _QUIET_SECONDS
        self._stage = ""
        self._bar: Any = None

    def show(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() < self._shown_from:
            return
        if (
            self._bar is None
            or (stage, total) != (self._stage, self._bar.total)
            or done < self._bar.n
        ):
            self.close()
            style = "{l_bar}{bar}| {elapsed}<{remaining}"
            self._bar = tqdm.tqdm(None, stage, total, leave=False, initial=done, bar_format=style)
            self._stage = stage
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


_display: contextvars.ContextVar[_Display | None] = contextvars.ContextVar("display", default=None)


@contextlib.contextmanager
def progress_bar(is_wanted: bool | None) -> Iterator[None]:
    """None means only on a terminal, since a bar redraws its line, which in a log is clutter."""
    if is_wanted is None:
        is_wanted = sys.stderr is not None and sys.stderr.isatty()
    display = _Display()
    token = _display.set(display if is_wanted else None)
    try:
        yield
    finally:
        _display.reset(token)
        display.close()


def show_progress(stage: str, done: int, total: int) -> None:
    if display := _display.get():
        display.show(stage, done, total)


def with_progress(stage: str, items: Sequence[_Item]) -> Iterable[_Item]:
    def in_parts() -> Iterator[_Item]:
        for start in range(0, len(items), _ITEMS_AT_A_TIME):
            show_progress(stage, start, len(items))
            yield from items[start : start + _ITEMS_AT_A_TIME]

    return in_parts() if len(items) > _ITEMS_AT_A_TIME and _display.get() else items
