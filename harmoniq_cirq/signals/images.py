"""Reads and writes stacks of grey images as PNG or TIFF, with a frame or a page for each."""

from __future__ import annotations

import os
import pathlib
import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from harmoniq_cirq._files import suffix_of
from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.signals.arrays import NoUsableArrayError
from harmoniq_cirq.signals.grid import COLOUR_REMEDY

IMAGE_FORMATS = {".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF"}
_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def is_image(head: bytes) -> bool:
    if head.startswith((b"\xff\xd8\xff", b"GIF87a", b"GIF89a")):
        raise NoUsableArrayError("it is a JPEG or GIF picture. Save it as PNG or TIFF.")
    return head.startswith(_SIGNATURES)


def read_images(file: IO[bytes]) -> np.ndarray:
    """Returns `[image, row, column]`, with the file's own grey levels and type of number."""
    return _stacked(list(_frames(file)))


def read_folder(path: str) -> np.ndarray:
    """Stacks a folder's PNG and TIFF files, in the order of their names."""
    frames: list[np.ndarray] = []
    samples = 0
    for name in sorted(name for name in os.listdir(path) if suffix_of(name) in IMAGE_FORMATS):
        with open(pathlib.Path(path, name), "rb") as file:
            try:
                for frame in _frames(file, samples):
                    frames.append(frame)
                    samples += frame.size
            except (OSError, ValueError, SyntaxError) as error:
                raise NoUsableArrayError(f"{name!r} in it can't be used: {error}") from None
    if not frames:
        raise NoUsableArrayError("it is a folder without PNG or TIFF files. Name a file.")
    return _stacked(frames)


def _frames(file: IO[bytes], samples: int = 0) -> Iterator[np.ndarray]:
    """`samples` counts those that have been read before, towards the limit."""
    from PIL import Image, ImageSequence

    with Image.open(file, formats=("PNG", "TIFF")) as image:
        check_samples(samples + image.width * image.height * getattr(image, "n_frames", 1))
        for frame in ImageSequence.Iterator(image):
            # A later page may be larger than the first.
            check_samples(samples := samples + frame.width * frame.height)
            if len(frame.getbands()) == 1 and frame.mode not in ("P", "1"):
                yield np.array(frame)
                continue
            # Many programs save a grey picture in three equal colours.
            planes = np.array(frame.convert("RGBA"))
            if (planes[..., :3] != planes[..., :1]).any():
                raise NoUsableArrayError(
                    f"it is in colour, and a state holds one plane. {COLOUR_REMEDY}"
                )
            if (planes[..., 3] != 255).any():
                raise NoUsableArrayError("it is partly transparent. Save it without that.")
            yield planes[..., 0]


def _stacked(frames: list[np.ndarray]) -> np.ndarray:
    if len(sizes := sorted({frame.shape for frame in frames})) > 1:
        raise NoUsableArrayError(
            f"its images differ in size, such as {sizes[0]} and {sizes[-1]}. Crop them to one."
        )
    return np.stack(frames)


def write_images(file: IO[bytes], stack: np.ndarray, suffix: str, like: np.dtype | None) -> None:
    """Writes the type of number that the source's pixels had, where there is one."""
    from PIL import Image

    if stack.ndim != 3 or np.iscomplexobj(stack):
        raise ValueError(
            f"A {suffix} file holds real images, of shape (m, height, width), and these are "
            f"{stack.dtype} of shape {stack.shape}. Write a .npy file."
        )
    kind: np.dtype[Any] = np.dtype(np.float32)
    if like is not None and like.kind == "u" and like.itemsize <= 2:
        kind = np.dtype(f"u{like.itemsize}")
    elif suffix == ".png":
        if stack.min() < 0 or stack.max() >= 2**16 or (stack % 1).any():
            raise ValueError(
                "A .png file holds whole grey levels from 0 to 65,535, and these images have "
                "others. Write a .tif or .npy file, or scale and round them."
            )
        kind = np.dtype(np.uint8 if stack.max() < 256 else np.uint16)
    if suffix == ".png" and kind.itemsize > 1 and len(stack) > 1:
        # Pillow compares the frames in 8 bits, and drops what seems unchanged.
        raise ValueError("A .png file can't hold several images of 16 bits. Write a .tif file.")
    if kind.kind == "u":
        stack = np.round(stack)
        if outside := np.count_nonzero((stack < 0) | (stack > np.iinfo(kind).max)):
            warnings.warn(
                f"{outside:,} pixels lie beyond black or white, and were clipped.", stacklevel=2
            )
        stack = stack.clip(0, np.iinfo(kind).max)
    first, *rest = map(Image.fromarray, stack.astype(kind))
    first.save(file, IMAGE_FORMATS[suffix], save_all=bool(rest), append_images=rest)
