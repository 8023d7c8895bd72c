"""Files as oscilloscopes, loggers, MATLAB and HDF5 write them, read and written back."""

import io
import logging
import pathlib
import struct

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io

import harmoniq_cirq as hq

CHANNELS = np.random.default_rng(0).normal(size=(2, 12)).round(3)
MATLAB_FILES = pathlib.Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"


def export(top, row, decimal="."):
    """`row` is formatted with the number k, the time t and the samples a and b."""
    lines = (row.format(k=k, t=k / 300 - 0.01, a=a, b=b) for k, (a, b) in enumerate(CHANNELS.T))
    return top + "".join(line.replace(".", decimal) + "\n" for line in lines)


LOGGER = (
    "Measurement\t\nVersion\t2\nDate\t2026/01/05\n***End_of_Header***\t\n\t\nChannels\t2\t\t\n"
    "Samples\t12\t12\t\nTime\t09:51:40,7\t09:51:40,7\t\nDelta_X\t1\t1\t\n***End_of_Header***\t\n"
)
EXPORTS = {
    "a time column": export("Time (s),A,B\n", "{t:.4f},{a},{b}"),
    "a unit alone": export("offset [ms];A;B\n", "{t:.4f};{a};{b}", ","),
    "an axis in the middle": export("A,t/s,B\n", "{a},{t:.4f},{b}"),
    "a falling axis": export("Wavelength nm,A,B\n", "-{k},{a},{b}"),
    "an index and a time": export("nr,time,A,B\n", "{k},{t:.4f},{a},{b}"),
    "pandas' index and a time": export(",time,A,B\n", "{k},{t:.4f},{a},{b}"),
    "uneven times": export("time\tA\tB\n", "{k}{k}\t{a}\t{b}"),
    "dates": export("Date,Time,A,B\n", "2026-01-05,12:00:{k:02},{a},{b}"),
    "a row of units": export("X,CH1,CH2,\nSecond,Volt,Volt,\n", "{t:.7e},{a},{b},"),
    "an empty column": export("X,,CH1,CH2,\nSecond,,Volt,Volt,\n", "{t:.7e},,{a},{b},"),
    "a wide header": export("X,CH1,CH2,Start,Step,\nSequence,V,V,-0.01,2e-3\n", "{k},{a},{b},"),
    "channels by number": export("x-axis,1,2\nsecond,Volt,Volt\n", "{t:+.5E},{a},{b}"),
    "settings above": export("Model,X1\nLength,12,12\nGain,1,10\nTIME,A,B\n", "{t:.4f},{a},{b}"),
    "a logger": export(LOGGER + "X_Value\tA\tB\tComment\n", "{t:.4f}\t{a}\t{b}"),
    "a logger without times": export(LOGGER + "X_Value\tA\tB\tComment\n", "\t{a}\t{b}", ","),
    "a time for each channel": export(
        LOGGER + "X_Value\tA\tX_Value\tB\tComment\n", "{t:.4f}\t{a}\t{t:.4f}\t{b}\tall well, 5 V"
    ),
    "a channel that is off": export(LOGGER + "X_Value\tA\tOff\tB\tComment\n", "{k}\t{a}\t\t{b}"),
    "some comments": export("t,A,B,Notes\n", "{k},{a},{b}").replace("\n3,", ',"hit, 2"\n3,'),
    "settings beside": export("", ",,,{a},{b},").replace(",,,", "Length,12,Points,", 2),
}


@pytest.fixture
def notes(caplog):
    with caplog.at_level(logging.INFO):
        yield caplog


@pytest.mark.slow
@pytest.mark.parametrize("kind", EXPORTS)
def test_exports_are_read_and_given_back(kind, tmp_path):
    (tmp_path / "in.lvm").write_text(EXPORTS[kind])
    source = hq.read_signal_file(tmp_path / "in.lvm", columns=True)
    np.testing.assert_array_equal(source.signals, CHANNELS)
    source.write(tmp_path / "same.lvm", CHANNELS)
    assert (tmp_path / "same.lvm").read_text() == EXPORTS[kind]
    for name in ("out.csv", "out.tsv", "out.txt"):
        source.write(tmp_path / name, CHANNELS[::-1] / 3)
        found = hq.read_signals(tmp_path / name, columns=True)
        np.testing.assert_array_equal(found, CHANNELS[::-1] / 3)


def test_denoise_leaves_the_axis_and_the_names_alone(harmoniq):
    rng = np.random.default_rng(0)
    clean = np.sin(np.arange(200) / 9)[:, None] * [1, 2, -1]
    table = pd.DataFrame(clean + 0.3 * rng.normal(size=clean.shape), columns=["A", "B, b", "=C"])
    table.insert(0, "Time (s)", np.arange(200) / 7)
    table.to_csv("in.csv", index=False)
    printed = harmoniq("denoise in.csv --columns")
    found = pd.read_csv(io.StringIO(printed.out))
    assert list(found) == list(table)
    np.testing.assert_array_equal(found["Time (s)"], pd.read_csv("in.csv")["Time (s)"])
    assert np.std(found.to_numpy()[:, 1:] - clean) < 0.15
    assert "only the samples" in harmoniq("denoise in.csv --columns -o out.npy").err
    np.testing.assert_allclose(np.load("out.npy"), found.to_numpy()[:, 1:], atol=1e-12)


def test_denoise_leaves_labels_alone(harmoniq):
    signals, labels = np.random.default_rng(0).normal(size=(3, 4)), ["a cat", 'a "dog"', "1,5"]
    pd.DataFrame(signals).assign(kind=labels).to_csv("in.csv", index=False)
    np.save("in.npy", np.c_[[2, 1, 2], signals])
    wanted = hq.denoise(signals, 1, None)
    harmoniq("denoise in.csv --label-column kind -k 1 --window paper -o out.tsv")
    found = pd.read_csv("out.tsv", sep="\t")
    assert found.pop("kind").tolist() == labels
    np.testing.assert_allclose(found, wanted)
    harmoniq("denoise in.npy --label-column 0 -k 1 --window paper -o out.npy")
    np.testing.assert_allclose(np.load("out.npy"), np.c_[[2, 1, 2], wanted])


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        (export("", "{t:.4f},{a},{b}"), "axis, use --label-column 0"),
        (export("CH0,CH1,CH2\n", "{t:.4f},{a},{b}"), "axis, use --label-column 0"),
        (export("", "1.0000000e+00 {a} {b}"), "are labels, use --label-column 0"),
        (export("", "{a},{b},2"), "are labels, use --label-column 2"),
        (export("x,y,t\n", "{a},{b},{a}"), None),
    ],
)
def test_what_only_looks_like_an_axis_or_labels_gets_a_hint(content, hint, tmp_path, notes):
    (tmp_path / "in.csv").write_text(content)
    assert hq.read_signals(tmp_path / "in.csv").shape == (12, 3)
    assert hint in notes.text if hint else "--label-column" not in notes.text


def test_an_axis_can_be_kept_and_suggests_columns(tmp_path, notes):
    (tmp_path / "in.csv").write_text(EXPORTS["a time column"])
    np.testing.assert_array_equal(hq.read_signals(tmp_path / "in.csv"), CHANNELS.T)
    assert "use --columns" in notes.text
    assert hq.read_signals(tmp_path / "in.csv", columns=True, index=False).shape == (3, 12)


def test_samples_that_are_named_by_their_times_are_no_axis(tmp_path):
    rising = np.sort(CHANNELS.T, axis=0)
    pd.DataFrame(rising, columns=["time_1", "time_2"]).to_csv(tmp_path / "in.csv", index=False)
    np.testing.assert_array_equal(hq.read_signals(tmp_path / "in.csv"), rising)


def test_an_axis_above_signals_in_rows(tmp_path):
    (tmp_path / "in.csv").write_text("time,0.5,1,1.5\nA,4,2,7\nB,1,0,3\n")
    assert hq.read_signals(tmp_path / "in.csv", label_column=0).tolist() == [[4, 2, 7], [1, 0, 3]]


@pytest.mark.parametrize(
    "content",
    [
        "t,A,B\nx,2,3\n1,5,6\n2,8,9\n",
        "t,A,B\n0,2,3\nt,A,B\n1,5,6\n",
        "t,A,B,Comment\n0,2\n1,5,6\n2,1,1\n",
        "t,A,B\n0,2,\n1,5,6\n2,1,1\n",
    ],
)
def test_faulty_data_never_passes_for_settings(content, tmp_path):
    (tmp_path / "in.csv").write_text(content)
    with pytest.raises(ValueError, match=r"row \d"):
        hq.read_signals(tmp_path / "in.csv", columns=True)


@pytest.mark.parametrize("header_bytes", [0, 512])
def test_plain_hdf5_is_read_as_h5py_gives_it(header_bytes, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=header_bytes) as root:
        root["run/volts"], root["run/rate"] = CHANNELS * (1 + 2j), 50
        root["elsewhere"] = h5py.ExternalLink("other.h5", "/volts")
    for variable in (None, "/run/volts"):
        found = hq.read_signals(tmp_path / "a.h5", variable=variable)
        np.testing.assert_array_equal(found, CHANNELS * (1 + 2j))


def test_matlabs_own_hdf5_under_an_older_header():
    found = hq.read_signals(MATLAB_FILES / "testhdf5_7.4_GLNX86.mat")
    np.testing.assert_allclose(found, [np.arange(9) * np.pi / 4])


@pytest.mark.parametrize("name", ["sqr.mat", "parabola.mat", "some_functions.mat"])
def test_a_function_handle_is_no_signal(name):
    with pytest.raises(ValueError, match="no full array of numbers"):
        hq.read_signals(MATLAB_FILES / name)


def test_a_matrix_beside_a_matlab_object(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def variable(name, value):
        scipy.io.savemat(buffer := io.BytesIO(), {name: value})
        return buffer.getvalue()

    # An object has class 17, three names in place of a shape, and a reference to the workspace.
    names = b"".join(element(1, name) for name in (b"title", b"MCOS", b"string"))
    reference = variable("r", np.ones((6, 1), "uint32"))[128:]
    text = element(14, element(6, struct.pack("<II", 17, 0)) + names + reference)
    matrix = variable("volts", CHANNELS)
    (tmp_path / "a.mat").write_bytes(matrix[:128] + text + matrix[128:])
    np.testing.assert_array_equal(hq.read_signals(tmp_path / "a.mat"), CHANNELS)
