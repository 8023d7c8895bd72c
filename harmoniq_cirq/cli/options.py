"""Groups of options that several commands share. Each group reaches a command as one dictionary."""

from __future__ import annotations

import functools
import pkgutil
import re
from collections.abc import Callable
from typing import Any

import click

from harmoniq_cirq._shadowing import check_compiler_is_visible

_Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def group(name: str, **options: tuple[str, dict[str, Any]]) -> _Decorator:
    """Adds options, each as `key=(flags, settings)`, and passes them on as `name={key: value}`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def gather(**given: Any) -> None:
            grouped = {key: given.pop(key) for key in options}
            command(**given, **{name: grouped})

        decorated: Callable[..., None] = gather
        for key, (flags, settings) in reversed(options.items()):
            decorated = click.option(*flags.split(), key, **settings)(decorated)
        return decorated

    return decorate


def _qubits(text: str) -> list[tuple[int, int]]:
    if not re.fullmatch(r"[\s,;:()]*(?:q?\(?\d+[,_]\s*\d+(?!\d)[\s,;:()-]*)+", text):
        raise click.BadParameter(f"{text!r} names no qubits. Write ROW,COLUMN, as in '4,5 4,6'.")
    return [(int(row), int(column)) for row, column in re.findall(r"(\d+)[,_]\s*(\d+)", text)]


def _column(text: str) -> int | str:
    return int(text) if re.fullmatch(r"-?\d+", text) else text


def _each_qubit(_: Any, __: Any, texts: tuple[str, ...]) -> list[tuple[int, int]]:
    return [qubit for text in texts for qubit in _qubits(text)]


def _flag(text: str) -> dict[str, Any]:
    return {"is_flag": True, "help": text}


def flag_or_none(text: str) -> dict[str, Any]:
    """A flag that is None unless it is given, so that one given in vain can be refused."""
    return _flag(text) | {"default": None}


def value(kind: Any, metavar: str | None, text: str, **settings: Any) -> dict[str, Any]:
    return {"type": kind, "metavar": metavar, "help": text, **settings}


class _NamesInTable(click.Choice[str]):
    """The keys of a table, which is imported only by a command that has the option."""

    def __init__(self, table: str, *first: str) -> None:
        self._table, self._first, self.case_sensitive = table, first, True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        check_compiler_is_visible()
        return (*self._first, *pkgutil.resolve_name(self._table))


COUNT = click.IntRange(min=1)
BACKENDS = _NamesInTable("harmoniq_cirq.sampling.backends:BACKENDS")
LOADERS = _NamesInTable("transpile:LOADERS", "auto")

reading = group(
    "reading",
    columns=("--columns", _flag("The file has one signal a column.")),
    label_column=(
        "--label-column",
        value(_column, "NAME|K", "A column to leave out, by name or counted from 0."),
    ),
    variable=("--variable", value(str, "NAME", "The array to take from a .npz or .mat file.")),
    header=("--header/--no-header", {"default": None, "help": "Override header detection."}),
    index=("--index/--no-index", {"default": None, "help": "Override index column detection."}),
    skip_rows=("--skip-rows", value(int, "K", "Lines to skip at the top.", default=0)),
    decimal=("--decimal", value(click.Choice([".", ","]), None, "The decimal mark.")),
    frame=(
        "--frame",
        value(click.IntRange(min=2), "N", "Cut a recording into signals of N samples each."),
    ),
)

window = group(
    "window",
    shape=(
        "--window",
        value(
            str,
            "SPEC",
            "paper, SIDE or TIMExFREQUENCY (Gaussian), uniform:SIDE[xSIDE], or a file of weights.",
        ),
    ),
    width=("--width", value(float, "W", "A Gaussian window's standard deviation in time.")),
    frequency_width=("--frequency-width", value(float, "W", "And that in frequency.")),
)

compiler = group(
    "compiler",
    device=(
        "--device",
        value(
            str, "NAME", "willow_pink, weber, rainbow, grid:RxC or line:N.", default="willow_pink"
        ),
    ),
    strategy=(
        "--strategy",
        value(
            _NamesInTable("transpile:STRATEGIES", "auto"),
            None,
            "How to build a shift.",
            default="auto",
        ),
    ),
    gateset=(
        "--gateset",
        value(str, "GATE", "cz, sqrt_iswap or syc; by default the best calibrated."),
    ),
    calibration=("--calibration", value(str, "FILE", "Your own calibration, as Cirq JSON.")),
    qubits=("--qubits", value(_qubits, "'R,C ...'", "Use only these qubits.")),
    exclude_qubits=(
        "--exclude-qubit",
        value(str, "R,C", "Avoid a qubit; repeatable.", multiple=True, callback=_each_qubit),
    ),
    exclude_pairs=(
        "--exclude-pair",
        value(_qubits, "R,C:R,C", "Avoid a pair; repeatable.", multiple=True),
    ),
    max_qubits=("--max-qubits", value(COUNT, "K", "Use at most K qubits, ancillas included.")),
    approximation=(
        "--approximation",
        value(COUNT, "K", "Drop controlled phases of bits over K apart."),
    ),
    decouple=("--decouple", _flag("Add dynamical decoupling.")),
    tolerance=(
        "--tolerance",
        value(float, "T", "The mean infidelity that may be given up for less noise.", default=0.0),
    ),
)

engine = group(
    "engine",
    project=("--project", value(str, "ID", "Engine: the Cloud project [GOOGLE_CLOUD_PROJECT].")),
    processor=("--processor", value(str, "ID", "Engine: the processor [HARMONIQ_PROCESSOR].")),
    device_config=(
        "--device-config",
        value(str, "NAME", "Engine: its configuration [HARMONIQ_DEVICE_CONFIG]."),
    ),
    run_name=("--run-name", value(str, "NAME", "Engine: that one's run [HARMONIQ_RUN_NAME].")),
    snapshot_id=(
        "--snapshot-id",
        value(str, "ID", "Engine: or its snapshot [HARMONIQ_SNAPSHOT_ID]."),
    ),
    timeout=(
        "--timeout",
        value(float, "SECONDS", "Engine: the wait for each job; by default 3600."),
    ),
    max_job_shots=("--max-job-shots", value(COUNT, "K", "Engine: the most shots in one job.")),
    allow_long_circuits=(
        "--allow-long-circuits",
        flag_or_none("Engine: send a circuit even if it lasts longer than is documented."),
    ),
)

parallel = group(
    "parallel",
    workers=("--workers", value(COUNT, "K", "Local processes to use.")),
    scheduler=("--scheduler", value(str, "ADDRESS", "Run on this Dask cluster instead.")),
)

backend = click.option(
    "--backend",
    type=BACKENDS,
    default="sim",
    help="Where shots run.",
)
center = click.option("--center/--no-center", default=True, help="Subtract the mean signal.")
seed = click.option("--seed", type=click.IntRange(min=0), metavar="K", help="Fixes the result.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Show no progress bar.")
correct_readout = click.option(
    "--correct-readout", is_flag=True, help="Undo the readout errors, as measured or calibrated."
)


def output(text: str) -> _Decorator:
    return click.option("-o", "--output", metavar="FILE", help=text)


def plot(text: str) -> _Decorator:
    return click.option("--plot", metavar="FILE", help=text)


def sizes(text: str) -> list[int]:
    """Parses `6`, `4..12` or `4,6,8..10`."""
    found: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,4})(?:(?:\.\.|-)(\d{1,4}))?\s*", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise click.BadParameter(f"{text!r} is no list of sizes. Write 6, 4..12 or 4,6,8.")
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return sorted(set(found))
