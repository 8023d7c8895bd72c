"""Checks the types of arguments that are this package's own objects."""

from __future__ import annotations

import typing
from collections.abc import Iterable
from typing import Any


class WrongTypeError(ValueError, TypeError):
    """An argument has the wrong type. Like every mistake here, it is a `ValueError` too."""


def check_type(name: str, value: Any, kinds: Any) -> None:
    """`kinds` is a class or a union of classes."""
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in typing.get_args(kinds) or [kinds])
        raise WrongTypeError(f"{name} takes a {wanted}, not a {type(value).__name__}.")


def one_or_many(name: str, given: Any, kinds: Any) -> list[Any]:
    """Returns a list of at least one item, from one item or from several."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    items = list(given) if is_many and not isinstance(given, kinds) else [given]
    if not items:
        raise ValueError(f"{name} is empty, so there is nothing to show. Give at least one.")
    for item in items:
        check_type(name, item, kinds)
    return items
