import io
import logging
import re

import h5py
import hypothesis
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import strategies
from hypothesis.extra import numpy as arrays

import harmoniq_cirq as hq

REAL = np.array([[1.5, -2, 1250.25], [0.004, 7, -8.5]])
COMPLEX = np.array([[1 + 2j, -0.5 - 1e-3j, 3j], [4, 2.5 - 1j, -1 + 1j]])
CLEAN = "1.5,-2,1250.25\n0.004,7,-8.5\n"


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        (tmp_path / "signals").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return hq.read_signals(tmp_path / "signals", **options)

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n,,\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", " ", "   ", ";", ", ", "|")),
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *(f"Température,b,c\n{CLEAN}".encode(code) for code in ("cp1252", "mac-roman", "cp850")),
        f"信号,b,c\n{CLEAN}".encode("shift-jis"),
        "1,5;-2;1250,25\n0,004;7;-8,5\n",
        "sep=;\n1,5;-2;1.250,25\n0,004;7;-8,5\n",
        "1,5\t-2\t1250,25\n0,004\t7\t-8,5\n",
        "1,5 -2 1250,25\n0,004 7 -8,5\n",
        '"1,5","-2","1250,25"\n"0,004","7","-8,5"\n',
        '1.5,-2,"1,250.25"\n0.004,7,-8.5\n',
        "   1.5000000e+00  -2.0D+00   1.25025E+03\n   4.0e-03   +7.   \N{MINUS SIGN}8.5\n",
        f"# made today\n% by MATLAB\n{CLEAN}# the end",
        f"Run 3, May\n\nt0,t1,t2\ns,s,s\n{CLEAN}",
        f"i,j,e\n{CLEAN}",
        f"2026-01-05,2026-01-06,2026-01-07\n{CLEAN}",
        f"Start,12:00:05,5\n{CLEAN}",
        f"0,1,2\n{CLEAN}",
        f"{CLEAN}\t# an indented comment\n",
        ",0.0,0.1,0.2\n0,1.5,-2,1250.25\n1,0.004,7,-8.5\n",
        ",Unnamed: 0,0,1,2\n0,0,1.5,-2,1250.25\n1,1,0.004,7,-8.5\n",
        "index,a,b,c\n7,1.5,-2,1250.25\n3,0.004,7,-8.5\n",
        ",0,1,2\nfirst,1.5,-2,1250.25\nsecond,0.004,7,-8.5\n",
        '"V1" "V2" "V3"\n"1" 1.5 -2 1250.25\n"2" 0.004 7 -8.5\n',
        ",,\n,1.5,-2,1250.25\n,0.004,7,-8.5\n",
    ],
)
def test_real_tables(read, content):
    np.testing.assert_array_equal(read(content), REAL, strict=True)


@pytest.mark.parametrize(
    "content",
    [
        "1+2i,-0.5-0.001i,3i\n4,2.5-1i,-1+1i",
        "(1+2j),(-0.5-1e-3j),3j\n(4+0j),(2.5-j),(-1+1J)",
        "1 + 2i, -0.5 - 0.001 i, 0 + 3i\n4, 2.5 - 1i, -1 + i",
        " (1+2j)  (-0.5+-1e-3j)  (0+3j)\n (4+0j)  (2.5+-1j)  ( -1 + 1j )",
        "   1.0 + 2.0i  -0.5 - 0.001i   0 + 3i\n   4 + 0i   2.5 - 1i  -1 + 1i",
        "1 +2i -0.5 -0.001i 0 +3i\n4 +0i 2.5 -1i -1 +1i",
        "1+2i;-0,5-0,001i;3i\n4;2,5-1i;-1+1i",
    ],
)
def test_complex_tables(read, content):
    np.testing.assert_array_equal(read(content), COMPLEX, strict=True)


@pytest.mark.parametrize("table", [REAL, COMPLEX])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"index": False},
        {"header": False},
        {"sep": "\t"},
        {"sep": " "},
        {"index_label": "id"},
        {"quoting": 1},
    ],
)
def test_what_pandas_writes(read, table, options):
    np.testing.assert_array_equal(read(pd.DataFrame(table).to_csv(**options)), table)
    np.testing.assert_array_equal(
        read(pd.DataFrame(table.T).to_csv(**options), columns=True), table
    )


@pytest.mark.parametrize("table", [REAL, COMPLEX])
def test_what_numpy_and_matlab_write(read, table):
    def written(write):
        write(buffer := io.BytesIO())
        return buffer.getvalue()

    def matlab_73(file):
        stored = table.T.copy()
        with h5py.File(file, "w", userblock_size=512) as root:
            root["f"] = (
                stored.view([("real", float), ("imag", float)]) if table is COMPLEX else stored
            )
            root["name"], root["link"] = np.ones((2, 2), "uint16"), h5py.ExternalLink("other", "/f")
            root["name"].attrs["MATLAB_class"] = np.bytes_("char")
        file.seek(0)
        file.write(b"MATLAB 7.3 MAT-file")

    for write in (
        lambda file: np.savetxt(file, table, header="made by NumPy"),
        lambda file: np.savetxt(file, table, delimiter=","),
        lambda file: np.save(file, np.asfortranarray(table)),
        lambda file: np.savez_compressed(file, f=table, rate=50, time=np.arange(3)),
        lambda file: scipy.io.savemat(file, {"f": table, "rate": 50, "name": "x"}),
        matlab_73,
    ):
        np.testing.assert_array_equal(read(written(write)), table)


def test_flags_for_what_cannot_be_guessed(read, tmp_path):
    labelled = "kind,a,b,c\ncat,1.5,-2,1250.25\ndog,0.004,7,-8.5\n"
    for label in (0, -4, "kind"):
        np.testing.assert_array_equal(read(labelled, label_column=label), REAL)
    np.testing.assert_array_equal(
        read("1.5,-2,1250.25,cat\n0.004,7,-8.5,dog", label_column=-1), REAL
    )
    wide = "12:00\na,b,c,day,Start\n1.5,-2,1250.25,2026-01-05\n0.004,7,-8.5,2026-01-06"
    np.testing.assert_array_equal(read(wide, label_column=-1), REAL)
    np.testing.assert_array_equal(read(f"10,20,30\n{CLEAN}", header=True), REAL)
    np.testing.assert_array_equal(read(f"rate,50,60\n{CLEAN}", skip_rows=1), REAL)
    assert read("0,1,2\n5,4,3", header=False).shape == (2, 3)
    assert read("0,1.5,2\n1,4.5,3", index=False).shape == (2, 3)
    assert read("1,250\t2\n3\t4", decimal=",")[0, 0] == 1.25
    np.savez(tmp_path / "two.npz", a=COMPLEX, b=REAL)
    np.testing.assert_array_equal(hq.read_signals(tmp_path / "two.npz", variable="b"), REAL)
    with pytest.raises(ValueError, match=r"several variables .* --variable: 'a' \(2, 3\)"):
        hq.read_signals(tmp_path / "two.npz")


def test_says_what_it_skipped_and_reads_standard_input(monkeypatch, caplog):
    text = "# note\n" + pd.DataFrame(REAL).to_csv()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    with caplog.at_level(logging.INFO):
        np.testing.assert_array_equal(hq.read_signals("-"), REAL)
    for said in (
        "1 comment",
        "row 2, a title or header",
        "column 1, an index",
        "2 real signals of length 3",
    ):
        assert said in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no numbers"),
        ("a,b\n", "no numbers"),
        ("1,2,3\n\n4,5\n", "row 3 has 2 columns, but row 1 has 3"),
        ("1,2\n4,5,6\n", "row 2 has 3 columns"),
        ("1,2,3\n4,,6\n", "row 2, column 2 is empty"),
        (",2,3\n4,5,6\n7,8,9\n", "row 1, column 1 is empty"),
        ("1,2,\n4,5,6\n", "row 1, column 3 is empty"),
        ("1,2,3\n4,5,nan\n", "row 2, column 3 is 'nan'"),
        ("nan,nan\n4,5\n6,7\n", "row 1, column 1 is 'nan'"),
        ("#N/A,2\n4,5\n", "row 1, column 1 is '#N/A'"),
        ("1,1e999\n4,5\n", "row 1, column 2"),
        ("1,x,3\n4,5,6\n", "row 1, column 2 is 'x'"),
        ("1,2\n4,1_0\n", "row 2, column 2"),
        ("1,2\n4,j\n", "row 2, column 2"),
        ("1,2\n4,5 6\n", "row 2, column 2"),
        ("1,2\n4,(5.5)\n", "may or may not mean a negative"),
        ("1,250\t2\n3\t4\n", "--decimal"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02", "cut short"),
        (b"\x89ELF\r\n\x1a\n\0\0\0\rIHDR\x01\x02", "neither text nor"),
        (b"\x93NUMPY\x01\0", "damaged"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_faults_name_their_place(read, content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


def test_a_single_column_is_one_signal(read):
    np.testing.assert_array_equal(read("volts\n1.5\n2\n-3\n"), [[1.5, 2, -3]])


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    np.save(tmp_path / "a.npy", np.array([Trap()]))
    np.savez(tmp_path / "a.npz", f=np.array([Trap()]))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(ValueError, match="Python objects"):
            hq.read_signals(tmp_path / name)
    assert not (tmp_path / "sprung").exists()


@hypothesis.settings(max_examples=120)
@hypothesis.given(
    table=arrays.arrays(
        strategies.sampled_from([np.float64, np.complex128]),
        strategies.tuples(strategies.integers(1, 4), strategies.integers(2, 5)),
        elements={"allow_nan": False, "allow_infinity": False},
    ),
    suffix=strategies.sampled_from([".csv", ".tsv", ".txt", ".npy", ".npz", ".mat"]),
)
@hypothesis.example(np.array([[0.0, 1, 2], [1, 5, 6]]), ".csv")
def test_reads_back_exactly_what_it_wrote(tmp_path_factory, table, suffix):
    path = tmp_path_factory.mktemp("round") / f"signals{suffix}"
    hq.write_signals(path, table)
    np.testing.assert_array_equal(hq.read_signals(path), table)


@hypothesis.settings(max_examples=400)
@hypothesis.given(
    strategies.binary(max_size=30)
    | strategies.text('012.,;\t "\n\n()+-eija#', max_size=40).map(str.encode),
    strategies.sampled_from(
        [{}, {"label_column": 0}, {"label_column": -1}, {"header": True}, {"index": True}]
    ),
)
def test_any_bytes_give_signals_or_a_message(tmp_path_factory, content, options):
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_bytes(content)
    try:
        outcome = np.isfinite(hq.read_signals(path, **options)).all()
    except ValueError as error:
        outcome = str(error).startswith("Can't read") and str(error).endswith(".")
    assert outcome
