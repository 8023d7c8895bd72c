"""Reads one numeric array from a NumPy, MATLAB or HDF5 file. Nothing is ever unpickled."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from harmoniq_cirq._limits import check_samples
from harmoniq_cirq.signals.text_rows import Note

_MATLAB_NUMBERS = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}

Shapes = Mapping[str, tuple[int, ...] | None]


class NoUsableArrayError(ValueError):
    """The file is whole, but does not hold one clear array of numbers."""


def read_npy(file: IO[bytes]) -> np.ndarray:
    shape = _npy_shape(file)
    if shape is None:
        raise NoUsableArrayError(
            "it holds Python objects or text, and is never unpickled. Save an array of numbers."
        )
    check_samples(math.prod(shape))
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)


def read_npz(file: IO[bytes], variable: str | None, note: Note) -> np.ndarray:
    with zipfile.ZipFile(file) as archive:
        shapes = {}
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as member:
                    shapes[name.removesuffix(".npy")] = _npy_shape(member)
        if not shapes:
            raise NoUsableArrayError(
                "it is a workbook or an archive without arrays. Save it as CSV."
            )
        with archive.open(_choose(shapes, variable, note) + ".npy") as member:
            return read_npy(member)


def read_mat(file: IO[bytes], variable: str | None, note: Note) -> np.ndarray:
    import scipy.io
    import scipy.sparse

    shapes = {
        name: shape if kind in _MATLAB_NUMBERS else None
        for name, shape, kind in _list_variables(file)
        # These bytes are the innards of function handles and objects.
        if name != "__function_workspace__"
    }
    name = _choose(shapes, variable, note)
    file.seek(0)
    array = scipy.io.loadmat(file, variable_names=[name])[name]
    return array.toarray() if scipy.sparse.issparse(array) else array


def _list_variables(file: IO[bytes]) -> list[tuple[str, tuple[int, ...], str]]:
    import scipy.io.matlab

    try:
        return scipy.io.whosmat(file)
    except TypeError:
        # SciPy can't list a string, table or date, so the variables are listed one at a time.
        file.seek(0)
    listed = []
    for _, alone in scipy.io.matlab.varmats_from_mat(file):
        try:
            listed += scipy.io.whosmat(alone)
        except TypeError:
            listed.append(("an object", (), "object"))
    return listed


def is_hdf5(file: IO[bytes]) -> bool:
    """The signature stands at the start, or after a header such as MATLAB's."""
    start = file.read(4096 + 8)
    file.seek(0)
    return any(start.startswith(b"\x89HDF\r\n\x1a\n", k) for k in (0, 512, 1024, 2048, 4096))


def read_hdf5(file: IO[bytes], is_matlab: bool, variable: str | None, note: Note) -> np.ndarray:
    import h5py

    shapes: dict[str, tuple[int, ...] | None] = {}

    def stores_columns_first(item: Any) -> bool:
        return is_matlab or "MATLAB_class" in item.attrs or "OCTAVE_NEW_FORMAT" in item.parent.attrs

    def shape_of(item: Any) -> tuple[int, ...] | None:
        # External storage could make a file read other files.
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or not item.size:
            return None
        kind = np.bytes_(item.attrs.get("MATLAB_class", "double")).decode()
        numeric = item.dtype.kind in "biufc" or item.dtype.names == ("real", "imag")
        if not numeric or kind not in _MATLAB_NUMBERS or item.attrs.get("MATLAB_empty", 0):
            return None
        return item.shape[::-1] if stores_columns_first(item) else item.shape

    def visit(name: str, item: Any) -> None:
        # MATLAB's groups are structs, or hold the parts of cells and objects.
        if "/" not in name and name[0] != "#" if is_matlab else isinstance(item, h5py.Dataset):
            shapes[name] = shape_of(item)

    with h5py.File(file, "r") as root:
        # This follows no link to another file.
        root.visititems(visit)
        item = root[_choose(shapes, variable and variable.lstrip("/"), note)]
        array = item[()].T if stores_columns_first(item) else item[()]
    return array["real"] + 1j * array["imag"] if array.dtype.names else array


def _npy_shape(file: IO[bytes]) -> tuple[int, ...] | None:
    """The shape that the header declares, or None if the array is not of numbers."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return shape if dtype.kind in "biufc" else None


def _choose(shapes: Shapes, variable: str | None, note: Note) -> str:
    numeric = {name: shape for name, shape in shapes.items() if shape is not None}
    tables = [name for name, shape in numeric.items() if sum(side > 1 for side in shape) >= 2]
    likely = tables or [name for name, shape in numeric.items() if math.prod(shape) > 1]
    if variable is None and len(likely) == 1:
        variable = likely[0]
    if variable not in numeric:
        if not likely and (variable is None or not numeric):
            raise NoUsableArrayError(
                "it holds no full array of numbers. Save the signals as a plain matrix, not as "
                "Python objects, a cell array, a struct or a sparse matrix."
            )
        choices = ", ".join(f"{name!r} {shape}" for name, shape in numeric.items())
        problem = (
            "several variables could be meant"
            if variable is None
            else f"it has no array {variable!r}"
        )
        raise NoUsableArrayError(f"{problem}. Pick one with --variable: {choices}.")
    check_samples(math.prod(numeric[variable]))
    if others := [name for name in shapes if name != variable]:
        note(f"took variable {variable!r}, and skipped {', '.join(map(repr, others))}")
    return variable
