"""Tells two of a user's samplers apart, so that one's counts never pass for the other's.

A sampler has no name for its settings. So it is described by the arguments of its constructor, as
far as it keeps them in attributes of the same names, with or without a leading underscore.
"""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import cirq
import cirq_google
import numpy as np

# These change which shots come, or how fast, but not their distribution.
_IGNORED = {"seed", "dtype", "split_untangled_states", "max_concurrent_jobs", "context"}
_DEEPEST = 8


def describe(value: Any, depth: int = 0) -> Any:
    """Returns data that `fingerprint` can hash, with no address or random state in it."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray | np.generic | complex):
        return (
            np.asarray(value).round(12) if np.asarray(value).dtype.kind in "biufc" else str(value)
        )
    if isinstance(value, cirq_google.GoogleNoiseProperties):
        return value
    if isinstance(value, cirq.Qid):
        return str(value)
    if isinstance(value, cirq.Gate) and cirq.has_kraus(value) and cirq.num_qubits(value) <= 3:
        return np.array(cirq.kraus(value)).round(12)
    if inspect.isclass(value):
        return value.__qualname__
    if depth == _DEEPEST or isinstance(value, np.random.Generator | np.random.RandomState):
        return type(value).__qualname__
    return [type(value).__qualname__, [describe(part, depth + 1) for part in _parts(value)]]


def _parts(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, list | tuple):
        return list(value)
    if inspect.isfunction(value):
        return [value.__qualname__, *(cell.cell_contents for cell in value.__closure__ or ())]
    if isinstance(value, cirq.Operation):
        return [value.gate, value.qubits]
    names = {
        name
        for kind in type(value).__mro__
        if inspect.isfunction(start := vars(kind).get("__init__"))
        for name in inspect.signature(start).parameters
    }
    # A wrapper may keep a sampler or a noise model under any name.
    kept = {name.lstrip("_"): part for name, part in getattr(value, "__dict__", {}).items()}
    return [
        (name, part)
        for name, part in sorted(kept.items())
        if name in names - _IGNORED or isinstance(part, cirq.Sampler | cirq.NoiseModel)
    ]
