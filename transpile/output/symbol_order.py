"""Which symbol each value of an array is for.

Qiskit sorts by name, and the entries of a vector by their index. Its OpenQASM declares the inputs
in that order, but renames them: `v[10]` becomes `_v_10_`, and `t`, which is a gate, `t_0`. So where
the names alone would mislead, a reader leaves the declared order in the circuit's tags.
"""

from __future__ import annotations

import collections
import itertools
import re
import warnings
from collections.abc import Collection, Hashable, Iterable, Sequence

_TAG = "input "
_ENTRY, _RENAMED_ENTRY = re.compile(r"(.*)\[(\d+)\]"), re.compile(r"_(.*)_(\d+)_")
_BY_NAME = "Give the values by name, as in a dictionary"
# Symbols as they were declared, or None if their order is not known.
Declared = tuple[str, ...] | None


def order_tags(declared: Sequence[str], used: Collection[str]) -> list[str]:
    return [] if declared_in((), used) == tuple(declared) else [_TAG + name for name in declared]


def is_order_tag(tag: Hashable) -> bool:
    return isinstance(tag, str) and tag.startswith(_TAG)


def declared_in(tags: Iterable[Hashable], used: Collection[str]) -> Declared:
    if tagged := tuple(str(tag).removeprefix(_TAG) for tag in tags if is_order_tag(tag)):
        return tagged if set(tagged).issuperset(used) else None
    by_name = _sorted(used)
    return by_name if by_name == _sorted(used, _RENAMED_ENTRY) else None


def declared_by_names_alone(used: Collection[str]) -> Declared:
    """For a file without an order. `x[2]` and `x[10]` may be a vector's entries, or plain names."""
    entries = filter(None, map(_ENTRY.fullmatch, used))
    sizes = collections.Counter(entry[1] for entry in entries)
    are_whole = all(f"{name}[{k}]" in used for name, size in sizes.items() for k in range(size))
    return declared_in((), used) if are_whole or _sorted(used) == tuple(sorted(used)) else None


def names_for(shape: tuple[int, ...], declared: Declared, needed: Collection[str]) -> list[str]:
    """The symbol for each column of an array. It may leave out those that have no effect."""
    order = _as_qiskit_has(declared)
    if order is None:
        raise ValueError(
            "The order of the circuit's symbols can't be known, so an array might bind to the "
            f"wrong ones. {_BY_NAME} of {_listed(_sorted(needed))}."
        )
    for names in (list(order), [name for name in order if name in needed]):
        if len(shape) in (1, 2) and shape[-1] == len(names):
            return names
    raise ValueError(
        f"The circuit has {len(order)} symbols{f' ({_listed(order)})' * bool(order)}, and the "
        f"values have the shape {shape}. Give one value for each, in a row for each point."
    )


def _as_qiskit_has(declared: Declared) -> Declared:
    if declared is None:
        return None
    plain = [name for name in declared if name.isidentifier() and not name.startswith("_")]
    if plain == sorted(plain):
        return declared
    if all(re.sub(r"_\d+$", "", first) < second for first, second in itertools.pairwise(plain)):
        # Either Qiskit has added the numbers, or the file's author has.
        return None
    warnings.warn(
        f"The array binds to {_listed(_sorted(declared))}, in Qiskit's order, and not in the order "
        f"of the file's inputs. {_BY_NAME}.",
        stacklevel=2,
    )
    return _sorted(declared)


def _sorted(names: Iterable[str], entry: re.Pattern[str] = _ENTRY) -> tuple[str, ...]:
    def rank(name: str) -> tuple[str, int]:
        match = _ENTRY.fullmatch(name) or entry.fullmatch(name)
        return (match[1], int(match[2])) if match else (name, -1)

    return tuple(sorted(names, key=rank))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + ", ..." * (len(names) > 5)
