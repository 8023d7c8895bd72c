"""The one reader of signal files."""

from __future__ import annotations

import io
import logging
import os
import re
import sys
from typing import IO, Any

import numpy as np

from harmoniq_cirq._files import RUN_FORMATS, PathLike, format_in, suffix_of
from harmoniq_cirq._limits import (
    MAX_FILE_BYTES,
    TooLargeError,
    check_choice,
    check_limit,
    check_memory,
    check_whole,
)
from harmoniq_cirq.signals import arrays, images
from harmoniq_cirq.signals.axes import hint_at_other_columns
from harmoniq_cirq.signals.encoding import check_signals, in_shape_of
from harmoniq_cirq.signals.grid import Grid
from harmoniq_cirq.signals.jcamp import read_jcamp
from harmoniq_cirq.signals.jcamp_records import is_jcamp
from harmoniq_cirq.signals.signal_file import Layout, SignalFile
from harmoniq_cirq.signals.sound import Sound, is_sound, read_sound
from harmoniq_cirq.signals.text_columns import label_position
from harmoniq_cirq.signals.text_options import TableOptions
from harmoniq_cirq.signals.text_rows import Note, decode
from harmoniq_cirq.signals.text_table import read_table
from harmoniq_cirq.signals.ts_file import is_ts, read_ts

_log = logging.getLogger("harmoniq_cirq")
_SPLIT_OR_CONVERT = "Split the file, or save the signals as .npy."
_CIRCUIT = re.compile(
    rb'^\W*"(cirq_type":\s*"(Frozen)?Circuit"|format":\s*"harmoniq-compiled)|OPENQASM\s+\d[\d.]*\s*;'
)


def read_signals(
    path: PathLike,
    *,
    columns: bool | None = None,
    label_column: int | str | None = None,
    variable: str | None = None,
    header: bool | None = None,
    index: bool | None = None,
    skip_rows: int = 0,
    decimal: str | None = None,
    frame: int | None = None,
) -> np.ndarray:
    """Reads signals from a text table, or a JCAMP-DX, `.ts`, NumPy, MATLAB, HDF5, WAV or FLAC file.

    An array with three axes, a PNG or TIFF file, or a folder of those, is a stack of images.
    The content decides the format. What was skipped, and the shape that was read, go to the
    `harmoniq_cirq` logger at level INFO.

    Args:
        path: The file, or `-` for standard input.
        columns: Whether the file has one signal a column, not one a row. By default, a long and
            narrow text table with an axis is read by columns, and any other table by rows. The
            channels of a sound file and the spectra of JCAMP-DX are always its signals.
        label_column: A column to leave out, by its name in the header or its position from 0.
        variable: Which array to take from a `.npz`, `.mat` or HDF5 file, or which of the
            spectra in a text file, as `"1"`, `"2"` and so on.
        header: Whether a text table has a header row. By default it is detected.
        index: Whether a text table's first column is an index or a time axis, and so no signal.
            By default it is detected.
        skip_rows: How many lines to skip at the top of a text table.
        decimal: A text table's decimal mark, `.` or `,`. By default it is detected.
        frame: Cuts each signal into consecutive signals of this length. Zeros fill the last one.

    Returns:
        A float or complex array of shape `(m, length)`, or for images `(m, height, width)`.

    Raises:
        ValueError: If the content is malformed, ambiguous or too large.
        OSError: If the file can't be opened.

    Example:
        >>> _ = pathlib.Path("scope.csv").write_text("Time,A,B\\n0,1,5\\n0.1,2,3\\n0.2,4,1\\n")
        >>> hq.read_signals("scope.csv", columns=True).tolist()
        [[1.0, 2.0, 4.0], [5.0, 3.0, 1.0]]
    """
    table = TableOptions(columns, label_column, header, index, skip_rows, decimal)
    signals = _read(path, variable, frame, table).signals
    return in_shape_of(signals, check_signals(signals))


def read_signal_file(path: PathLike, **options: Any) -> SignalFile:
    """Reads signals as `read_signals` does, and keeps what is needed to write others alike.

    Args:
        path: The file, or `-` for standard input.
        **options: Any of the keywords of `read_signals`.

    Returns:
        The signals, with a `write` method that keeps the file's layout, rate and sample format.
    """
    variable, frame = options.pop("variable", None), options.pop("frame", None)
    return _read(path, variable, frame, TableOptions(**options))


def _read(
    path: PathLike, variable: str | None, frame: int | None, options: TableOptions
) -> SignalFile:
    name = os.fspath(path)
    shown = "standard input" if name == "-" else repr(name)
    if options.decimal is not None:
        check_choice("decimal mark", options.decimal, (".", ","))
    check_whole("skip_rows", options.skip_rows, 0)
    if frame is not None:
        check_whole("frame", frame, 2)

    def note(message: str) -> None:
        _log.info("%s: %s.", shown, message)

    try:
        table, kept = _read_table_in(name, variable, options, note)
        if table.ndim == 3:
            return _stack(table, suffix_of(name), frame, options, note)
        is_sound_file = "sound" in kept
        # A single column can only be one signal.
        is_single = not is_sound_file and table.shape[1:] == (1,)
        columns = kept.pop("columns", bool(options.columns)) or is_single
        table = table.T if columns and not is_sound_file else table
        signals = check_signals(table, keep_single=is_sound_file)
        layout = Layout(signals.shape, columns, suffix_of(name), **kept)
        signals = np.ascontiguousarray(_cut(signals, frame, note) if frame else signals)
    except ValueError as error:
        raise ValueError(f"Can't read {shown}: {str(error)[:1].lower()}{str(error)[1:]}") from None
    kind = "complex" if np.iscomplexobj(signals) else "real"
    note(
        f"read {len(signals)} {kind} signal{'s' * (len(signals) > 1)} of length {signals.shape[1]}"
    )
    return SignalFile(signals, layout)


def _stack(
    array: np.ndarray, suffix: str, frame: int | None, options: TableOptions, note: Note
) -> SignalFile:
    if frame or options.columns or options.label_column is not None:
        raise ValueError(
            "it holds images, which have no frames, columns or labels. Leave that out."
        )
    stack = check_signals(array).reshape(array.shape)
    kind, count = "complex" if np.iscomplexobj(stack) else "real", len(stack)
    note(f"read {count} {kind} image{'s' * (count > 1)} of {Grid(stack.shape[1:])} pixels")
    return SignalFile(stack, Layout(stack.shape, False, suffix, pixels=array.dtype))


def _read_table_in(
    name: str, variable: str | None, options: TableOptions, note: Note
) -> tuple[np.ndarray, dict[str, Any]]:
    """Returns the numbers as they lie in the file, and the fields of `Layout` for the rest."""
    if os.path.isdir(name):
        return images.read_folder(name), {}
    with open_input(name) as file:
        _check_is_no_circuit(file)
        table, sound = _read_binary(file, name, variable, note)
        if variable is not None and sound:
            raise ValueError("a sound file has no variables. Leave that option out.")
        if table is None:
            check_memory("Its text", 2 * file.seek(0, io.SEEK_END), _SPLIT_OR_CONVERT)
            file.seek(0)
            return _read_text(decode(file.read()), variable, options, note)
    if sound or table.ndim != 2:
        return table, {"sound": sound} if sound else {}
    if options.label_column is None:
        hint_at_other_columns(table, range(table.shape[1]), False, note)
        return table, {}
    position = label_position(options.label_column, table.shape[1])
    return np.delete(table, position, axis=1), {"labels": (position, table[:, position])}


def _read_text(
    text: str, variable: str | None, options: TableOptions, note: Note
) -> tuple[np.ndarray, dict[str, Any]]:
    check_memory("Its text", _memory_to_parse(text), _SPLIT_OR_CONVERT)
    # Whoever skips the header, or keeps the axis, wants the rows below it as a plain table.
    if is_jcamp(text) and not options.skip_rows and options.index is not False:
        table, spectra = read_jcamp(text, variable, note)
        return table, {"columns": True, "text": spectra}
    table, layout = (read_ts if is_ts(text) else read_table)(text, variable, options, note)
    return table, {"columns": layout.columns, "text": None if layout.is_bare else layout}


def _memory_to_parse(text: str) -> int:
    """Each row costs far more than its text, and so does each cell of the row at hand."""
    rows, end = (text.count("\n") or text.count("\r")) + 1, text[-(1 << 16) :]
    numbers = len(re.findall(r"\d[\d.eE+-]*", end)) * len(text) // max(len(end), 1)
    return 5 * len(text) // 2 + 16 * numbers + 350 * (rows + numbers // rows)


def _check_is_no_circuit(file: IO[bytes]) -> None:
    head = file.read(1 << 16).replace(b"\0", b"")
    file.seek(0)
    if (stored := format_in(head)) in RUN_FORMATS:
        raise ValueError(
            f"it holds {RUN_FORMATS[stored]}, and no signals. Name the signals' file, or show a "
            "run with `harmoniq results`."
        )
    if _CIRCUIT.search(head):
        raise ValueError(
            "it holds a circuit, and this takes signals, which are rows of numbers. Use `harmoniq "
            "compile` or `harmoniq run` for a circuit. In Python, sample takes circuits as "
            "Preparations."
        )


def _cut(signals: np.ndarray, frame: int, note: Note) -> np.ndarray:
    length = signals.shape[1]
    if frame > length:
        raise ValueError(
            f"its signals have {length:,} samples, fewer than a frame of {frame:,}. Give a shorter "
            "frame, or none."
        )
    if missing := -length % frame:
        note(f"filled the last frame with {missing} zero{'s' * (missing > 1)}")
        signals = np.pad(signals, ((0, 0), (0, missing)))
    return signals.reshape(-1, frame)


def open_input(name: str) -> IO[bytes]:
    """Opens a file, a pipe or, for `-`, standard input, so that it can be read more than once."""
    if name == "-":
        return _buffer(sys.stdin.buffer)
    try:
        if os.path.isfile(name):
            _check_size(os.path.getsize(name))
            return open(name, "rb")
        with open(name, "rb") as stream:
            return _buffer(stream)
    except OSError as error:
        raise type(error)(f"Can't read {name!r}: {error.strerror}. Check the path.") from None


def _buffer(stream: IO[bytes]) -> IO[bytes]:
    """A stream's size is known only once it is read, and the readers need to seek."""
    buffer = io.BytesIO()
    while chunk := stream.read(1 << 20):
        _check_size(buffer.tell() + len(chunk))
        buffer.write(chunk)
    buffer.seek(0)
    return buffer


def _check_size(size: int) -> None:
    check_limit("bytes in a file", size, MAX_FILE_BYTES, size, "Split the file.")


def _read_binary(
    file: IO[bytes], name: str, variable: str | None, note: Note
) -> tuple[np.ndarray | None, Sound | None]:
    """Reads a binary format. For text it returns no array."""
    head = file.read(128)
    file.seek(0)
    is_matlab = head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI")
    try:
        if is_sound(head):
            return read_sound(file, note)
        if images.is_image(head):
            return images.read_images(file), None
        if head.startswith(b"\x93NUMPY"):
            return arrays.read_npy(file), None
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return arrays.read_npz(file, variable, note), None
        if arrays.is_hdf5(file):
            return arrays.read_hdf5(file, head.startswith(b"MATLAB"), variable, note), None
        # Version 4 files have no signature.
        if is_matlab or (name.lower().endswith(".mat") and b"\0" in head):
            return arrays.read_mat(file, variable, note), None
    except (arrays.NoUsableArrayError, TooLargeError, MemoryError):
        raise
    except Exception as error:  # Each library has its own errors for a damaged file.
        reason = getattr(error, "error_string", error)
        raise ValueError(f"it is damaged or cut short ({reason}). Save or copy it again.") from None
    return None, None
