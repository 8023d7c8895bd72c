"""Works through many files, so that a bad one stops no other and each message names its file."""

from __future__ import annotations

import contextlib
import io
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import printing, sources, verifying

_Work = Callable[[str], tuple[Any, "hq.Verification | None"]]


class Outcome(NamedTuple):
    """What became of a file: something with a `report` and perhaps a verdict, or else an error."""

    file: str
    subject: Any = None
    verification: hq.Verification | None = None
    error: str | None = None

    @property
    def name(self) -> str:
        return sources.shown(self.file)

    @property
    def named_error(self) -> str:
        return f"{self.name}: " * (repr(self.file) not in str(self.error)) + str(self.error)

    @property
    def verdict(self) -> str:
        return "" if self.verification is None else verifying.summary(self.verification)["verdict"]


def check_options(compiler: Mapping[str, Any]) -> None:
    """A mistake in these is no file's fault, and would be repeated for each."""
    from transpile import CompilerOptions, load_chip

    load_chip(CompilerOptions(**compiler))


def outcomes(files: Sequence[str], work: _Work, quiet: bool) -> list[Outcome]:
    """`work` gives a file's subject and its verification. A log gets a line in place of the bar."""
    from tqdm import tqdm

    found, has_bar = [], printing.shows_progress(quiet)
    with tqdm(total=len(files), unit="file", leave=False, disable=not has_bar) as bar:
        for count, file in enumerate(files, start=1):
            bar.set_postfix_str(sources.shown(file))
            if not (has_bar or quiet):
                printing.notice(f"[{count}/{len(files)}] {sources.shown(file)}")
            # Notices wait for the file's end, since they would tear the bar.
            notices = io.StringIO()
            try:
                with contextlib.redirect_stderr(notices):
                    found.append(_outcome(file, work))
            finally:
                bar.write(notices.getvalue(), sys.stderr, end="")
            bar.update()
    return found


def problems(found: Sequence[Outcome]) -> list[str]:
    """A sentence for each kind of trouble, with all files that had it."""
    kinds = {
        "failed": [one.name for one in found if one.error is not None],
        "differed from the source": [one.name for one in found if one.verdict == "different"],
        "could not be verified": [one.name for one in found if one.verdict == "can't tell"],
    }
    total = f"{len(found)} file{'s' * (len(found) > 1)}"
    return [
        f"{len(names)} of {total} {what}: {', '.join(names)}."
        for what, names in kinds.items()
        if names
    ]


def conclude(found: Sequence[Outcome], mistake: str | None = None) -> None:
    """Repeats what went wrong, and exits. A wrong circuit outranks an error, and that a doubt."""
    for line in [*problems(found), *([f"Error: {mistake}"] if mistake else [])]:
        printing.notice(line)
    has_failed = mistake or any(one.error is not None for one in found)
    if has_failed and not any(one.verdict == "different" for one in found):
        click.get_current_context().exit(2)
    verifying.exit_unless_equivalent([o.verification for o in found if o.verification is not None])


def _outcome(file: str, work: _Work) -> Outcome:
    name = sources.shown(file)
    with warnings.catch_warnings(record=True) as caught:
        try:
            outcome = Outcome(file, *work(file))
        except ImportError:
            # It concerns every file, and may stand for a Ctrl-C.
            raise
        except Exception as error:
            outcome = Outcome(file, error=_message(error))
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        printing.notice(f"Warning: {name}: {text}")
    if outcome.error is not None:
        printing.notice(f"Error: {outcome.named_error}")
    if outcome.verification is not None:
        verifying.show(outcome.verification, f"{name}: ")
    return outcome


def _message(error: Exception) -> str:
    if isinstance(error, ValueError | OSError | click.ClickException):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Use a smaller circuit."
    return f"The compiler broke down with {error!r}. Run this file alone to see where."
