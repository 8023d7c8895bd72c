"""The command's entry point, and the one place where errors become messages."""

from __future__ import annotations

import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from harmoniq_cirq._errors import BackendError
from harmoniq_cirq._version import __version__
from harmoniq_cirq.cli import (
    cancel,
    compile,
    denoise,
    generate,
    pca,
    printing,
    report,
    reproduce,
    results,
    run,
    sample,
)


@click.group(
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
    epilog="\b\nExamples:\n  harmoniq report mine.qasm\n  harmoniq denoise noisy.csv -o clean.csv",
)
@click.version_option(__version__)
def harmoniq() -> None:
    """Compile circuits for Google's quantum processors, and denoise signals by small shifts.

    For a circuit in Cirq JSON or OpenQASM, start with report, which shows what it costs on a chip,
    or with run. To clean signals, start with denoise.
    """


for _module in (cancel, compile, denoise, generate, pca, report, reproduce, results, run, sample):
    harmoniq.add_command(_module.command)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Runs a command. The status is 2 for a mistake or a refusal, and 130 after Ctrl-C.

    `--verify` has two more of its own.
    """
    log, handler = logging.getLogger("harmoniq_cirq"), logging.StreamHandler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(), printing.with_escapes():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = _WarningPrinter()
            status = _run(arguments)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    sys.exit(status)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        status = harmoniq.main(arguments, "harmoniq", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
    except BrokenPipeError:
        # The reader has left, as `head` does. Keep Python's last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except MemoryError as error:
        click.echo(f"Error: Out of memory ({error}). Use fewer or shorter signals.", err=True)
        return 2
    except (ValueError, OSError, ImportError, BackendError) as error:
        if _was_interrupted(error):
            click.echo("Interrupted.", err=True)
            return 130
        click.echo(f"Error: {error}", err=True)
        return 2


def _was_interrupted(error: BaseException | None) -> bool:
    """Compiled modules turn a Ctrl-C during their import into an ImportError."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


class _WarningPrinter:
    """Prints each warning once, without the source line that raised it."""

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def __call__(self, message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in self._seen:
            self._seen.add(str(message))
            click.echo(f"Warning: {message}", err=True)
