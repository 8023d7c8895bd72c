"""Groups of options that several commands share. Each group reaches a command as one dictionary."""

from __future__ import annotations

import contextlib
import functools
import pkgutil
import re
from collections.abc import Callable
from typing import Any

import click

from harmoniq_cirq._shadowing import check_compiler_is_visible
from harmoniq_cirq.cli.help import Option

_Decorator = Callable[[Callable[..., None]], Callable[..., None]]


SHOTS, NOISE = "Which shots to take", "Getting through the hardware's noise"
OUTPUT, READING = "Output", "Reading a file of signals"
# These stand under the heading NOISE, in whichever group they are.
_AGAINST_NOISE = ("decouple", "twirl", "z_phases", "fold", "postselect")


def option(heading: str, *flags: str, **settings: Any) -> _Decorator:
    return click.option(*flags, cls=Option, heading=heading, **settings)


def group(name: str, heading: str, /, **options: tuple[str, dict[str, Any]]) -> _Decorator:
    """Adds options, each as `key=(flags, settings)`, and passes them on as `name={key: value}`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def gather(**given: Any) -> None:
            grouped = {key: given.pop(key) for key in options}
            command(**given, **{name: grouped})

        decorated: Callable[..., None] = gather
        for key, (flags, settings) in reversed(options.items()):
            own = NOISE if key in _AGAINST_NOISE else heading
            decorated = option(own, *flags.split(), key, **settings)(decorated)
        return decorated

    return decorate


def qubits(text: str) -> list[tuple[int, int]]:
    if not re.fullmatch(r"[\s,;:()]*(?:q?\(?\d+[,_]\s*\d+(?!\d)[\s,;:()-]*)+", text):
        raise click.BadParameter(f"{text!r} names no qubits. Write ROW,COLUMN, as in '4,5 4,6'.")
    return [(int(row), int(column)) for row, column in re.findall(r"(\d+)[,_]\s*(\d+)", text)]


def _column(text: str) -> int | str:
    return int(text) if re.fullmatch(r"-?\d+", text) else text


def _each_qubit(_: Any, __: Any, texts: tuple[str, ...]) -> list[tuple[int, int]]:
    return [qubit for text in texts for qubit in qubits(text)]


def flag(text: str) -> dict[str, Any]:
    return {"is_flag": True, "help": text}


def flag_against(text: str) -> dict[str, Any]:
    """A flag that turns off what is on by default."""
    return flag(text) | {"flag_value": False, "default": True, "show_default": False}


def flag_or_none(text: str) -> dict[str, Any]:
    """A flag that is None unless it is given, so that one given in vain can be refused."""
    return flag(text) | {"default": None}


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
BACKENDS = _NamesInTable("harmoniq_cirq.execution.backends:BACKENDS")
LOADERS = _NamesInTable("transpile:LOADERS", "auto")

reading = group(
    "reading",
    READING,
    columns=(
        "--columns/--rows",
        {
            "default": None,
            "help": "Take each column as a signal, or each row. By default the rows are taken, "
            "unless a long and narrow text table has an axis.",
        },
    ),
    label_column=(
        "--label-column",
        value(_column, "NAME|K", "Set a column aside, by its name or by its number from 0."),
    ),
    variable=(
        "--variable",
        value(
            str,
            "NAME",
            "Take this array of a .npz, .mat or HDF5 file, or this spectrum of several.",
        ),
    ),
    header=(
        "--header/--no-header",
        {"default": None, "help": "Say whether the first row is a header, if the guess is wrong."},
    ),
    index=(
        "--index/--no-index",
        {"default": None, "help": "Say whether the first column is an index or a time axis."},
    ),
    skip_rows=("--skip-rows", value(int, "K", "Skip this many lines at the top.", default=0)),
    decimal=(
        "--decimal",
        value(click.Choice([".", ","]), None, "Say which decimal mark the numbers have."),
    ),
    frame=(
        "--frame",
        value(click.IntRange(min=2), "N", "Cut a recording into signals of N samples each."),
    ),
)

window = group(
    "window",
    "The window, which gives the probability of each shift",
    shape=(
        "--window",
        value(
            str,
            "NAME",
            "Use 'paper' for the paper's, '5' or '9x3' for a Gaussian with that many time and "
            "frequency shifts, 'uniform:5' for equal weights, or a file of weights. For images, "
            "'3,5' gives each axis its own.",
        ),
    ),
    width=("--width", value(float, "W", "Set a Gaussian window's standard deviation in time.")),
    frequency_width=(
        "--frequency-width",
        value(float, "W", "Set a Gaussian window's standard deviation in frequency."),
    ),
)

compiler = group(
    "compiler",
    "Compiling for the device",
    device=(
        "--device",
        value(
            str,
            "NAME",
            "Compile for willow_pink, weber or rainbow, or for an ideal grid:RxC or line:N.",
            default="willow_pink",
        ),
    ),
    strategy=(
        "--strategy",
        value(
            _NamesInTable("transpile:STRATEGIES", "auto"),
            None,
            "Build the shift from Fourier transforms (qft) or as an adder with helper qubits "
            "(ripple). With auto, the one with the higher estimated fidelity is taken.",
            default="auto",
        ),
    ),
    gateset=(
        "--gateset",
        value(
            str,
            "GATE",
            "Use cz, sqrt_iswap or syc as the two-qubit gate. By default it is the one with the "
            "lowest error.",
        ),
    ),
    calibration=(
        "--calibration",
        value(str, "FILE", "Take the chip's error rates from this file of Cirq JSON."),
    ),
    qubits=(
        "--qubits",
        value(qubits, "'R,C ...'", "Use only the qubits at these rows and columns."),
    ),
    exclude_qubits=(
        "--exclude-qubit",
        value(
            str, "R,C", "Avoid this qubit. You can repeat it.", multiple=True, callback=_each_qubit
        ),
    ),
    exclude_pairs=(
        "--exclude-pair",
        value(qubits, "R,C:R,C", "Put no gate on this pair. You can repeat it.", multiple=True),
    ),
    max_qubits=("--max-qubits", value(COUNT, "K", "Use at most K qubits, helper qubits included.")),
    approximation=(
        "--approximation",
        value(COUNT, "K", "Use qft, and drop its controlled phases between bits over K apart."),
    ),
    decouple=(
        "--decouple/--no-decouple",
        {
            "default": None,
            "help": "Add X pulses that cancel slow dephasing and crosstalk. By default this is on "
            "only for Quantum Engine.",
        },
    ),
    twirl=(
        "--twirl",
        flag("Put random Pauli gates round each two-qubit gate, against coherent errors."),
    ),
    z_phases=(
        "--z-phases",
        value(
            str,
            "FILE",
            "Undo the Z phases of the measured two-qubit gates in this file of Cirq JSON.",
        ),
    ),
    tolerance=(
        "--tolerance",
        value(
            float,
            "T",
            "Give up at most this much fidelity on a perfect machine, for a shorter circuit that "
            "suffers less noise. Try 0.2.",
            default=0.0,
        ),
    ),
)

engine = group(
    "engine",
    "Google's Quantum Engine, with --backend engine",
    project=(
        "--project",
        value(str, "ID", "Use this Google Cloud project. By default it is $GOOGLE_CLOUD_PROJECT."),
    ),
    processor=(
        "--processor",
        value(str, "ID", "Run on this processor. By default it is $HARMONIQ_PROCESSOR."),
    ),
    device_config=(
        "--device-config",
        value(
            str,
            "NAME",
            "Use this configuration, a set of the processor's qubits and gates. By default it is "
            "$HARMONIQ_DEVICE_CONFIG, or else the processor's own.",
        ),
    ),
    run_name=(
        "--run-name",
        value(
            str,
            "NAME",
            "Take the configuration from this calibration run of Google's. By default it is "
            "$HARMONIQ_RUN_NAME.",
        ),
    ),
    snapshot_id=(
        "--snapshot-id",
        value(
            str,
            "ID",
            "Take the configuration from this fixed snapshot, in place of --run-name. By default "
            "it is $HARMONIQ_SNAPSHOT_ID.",
        ),
    ),
    timeout=(
        "--timeout",
        value(
            float, "SECONDS", "Wait this long for the next job to end. By default it is an hour."
        ),
    ),
    max_job_shots=("--max-job-shots", value(COUNT, "K", "Put at most K shots in one job.")),
    jobs_in_flight=(
        "--jobs-in-flight",
        value(COUNT, "K", "Keep at most K jobs on the service at once. By default it is 8."),
    ),
    allow_long_circuits=(
        "--allow-long-circuits",
        flag_or_none("Send a circuit even if it lasts longer than Google's documented limit."),
    ),
)

further_noise = group(
    "further_noise",
    "Errors to add to Google's noise model, with --backend qvm",
    t2_star_us=(
        "--t2-star-us",
        value(float, "T", "Add slow dephasing with a T2* of T microseconds."),
    ),
    z_phase_error=(
        "--z-phase-error",
        value(float, "E", "Add Z**E on both qubits after each two-qubit gate."),
    ),
    zz_khz=("--zz-khz", value(float, "F", "Add a ZZ crosstalk of F kHz between neighbours.")),
)

parallel = group(
    "parallel",
    "Working in parallel",
    workers=("--workers", value(COUNT, "K", "Use K processes on this computer.")),
    scheduler=("--scheduler", value(str, "ADDRESS", "Use the Dask cluster at this address.")),
)

BACKEND_HELP = (
    "Run the shots on Cirq's simulator (sim), on qsim, on a simulator with the chip's noise (qvm), "
    "or on a real processor (engine)."
)
center = click.option(
    "--center/--no-center",
    default=True,
    help="Subtract the mean signal first, as PCA usually does.",
)
seed = click.option(
    "--seed",
    type=click.IntRange(min=0),
    metavar="K",
    help="Fix all random draws, so that the result repeats.",
)
as_json = option(OUTPUT, "--json", "as_json", is_flag=True, help="Print the result as JSON.")
verbose = option(
    OUTPUT,
    "-v",
    "--verbose",
    is_flag=True,
    help="Also print the depth report, and explain the figures.",
)
quiet = option(OUTPUT, "-q", "--quiet", is_flag=True, help="Show no progress bar in the terminal.")
correct_readout = option(
    NOISE,
    "--correct-readout",
    is_flag=True,
    help="Also give the probabilities with the readout errors undone.",
)
flip_readout = option(
    NOISE,
    "--flip-readout/--no-flip-readout",
    default=None,
    help="Flip the bits at random before they are read, so that the readout has no bias toward 0. "
    "By default this goes with --twirl.",
)


def _assignment(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    for kind in (int, float) if name else ():
        with contextlib.suppress(ValueError):
            return name.strip(), kind(number)
    raise click.BadParameter(f"{text!r} gives no symbol a number. Write NAME=VALUE, as in t=0.25.")


params = click.option(
    "--param",
    "params",
    type=_assignment,
    multiple=True,
    metavar="NAME=VALUE",
    help="Give a symbol of FILE this value. You can repeat it.",
)


def output(text: str) -> _Decorator:
    return option(OUTPUT, "-o", "--output", metavar="FILE", help=text)


def plot(text: str) -> _Decorator:
    return option(OUTPUT, "--plot", metavar="FILE", help=f"{text} Name a .png, .svg or .pdf file.")


def bits(text: str) -> int | tuple[int, ...]:
    """Parses `6`, or `4x4` for the two axes of images."""
    found = tuple(COUNT(part) for part in str(text).split("x"))
    return found if found[1:] else found[0]


def shifts(text: str) -> int | tuple[int, ...]:
    """Parses `3`, or `3,-1` for the two axes of images."""
    found = tuple(click.INT(part) for part in str(text).split(","))
    return found if found[1:] else found[0]


def sizes(text: str) -> list[Any]:
    """Parses `6`, `4..12` or `4,6,8..10`; or for images `4x4` or `3x3,4x5`."""
    if re.fullmatch(r"\d+x\d+(,\d+x\d+)*", text):
        return sorted(map(bits, text.split(",")), key=lambda axes: sum(axes))
    found: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,4})(?:(?:\.\.|-)(\d{1,4}))?\s*", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise click.BadParameter(f"{text!r} is no list of sizes. Write 6, 4..12, 4,6,8 or 4x4.")
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return sorted(set(found))
