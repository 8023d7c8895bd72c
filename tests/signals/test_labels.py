"""Labels beside the samples: in a first column below units, and after the colon of a .ts file."""

import re

import numpy as np
import pandas as pd
import pytest

import harmoniq_cirq as hq

# The first column counts from 0, as an index does.
SIGNALS = np.column_stack([np.arange(5), np.random.default_rng(3).normal(size=(5, 7)).round(4)])
ROWS = [",".join(f"{value:g}" for value in row) for row in SIGNALS]
WORDS, NUMBERS = ["oak", "ash", "elm", "ash", "oak"], ["1", "12", "-1", "0.25", "30"]
CLASSES = "@univariate true\n@classLabel true oak ash elm\n"


def ts(settings=CLASSES, labels=WORDS, rows=ROWS):
    lines = [f"{row}:{label}" for row, label in zip(rows, labels, strict=True)] if labels else rows
    return f"# Rings: 5 trees\n@problemName Trees\n{settings}@data\n" + "\n".join(lines) + "\n"


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        (tmp_path / "in.txt").write_bytes(content.encode())
        return hq.read_signal_file(tmp_path / "in.txt", **options)

    return read_content


@pytest.mark.parametrize("units", [",mV" * 8, ",mV,mV,mV" + "," * 5, ",[1/s]" * 8])
@pytest.mark.parametrize("label", [0, "tree"])
def test_labelled_rows_below_units_are_no_footer(units, label, read):
    rows = "".join(f"{word},{row}\n" for word, row in zip(WORDS, ROWS, strict=True))
    source = read(f"tree,a,b,c,d,e,f,g,h\n{units}\n{rows}", label_column=label, index=False)
    np.testing.assert_array_equal(source.signals, SIGNALS)


def test_a_named_column_without_a_unit_is_no_index(read):
    rows = [f"{gain},{row}" for gain, row in zip(NUMBERS, ROWS, strict=True)]
    source = read("\n".join(["gain,a,b,c,d,e,f,g,h", ",mV" * 8, *rows]))
    np.testing.assert_array_equal(source.signals[:, 0], list(map(float, NUMBERS)))


def test_labelled_rows_below_one_without_a_label_are_no_footer(read):
    rows = map(",".join, zip(["oak", "ash", "", "elm", "oak"], ROWS, strict=True))
    source = read("\n".join(rows), label_column=0, index=False)
    np.testing.assert_array_equal(source.signals, SIGNALS)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (ts(), {}),
        (ts(), {"label_column": 7}),
        (ts(), {"label_column": -1, "skip_rows": 5}),
        (ts().upper().replace("\n", "\r\n"), {}),
        (ts("@classLabel false\n@targetLabel true\n", NUMBERS), {}),
        (ts("", NUMBERS), {}),
        (ts("@classLabel false\n", None), {}),
    ],
)
def test_a_ts_file_gives_all_samples_and_keeps_the_rest(content, options, read, tmp_path):
    source = read(content, **options)
    np.testing.assert_array_equal(source.signals, SIGNALS)
    source.write(tmp_path / "out.ts", SIGNALS / 3)
    expected = content.splitlines()
    for k, row in enumerate(SIGNALS / 3, start=-5):
        expected[k] = re.sub("^[^:]*", ",".join(map(str, row)), expected[k])
    assert (tmp_path / "out.ts").read_text().splitlines() == expected


@pytest.mark.parametrize(("name", "delimiter"), [("out.csv", ","), ("out.tsv", "\t")])
def test_denoise_gives_the_labels_a_column_of_a_table(name, delimiter, harmoniq, tmp_path):
    (tmp_path / "in.ts").write_text(ts())
    harmoniq(f"denoise in.ts -k 2 --window 3 -o {name}")
    table = pd.read_csv(name, sep=delimiter, comment="#", header=None)
    assert list(table.pop(8)) == WORDS
    np.testing.assert_allclose(table, hq.denoise(SIGNALS, 2, hq.Window.gaussian(3)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ts(rows=[f"{row}:{row}" for row in ROWS]), "row 6 has more than a label"),
        (ts(labels=ROWS), "row 6 has more than a label"),
        (ts("@classLabel false\n"), "row 5 has more than its header declares"),
        (ts(rows=["(0,1.5),(4,2.5)"] * 5), "row 6 has time stamps"),
        (ts(rows=["(2020-01-01 10:00:00,1.5),(2020-01-01 11:00:00,2)"] * 5), "time stamps"),
        (ts(rows=[*ROWS[:4], "1,2,3"]), "row 10 has 3 columns"),
        (ts(rows=[*ROWS[:4], "1,2,?,4,5,6,7,8"]), "row 10 has a '?'"),
        (ts()[:-7], "row 10 lacks its label"),
        (ts(labels=None, rows=[]), "no signals below @data"),
        (ts("@attribute name string\n@frequency daily\n"), ".tsf"),
        (ts().partition("@data")[2], "put the line @data"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_other_ts_files_are_refused_by_name(content, message, read):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


def test_no_sample_of_a_ts_file_is_taken_for_its_label(read):
    with pytest.raises(ValueError, match="Leave out --label-column"):
        read(ts(), label_column=0)


def test_arff_stays_a_plain_table(read):
    content = ts("@attribute a numeric\n", NUMBERS).replace(":", ",")
    np.testing.assert_array_equal(read(content, label_column=-1, index=False).signals, SIGNALS)
