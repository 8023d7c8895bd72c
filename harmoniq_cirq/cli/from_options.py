"""Turns groups of options into the objects that they choose."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import harmoniq_cirq as hq


def make_window(shape: str | None, width: float | None, frequency_width: float | None) -> Any:
    """Returns None for the paper's window, and a pair for two names with a comma between."""
    from harmoniq_cirq.analysis.window import window_named

    if shape and "," in shape and not os.path.isfile(shape):
        return tuple(
            window_named(name.strip(), width, frequency_width) for name in shape.split(",")
        )
    return window_named(shape or "paper", width, frequency_width)


def window_to_compile_for(window: Mapping[str, Any], tolerance: float) -> Any:
    """Returns None for every shift. A tolerance needs a window, by default the paper's."""
    return make_window(**window) or "paper" if given(window) or tolerance else None


def make_backend(name: str, engine: Mapping[str, Any], further_noise: Mapping[str, Any]) -> Any:
    for owner, title, flags in (
        ("engine", "Quantum Engine", engine),
        ("qvm", "the noisy simulator", further_noise),
    ):
        if name != owner and given(flags):
            flag = next(iter(given(flags))).replace("_", "-")
            raise ValueError(f"--{flag} is for {title}. Add --backend {owner}, or leave it out.")
    if name == "engine":
        return hq.EngineBackend(**given(engine))
    return hq.QvmBackend(**given(further_noise)) if given(further_noise) else name


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}
