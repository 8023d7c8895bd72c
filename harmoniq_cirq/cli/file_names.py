"""Keeps an output's content from contradicting its name."""

from __future__ import annotations

import pathlib

from harmoniq_cirq._files import suffix_of

_CONTENT_OF_SUFFIX = {
    ".json": "JSON",
    ".jsonl": "JSON",
    ".csv": "CSV",
    ".qasm": "OpenQASM",
    **dict.fromkeys((".html", ".htm"), "a web page"),
    **dict.fromkeys((".pb", ".binpb", ".proto"), "a proto"),
    **dict.fromkeys((".png", ".svg", ".pdf", ".jpg", ".jpeg", ".gif"), "a picture"),
    **dict.fromkeys(
        (".tsv", ".npy", ".npz", ".mat", ".h5", ".hdf5", ".xlsx"), "a table of numbers"
    ),
    **dict.fromkeys((".wav", ".flac"), "sound"),
}


def content_promised_by(name: str | None) -> str | None:
    """What a file of this name is expected to hold, if its name says so."""
    return _CONTENT_OF_SUFFIX.get(suffix_of(name or ""))


def check_content(name: str | None, content: str) -> None:
    """Refuses a name that promises something else than `content`."""
    promised = content_promised_by(name)
    if promised not in (None, content):
        suffixes = [suffix for suffix, kind in _CONTENT_OF_SUFFIX.items() if kind == content]
        remedy = f"End the name with {suffixes[0] if suffixes else '.txt'}."
        remedy += " For a picture, use --plot." * (promised == "a picture")
        raise ValueError(
            f"The name {name!r} promises {promised}, but this writes {content}. {remedy}"
        )


def check_run_file(name: str | None) -> None:
    if name == "-":
        raise ValueError("A run is recorded in a file, so name one. To print JSON, use --json.")
    # A run that was started under any name must still resume.
    if name and not pathlib.Path(name).exists():
        check_content(name, "JSON")
