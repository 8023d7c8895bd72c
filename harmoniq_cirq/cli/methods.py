"""The options of `pca` and `denoise` that pick how principal components are found."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import click

from harmoniq_cirq.cli import from_options, options, printing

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
        "fold",
        "twirl",
        "postselect",
        "measure_readout",
    ),
    "qpca": ("shots", "precision_bits", "copies"),
}

_HEADING = "Finding the principal components with circuits"

_flags = options.group(
    "method_flags",
    _HEADING,
    shots=("--shots", options.value(options.COUNT, "K", "With shots or qpca, take K shots.")),
    backend=(
        "--backend",
        options.value(options.BACKENDS, None, f"{options.BACKEND_HELP} By default it is sim."),
    ),
    device=(
        "--device",
        options.value(str, "NAME", "With shots, compile for this device, not willow_pink."),
    ),
    max_circuits=(
        "--max-circuits",
        options.value(int, "K", "With shots, run at most K different circuits."),
    ),
    correct_readout=(
        "--correct-readout",
        options.flag_or_none("With shots, undo the readout errors."),
    ),
    tolerance=(
        "--tolerance",
        options.value(float, "T", "With shots, give up this much fidelity for a shorter circuit."),
    ),
    fold=("--fold", options.flag_or_none("With shots, load each signal shifted already.")),
    twirl=(
        "--twirl",
        options.flag_or_none("With shots, put random Pauli gates round each two-qubit gate."),
    ),
    postselect=(
        "--postselect",
        options.flag_or_none("With shots, drop those in which a helper qubit shows an error."),
    ),
    measure_readout=(
        "--measure-readout",
        options.flag_or_none("With shots, measure the readout errors in the same run."),
    ),
    record=(
        "--record",
        options.value(str, "FILE", "With shots, record the run there, so that it can resume."),
    ),
    precision_bits=(
        "--precision-bits",
        options.value(options.COUNT, "K", "With qpca, find eigenvalues to K bits, and not 7."),
    ),
    copies=(
        "--copies",
        options.value(options.COUNT, "K", "With qpca, use up K copies of the state in each shot."),
    ),
)
_method = options.option(
    _HEADING,
    "--method",
    type=click.Choice(list(_FLAGS_OF_METHOD)),
    default="exact",
    help="Find the components by linear algebra (exact), from shots in random bases (shots), or by "
    "simulated quantum phase estimation (qpca).",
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
    arguments = from_options.given(method_flags)
    for name in arguments.keys() - _FLAGS_OF_METHOD[method]:
        owners = " or ".join(key for key, names in _FLAGS_OF_METHOD.items() if name in names)
        raise click.UsageError(f"--{name.replace('_', '-')} belongs to --method {owners}.")
    backend = from_options.make_backend(arguments.get("backend", "sim"), engine, {})
    if method == "shots":
        arguments["output"] = arguments.pop("record", None)
        arguments |= {"backend": backend, "progress": printing.shows_progress(quiet)}
    return arguments if method == "exact" else arguments | {"seed": seed}
