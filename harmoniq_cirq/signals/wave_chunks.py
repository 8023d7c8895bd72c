"""What libsndfile drops or misjudges in a WAV file: its chunks, its mask and its length."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

# libsndfile writes these itself, or they would no longer be true of new samples.
_NOT_CARRIED = (b"fmt ", b"data", b"fact", b"ds64", b"PEAK", b"levl", b"MD5 ", b"JUNK", b"PAD ")
# A program that writes to a pipe can't know the size, and declares 0, or nearly 2 GiB or more.
_UNKNOWN_FROM, _UNKNOWN = 0x7FFF0000, 0xFFFFFFFF
_EXTENSIBLE, _MASK_AT = b"\xfe\xff", 20
_RIFF_SIZE_AT, _LONG_SIZES_AT = 4, 20


class Extras(NamedTuple):
    """Chunks such as `bext` and `cue `, with their names, and the speakers of the channels."""

    chunks: tuple[tuple[bytes, bytes], ...] = ()
    mask: bytes | None = None


class _Chunk(NamedTuple):
    name: bytes
    start: int
    size: int


def _read(file: IO[bytes], start: int, size: int) -> bytes:
    file.seek(start)
    return file.read(size)


def _chunks(file: IO[bytes], start: int = 12) -> Iterator[_Chunk]:
    kind = _read(file, 0, 4)
    while len(head := _read(file, start, 8)) == 8 and all(32 <= byte < 127 for byte in head[:4]):
        size = int.from_bytes(head[4:], "big" if kind == b"RIFX" else "little")
        if kind == b"RF64" and head[:4] == b"data":
            size = int.from_bytes(_read(file, _LONG_SIZES_AT + 8, 8), "little")
        yield _Chunk(head[:4], start + 8, size)
        start += 8 + size + size % 2


def inspect_wave(file: IO[bytes]) -> tuple[IO[bytes], Extras, tuple[int, int] | None]:
    """Returns the file with its length stated, its extras, and if cut its bytes found and due."""
    end, kind, chunks = file.seek(0, io.SEEK_END), _read(file, 0, 4), list(_chunks(file))
    carried, mask, cut = [], None, None
    for name, start, size in chunks:
        if name == b"data":
            is_declared = size < (2**62 if kind == b"RF64" else _UNKNOWN_FROM)
            cut = (end - start, size) if is_declared and start + size > end else None
            follows = next(_chunks(file, start), None) if not size else None
            if not size and (follows is None or follows.start + follows.size > end):
                file = _with_a_length(file, start, end)
                break
        elif name == b"fmt " and size >= _MASK_AT + 4 and _read(file, start, 2) == _EXTENSIBLE:
            mask = _read(file, start + _MASK_AT, 4)
        elif name not in _NOT_CARRIED and start + size <= end:
            content = _read(file, start, size)
            carried += [(name, content)] * (name + content[:4] != b"LISTINFO")
    file.seek(0)
    return file, Extras(tuple(carried), mask), cut


def _with_a_length(file: IO[bytes], start: int, end: int) -> IO[bytes]:
    copy = io.BytesIO(_read(file, 0, end))
    with copy.getbuffer() as data:
        if bytes(data[:4]) == b"RF64":
            struct.pack_into("<QQ", data, _LONG_SIZES_AT, end - 8, end - start)
        else:
            for place in (_RIFF_SIZE_AT, start - 4):
                struct.pack_into("<I", data, place, _UNKNOWN)
    return copy


def add_extras(file: IO[bytes], extras: Extras) -> None:
    """Completes a WAV or RF64 file that libsndfile has written."""
    start = next(chunk.start for chunk in _chunks(file) if chunk.name == b"fmt ")
    if extras.mask and _read(file, start, 2) == _EXTENSIBLE:
        file.seek(start + _MASK_AT)
        file.write(extras.mask)
    file.write(b"\0" * (file.seek(0, io.SEEK_END) % 2))
    for name, content in extras.chunks:
        file.write(name + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2))
    size, is_long = file.tell() - 8, _read(file, 0, 4) == b"RF64"
    file.seek(_LONG_SIZES_AT if is_long else _RIFF_SIZE_AT)
    file.write(struct.pack("<Q" if is_long else "<I", size))
