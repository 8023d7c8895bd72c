"""The options of `pca` and `denoise` that pick how principal components are found."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import click

from harmoniq_cirq.cli import options, shared

_FLAGS_OF_METHOD = {
    "exact": (),
    "shots": (
        "shots",
        "backend",
        "device",
        "max_circuits",
        "correct_readout",
        "record",
        "tolerance",
        "postselect",
        "measure_readout",
    ),
    "qpca": ("shots", "precision_bits", "copies"),
}

_flags = options.group(
    "method_flags",
    shots=("--shots", options.value(options.COUNT, "K", "shots, qpca: how many shots.")),
    backend=(
        "--backend",
        options.value(options.BACKENDS, None, "shots: where they run; by default sim."),
    ),
    device=("--device", options.value(str, "NAME", "shots: the device; by default willow_pink.")),
    max_circuits=(
        "--max-circuits",
        options.value(int, "K", "shots: run at most K distinct circuits."),
    ),
    correct_readout=("--correct-readout", options.flag_or_none("shots: undo readout errors.")),
    tolerance=(
        "--tolerance",
        options.value(float, "T", "shots: the infidelity that may be given up for less noise."),
    ),
    postselect=("--postselect", options.flag_or_none("shots: drop those with an ancilla not 0.")),
    measure_readout=(
        "--measure-readout",
        options.flag_or_none("shots: measure the readout errors too."),
    ),
    record=("--record", options.value(str, "FILE", "shots: record the run there, and resume it.")),
    precision_bits=(
        "--precision-bits",
        options.value(options.COUNT, "K", "qpca: phase qubits; by default 7."),
    ),
    copies=("--copies", options.value(options.COUNT, "K", "qpca: copies of the state a shot.")),
)
_method = click.option(
    "--method",
    type=click.Choice(list(_FLAGS_OF_METHOD)),
    default="exact",
    help="Diagonalize, estimate from shots, or simulate phase estimation.",
)


def method_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the arguments `method`, `method_flags`, `seed`, `quiet` and `engine`."""
    return _method(_flags(options.seed(options.quiet(options.engine(command)))))


def method_arguments(
    method: str,
    method_flags: Mapping[str, Any],
    seed: int | None,
    quiet: bool,
    engine: Mapping[str, Any],
) -> dict[str, Any]:
    """Returns the keyword arguments of the method's function."""
    arguments = shared.given(method_flags)
    for name in arguments.keys() - _FLAGS_OF_METHOD[method]:
        owners = " or ".join(key for key, names in _FLAGS_OF_METHOD.items() if name in names)
        raise click.UsageError(f"--{name.replace('_', '-')} belongs to --method {owners}.")
    backend = shared.make_backend(arguments.get("backend", "sim"), engine)
    if method == "shots":
        arguments["output"] = arguments.pop("record", None)
        arguments |= {"backend": backend, "progress": not quiet}
    return arguments if method == "exact" else arguments | {"seed": seed}
