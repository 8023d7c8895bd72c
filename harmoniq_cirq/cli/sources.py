"""The circuit files that a command's arguments stand for."""

from __future__ import annotations

import os
import pathlib
import re
from collections.abc import Iterable, Sequence

from harmoniq_cirq._files import stored_format, suffix_of
from harmoniq_cirq.cli import printing

_MOST_NAMED = 5


def is_folder(name: str) -> bool:
    return name != "-" and os.path.isdir(name)


def are_many(arguments: Sequence[str]) -> bool:
    """A folder counts as many whatever it holds, so that a script can rely on the output's form."""
    return len(arguments) > 1 or any(map(is_folder, arguments))


def named_by(arguments: Sequence[str], *, with_stored: bool) -> list[str]:
    """Each file once, in the order given. `with_stored` takes runs and compiled circuits too."""
    names: dict[str, str] = {}
    for argument in arguments:
        for name in _circuits_in(argument, with_stored) if is_folder(argument) else [argument]:
            names.setdefault(name if name == "-" else str(pathlib.Path(name).absolute()), name)
    return list(names.values())


def shown(name: str) -> str:
    """The name on one line, with escapes for what a terminal would obey or UTF-8 can't hold."""
    if name == "-":
        return "standard input"
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in name)


def check_spared(names: Iterable[str], outputs: Iterable[str | None]) -> None:
    """Refuses an output that is one of the sources, under whatever name."""
    sources = {_identity(name): name for name in names if name != "-"}
    for output in outputs:
        if output and output != "-" and (source := sources.get(_identity(output))):
            raise ValueError(
                f"Writing {output!r} would overwrite the source {source!r}. Write somewhere else."
            )


def _identity(path: str) -> object:
    try:
        found = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return found.st_dev, found.st_ino


def _circuits_in(folder: str, with_stored: bool) -> list[str]:
    try:
        entries = sorted(os.listdir(folder), key=_with_numbers_by_value)
    except OSError as error:
        raise type(error)(f"Can't read {folder!r}: {error.strerror}. Check the path.") from None
    taken, others = [], []
    for entry in entries:
        if entry.startswith("."):
            continue
        if _is_circuit(path := os.path.join(folder, entry), with_stored):
            taken.append(path)
        else:
            others.append(shown(entry) + "/" * os.path.isdir(path))
    if not taken:
        raise ValueError(
            f"The folder {folder!r} has no .qasm file, and no .json file with a circuit of Cirq's. "
            "Its subfolders are not searched. Name them, or the files themselves."
        )
    if others:
        rest = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
        printing.notice(f"Left out of {shown(folder)}: {', '.join(others[:_MOST_NAMED])}{rest}.")
    return taken


def _is_circuit(path: str, with_stored: bool) -> bool:
    """What may be a circuit but can't be opened is taken, so that its error is seen."""
    from harmoniq_cirq.circuits.files import holds_cirq_circuit

    if os.path.exists(path) and not os.path.isfile(path):
        return False
    if suffix_of(path) != ".json":
        return suffix_of(path) in (".qasm", ".qasm2", ".qasm3")
    try:
        if kind := stored_format(path):
            return with_stored and kind.startswith(("harmoniq-run", "harmoniq-compiled"))
        return holds_cirq_circuit(path)
    except (OSError, ValueError):
        return True


def _with_numbers_by_value(name: str) -> tuple[list[str | int], str]:
    parts = re.split("([0-9]+)", name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
